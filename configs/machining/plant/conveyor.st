// The conveyor loop, with a station every 1.5 m, and the operator who takes the products off it.

VAR_GLOBAL // from the controller
    Belt : BOOL;
    StopDown : ARRAY[1..4] OF BOOL;
    AssemblyLiftUp, AssemblyLiftDown, MachiningLiftUp, MachiningLiftDown : BOOL;
END_VAR

VAR_GLOBAL // to the controller
    PalletAt : ARRAY[1..4] OF BOOL;
    AssemblyLiftIsUp, AssemblyLiftIsDown, MachiningLiftIsUp, MachiningLiftIsDown : BOOL;
    PalletEmpty : BOOL;
END_VAR

VAR_GLOBAL // faults to inject
    JamPallet, JamAssemblyLift, JamMachiningLift : BOOL;
    StopStuckDown : INT;        // a station's number, or 0
    PalletSensorStuckOn, PalletSensorStuckOff : INT;
    OperatorClears : BOOL;      // takes every part out of the pallet, the robot and the mills
END_VAR

VAR_GLOBAL
    Pallet : DINT;              // mm from storage
    Station : INT := 1;         // whose stop it lies against, or 0
    Laps, RobotsMade, CncsMade : DINT;
    AssemblyLift, MachiningLift : CylinderModel;
END_VAR

PROGRAM ConveyorModel
VAR CONSTANT
    Pitch : DINT := 1500;
    Lap : DINT := 6000;
    LiftTime : DINT := 300;
END_VAR
VAR_TEMP
    n : INT;
    Before, Offset : DINT;
    Stopped : BOOL;
END_VAR

AssemblyLift(
    DriveOut := AssemblyLiftUp, DriveIn := AssemblyLiftDown, Stroke := LiftTime,
    Jammed := JamAssemblyLift OR NOT Clock.Powered, Elapsed := Clock.Elapsed,
    OutSwitch => AssemblyLiftIsUp, InSwitch => AssemblyLiftIsDown
);
MachiningLift(
    DriveOut := MachiningLiftUp, DriveIn := MachiningLiftDown, Stroke := LiftTime,
    Jammed := JamMachiningLift OR NOT Clock.Powered, Elapsed := Clock.Elapsed,
    OutSwitch => MachiningLiftIsUp, InSwitch => MachiningLiftIsDown
);

// The belt runs at 1 mm/ms. The pallet pauses for a scan at each stop, up or down.
Before := Pallet;
Stopped := Station <> 0 AND NOT StopDown[Station] AND StopStuckDown <> Station;
IF Belt AND Clock.Powered AND NOT JamPallet AND NOT Stopped THEN
    Pallet := MIN(Pallet + Clock.Elapsed, (Pallet / Pitch + 1) * Pitch);
    Laps := Laps + Pallet / Lap;
    Pallet := Pallet MOD Lap;
END_IF;
Station := SEL(Pallet MOD Pitch = 0, 0, DINT_TO_INT(Pallet / Pitch) + 1);

FOR n := 1 TO 4 DO
    Offset := (Pallet - (n - 1) * Pitch + Lap + Lap / 2) MOD Lap - Lap / 2;
    PalletAt[n] := ABS(Offset) <= 40 AND PalletSensorStuckOff <> n OR PalletSensorStuckOn = n;
END_FOR;

IF AssemblyLift.BothWays OR MachiningLift.BothWays THEN
    WrongAct := DrivenBothWays;
ELSIF Pallet <> Before AND NOT (AssemblyLiftIsDown AND MachiningLiftIsDown) THEN
    WrongAct := BeltRanWithLiftUp;
ELSIF AssemblyLiftUp AND Station <> 2 AND ABS(Pallet - Pitch) < 300
        OR MachiningLiftUp AND Station <> 3 AND ABS(Pallet - 2 * Pitch) < 300 THEN
    WrongAct := LiftHitPallet;
ELSIF AssemblyLift.Moved AND Assembler.Busy
        OR MachiningLift.Moved AND Arm.Position > 0 AND Place <= 3 THEN
    WrongAct := PalletMovedUnderRobot;
END_IF;

// The operator leaves unfinished parts on the pallet.
IF Station = 4 AND Stopped AND (Parts[1].Kind = ToyRobot OR Parts[1].Kind = ToyMill) THEN
    RobotsMade := RobotsMade + BOOL_TO_DINT(Parts[1].Kind = ToyRobot);
    CncsMade := CncsMade + BOOL_TO_DINT(Parts[1].Kind = ToyMill);
    Parts[1] := NoPiece;
END_IF;
IF OperatorClears THEN
    FOR n := 0 TO 5 DO
        Parts[n] := NoPiece;
    END_FOR;
    OperatorClears := FALSE;
END_IF;
PalletEmpty := Station = 4
    AND Parts[1].Kind = Nothing AND Parts[2].Kind = Nothing AND Parts[3].Kind = Nothing;

END_PROGRAM
