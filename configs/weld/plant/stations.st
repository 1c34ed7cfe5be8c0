// The stations. A published time covers the whole job: one unit to clamp, the work, and one unit to
// unclamp. Work that is broken off goes on from where it was.

VAR_GLOBAL
    W1Clamp, W1Unclamp, W1Work, W1ClampJammed, W1WorkJammed : BOOL;
    W2Clamp, W2Unclamp, W2Work, W2ClampJammed, W2WorkJammed : BOOL;
    W3Clamp, W3Unclamp, W3Work, W3ClampJammed, W3WorkJammed : BOOL;
    WeldType : INT;

    ModelW1, ModelW2, ModelW3 : StationModel;
    Started, Welded10, Welded15, Made : DINT;   // workpieces fixed, welded, and taken off welded
END_VAR

FUNCTION_BLOCK StationModel
VAR_INPUT
    Close, Open, Work, ClampJammed, WorkJammed : BOOL;
    On : INT;                   // the pallet that is here, or 0
    Units : DINT;
END_VAR
VAR_OUTPUT
    Finished : BOOL;            // until Work is off
    Ended : BOOL;               // in this scan
    InWay : BOOL;               // the clamp would stop a pallet
    Percent : DINT;
END_VAR
VAR
    Jaw : CylinderModel;
    Needed : DINT;
END_VAR

Jaw(DriveOut := Close, DriveIn := Open, Jammed := ClampJammed OR NOT Clock.Powered, Stroke := Unit,
    Elapsed := Clock.Elapsed);
InWay := NOT Jaw.InSwitch;
IF Jaw.BothWays THEN
    WrongAct := DrivenBothWays;
END_IF;

Needed := (Units - 2) * Unit;
Ended := FALSE;
IF Work AND Clock.Powered AND NOT Finished THEN
    IF On = 0 THEN
        WrongAct := WorkedWithoutPallet;
    ELSIF NOT Jaw.OutSwitch THEN
        WrongAct := WorkedUnclamped;
    ELSIF NOT WorkJammed THEN
        Fleet[On].Progress := Fleet[On].Progress + Clock.Elapsed;
        Ended := Fleet[On].Progress >= Needed;
    END_IF;
END_IF;
Finished := Ended OR Finished AND Work;

Percent := 0;
IF On <> 0 THEN
    Percent := MIN(100 * Fleet[On].Progress / Needed, 100);
END_IF;

END_FUNCTION_BLOCK

PROGRAM StationModels

ModelW2(Close := W2Clamp, Open := W2Unclamp, Work := W2Work, ClampJammed := W2ClampJammed,
    WorkJammed := W2WorkJammed, On := Holder[W2], Units := 25);
IF ModelW2.Ended THEN
    IF Fleet[Holder[W2]].Load <> Bare THEN
        WrongAct := TwoWorkpiecesOnPallet;
    END_IF;
    Fleet[Holder[W2]].Load := Fixed;
    Started := Started + 1;
END_IF;

IF W3Work AND WeldType <> 10 AND WeldType <> 15 THEN
    WrongAct := UnknownWeldType;
END_IF;
ModelW3(Close := W3Clamp, Open := W3Unclamp, Work := W3Work, ClampJammed := W3ClampJammed,
    WorkJammed := W3WorkJammed, On := Holder[W3], Units := SEL(WeldType = 15, 100, 150));
IF ModelW3.Ended THEN
    IF Fleet[Holder[W3]].Load = Bare THEN
        WrongAct := NothingToWeld;
    ELSIF Fleet[Holder[W3]].Load = Welded THEN
        WrongAct := WeldedTwice;
    END_IF;
    Fleet[Holder[W3]].Load := Welded;
    IF WeldType = 15 THEN
        Welded15 := Welded15 + 1;
    ELSE
        Welded10 := Welded10 + 1;
    END_IF;
END_IF;

ModelW1(Close := W1Clamp, Open := W1Unclamp, Work := W1Work, ClampJammed := W1ClampJammed,
    WorkJammed := W1WorkJammed, On := Holder[W1], Units := 25);
IF ModelW1.Ended THEN
    IF Fleet[Holder[W1]].Load = Welded THEN
        Made := Made + 1;
    END_IF;
    Fleet[Holder[W1]].Load := Bare;
END_IF;

END_PROGRAM
