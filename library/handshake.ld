// The logic's side of a four-phase handshake: Request on, Busy, Done, Request off, Done off.
// One request starts one job, however long it stays on.

FUNCTION_BLOCK Handshake
VAR_INPUT
    Request : BOOL;
    Ready : BOOL := TRUE;       // a request waits for this
    Finished : BOOL;            // the job has reached its end
    Abort : BOOL;               // fails the job, and lets none start
    Limit : TIME := T#60s;      // for one job
    Reset : BOOL;               // its rising edge clears Fault
END_VAR
VAR_OUTPUT
    Busy : BOOL;
    Start : BOOL;               // the first scan of Busy
    Done : BOOL;                // until Request is off, and for at least one scan
    Fault : BOOL;
END_VAR
VAR
    Taken : BOOL;               // this request has had its job
    JobTimer : TON;
END_VAR

RUNG "The request has been withdrawn"
    [/Request] (R Taken) (R Done)

RUNG "A reset clears the fault"
    [P Reset] (R Fault)

RUNG "An abort, or a job that takes too long, is a fault"
    [Busy] {[Abort] | [/Finished] JobTimer(PT := Limit)} (S Fault) (R Busy)

RUNG "The job ends"
    [Busy] [Finished] (S Done) (R Busy)

RUNG "A new request starts a job"
    [Request] [/Taken] [Ready] [/Abort] [/Busy] [/Done] [/Fault] (Start) (S Busy) (S Taken)

END_FUNCTION_BLOCK
