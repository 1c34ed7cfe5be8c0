// A two-speed drive, positioned by an absolute count.
// An overshoot is driven back, so a late input costs time and no accuracy.

FUNCTION_BLOCK Axis
VAR_INPUT
    Run : BOOL;                 // a move is wanted, and the interlocks allow it
    Goal, Position : DINT;
    StopBand : DINT := 20;      // this near the goal, it stops
    CreepBand : DINT := 150;    // this near, it runs at the low speed
    Limit : TIME := T#30s;      // for one move
    Reset : BOOL;               // its rising edge clears Fault
END_VAR
VAR_OUTPUT
    OnGoal : BOOL;
    Up, Down, Creep : BOOL;     // towards higher or lower counts, and at the low speed
    Fault : BOOL;
END_VAR
VAR
    ToGo : LINT;
    MoveTimer : TON;
END_VAR

RUNG "Distance to go"
    (ToGo := DINT_TO_LINT(Goal) - Position) [ABS(ToGo) <= StopBand] (OnGoal)

RUNG "A reset clears the fault"
    [P Reset] (R Fault)

RUNG "A move that takes too long is a fault"
    {[Up] | [Down]} [/OnGoal] MoveTimer(PT := Limit) (S Fault)

RUNG "Drive towards the goal, slowly at the end"
    [Run] [/Fault] [/OnGoal] {[ToGo > 0] (Up) | [ToGo < 0] (Down)} [ABS(ToGo) <= CreepBand] (Creep)

END_FUNCTION_BLOCK
