// What the models share: time, the parts, the sensors' faults, and the record of damage.

TYPE
    Harm : (
        Unharmed,
        MotorDrivenBothWays, TrolleyHitEndStop, TrolleyMovedWithPartInGap,
        LoadPushedAtNothing, TwoLoadsInOnePlace, LoadPushedAtClamp,
        CutUnclamped, CutInWrongOrientation, LeftTableUnfinished,
        ScrapMachined, ScrapStoredAsGood
    );

    Piece : STRUCT
        Number : DINT;          // in the order of leaving the raw store; 0 is none
        Orientation : INT;
        Defective : BOOL;
    END_STRUCT;
END_TYPE

VAR_GLOBAL // faults to inject
    StuckOn, StuckOff : INT := -1;      // a sensor, by the number of its discrete input
END_VAR

VAR_GLOBAL
    Damage : BOOL;              // stays on
    DamageReason : Harm;        // the first wrong act
    WrongAct : Harm;            // the models report here

    Heartbeat : UINT;           // from the controller
    Clock : PlantClock;
    Nothing : Piece;
END_VAR

VAR_GLOBAL CONSTANT
    BeltTime : DINT := 800;     // ms from one place to the next
END_VAR

FUNCTION Sensor : BOOL
VAR_INPUT
    Point : INT;
    Truth : BOOL;
END_VAR

Sensor := (Truth OR Point = StuckOn) AND Point <> StuckOff;

END_FUNCTION

PROGRAM World

Clock(Heartbeat := Heartbeat);

END_PROGRAM

PROGRAM Inspector

IF WrongAct <> Unharmed AND NOT Damage THEN
    Damage := TRUE;
    DamageReason := WrongAct;
END_IF;

END_PROGRAM
