// The pallets on the tracks. A pallet is a point: it is in one section at a time, and takes that
// section's published time to cross it. Stations and the places in the queue take one scan.

VAR_GLOBAL CONSTANT
    Length : ARRAY[W1..F2] OF DINT := [7(0), 2, 2, 5, 2, 8, 17, 4, 4];  // in units
END_VAR

VAR_GLOBAL
    W2ToT1, T1ToF1, F1ToT2, F1ToT5, T2ToF2, T2ToF1 : BOOL;
    F2ToT2, F2ToT3, F2ToT4, T3ToW3, T3ToF2, W3ToT3, T4ToB1, T4ToF2, B1ToT4 : BOOL;
    T5ToW1, W1ToT6, T6ToQ3, Q3ToQ2, Q2ToQ1, Q1ToW2 : BOOL;

    Jammed : INT;               // the section in which nothing moves
    Towards : ARRAY[W1..F2] OF INT;     // where each section is driven, or 0
    LongestWait : DINT;         // ms that any pallet has stood on a track or a fork
END_VAR

FUNCTION Pull
VAR_INPUT
    Driven : BOOL;
    Section, Neighbour : INT;
END_VAR

IF Driven AND Clock.Powered THEN
    IF Towards[Section] <> 0 THEN
        WrongAct := DrivenBothWays;
    END_IF;
    Towards[Section] := Neighbour;
END_IF;

END_FUNCTION

FUNCTION ClampInWay : BOOL
VAR_INPUT
    Section : INT;
END_VAR

ClampInWay := Section = W1 AND ModelW1.InWay OR Section = W2 AND ModelW2.InWay
    OR Section = W3 AND ModelW3.InWay;

END_FUNCTION

PROGRAM TrackModel
VAR
    N, Here, Next : INT;
    Through : BOOL;
END_VAR

FOR N := W1 TO F2 DO
    Towards[N] := 0;
END_FOR;
Pull(W2ToT1, W2, T1);
Pull(T1ToF1, T1, F1);
Pull(F1ToT2, F1, T2);
Pull(T2ToF2, T2, F2);
Pull(W3ToT3, W3, T3);
Pull(T3ToF2, T3, F2);
Pull(B1ToT4, B1, T4);
Pull(T4ToF2, T4, F2);
Pull(F2ToT3, F2, T3);
Pull(T3ToW3, T3, W3);
Pull(F2ToT4, F2, T4);
Pull(T4ToB1, T4, B1);
Pull(F2ToT2, F2, T2);
Pull(T2ToF1, T2, F1);
Pull(F1ToT5, F1, T5);
Pull(T5ToW1, T5, W1);
Pull(W1ToT6, W1, T6);
Pull(T6ToQ3, T6, Q3);
Pull(Q3ToQ2, Q3, Q2);
Pull(Q2ToQ1, Q2, Q1);
Pull(Q1ToW2, Q1, W2);

FOR N := 1 TO 3 DO
    Here := Fleet[N].Section;
    Next := 0;
    IF Here <> 0 AND Here <> Jammed THEN
        Next := Towards[Here];
    END_IF;

    Through := FALSE;
    IF Next = 0 THEN
        IF Here >= T1 THEN
            Fleet[N].Standing := Fleet[N].Standing + Clock.Elapsed;
            LongestWait := MAX(LongestWait, Fleet[N].Standing);
        END_IF;
    ELSIF Next = Fleet[N].Entry THEN
        Fleet[N].Standing := 0;
        Fleet[N].Travelled := MAX(Fleet[N].Travelled - Clock.Elapsed, 0);
        Through := Fleet[N].Travelled = 0;
    ELSE
        Fleet[N].Standing := 0;
        Fleet[N].Target := Next;
        Fleet[N].Travelled := MIN(Fleet[N].Travelled + Clock.Elapsed, Length[Here] * Unit);
        Through := Fleet[N].Travelled = Length[Here] * Unit;
    END_IF;

    IF Through THEN
        IF Holder[Next] <> 0 THEN
            WrongAct := TwoPalletsInOnePlace;
        ELSIF ClampInWay(Here) OR ClampInWay(Next) THEN
            WrongAct := PalletHitClamp;
        ELSE
            Holder[Here] := 0;
            Holder[Next] := N;
            Fleet[N].Section := Next;
            Fleet[N].Entry := Here;
            Fleet[N].Target := Here;
            Fleet[N].Travelled := 0;
            Fleet[N].Progress := 0;
        END_IF;
    END_IF;
END_FOR;

END_PROGRAM
