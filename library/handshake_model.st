// For plants: a machine with a controller of its own, which does one timed job for each request.

FUNCTION_BLOCK HandshakeModel
VAR_INPUT
    Request : BOOL;             // its rising edge starts a job, unless one is running
    Jammed : BOOL;
    Duration : DINT := 1000;    // ms
    Elapsed : DINT;             // ms since the last call
END_VAR
VAR_OUTPUT
    Busy : BOOL;
    Done : BOOL;                // until Request is off, and for at least one call
    Started, Ended : BOOL;      // in this call
    Progress : DINT;            // from 0 to Duration
END_VAR
VAR
    Requested : BOOL;
END_VAR

Started := Request AND NOT Requested AND NOT Busy;
Requested := Request;
Ended := FALSE;
IF Started THEN
    Busy := TRUE;
    Progress := 0;
ELSIF Busy AND NOT Jammed THEN
    Progress := Progress + MIN(Elapsed, Duration - Progress);
    Ended := Progress >= Duration;
    Busy := NOT Ended;
END_IF;
Done := Ended OR Done AND Request;

END_FUNCTION_BLOCK
