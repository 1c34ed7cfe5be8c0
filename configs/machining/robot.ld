// The machining robot. It runs on a rail past the pallet's three nests and the two mills, and
// carries one part from one of these places to another. Its trips and the mills' stop the same unit.

TYPE
    CarryStep : (Resting, ToSource, ReachSource, Grip, ToTarget, ReachTarget, Release, Withdraw);
END_TYPE

VAR_GLOBAL CONSTANT
    InGripper : INT := 0;       // as a source, puts down what it holds; as both, only withdraws
    Mill1Place : INT := 4;      // 1 to 3 are the nests: the base, then the links or the arm
    Mill2Place : INT := 5;
    RailPlace : ARRAY[1..5] OF DINT := [200, 400, 600, 1500, 2500];     // mm
    MillWidth : DINT := 400;    // to each side of its place
END_VAR

VAR_GLOBAL // the host
    CarryFrom, CarryTo : INT;
    CarryGo : BOOL;
    RobotBusy : BOOL;
    CarryDone, CarryRefused : BOOL;     // until CarryGo is off
    MachiningRefusal : Refusal;
    MachiningTrip : Trip;
    MachiningFault, MachiningReset : BOOL;
    MachiningState : INT;       // written by takt: see [units] in commands.toml
END_VAR

VAR_GLOBAL // the machine
    RailPosition : INT;         // mm
    PartAt : ARRAY[1..5] OF BOOL;
    ArmIsOut, ArmIsIn, GripperIsShut, GripperIsOpen, PartInGripper : BOOL;
    RailForward, RailBack, RailCreep, ArmOut, ArmIn, GripperShut, GripperOpen : BOOL;
END_VAR

VAR_GLOBAL // for the mills
    MachiningReady, RobotInMill1, RobotInMill2 : BOOL;
END_VAR

PROGRAM Robot
VAR
    Phase : CarryStep;
    Place, Target : INT := 1;
    New, Reaching, MayEnter : BOOL;
    Carry : Handshake;
    Rail : Axis;
    Arm, Gripper : Cylinder;
END_VAR

RUNG "A reset clears the trip"
    [MachiningReset] (MachiningTrip := NotTripped)

RUNG "Trips of the robot and of the mills"
    [MachiningTrip = NotTripped] [/MachiningReset]
    {
        [Carry.Fault] (MachiningTrip := RobotTimeout)
    | [Rail.Fault] (MachiningTrip := RailFault)
    | [Arm.Fault] (MachiningTrip := ArmFault)
    | [Gripper.Fault] (MachiningTrip := GripperFault)
    | {[Mills.Mill1.Overdue] | [Mills.Mill2.Overdue]} (MachiningTrip := MillTimeout)
    | {[Mills.Mill1.LineDown] | [Mills.Mill2.LineDown]} (MachiningTrip := MillLineDown)
    | [RobotBusy] [MachiningState >= UnitAborted] (MachiningTrip := AbortedInMove)
    | {[RobotBusy] | [Mill1Cutting] | [Mill2Cutting]} [/PlantOnline] (MachiningTrip := LinkLost)
    }

RUNG "The unit has a fault"
    [MachiningTrip <> NotTripped] (MachiningFault)

RUNG "The unit may move"
    [PlantOnline] [/MachiningFault] [MachiningState < UnitAborted] (MachiningReady)

RUNG "Turn down a carry that cannot be done now. The last reason that applies is kept"
    [P CarryGo] (New) (MachiningRefusal := NotRefused)
    {
        [CarryFrom <> InGripper] [PartInGripper] (MachiningRefusal := GripperOccupied)
    | [CarryFrom = InGripper] [CarryTo <> InGripper] [/PartInGripper]
        (MachiningRefusal := GripperEmpty)
    | [CarryTo >= 1] [CarryTo <= 5] [PartAt[CarryTo]] (MachiningRefusal := PlaceOccupied)
    | [CarryFrom >= 1] [CarryFrom <= 5] [/PartAt[CarryFrom]] (MachiningRefusal := PlaceEmpty)
    | {[CarryFrom >= 1] [CarryFrom <= 3] | [CarryTo >= 1] [CarryTo <= 3]} [/HeldForMachining]
        (MachiningRefusal := PalletElsewhere)
    | {[CarryFrom < 0] | [CarryFrom > 5] | [CarryTo < MIN(CarryFrom, 1)] | [CarryTo > 5]}
        (MachiningRefusal := NoSuchPlace)
    | [RobotBusy] (MachiningRefusal := MoveInProgress)
    | [/MachiningReady] (MachiningRefusal := UnitNotReset)
    | [/PlantOnline] (MachiningRefusal := PlantOffline)
    }

RUNG "Tell the host"
    [CarryGo] [MachiningRefusal <> NotRefused] (CarryRefused)

RUNG "Run the carry. It may have to wait for a cut to end"
    [CarryGo] [/CarryRefused]
    Carry(
        Ready := New, Finished := Phase = Withdraw AND Arm.IsIn, Abort := MachiningFault,
        Limit := T#45s, Reset := MachiningReset, Done => CarryDone
    )
    (RobotBusy)

// The last step comes first, so that each step lasts for at least a scan.
RUNG "Step on"
    {
        [/RobotBusy] (Phase := Resting)
    | [Phase = Release] [Gripper.IsIn] (Phase := Withdraw)
    | [Phase = ReachTarget] [Arm.IsOut] (Phase := Release)
    | [Phase = ToTarget] [Arm.IsIn] [Rail.OnGoal] (Phase := ReachTarget)
    | [Phase = Grip] [Gripper.IsOut] [PartInGripper] (Phase := ToTarget) (Place := Target)
    | [Phase = ReachSource] [Arm.IsOut] (Phase := Grip)
    | [Phase = ToSource] [Arm.IsIn] [Gripper.IsIn] [Rail.OnGoal] (Phase := ReachSource)
    }

RUNG "The first step"
    [Carry.Start] (Phase := Withdraw) [CarryTo <> InGripper]
    (Target := CarryTo) (Place := CarryTo) (Phase := ToTarget) [CarryFrom <> InGripper]
    (Place := CarryFrom) (Phase := ToSource)

RUNG "The rail runs only with the arm in"
    {[Phase = ToSource] | [Phase = ToTarget]} [ArmIsIn] [/ArmIsOut]
    Rail(
        Goal := RailPlace[Place], Position := RailPosition, Limit := T#5s, Reset := MachiningReset,
        Up => RailForward, Down => RailBack, Creep => RailCreep
    )

RUNG "The arm enters a pallet only while it is held, and a mill only while it is not cutting"
    [Rail.OnGoal]
    {
        [Place < Mill1Place] [HeldForMachining]
    | [Place = Mill1Place] [/Mill1Cutting]
    | [Place = Mill2Place] [/Mill2Cutting]
    }
    (MayEnter)

RUNG "The arm is out from reaching until the gripper has done its work"
    {[Phase = ReachSource] | [Phase = Grip] | [Phase = ReachTarget] | [Phase = Release]} (Reaching)

RUNG "The arm"
    [RobotBusy]
    Arm(
        Extend := Reaching AND MayEnter, Retract := NOT Reaching,
        OutSwitch := ArmIsOut, InSwitch := ArmIsIn,
        Limit := T#2s, Reset := MachiningReset, DriveIn => ArmIn
    )
    (ArmOut)

RUNG "The gripper lets go of a part only with the arm out"
    [RobotBusy]
    Gripper(
        Extend := Phase = Grip,
        Retract := Phase = Release AND Arm.IsOut OR Phase = ToSource AND NOT PartInGripper,
        OutSwitch := GripperIsShut, InSwitch := GripperIsOpen,
        Limit := T#2s, Reset := MachiningReset, DriveIn => GripperOpen
    )
    (GripperShut)

RUNG "The robot is in a mill from the scan in which the arm is sent in"
    {[ArmOut] | [/Arm.IsIn]}
    {
        [ABS(RailPlace[Mill1Place] - RailPosition) <= MillWidth] (RobotInMill1)
    | [ABS(RailPlace[Mill2Place] - RailPosition) <= MillWidth] (RobotInMill2)
    }

END_PROGRAM
