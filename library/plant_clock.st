// For plants: the time that the models move by, and the watchdog of the I/O.

FUNCTION_BLOCK PlantClock
VAR_INPUT
    Heartbeat : UINT;           // the controller changes it in every scan
    Patience : TIME := T#250ms; // how long it may stay the same
    Longest : TIME := T#30ms;   // so that a late scan carries nothing past a sensor unseen
END_VAR
VAR_OUTPUT
    Powered : BOOL;             // the outputs reach the motors
    Elapsed : DINT;             // whole ms since the last call
END_VAR
VAR
    Clock, Silence : TON;
    Counted : TIME;
    LastHeartbeat : UINT;
END_VAR

// What is less than a millisecond is left for the next call. Scaling by one millisecond's own
// number makes this right whichever `time_unit` the project has.
Clock(IN := TRUE, PT := T#36500d);
Counted := MAX(Counted, Clock.ET - Longest);
Elapsed := TRUNC(TIME_TO_LREAL(Clock.ET - Counted + T#1ns) / TIME_TO_LREAL(T#1ms));
Counted := Counted + T#1ms * Elapsed;

Silence(IN := Heartbeat = LastHeartbeat, PT := Patience);
LastHeartbeat := Heartbeat;
Powered := NOT Silence.Q;

END_FUNCTION_BLOCK
