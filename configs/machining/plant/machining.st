// The machining robot and the two mills.

VAR_GLOBAL // from the controller
    RailForward, RailBack, RailCreep, ArmOut, ArmIn, GripperShut, GripperOpen : BOOL;
    Mill1Start, Mill2Start : BOOL;
END_VAR

VAR_GLOBAL // to the controller
    RailPosition : INT;
    PartAt : ARRAY[1..5] OF BOOL;
    ArmIsOut, ArmIsIn, GripperIsShut, GripperIsOpen, PartInGripper : BOOL;
    Mill1Line, Mill2Line : BOOL;
END_VAR

VAR_GLOBAL // faults to inject, and times in ms
    JamRail, JamArm, JamGripper, JamMill1, JamMill2 : BOOL;
    Mill1WireBroken, Mill2WireBroken, ArmOutSwitchStuckOn : BOOL;
    FinishTime : DINT := 2000;
    RoughTime : DINT := 9000;
END_VAR

VAR_GLOBAL
    Rail : AxisModel;
    Arm, Gripper : CylinderModel;
    Mill1, Mill2 : MillModel;
    Place : INT;                // that the robot is in line with, or 0
END_VAR

// A mill has its own power, so it cuts on when the controller is lost.
FUNCTION_BLOCK MillModel
VAR_INPUT
    Number : INT;
    Start, Jammed, WireBroken : BOOL;
    Duration : DINT;
END_VAR
VAR_OUTPUT
    Line : BOOL;
    Cuts : DINT;
    Spindle : HandshakeModel;
END_VAR
VAR
    EndPulse : TP;
END_VAR

Spindle(
    Request := Start AND Clock.Powered, Jammed := Jammed, Duration := Duration,
    Elapsed := Clock.Elapsed
);
IF Spindle.Started AND Parts[3 + Number].Kind = Nothing THEN
    WrongAct := MillStartedEmpty;
ELSIF Spindle.Busy AND Place = 3 + Number AND Arm.Position > 0 THEN
    WrongAct := RobotInCuttingMill;
END_IF;
IF Spindle.Ended THEN
    Parts[3 + Number].Cuts := Parts[3 + Number].Cuts * 10 + Number;
    Cuts := Cuts + 1;
END_IF;
EndPulse(IN := Spindle.Ended, PT := T#100ms);
Line := NOT EndPulse.Q AND NOT WireBroken;

END_FUNCTION_BLOCK

PROGRAM MachiningModel
VAR CONSTANT
    Places : ARRAY[1..5] OF DINT := [200, 400, 600, 1500, 2500];
END_VAR
VAR_TEMP
    n : INT;
    Reachable : BOOL;
END_VAR

Rail(
    Up := RailForward, Down := RailBack, Creep := RailCreep, Speed := 2500, CreepSpeed := 600,
    Most := 2700, Home := 200, Jammed := JamRail OR NOT Clock.Powered, Elapsed := Clock.Elapsed
);
Arm(
    DriveOut := ArmOut, DriveIn := ArmIn, Stroke := 200,
    Jammed := JamArm OR NOT Clock.Powered, Elapsed := Clock.Elapsed, InSwitch => ArmIsIn
);
Gripper(
    DriveOut := GripperShut, DriveIn := GripperOpen, Stroke := 100,
    Jammed := JamGripper OR NOT Clock.Powered, Elapsed := Clock.Elapsed,
    OutSwitch => GripperIsShut, InSwitch => GripperIsOpen
);
RailPosition := DINT_TO_INT(Rail.Position);
ArmIsOut := Arm.OutSwitch OR ArmOutSwitchStuckOn;

Place := 0;
FOR n := 1 TO 5 DO
    IF ABS(Rail.Position - Places[n]) <= 60 THEN
        Place := n;
    END_IF;
END_FOR;
Reachable := Place > 3 OR Place > 0 AND Station = 3 AND MachiningLift.OutSwitch;

IF Rail.BothWays OR Arm.BothWays OR Gripper.BothWays THEN
    WrongAct := DrivenBothWays;
ELSIF Rail.HitEnd THEN
    WrongAct := RailHitEnd;
ELSIF Rail.Moved AND Arm.Position > 0 THEN
    WrongAct := RailRanWithArmOut;
ELSIF ArmOut AND Arm.Moved AND NOT Reachable THEN
    WrongAct := ArmHitMachine;
ELSIF ArmOut AND Arm.Moved AND Parts[0].Kind <> Nothing AND Parts[Place].Kind <> Nothing THEN
    WrongAct := TwoPartsInOnePlace;
END_IF;

// A part changes hands at the end of the gripper's stroke.
IF Gripper.Moved AND GripperIsShut AND Arm.OutSwitch AND Reachable AND Parts[0].Kind = Nothing THEN
    Parts[0] := Parts[Place];
    Parts[Place] := NoPiece;
ELSIF GripperIsOpen AND Parts[0].Kind <> Nothing THEN
    IF Arm.OutSwitch AND Reachable THEN
        Parts[Place] := Parts[0];
    ELSE
        WrongAct := PartDropped;
    END_IF;
    Parts[0] := NoPiece;
END_IF;

Mill1(
    Number := 1, Start := Mill1Start, Duration := FinishTime,
    Jammed := JamMill1, WireBroken := Mill1WireBroken, Line => Mill1Line
);
Mill2(
    Number := 2, Start := Mill2Start, Duration := RoughTime,
    Jammed := JamMill2, WireBroken := Mill2WireBroken, Line => Mill2Line
);

PartInGripper := Parts[0].Kind <> Nothing;
FOR n := 1 TO 5 DO
    PartAt[n] := Parts[n].Kind <> Nothing AND (n > 3 OR Station = 3);
END_FOR;

END_PROGRAM
