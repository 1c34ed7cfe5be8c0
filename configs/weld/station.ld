// A station clamps its pallet, lets its machine work, and unclamps. It remembers that the pallet has
// had its work, so a job that is asked for again after a fault never does it twice.

TYPE
    StationCause : (NoCause, ClampFault, MachineLate, MachineNotReady, PalletLost, JobAborted);
END_TYPE

FUNCTION_BLOCK Station
VAR_INPUT
    Request : BOOL;
    Present : BOOL;             // a pallet is here
    Leaving : BOOL;             // and it has a route
    Clamped, Unclamped : BOOL;
    Finished : BOOL;            // from the machine, until Work is off
    Limit : TIME;               // for one job
    State : INT;                // of its unit
    Reset : BOOL;
END_VAR
VAR_OUTPUT
    Work : BOOL;
    Close, Open : BOOL;
    Ready, Busy, Done, Fault : BOOL;
    Clear : BOOL;               // a pallet may roll in or out
    Trip : StationCause;
END_VAR
VAR RETAIN
    Worked : BOOL;
END_VAR
VAR
    Job : Handshake;
    Jaw : Cylinder;
END_VAR

RUNG "A pallet stands here"
    [Present] [/Leaving] (Ready)

RUNG "The machine has done its work"
    [Work] [Finished] (S Worked)

RUNG "Forget that when the pallet has gone"
    [/Present] [AllSeen] (R Worked)

RUNG "The host's job ends with the clamp open"
    [Request]
    Job(Ready := Ready, Finished := Worked AND Jaw.IsIn, Abort := Fault, Limit := Limit,
        Reset := Reset, Done => Done)
    (Busy)

RUNG "Clamp for the work, and unclamp after it"
    [PlantOnline] [/Fault] [State < UnitAborted]
    Jaw(Extend := Busy AND NOT Worked AND Present, Retract := NOT Busy OR Worked,
        OutSwitch := Clamped, InSwitch := Unclamped, Limit := T#1s, Reset := Reset, DriveIn => Open)
    (Close)

// Job and Jaw, above, have already cleared theirs in this scan.
RUNG "A reset clears the fault"
    [Reset] (Trip := NoCause)

RUNG "The first cause stops the station"
    [Trip = NoCause]
    {
        [Job.Fault] (Trip := MachineLate)
    | [Job.Start] [Finished] (Trip := MachineNotReady)
    | [Jaw.Fault] (Trip := ClampFault)
    | [Work] [/Jaw.IsOut] (Trip := ClampFault)
    | [Busy] [/Present] (Trip := PalletLost)
    | [Busy] [State >= UnitAborted] (Trip := JobAborted)
    }

RUNG "It stays stopped until then"
    [Trip <> NoCause] (Fault)

RUNG "Interlock: the machine works only on a clamped pallet"
    [Busy] [/Worked] [/Fault] [Present] [Jaw.IsOut] (Work)

RUNG "Interlock: pallets roll only through an open clamp"
    [/Busy] [/Fault] [Jaw.IsIn] (Clear)

END_FUNCTION_BLOCK
