// For plants: a two-speed drive between two end stops, with an absolute count.

FUNCTION_BLOCK AxisModel
VAR_INPUT
    Up, Down, Creep : BOOL;
    Jammed : BOOL;
    Speed : DINT := 1000;       // counts a second
    CreepSpeed : DINT := 200;
    Least : DINT;               // the end stops
    Most : DINT := 10000;
    Home : DINT;                // where it is before the first call
    Elapsed : DINT;             // ms since the last call
END_VAR
VAR_OUTPUT
    Position : DINT;
    Moved : BOOL;               // in this call
    BothWays : BOOL;            // it is driven up and down at once
    HitEnd : BOOL;              // it is driven against an end stop
END_VAR
VAR
    Placed : BOOL;
    Fine : LINT;                // thousandths of a count, so that slow moves add up
END_VAR
VAR_TEMP
    Travel, Wanted, Before : LINT;
END_VAR

IF NOT Placed THEN
    Fine := DINT_TO_LINT(Home) * 1000;
    Placed := TRUE;
END_IF;

Before := Fine;
BothWays := Up AND Down;
Travel := 0;
IF (Up XOR Down) AND NOT Jammed THEN
    Travel := DINT_TO_LINT(SEL(Creep, Speed, CreepSpeed)) * Elapsed;
END_IF;
Wanted := SEL(Up, Fine - Travel, Fine + Travel);
Fine := LIMIT(DINT_TO_LINT(Least) * 1000, Wanted, DINT_TO_LINT(Most) * 1000);
HitEnd := Fine <> Wanted;
Moved := Fine <> Before;
Position := LINT_TO_DINT(Fine / 1000);

END_FUNCTION_BLOCK
