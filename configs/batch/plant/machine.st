// The saw, the mill and the lathe. Zones 1 and 2 are the input buffer, 3 is the table, and 4 and 5
// are the output buffer.

VAR_GLOBAL
    Saw : MachineModel := (FirstSensor := 10, Turns := 1);
    Mill : MachineModel := (FirstSensor := 20, Turns := 2, Defects := 2#101);
    Lathe : MachineModel := (FirstSensor := 30, Turns := 3);
END_VAR

PROGRAM MachineModels

Saw(Zones := SawZones);
Mill(Zones := MillZones);
Lathe(Zones := LatheZones);

END_PROGRAM

VAR_GLOBAL // where the parts really are
    SawZones, MillZones, LatheZones : ARRAY[1..5] OF Piece;
END_VAR

FUNCTION_BLOCK MachineModel
VAR_INPUT // settings
    CycleTime : TIME := T#18s;
    Defects : LWORD;            // bit 0 spoils its first part, bit 1 its second, and so on
    Turns : INT;                // quarter turns that it gives a part
    FirstSensor : INT;
END_VAR
VAR_INPUT // faults to inject
    JamBelt : INT;              // the one out of this zone, 1 to 4
    JamClamp, JamCycle : BOOL;
END_VAR
VAR_INPUT // from the controller
    Intake : BOOL;
    Belt : ARRAY[1..5] OF BOOL;
    CloseClamp, OpenClamp, CycleRun : BOOL;
    OrientationIn : INT;
END_VAR
VAR_IN_OUT
    Zones : ARRAY[1..5] OF Piece;
END_VAR
VAR_OUTPUT // to the controller
    Eye : ARRAY[1..5] OF BOOL;
    Clamped, Unclamped, Cutting, CycleDone, Defect : BOOL;
    OrientationOut : INT;
END_VAR
VAR_OUTPUT
    Machined : DINT;            // parts so far
    MostIn, MostOut : INT;      // the most that each buffer has held
END_VAR
VAR
    Travel : ARRAY[1..4] OF DINT;       // ms on the way out of each zone
    Clamp : CylinderModel;
    Progress : DINT;            // ms of cutting
    Finished : BOOL;
    Tool : TOF;
    Zone : INT;
END_VAR

Clamp(DriveOut := CloseClamp, DriveIn := OpenClamp, Jammed := JamClamp OR NOT Clock.Powered,
    Stroke := 400, Elapsed := Clock.Elapsed);
IF Clamp.BothWays THEN
    WrongAct := MotorDrivenBothWays;
END_IF;

// A part belongs to the zone it came from until it is all the way across.
FOR Zone := 4 TO 1 BY -1 DO
    IF Zones[Zone].Number = 0 THEN
        Travel[Zone] := 0;
    ELSIF Belt[Zone] AND Clock.Powered AND JamBelt <> Zone THEN
        IF Zones[Zone + 1].Number <> 0 THEN
            WrongAct := TwoLoadsInOnePlace;
        ELSIF (Zone = 2 OR Zone = 3) AND NOT Clamp.InSwitch THEN
            WrongAct := LoadPushedAtClamp;
        ELSIF Zone = 3 AND NOT Finished THEN
            WrongAct := LeftTableUnfinished;
        ELSIF Travel[Zone] + Clock.Elapsed < BeltTime THEN
            Travel[Zone] := Travel[Zone] + Clock.Elapsed;
        ELSE
            Zones[Zone + 1] := Zones[Zone];
            Zones[Zone] := Nothing;
            Travel[Zone] := 0;
        END_IF;
    END_IF;
END_FOR;

Tool(IN := CycleRun AND Clock.Powered AND NOT Finished, PT := T#300ms);
IF Zones[3].Number = 0 THEN
    Progress := 0;
    Finished := FALSE;
ELSIF Tool.Q AND NOT Clamp.OutSwitch THEN
    WrongAct := CutUnclamped;
ELSIF Tool.IN AND NOT JamCycle THEN
    IF OrientationIn <> Zones[3].Orientation THEN
        WrongAct := CutInWrongOrientation;
    ELSIF Zones[3].Defective THEN
        WrongAct := ScrapMachined;
    END_IF;
    Progress := Progress + Clock.Elapsed;
    Finished := Progress >= TIME_TO_DINT(CycleTime);
    IF Finished THEN
        Defect := Machined < 64 AND (SHR(Defects, Machined) AND 1) <> 0;
        OrientationOut := (Zones[3].Orientation + Turns) MOD 4;
        Zones[3].Defective := Defect;
        Zones[3].Orientation := OrientationOut;
        Machined := Machined + 1;
    END_IF;
END_IF;

MostIn := MAX(MostIn, BOOL_TO_INT(Zones[1].Number <> 0) + BOOL_TO_INT(Zones[2].Number <> 0));
MostOut := MAX(MostOut, BOOL_TO_INT(Zones[4].Number <> 0) + BOOL_TO_INT(Zones[5].Number <> 0));

FOR Zone := 1 TO 5 DO
    Eye[Zone] := Sensor(FirstSensor + Zone - 1, Zones[Zone].Number <> 0);
END_FOR;
Clamped := Sensor(FirstSensor + 5, Clamp.OutSwitch);
Unclamped := Sensor(FirstSensor + 6, Clamp.InSwitch);
Cutting := Sensor(FirstSensor + 7, Tool.Q);
CycleDone := Sensor(FirstSensor + 8, Finished AND NOT Tool.Q AND Clamp.OutSwitch);

END_FUNCTION_BLOCK
