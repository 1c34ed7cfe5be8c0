// Where each pallet is on the floor plan, for the mimic. A track runs straight between the sections
// at its ends, and a pallet stays in the middle of a fork while that turns it.

PROGRAM Floor
VAR CONSTANT
    MiddleX : ARRAY[W1..F2] OF DINT := [110, 390, 890, 630, 270, 190, 110, 6(0), 390, 630];
    MiddleY : ARRAY[W1..F2] OF DINT := [390, 130, 390, 220, 130, 130, 130, 6(0), 390, 390];
END_VAR
VAR
    N, Here, Start, Goal : INT;
    Done, Whole : DINT;
END_VAR

FOR N := 1 TO 3 DO
    Here := Fleet[N].Section;
    Start := Fleet[N].Entry;
    Goal := Fleet[N].Target;
    IF Here >= T1 AND Here <= T6 AND Start <> 0 THEN
        Done := Fleet[N].Travelled;
        Whole := Length[Here] * Unit;
        Fleet[N].X := MiddleX[Start] + (MiddleX[Goal] - MiddleX[Start]) * Done / Whole;
        Fleet[N].Y := MiddleY[Start] + (MiddleY[Goal] - MiddleY[Start]) * Done / Whole;
    ELSIF Here <> 0 THEN
        Fleet[N].X := MiddleX[Here];
        Fleet[N].Y := MiddleY[Here];
    END_IF;
END_FOR;

END_PROGRAM
