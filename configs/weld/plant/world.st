// What the models share: time, the sections, the pallets, and the record of damage.

TYPE
    Harm : (
        Unharmed, DrivenBothWays, TwoPalletsInOnePlace, PalletHitClamp,
        WorkedWithoutPallet, WorkedUnclamped, TwoWorkpiecesOnPallet, NothingToWeld, WeldedTwice,
        UnknownWeldType
    );

    Cargo : (Bare, Fixed, Welded);

    Pallet : STRUCT
        Section : INT;          // 0 while it is out of the cell
        Entry, Target : INT;    // the sections that it came from, and is driven to
        Travelled : DINT;       // ms into its section
        Standing : DINT;        // ms since it last moved
        Load : Cargo;
        Progress : DINT;        // ms of work at the station where it is
        X, Y : DINT;            // on the floor plan
    END_STRUCT;
END_TYPE

VAR_GLOBAL CONSTANT
    Unit : DINT := 200;         // ms in one of the published time units

    W1 : INT := 1;
    W2 : INT := 2;
    W3 : INT := 3;
    B1 : INT := 4;
    Q1 : INT := 5;
    Q2 : INT := 6;
    Q3 : INT := 7;
    T1 : INT := 8;
    T2 : INT := 9;
    T3 : INT := 10;
    T4 : INT := 11;
    T5 : INT := 12;
    T6 : INT := 13;
    F1 : INT := 14;
    F2 : INT := 15;
END_VAR

VAR_GLOBAL
    Damage : BOOL;              // stays on
    DamageReason : Harm;        // the first wrong act
    WrongAct : Harm;            // the models report here

    Heartbeat : UINT;           // from the controller
    Clock : PlantClock;

    Fleet : ARRAY[1..3] OF Pallet := [(Section := Q1), (Section := Q2), (Section := Q3)];
    Holder : ARRAY[0..F2] OF INT;       // the pallet in each section, or 0
END_VAR

PROGRAM World
VAR
    N : INT;
END_VAR

Clock(Heartbeat := Heartbeat);

// Worked out afresh, so that a test can move a pallet by hand by writing its Section.
FOR N := 0 TO F2 DO
    Holder[N] := 0;
END_FOR;
FOR N := 1 TO 3 DO
    Holder[Fleet[N].Section] := N;
END_FOR;

END_PROGRAM

PROGRAM Inspector

IF WrongAct <> Unharmed AND NOT Damage THEN
    Damage := TRUE;
    DamageReason := WrongAct;
END_IF;

END_PROGRAM
