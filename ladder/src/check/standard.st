(* The standard blocks. NOW() is the scan's time, and only this file may call it.

   They use SEL and not IF, so that a scan takes the same time whatever they do.
   MAX(PT, T#1ns) keeps a timer from finishing in the scan that starts it. *)

FUNCTION_BLOCK TON
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Was : BOOL; Started : TIME; END_VAR
VAR_TEMP Elapsed : TIME; END_VAR
    Started := SEL(IN AND Was, NOW(), Started);
    Was := IN;
    Elapsed := NOW() - Started;
    Q := (Q AND IN) OR Elapsed >= MAX(PT, T#1ns);
    ET := MIN(Elapsed, MAX(PT, T#0s));
END_FUNCTION_BLOCK

FUNCTION_BLOCK TOF
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Was : BOOL; Started : TIME; END_VAR
VAR_TEMP Elapsed : TIME; END_VAR
    Started := SEL(IN OR Was, Started, NOW());
    Was := IN;
    Elapsed := NOW() - Started;
    ET := SEL(Q OR IN, ET, MIN(Elapsed, MAX(PT, T#0s)));
    Q := IN OR (Q AND Elapsed < MAX(PT, T#1ns));
END_FUNCTION_BLOCK

FUNCTION_BLOCK TP
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Was : BOOL; Started : TIME; END_VAR
VAR_TEMP Running : BOOL; Elapsed : TIME; END_VAR
    Running := Q OR (IN AND NOT Was);
    Was := IN;
    Started := SEL(Q, NOW(), Started);
    Elapsed := NOW() - Started;
    Q := Running AND Elapsed < MAX(PT, T#1ns);
    ET := SEL(Q OR IN, T#0s, SEL(Running, ET, MIN(Elapsed, MAX(PT, T#0s))));
END_FUNCTION_BLOCK

FUNCTION_BLOCK RTO
VAR_INPUT IN, R : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Was : BOOL; Last : TIME; END_VAR
VAR_TEMP Gained : TIME; END_VAR
    Gained := SEL(IN AND Was, T#0s, NOW() - Last);
    Was := IN AND NOT R;
    Last := NOW();
    ET := SEL(R, MIN(ET + Gained, MAX(PT, T#0s)), T#0s);
    Q := NOT R AND (Q OR (Gained > T#0s AND ET >= PT));
END_FUNCTION_BLOCK

FUNCTION_BLOCK R_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR Was : BOOL; END_VAR
    Q := CLK AND NOT Was;
    Was := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK F_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR Was : BOOL; END_VAR
    Q := Was AND NOT CLK;
    Was := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK SR
VAR_INPUT S1, R : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
    Q1 := S1 OR (Q1 AND NOT R);
END_FUNCTION_BLOCK

FUNCTION_BLOCK RS
VAR_INPUT S, R1 : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
    Q1 := NOT R1 AND (S OR Q1);
END_FUNCTION_BLOCK
