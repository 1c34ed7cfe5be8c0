// A double-acting cylinder, or anything else that is driven between two end switches.

FUNCTION_BLOCK Cylinder
VAR_INPUT
    Enable : BOOL;              // the interlocks allow it to move
    Extend, Retract : BOOL;     // with both, or neither, it is not driven
    OutSwitch, InSwitch : BOOL;
    Limit : TIME := T#5s;       // for one stroke
    Reset : BOOL;               // its rising edge clears Fault
END_VAR
VAR_OUTPUT
    DriveOut, DriveIn : BOOL;
    IsOut, IsIn : BOOL;         // only that end's switch is on
    Fault : BOOL;
END_VAR
VAR
    OutTimer, InTimer : TON;
END_VAR

RUNG "Where it is"
    {[OutSwitch] [/InSwitch] (IsOut) | [InSwitch] [/OutSwitch] (IsIn)}

RUNG "A reset clears the fault"
    [P Reset] (R Fault)

RUNG "Both switches on is a fault"
    [OutSwitch] [InSwitch] (S Fault)

RUNG "So is a stroke that takes too long"
    {
        [DriveOut] [/OutSwitch] OutTimer(PT := Limit)
    | [DriveIn] [/InSwitch] InTimer(PT := Limit)
    }
    (S Fault)

RUNG "Drive one way, as far as its switch"
    [Enable] [/Fault]
    {[Extend] [/Retract] [/OutSwitch] (DriveOut) | [Retract] [/Extend] [/InSwitch] (DriveIn)}

END_FUNCTION_BLOCK
