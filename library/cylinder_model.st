// For plants: anything that is driven between two end stops, and stays where it is left.

FUNCTION_BLOCK CylinderModel
VAR_INPUT
    DriveOut, DriveIn : BOOL;
    Jammed : BOOL;
    Stroke : DINT := 500;       // ms from end to end
    Elapsed : DINT;             // ms since the last call
END_VAR
VAR_OUTPUT
    Position : DINT;            // from 0, which is in, to Stroke
    OutSwitch, InSwitch : BOOL;
    Moved : BOOL;               // in this call
    BothWays : BOOL;            // it is driven out and in at once
END_VAR
VAR_TEMP
    Before : DINT;
END_VAR

Before := Position;
BothWays := DriveOut AND DriveIn;
IF NOT Jammed AND NOT BothWays THEN
    IF DriveOut THEN
        Position := Position + MIN(Elapsed, Stroke - Position);
    ELSIF DriveIn THEN
        Position := Position - MIN(Elapsed, Position);
    END_IF;
END_IF;
OutSwitch := Position >= Stroke;
InSwitch := Position <= 0;
Moved := Position <> Before;

END_FUNCTION_BLOCK
