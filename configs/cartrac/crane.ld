// The AS/RS crane: it carries out the host's four-byte instructions, one at a time.
//
// Columns 1 to 12 are the rack. Column 0, level 1 has the turntable on the left and the dock, where
// totes are loaded and shipped, on the right. The fork reaches under a tote and lifts it, so it
// travels raised with a tote and lowered without.

VAR_GLOBAL CONSTANT // values of CraneControl
    InstructionStart : BYTE := 16#80;
    InstructionDone : BYTE := 16#81;
    InstructionRefused : BYTE := 16#82;
    InstructionTripped : BYTE := 16#83;
END_VAR

VAR_GLOBAL // the instruction, and the answer to it
    CraneX : USINT;
    CraneZ : USINT := 1;
    CraneOperation, CraneControl : BYTE;
    CraneBusy : BOOL;
    CraneRefusal : Refusal;
END_VAR

VAR_GLOBAL // for the other programs
    CraneNeedsTable, ForkOverTable : BOOL;
    ForkAtTravelHeight : BOOL;
    ForkDisagrees, SlotsDisagree : BOOL;            // a sensor contradicts the record
    PickedUp, SetDown : BOOL;                       // at the place that the fork is in
    CraneTripped : BOOL;                            // in this scan
END_VAR

VAR_GLOBAL RETAIN
    HomeColumn : USINT;
    HomeLevel : USINT := 1;
    CraneFault : BOOL;
    CraneTrip : Trip;
    CraneWasMoving : BOOL;
    LastColumn, LastLevel, LastRow : USINT;         // the slot to look at after a crash
END_VAR

VAR_GLOBAL // sensors
    TravelPosition, HoistPosition : INT;            // mm from column 0, level 1
    CraneAtRest : BOOL;                             // both drives report zero speed
    ForkCentred, ForkAtLeft, ForkAtRight, ForkUp, ForkDown : BOOL;
    ToteOnFork, ToteAtDock : BOOL;
    ToteAtLeft, ToteAtRight : BOOL;                 // photo-eyes that ride with the fork
END_VAR

VAR_GLOBAL // actuators
    TravelForward, TravelBack, TravelCreep, HoistUp, HoistDown, HoistCreep : BOOL;
    ForkOutLeft, ForkOutRight, ForkIn, ForkRaise, ForkLower : BOOL;
END_VAR

PROGRAM Crane
VAR CONSTANT
    ColumnPitch : INT := 400;   // mm
    LevelPitch : INT := 300;
END_VAR
VAR
    Column, Level : USINT;      // the place nearest to the crane
    PlaceColumn, PlaceLevel, PlaceRow : USINT;      // what the move is about
    PlaceIsSlot, PlaceIsTable, PlaceIsDock : BOOL;
    GoalColumn, GoalLevel : USINT;
    Operation : BYTE;
    Asked, Deciding, Refused : BOOL;
    Stores, Retrieves, UsesFork, EndsAtHome, KnownOperation, OnLeft : BOOL;
    InAisle, PlaceFull, ToteSeen, ForkConflict, ForkOut, ForkWentRight : BOOL;
    Positioning, Reaching, Lifting, Withdrawing, GoingHome, Complete : BOOL;    // the steps
    Driving, InPosition, AtPlace, MayDrive, ReachByHand, MayReach : BOOL;
    DriveSettled, DriveTimer, ForkTimer, LiftTimer : TON;
    Travel, Hoist : Axis;
END_VAR

// ---- Sensors

RUNG "The nearest column and level"
    (Column := INT_TO_USINT(LIMIT(0, (TravelPosition + ColumnPitch / 2) / ColumnPitch, 12)))
    (Level := INT_TO_USINT(LIMIT(0, (HoistPosition + LevelPitch / 2) / LevelPitch, 11) + 1))

RUNG "Limit switches that cannot both be on"
    { [ForkCentred] {[ForkAtLeft] | [ForkAtRight]}
    | [ForkAtLeft] [ForkAtRight]
    | [ForkUp] [ForkDown]
    } (ForkConflict)

RUNG "The fork has gone out to the right"
    {[ForkOutRight] | [ForkWentRight] [/ForkCentred]} (ForkWentRight)

RUNG "The fork may be over the turntable"
    [Column = 0] {[/ForkCentred] | [ForkAtLeft] | [ForkOutLeft]} [/ForkWentRight] (ForkOverTable)

RUNG "The fork travels raised with a tote, and lowered without"
    {[ToteOnFork] [ForkUp] | [/ToteOnFork] [ForkDown]} (ForkAtTravelHeight)

RUNG "The fork's sensor contradicts its record"
    [ToteOnFork XOR (OnFork.Status <> Vacant)] (ForkDisagrees)

RUNG "A photo-eye contradicts the record of a slot beside the crane"
    [Column >= 1] [Travel.InLine] [Hoist.InLine]
    { [ToteAtLeft XOR (Rack[Column, Level, 1].Status <> Vacant)]
    | [ToteAtRight XOR (Rack[Column, Level, 2].Status <> Vacant)]
    } (SlotsDisagree)

// From the sensors alone, so that the records also follow a manual move, and a lift that ran on
// after a trip.
RUNG "With the fork all the way out, a tote has changed hands"
    [PlantOnline] [/ForkConflict] {[ForkAtLeft] | [ForkAtRight]}
    { [ForkUp] [ToteOnFork] (PickedUp)
    | [ForkDown] [/ToteOnFork]
        {[Lifting] | [ForkAtLeft] [ToteAtLeft] | [ForkAtRight] [ToteAtRight]} (SetDown)
    }

// ---- Decoding

RUNG "Copy a waiting instruction, so that the host cannot change it under way"
    [CraneControl = InstructionStart] [/CraneBusy] (Asked)
    (Operation := CraneOperation) (PlaceColumn := Column) (PlaceLevel := Level)

RUNG "Store: here on the left, or at x, z on the left or right"
    {[Operation = 16#44] | [Operation = 16#46] | [Operation = 16#06]} (Stores)

RUNG "Retrieve at x, z and go home, left or right"
    {[Operation = 16#55] | [Operation = 16#15]} (EndsAtHome)

RUNG "Retrieve: that way, or here on the left or right"
    {[EndsAtHome] | [Operation = 16#54] | [Operation = 16#14]} (Retrieves)

RUNG "The fork has work to do"
    {[Stores] | [Retrieves]} (UsesFork)

RUNG "The others: make this home (0), find the position (1), move (2), move home (3)"
    {[UsesFork] | [Operation <= 16#03]} (KnownOperation)

RUNG "Bit 6 chooses the row, or the operator does"
    {[Operation.6] [/CraneJogging] | [JogForkLeft]} (OnLeft)

RUNG "The row's number"
    {[OnLeft] (PlaceRow := 1) | [/OnLeft] (PlaceRow := 2)}

RUNG "The place, where it is not the nearest one"
    [Asked]
    { {[Operation = 16#02] | [Operation = 16#46] | [Operation = 16#06] | [EndsAtHome]}
        (PlaceColumn := CraneX) (PlaceLevel := CraneZ)
    | [Operation = 16#03] (PlaceColumn := HomeColumn) (PlaceLevel := HomeLevel)
    }

RUNG "The fork, moved by hand, goes to the nearest place"
    [CraneJogging] (PlaceColumn := Column) (PlaceLevel := Level)

RUNG "What is at that place"
    [PlaceColumn <= 12] [PlaceLevel >= 1] [PlaceLevel <= 12] (InAisle)
    { [PlaceColumn >= 1] (PlaceIsSlot)
    | [PlaceColumn = 0] [PlaceLevel = 1] {[OnLeft] (PlaceIsTable) | [/OnLeft] (PlaceIsDock)}
    }

RUNG "The place holds a tote"
    { [PlaceIsSlot] [Rack[PlaceColumn, PlaceLevel, PlaceRow].Status <> Vacant]
    | [PlaceIsTable] [ToteOnTable]
    | [PlaceIsDock] [ToteAtDock]
    } (PlaceFull)

// ---- Accepting

RUNG "Ask for the turntable, and keep it to the end of the instruction"
    {{[Asked] | [CraneBusy]} [UsesFork] | [JogForkLeft]} [PlaceIsTable] (CraneNeedsTable)

RUNG "An instruction for the turntable waits while a transfer has it"
    [Asked] {[/CraneNeedsTable] | [TableForCrane] | [AsrsState >= UnitAborted]} (Deciding)

RUNG "Refuse what cannot succeed; of several causes the lowest is reported"
    [Deciding]
    { [Stores] [PlaceFull] (CraneRefusal := PlaceOccupied)
    | [Retrieves] [/PlaceFull] (CraneRefusal := PlaceEmpty)
    | [Stores] [/ToteOnFork] (CraneRefusal := ForkEmpty)
    | [Retrieves] [ToteOnFork] (CraneRefusal := ForkOccupied)
    | [CraneNeedsTable] [/TableFacesCrane] (CraneRefusal := TableNotInPlace)
    | {[ForkDisagrees] | [CraneNeedsTable] [TableDisagrees]} (CraneRefusal := RecordsDisagree)
    | { [/InAisle]
      | [UsesFork] [/PlaceIsSlot] [/PlaceIsTable] [/PlaceIsDock]
      } (CraneRefusal := NoSuchPlace)
    | [/KnownOperation] (CraneRefusal := UnknownOperation)
    | {[/ForkCentred] | [/ForkAtTravelHeight]} (CraneRefusal := ForkNotHome)
    | [ForkConflict] (CraneRefusal := SensorsInConflict)
    | [CraneFault] (CraneRefusal := FaultNotAcknowledged)
    | [AsrsState = UnitHeld] (CraneRefusal := UnitOnHold)
    | [AsrsState >= UnitAborted] (CraneRefusal := UnitNotReset)
    | [AsrsManual] (CraneRefusal := InManualMode)
    | [/PlantOnline] (CraneRefusal := PlantOffline)
    } (Refused) (CraneControl := InstructionRefused)

RUNG "Accept the rest"
    [Deciding] [/Refused] (CraneRefusal := NotRefused)
    (GoalColumn := PlaceColumn) (GoalLevel := PlaceLevel) (S CraneBusy) (S Positioning)
    [UsesFork] [PlaceIsSlot]
    (LastColumn := PlaceColumn) (LastLevel := PlaceLevel) (LastRow := PlaceRow)

RUNG "Between instructions the goal is the operator's, or else the nearest place"
    [/CraneBusy]
    { [JogDrive] (GoalColumn := JogColumn) (GoalLevel := JogLevel)
    | [/JogDrive] (GoalColumn := Column) (GoalLevel := Level)
    }

// ---- Sequence

RUNG "Position both axes"
    {[Positioning] | [GoingHome] | [JogDrive]} (Driving)
    { Travel(Goal := USINT_TO_INT(GoalColumn) * ColumnPitch, Position := TravelPosition)
    | Hoist(Goal := (USINT_TO_INT(GoalLevel) - 1) * LevelPitch, Position := HoistPosition)
    }

RUNG "The crane has come to rest on its goal"
    [Driving] [Travel.OnGoal] [Hoist.OnGoal] [CraneAtRest] DriveSettled(PT := T#150ms) (InPosition)

RUNG "Home again: the instruction is complete"
    [GoingHome] [InPosition] (R GoingHome) (S Complete)

RUNG "At the place: reach in, if the fork has work there"
    [Positioning] [InPosition] (AtPlace) (R Positioning)
    {[UsesFork] (S Reaching) | [/UsesFork] (S Complete)}

RUNG "Make this place home"
    [AtPlace] [Operation = 16#00] (HomeColumn := Column) (HomeLevel := Level)

RUNG "The fork is all the way out"
    {[OnLeft] [ForkAtLeft] | [/OnLeft] [ForkAtRight]} (ForkOut)

RUNG "Out: lift the tote, or lower it"
    [Reaching] [ForkOut] (R Reaching) (S Lifting)

RUNG "The tote has changed hands: withdraw"
    [Lifting] {[Retrieves] [PickedUp] | [Stores] [SetDown]} (R Lifting) (S Withdrawing)

RUNG "The fork is back: go home, or finish here"
    [Withdrawing] [ForkCentred] [/ForkConflict] (R Withdrawing)
    { [EndsAtHome] (GoalColumn := HomeColumn) (GoalLevel := HomeLevel) (S GoingHome)
    | [/EndsAtHome] (S Complete)
    }

// ---- Faults

RUNG "Acknowledge a fault"
    {[Acknowledge] | [AsrsReset]} (R CraneFault) (CraneTrip := NotTripped)

RUNG "A restart has cut a move short"
    [FirstScan] [CraneWasMoving]
    (CraneTrip := RestartedInMove) (S CraneFault) (CraneControl := InstructionTripped)

// RETAIN memory is saved a little late, and people move things while the PLC is off.
RUNG "After a restart, the fork or a tote is not where the records left it"
    [FirstLook] [/CraneFault]
    {[/ForkCentred] | [/ForkAtTravelHeight] | [ForkDisagrees] | [TableDisagrees]}
    (CraneTrip := FoundOutOfPlace) (S CraneFault)

RUNG "The photo-eye sees a tote in the place"
    {[OnLeft] [ToteAtLeft] | [/OnLeft] [ToteAtRight]} (ToteSeen)

RUNG "Trip; of several causes the lowest is reported"
    {[CraneBusy] | [CraneJogging]}
    { [Driving] DriveTimer(PT := T#10s) (CraneTrip := DriveTimeout)
    | {[Reaching] | [Withdrawing] | [ForkOutLeft] | [ForkOutRight] | [ForkIn]}
        ForkTimer(PT := T#3s) (CraneTrip := ForkTimeout)
    | {[Lifting] | [ForkRaise] | [ForkLower]} LiftTimer(PT := T#3s) (CraneTrip := LiftTimeout)
    | [Reaching] [Stores] [ToteSeen] (CraneTrip := UnexpectedTote)
    | [Reaching] [Retrieves] [/ToteSeen] (CraneTrip := MissingTote)
    | [ForkConflict] (CraneTrip := SensorConflict)
    | [/PlantOnline] (CraneTrip := LinkLost)
    | [CraneBusy] [AsrsState >= UnitAborted] (CraneTrip := AbortedInMove)
    } (CraneTripped) (S CraneFault)

RUNG "A fault abandons the instruction"
    [CraneFault] (R Positioning) (R Reaching) (R Lifting) (R Withdrawing) (R GoingHome) (R Complete)

// ---- The answer

RUNG "End the instruction, and show where the crane is"
    [CraneBusy]
    { [Complete] (R Complete) (CraneControl := InstructionDone)
    | [CraneFault] (CraneControl := InstructionTripped)
    } (CraneX := Column) (CraneZ := Level) (R CraneBusy)

RUNG "Remember a move across a restart"
    {[CraneBusy] | [CraneJogging]} (CraneWasMoving)

// ---- Motors, for instructions and manual moves alike

RUNG "Interlock: the crane drives only with its fork in"
    {[/CraneFault] | [JogDrive]} [ForkCentred] [/ForkConflict] [/ForkOutLeft] [/ForkOutRight]
    (MayDrive)

RUNG "Travel along the aisle"
    [MayDrive]
    { [Travel.Up] [/TravelBack] (TravelForward)
    | [Travel.Down] [/TravelForward] (TravelBack)
    } [Travel.Creep] (TravelCreep)

RUNG "Hoist"
    [MayDrive]
    { [Hoist.Up] [/HoistDown] (HoistUp)
    | [Hoist.Down] [/HoistUp] (HoistDown)
    } [Hoist.Creep] (HoistCreep)

// An instruction is refused, or trips, for the same causes.
RUNG "Interlock: by hand the fork sets out only from home, and never takes one tote to another"
    {[JogForkLeft] | [JogForkRight]} {[ForkCentred] | [ForkOutLeft] | [ForkOutRight]}
    [CraneAtRest] [ForkAtTravelHeight] {[PlaceIsSlot] | [PlaceIsTable] | [PlaceIsDock]}
    {[/ToteOnFork] | [/ToteSeen] [/PlaceFull]} (ReachByHand)

RUNG "Interlock: the fork goes out only in line with its place, and over a table that is ours"
    {[Reaching] | [ReachByHand]} [Travel.InLine] [Hoist.InLine]
    {[/PlaceIsTable] | [TableForCrane] [TableFacesCrane]} (MayReach)

RUNG "Fork out"
    [MayReach] [/ForkIn]
    { [OnLeft] [/ForkOutRight] (ForkOutLeft)
    | [/OnLeft] [/ForkOutLeft] (ForkOutRight)
    }

RUNG "Interlock: the fork comes in only at its travelling height"
    {[Withdrawing] | [JogForkIn] [/ForkCentred]} [ForkAtTravelHeight]
    [/ForkOutLeft] [/ForkOutRight] (ForkIn)

RUNG "Interlock: the fork lifts only when all the way out, or to carry the tote that it has"
    { [Lifting] [Retrieves] [ForkOut]
    | [JogForkUp] [/ForkUp] {[ForkAtLeft] | [ForkAtRight] | [ToteOnFork]}
    } [/ForkLower] (ForkRaise)

RUNG "Interlock: the fork lowers only when all the way out, or empty"
    { [Lifting] [Stores] [ForkOut]
    | [JogForkDown] [/ForkDown] {[ForkAtLeft] | [ForkAtRight] | [/ToteOnFork]}
    } [/ForkRaise] (ForkLower)

END_PROGRAM
