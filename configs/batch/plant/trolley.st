// The trolley, the nine ports along its rail, and the stores behind three of them.

VAR_GLOBAL // from the controller
    TrolleyForward, TrolleyBack, TrolleyCreep : BOOL;
    TransferToStation, TransferMove, RawBelt : BOOL;
END_VAR

VAR_GLOBAL // to the controller
    TrolleyPosition, RawOrientation : INT;
    TrolleyAtPort, PartOnTrolley, GapClear, RawWaiting, FinishedHasRoom, BinHasRoom : BOOL;
END_VAR

VAR_GLOBAL // faults to inject
    JamTrolley, JamTransfer, StuckEncoder : BOOL;
    RawEmpty, FinishedFull, BinFull : BOOL;
END_VAR

VAR_GLOBAL
    Drive : AxisModel := (Speed := 1500, CreepSpeed := 300, Most := 8400, Home := 600);
    OnTrolley, AtRawPort : Piece;
    Crossed : DINT;             // ms on the way to or from the trolley
    RawTaken, GoodStored, Rejected : DINT;
END_VAR

FUNCTION InLine : BOOL
VAR_INPUT
    Port : DINT;                // mm
END_VAR

InLine := ABS(Drive.Position - Port) <= 40;

END_FUNCTION

// Takes a part over the gap, and says when it is across. Until then it belongs to its source.
FUNCTION Carry : BOOL
VAR_INPUT
    Port : DINT;
    Pushed, Pulled : BOOL;      // the source's belt runs, and the target's
END_VAR
VAR_IN_OUT
    Source, Target : Piece;
END_VAR

IF NOT Pushed OR Source.Number = 0 OR JamTransfer OR NOT Clock.Powered THEN
    RETURN;
END_IF;
IF NOT InLine(Port) THEN
    WrongAct := LoadPushedAtNothing;
ELSIF Target.Number <> 0 THEN
    WrongAct := TwoLoadsInOnePlace;
ELSIF Pulled THEN
    Crossed := Crossed + Clock.Elapsed;
    IF Crossed >= BeltTime THEN
        Target := Source;
        Source := Nothing;
        Crossed := 0;
        Carry := TRUE;
    END_IF;
END_IF;

END_FUNCTION

PROGRAM TrolleyModel
VAR
    Giving, Taking, AtInput : BOOL;
    Chute : Piece;
    Feeder : TON;
END_VAR

Drive(Up := TrolleyForward, Down := TrolleyBack, Creep := TrolleyCreep,
    Jammed := JamTrolley OR NOT Clock.Powered, Elapsed := Clock.Elapsed);
IF Drive.BothWays THEN
    WrongAct := MotorDrivenBothWays;
ELSIF Drive.HitEnd THEN
    WrongAct := TrolleyHitEndStop;
ELSIF Drive.Moved AND Crossed > 0 THEN
    WrongAct := TrolleyMovedWithPartInGap;
END_IF;

Giving := TransferMove AND TransferToStation;
Taking := TransferMove AND NOT TransferToStation;

// Raw parts lie every way round. The next one comes up once the belt has stood for a second.
Feeder(IN := AtRawPort.Number = 0 AND NOT RawEmpty AND NOT RawBelt, PT := T#1s);
IF Feeder.Q THEN
    AtRawPort.Number := RawTaken + 1;
    AtRawPort.Orientation := DINT_TO_INT(AtRawPort.Number MOD 4);
    RawOrientation := AtRawPort.Orientation;
END_IF;

// To the trolley
IF Carry(600, RawBelt, Taking, AtRawPort, OnTrolley) THEN
    RawTaken := RawTaken + 1;
END_IF;
Carry(2400, Saw.Belt[5], Taking, SawZones[5], OnTrolley);
Carry(4200, Mill.Belt[5], Taking, MillZones[5], OnTrolley);
Carry(6000, Lathe.Belt[5], Taking, LatheZones[5], OnTrolley);

// From the trolley
Carry(1600, Giving AND InLine(1600), Saw.Intake, OnTrolley, SawZones[1]);
Carry(3400, Giving AND InLine(3400), Mill.Intake, OnTrolley, MillZones[1]);
Carry(5200, Giving AND InLine(5200), Lathe.Intake, OnTrolley, LatheZones[1]);
IF Carry(7000, Giving AND InLine(7000), NOT FinishedFull, OnTrolley, Chute) THEN
    GoodStored := GoodStored + 1;
    IF Chute.Defective THEN
        WrongAct := ScrapStoredAsGood;
    END_IF;
END_IF;
IF Carry(7700, Giving AND InLine(7700), NOT BinFull, OnTrolley, Chute) THEN
    Rejected := Rejected + 1;
END_IF;
Chute := Nothing;

AtInput := InLine(1600) OR InLine(3400) OR InLine(5200) OR InLine(7000) OR InLine(7700);
IF Giving AND Clock.Powered AND OnTrolley.Number <> 0 AND NOT AtInput THEN
    WrongAct := LoadPushedAtNothing;
END_IF;

IF NOT StuckEncoder THEN
    TrolleyPosition := DINT_TO_INT(Drive.Position);
END_IF;
TrolleyAtPort := Sensor(0, AtInput OR InLine(600) OR InLine(2400) OR InLine(4200) OR InLine(6000));
PartOnTrolley := Sensor(1, OnTrolley.Number <> 0);
GapClear := Sensor(2, Crossed = 0);
RawWaiting := Sensor(3, AtRawPort.Number <> 0);
FinishedHasRoom := Sensor(4, NOT FinishedFull);
BinHasRoom := Sensor(5, NOT BinFull);

END_PROGRAM
