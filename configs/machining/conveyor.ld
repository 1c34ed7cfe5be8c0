// The conveyor: a one-way loop past storage, assembly, machining and the operator. A stop at each
// station holds the pallet unless it is pulled down. Two stations lift the pallet for their robot.

VAR_GLOBAL CONSTANT
    StorageStation : INT := 1;
    AssemblyStation : INT := 2;
    MachiningStation : INT := 3;
    OperatorStation : INT := 4;

    // The stations of each task code.
    TaskSource : ARRAY[1..13] OF INT := [1, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4];
    TaskDestination : ARRAY[1..13] OF INT := [1, 2, 3, 4, 3, 4, 1, 4, 2, 1, 1, 2, 3];
END_VAR

VAR_GLOBAL // the host
    TaskBit0, TaskBit1, TaskBit2, TaskBit3 : BOOL;
    GoHome : BOOL;              // to storage from anywhere, after a trip
    TaskCode : INT;             // the bits, once they have settled
    TaskBusy : BOOL;
    TaskDone, TaskRefused : BOOL;       // until the code is 0 again
    ConveyorRefusal : Refusal;
    ConveyorTrip : Trip;
    ConveyorFault, ConveyorReset : BOOL;
    ConveyorState : INT;        // written by takt: see [units] in commands.toml
END_VAR

VAR_GLOBAL // the machine
    PalletAt : ARRAY[1..4] OF BOOL;
    AssemblyLiftIsUp, AssemblyLiftIsDown, MachiningLiftIsUp, MachiningLiftIsDown : BOOL;
    Belt : BOOL;
    StopDown : ARRAY[1..4] OF BOOL;
    AssemblyLiftUp, AssemblyLiftDown, MachiningLiftUp, MachiningLiftDown : BOOL;
END_VAR

VAR_GLOBAL // for the robots
    HeldForAssembly, HeldForMachining : BOOL;
    Destination : INT := 1;
END_VAR

PROGRAM Conveyor
VAR
    Bits, LastBits : INT;
    Source : INT := 1;
    Wanted, New, RobotsClear, SeenTwice, Moving, Left, AtGoal, Seated : BOOL;
    Settling, Seating : TON;
    Move : Handshake;
    AssemblyLift, MachiningLift : Cylinder;
END_VAR

RUNG "Read the four bits"
    {[TaskBit0] (Bits.0) | [TaskBit1] (Bits.1) | [TaskBit2] (Bits.2) | [TaskBit3] (Bits.3)}

RUNG "They may change in different scans, so a code counts only when it has stood still"
    {[Bits = LastBits] Settling(PT := T#200ms) (TaskCode := Bits) | (LastBits := Bits)}

RUNG "A task is asked for once. The next needs code 0 first"
    {[TaskCode <> 0] | [GoHome]} (Wanted) (P New)

RUNG "Both robots are out of the pallet's way"
    [AssemblerHome] [/AssemblyBusy] [ArmIsIn] [/ArmIsOut] [/RobotBusy] (RobotsClear)

RUNG "Turn down a task that cannot be done now. The last reason that applies is kept"
    [New] (ConveyorRefusal := NotRefused)
    {
        [TaskCode > 13] (ConveyorRefusal := UnknownCode)
    | [TaskCode >= 1] [TaskCode <= 13] [/PalletAt[TaskSource[TaskCode]]]
        (ConveyorRefusal := PalletElsewhere)
    | [/RobotsClear] (ConveyorRefusal := PalletInUse)
    | [TaskBusy] (ConveyorRefusal := MoveInProgress)
    | {[ConveyorFault] | [ConveyorState >= UnitAborted]} (ConveyorRefusal := UnitNotReset)
    | [/PlantOnline] (ConveyorRefusal := PlantOffline)
    }

RUNG "Tell the host"
    [Wanted] [ConveyorRefusal <> NotRefused] (TaskRefused)

RUNG "There is one pallet, so two sensors cannot both see it"
    {
        [PalletAt[1]] {[PalletAt[2]] | [PalletAt[3]] | [PalletAt[4]]}
    | [PalletAt[2]] {[PalletAt[3]] | [PalletAt[4]]}
    | [PalletAt[3]] [PalletAt[4]]
    }
    (SeenTwice)

RUNG "A reset clears the trip"
    [ConveyorReset] (ConveyorTrip := NotTripped)

RUNG "Trips of the lifts and of a move"
    [ConveyorTrip = NotTripped] [/ConveyorReset]
    {
        [Move.Fault] (ConveyorTrip := PalletTimeout)
    | [AtGoal] [/PalletAt[Destination]] (ConveyorTrip := PalletOverran)
    | [SeenTwice] (ConveyorTrip := PalletSeenTwice)
    | {[AssemblyLift.Fault] | [MachiningLift.Fault]} (ConveyorTrip := LiftFault)
    | [TaskBusy] [ConveyorState >= UnitAborted] (ConveyorTrip := AbortedInMove)
    | [TaskBusy] [/PlantOnline] (ConveyorTrip := LinkLost)
    }

RUNG "The unit has a fault"
    [ConveyorTrip <> NotTripped] (ConveyorFault)

RUNG "Run the task. It is done when the pallet is seated, and lifted if a robot needs it"
    [Wanted] [/TaskRefused]
    Move(
        Finished := Seated AND (Destination <> AssemblyStation OR AssemblyLift.IsOut)
        AND (Destination <> MachiningStation OR MachiningLift.IsOut),
        Abort := ConveyorFault, Limit := T#15s, Reset := ConveyorReset, Done => TaskDone
    )
    (TaskBusy)

RUNG "Take the stations from the code, which may then change without effect"
    [Move.Start] (Destination := StorageStation) (S Left) [TaskCode >= 1] [TaskCode <= 13]
    (Source := TaskSource[TaskCode]) (Destination := TaskDestination[TaskCode]) (R Left)

RUNG "The pallet must leave before it can arrive, so code 1 is a whole lap"
    [TaskBusy] [/PalletAt[Source]] (S Left)

RUNG "The belt runs on until the pallet lies against the stop"
    [TaskBusy] [Left] [PalletAt[Destination]] (AtGoal) Seating(PT := T#150ms) (Seated)

RUNG "Nothing moves while a robot could be in the pallet"
    [TaskBusy] [RobotsClear] (Moving)

RUNG "The lift at assembly"
    [Moving]
    AssemblyLift(
        Extend := Seated AND Destination = AssemblyStation, Retract := NOT Seated,
        OutSwitch := AssemblyLiftIsUp, InSwitch := AssemblyLiftIsDown,
        Limit := T#2s, Reset := ConveyorReset, DriveIn => AssemblyLiftDown
    )
    (AssemblyLiftUp)

RUNG "The lift at machining"
    [Moving]
    MachiningLift(
        Extend := Seated AND Destination = MachiningStation, Retract := NOT Seated,
        OutSwitch := MachiningLiftIsUp, InSwitch := MachiningLiftIsDown,
        Limit := T#2s, Reset := ConveyorReset, DriveIn => MachiningLiftDown
    )
    (MachiningLiftUp)

RUNG "The belt runs only with both lifts down"
    [Moving] [/Seated] [AssemblyLift.IsIn] [MachiningLift.IsIn] (Belt)

RUNG "Pull down every stop but the destination's"
    [Belt]
    {
        {[/Left] | [Destination <> StorageStation]} (StopDown[StorageStation])
    | [Destination <> AssemblyStation] (StopDown[AssemblyStation])
    | [Destination <> MachiningStation] (StopDown[MachiningStation])
    | [Destination <> OperatorStation] (StopDown[OperatorStation])
    }

RUNG "A robot may work on a pallet that is lifted and is going nowhere"
    [/TaskBusy]
    {
        [PalletAt[AssemblyStation]] [AssemblyLift.IsOut] (HeldForAssembly)
    | [PalletAt[MachiningStation]] [MachiningLift.IsOut] (HeldForMachining)
    }

END_PROGRAM
