// The saw, the mill and the lathe, which work alike. Each takes its parts through five zones by
// itself, in the order in which they came.

VAR_GLOBAL CONSTANT // the zones
    Entry : INT := 1;           // the input buffer
    Gate : INT := 2;
    Table : INT := 3;
    Outlet : INT := 4;          // the output buffer
    Pickup : INT := 5;
END_VAR

VAR_GLOBAL
    Saw, Mill, Lathe : Machine; // plc.toml wires their sensors and actuators
END_VAR

VAR_GLOBAL RETAIN // written by takt: see [units] in commands.toml
    SawState, MillState, LatheState : INT;
END_VAR

PROGRAM Machines

RUNG "The saw"
    Saw(Place := SawStation, State := SawState)

RUNG "The mill"
    Mill(Place := MillStation, State := MillState)

RUNG "The lathe"
    Lathe(Place := LatheStation, State := LatheState)

END_PROGRAM

FUNCTION_BLOCK Machine
VAR_INPUT
    Place : Station;
    State : INT;
    Reset : BOOL;
    Clear : BOOL;               // the operator has taken away the part in ClearZone
    ClearZone : INT;
    Asked : DINT;               // the part whose record the host wants in Answer
END_VAR
VAR_INPUT // sensors
    Eye : ARRAY[1..5] OF BOOL;
    Clamped, Unclamped : BOOL;
    Cutting : BOOL;             // the tool has not come to rest
    CycleDone : BOOL;           // on until the clamp opens
    Defect : BOOL;              // this and the next are valid with CycleDone
    OrientationOut : INT;
END_VAR
VAR_OUTPUT // actuators
    Intake : BOOL;              // takes a part from the trolley
    Belt : ARRAY[1..5] OF BOOL; // each takes a part out of its zone
    CloseClamp, OpenClamp : BOOL;
    CycleRun : BOOL;            // off holds the cycle where it is
    OrientationIn : INT;
END_VAR
VAR_OUTPUT
    Ready : BOOL;               // for the transfer that the trolley asks for
    Fault : BOOL;
    InputFull : BOOL;
    NextOut : DINT;             // the first part in the output buffer, or 0
    Answer : Part;
END_VAR
VAR RETAIN
    Parts : ARRAY[1..5] OF Part;
    Cause : Trip;
END_VAR
VAR
    Run, HasParts, Disagrees, ToMachine, TableOpen : BOOL;
    Advance, Load, Unload, Present : ZoneBelt;
    Clamp : Cylinder;
    RecordTimer, CycleTimer : TON;
END_VAR

// ---- Faults

RUNG "There are parts in the machine"
    { [Parts[Entry].Code <> 0] | [Parts[Gate].Code <> 0] | [Parts[Table].Code <> 0]
    | [Parts[Outlet].Code <> 0] | [Parts[Pickup].Code <> 0]
    } (HasParts)

RUNG "A photo-eye contradicts its zone's record"
    [PlantOnline]
    { [Eye[Entry] XOR (Parts[Entry].Code <> 0)]
    | [Eye[Gate] XOR (Parts[Gate].Code <> 0)]
    | [Eye[Table] XOR (Parts[Table].Code <> 0)]
    | [Eye[Outlet] XOR (Parts[Outlet].Code <> 0)]
    | [Eye[Pickup] XOR (Parts[Pickup].Code <> 0)]
    } (Disagrees)

RUNG "A reset clears the trip"
    [Reset] (Cause := NotTripped)

RUNG "Trip, and keep the first cause"
    [Cause = NotTripped] [/Reset]
    { [Disagrees] RecordTimer(PT := T#500ms) (Cause := RecordsDisagree)
    | {[Advance.TimedOut] | [Load.TimedOut] | [Unload.TimedOut] | [Present.TimedOut]}
        (Cause := BeltTimeout)
    | [Clamp.Fault] (Cause := ClampFault)
    | [CycleRun] CycleTimer(PT := T#2m) (Cause := CycleTimeout)
    | [CycleDone] [/Clamped] [/Parts[Table].Machined] (Cause := FalseCycleDone)
    | [HasParts] {[/PlantOnline] (Cause := LinkLost) | [FirstScan] (Cause := RestartedWithParts)}
    | [State >= UnitAborted] (Cause := Aborted)
    }

RUNG "The machine runs unless it has tripped"
    {[Cause <> NotTripped] (Fault) | [/Fault] [PlantOnline] (Run)}

RUNG "Forget a part that the operator has taken away"
    [Clear] [PlantOnline] [ClearZone >= Entry] [ClearZone <= Pickup] [/Eye[ClearZone]]
    (Parts[ClearZone] := NoPart)

// ---- Transfers

RUNG "Interlock: ready with room at the entry, or with the wanted part at the pickup"
    [Run] [TransferRequest] [Port = Place]
    { [Delivering] [/Eye[Entry]] [Parts[Entry].Code = 0]
    | [/Delivering] [Eye[Pickup]] [Parts[Pickup].Code = JobCode] [/PartOnTrolley]
    } (Ready)

RUNG "Run the belt that faces the trolley"
    [Ready] [TransferMove] {[Delivering] (Intake) | [/Delivering] (Belt[Pickup])}

RUNG "The part is across, and its record follows"
    [Port = Place]
    { [Delivered] [Eye[Entry]] [Parts[Entry].Code = 0]
        (Parts[Entry] := OnTrolley) (R Parts[Entry].Machined) (OnTrolley := NoPart)
    | [PickedUp] [/Eye[Pickup]] (OnTrolley := Parts[Pickup]) (Parts[Pickup] := NoPart)
    } (R Crossing) (S TransferDone)

// ---- The buffers, downstream first

RUNG "Interlock: a part moves on or off the table only with the clamp open and the tool at rest"
    [Unclamped] [/Clamped] [/Cutting] (TableOpen)

RUNG "Bring the oldest part to the pickup"
    [Run]
    Present(FromEye := Eye[Outlet], ToEye := Eye[Pickup],
        Source := Parts[Outlet], Target := Parts[Pickup])
    (Belt[Outlet])

RUNG "Unload a machined part"
    [Run] [TableOpen] [Parts[Table].Machined]
    Unload(FromEye := Eye[Table], ToEye := Eye[Outlet],
        Source := Parts[Table], Target := Parts[Outlet])
    (Belt[Table])

RUNG "Load the next part, unless the unit is held"
    [Run] [TableOpen] {[State <> UnitHeld] | [Belt[Gate]]}
    Load(FromEye := Eye[Gate], ToEye := Eye[Table], Source := Parts[Gate], Target := Parts[Table])
    (Belt[Gate])

RUNG "Make room at the entry"
    [Run]
    Advance(FromEye := Eye[Entry], ToEye := Eye[Gate],
        Source := Parts[Entry], Target := Parts[Gate])
    (Belt[Entry])

// ---- The table

RUNG "The cycle has ended: note the result"
    [Parts[Table].Code <> 0] [/Parts[Table].Machined] [CycleDone] [Clamped] [/Cutting] [Run]
    (S Parts[Table].Machined) (Parts[Table].Scrap := Defect)
    (Parts[Table].Orientation := OrientationOut)

RUNG "The part on the table waits for its cycle"
    (OrientationIn := Parts[Table].Orientation)
    [Parts[Table].Code <> 0] [/Parts[Table].Machined] (ToMachine)

RUNG "Interlock: the clamp opens only with the tool at rest"
    [Run]
    Clamp(Extend := ToMachine AND Eye[Table], Retract := NOT ToMachine AND NOT Cutting,
        OutSwitch := Clamped, InSwitch := Unclamped, Limit := T#2s, Reset := Reset,
        DriveIn => OpenClamp)
    (CloseClamp)

RUNG "Interlock: cut only a part that is clamped"
    [Run] [ToMachine] [Eye[Table]] [Clamp.IsOut] (CycleRun)

// ---- For the host

RUNG "The input buffer is full"
    [Parts[Entry].Code <> 0] [Parts[Gate].Code <> 0] (InputFull)

RUNG "The part that comes out next"
    (NextOut := Parts[Pickup].Code) [NextOut = 0] (NextOut := Parts[Outlet].Code)

RUNG "The record that the host has asked for"
    [ZoneOf(Parts, Asked) > 0] (Answer := Parts[ZoneOf(Parts, Asked)])

END_FUNCTION_BLOCK

// The zone that holds a part, or 0.
FUNCTION ZoneOf : INT
VAR_INPUT
    Parts : ARRAY[1..5] OF Part;
    Code : DINT;
END_VAR
VAR
    Zone : INT;
END_VAR

FOR Zone := Entry TO Pickup DO
    IF Parts[Zone].Code = Code THEN
        ZoneOf := Zone;
    END_IF;
END_FOR;

END_FUNCTION
