// The trolley. One job is a drive to a station's port and one transfer there.

VAR_GLOBAL // the host's side
    TrolleyGo : BOOL;
    WantedStation : Station;
    WantedDelivery : BOOL;      // off is a pickup
    WantedCode : DINT;
    WantedOrientation : INT;    // of the part that is delivered
    TrolleyReset : BOOL;
    ClearTrolley : BOOL;        // the operator has taken its part away

    TrolleyJob : Handshake;
    PortBlocked : BOOL;         // a part lies across the gap, and the job wanted is another
    TrolleyFault : BOOL;
END_VAR

VAR_GLOBAL RETAIN
    TrolleyState : INT;         // written by takt: see [units] in commands.toml
    TrolleyTrip : Trip;
    OnTrolley : Part;

    // The present job, or the last
    Port : Station;
    Delivering : BOOL;
    JobCode : DINT;
END_VAR

VAR_GLOBAL
    Docked : BOOL;              // at rest, in line with the job's port
    MayTransfer : BOOL;
END_VAR

VAR_GLOBAL // sensors
    TrolleyPosition : INT;      // mm
    TrolleyAtPort : BOOL;       // in line with some port
    PartOnTrolley : BOOL;
    GapClear : BOOL;            // no part lies between the trolley and a port
END_VAR

VAR_GLOBAL // actuators
    TrolleyForward, TrolleyBack, TrolleyCreep : BOOL;
END_VAR

PROGRAM Trolley
VAR
    Drive : Axis;
    LastPosition : INT;
    StallTimer, RecordTimer : TON;
END_VAR

// ---- Faults

RUNG "A reset clears the trip"
    [TrolleyReset] (TrolleyTrip := NotTripped)

RUNG "Trip, and keep the first cause"
    [TrolleyTrip = NotTripped] [/TrolleyReset]
    { {[TrolleyJob.Fault] | [Drive.Fault]} (TrolleyTrip := MoveTimeout)
    | [TransferTimedOut] (TrolleyTrip := TransferTimeout)
    | {[TrolleyForward] | [TrolleyBack]} [TrolleyPosition = LastPosition]
        StallTimer(PT := T#500ms) (TrolleyTrip := DriveStalled)
    | [PlantOnline] [GapClear] [PartOnTrolley XOR (OnTrolley.Code <> 0)]
        RecordTimer(PT := T#500ms) (TrolleyTrip := RecordsDisagree)
    | [TrolleyJob.Busy] [/PlantOnline] (TrolleyTrip := LinkLost)
    | [TrolleyState >= UnitAborted] (TrolleyTrip := Aborted)
    }

RUNG "The trolley has tripped"
    (LastPosition := TrolleyPosition) [TrolleyTrip <> NotTripped] (TrolleyFault)

RUNG "Forget a part that the operator has taken away"
    [ClearTrolley] [PlantOnline] [/PartOnTrolley] [GapClear] [/TrolleyJob.Busy]
    (OnTrolley := NoPart) (R Crossing)

// ---- The job

RUNG "With a part across the gap, only the same transfer may be tried again"
    [/GapClear] {[WantedStation <> Port] | [WantedDelivery XOR Delivering]} (PortBlocked)

RUNG "Take one job for each request"
    [TrolleyGo]
    TrolleyJob(Ready := PlantOnline AND NOT PortBlocked,
        Finished := TransferDone OR NobodyReady, Abort := TrolleyFault,
        Limit := T#30s, Reset := TrolleyReset)

RUNG "Note the job, so that the host cannot change it on the way"
    [TrolleyJob.Start]
    (Port := WantedStation) (Delivering := WantedDelivery) (JobCode := WantedCode)
    (R TransferDone) (R NobodyReady)
    {[GapClear] (R Crossing) | [Delivering] (OnTrolley.Orientation := WantedOrientation)}

// ---- The drive

RUNG "Interlock: drive only with the gap clear and the belt at rest"
    [TrolleyJob.Busy] [/TrolleyFault] [GapClear] [/TransferMove]
    Drive(Goal := PortPosition(Port, Delivering), Position := TrolleyPosition,
        CreepBand := 200, Limit := T#15s, Reset := TrolleyReset,
        Up => TrolleyForward, Down => TrolleyBack, Creep => TrolleyCreep)

RUNG "Docked, by the count and by the port's own flag"
    [PlantOnline] [Drive.OnGoal] [TrolleyAtPort] (Docked)

// ---- The request

RUNG "Interlock: pick up only when empty, and take scrap only to the bin"
    { [/Delivering] [/PartOnTrolley] [OnTrolley.Code = 0] [JobCode <> 0]
    | [Delivering] [OnTrolley.Code <> 0] {[/OnTrolley.Scrap] | [Port = RejectBin]}
    } (MayTransfer)

RUNG "Ask the station for the transfer"
    [TrolleyJob.Busy] [/TrolleyFault] [Docked] {[MayTransfer] | [TransferRequest]} (TransferRequest)

END_PROGRAM

// In mm along the rail. A machine's input buffer comes first, and its output buffer 800 mm on.
FUNCTION PortPosition : DINT
VAR_INPUT
    Place : Station;
    Delivery : BOOL;
END_VAR

CASE Place OF
    SawStation: PortPosition := SEL(Delivery, 2400, 1600);
    MillStation: PortPosition := SEL(Delivery, 4200, 3400);
    LatheStation: PortPosition := SEL(Delivery, 6000, 5200);
    FinishedStore: PortPosition := 7000;
    RejectBin: PortPosition := 7700;
ELSE
    PortPosition := 600;
END_CASE;

END_FUNCTION
