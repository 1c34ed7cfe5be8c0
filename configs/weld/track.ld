// The drives of the tracks, the forks and the queue. Each rung shows its interlocks: a pallet is
// driven only towards an empty section, one way at a time, and never through a station's clamp.

VAR_GLOBAL // outputs
    W2ToT1, T1ToF1, F1ToT2, F1ToT5, T2ToF2, T2ToF1 : BOOL;
    F2ToT2, F2ToT3, F2ToT4, T3ToW3, T3ToF2, W3ToT3, T4ToB1, T4ToF2, B1ToT4 : BOOL;
    T5ToW1, W1ToT6, T6ToQ3, Q3ToQ2, Q2ToQ1, Q1ToW2 : BOOL;
END_VAR

VAR_GLOBAL
    LegW2T1, LegT1F1, LegF1T2, LegF1T5, LegT2F2, LegT2F1 : Leg;
    LegF2T2, LegF2T3, LegF2T4, LegT3W3, LegT3F2, LegW3T3, LegT4B1, LegT4F2, LegB1T4 : Leg;
    LegT5W1, LegW1T6, LegT6Q3, LegQ3Q2, LegQ2Q1, LegQ1W2 : Leg;
    QueueSettled : BOOL;
END_VAR

// A leg comes after those that lead to it, so that it sees their locks of this scan.
PROGRAM Track

RUNG "W2 sends its pallet off"
    [Rolling] [/OnT1] [Fixer.Clear]
    LegW2T1(Claim := Granted = W2W3 OR Granted = W2B1, Here := AtW2)
    (W2ToT1)

RUNG "Track 1"
    [Rolling] [/OnF1]
    LegT1F1(Claim := Granted = W2W3 OR Granted = W2B1, Here := OnT1, Behind := LegW2T1.Locked)
    (T1ToF1)

RUNG "Fork 1, to track 2"
    [Rolling] [/OnT2] [/F1ToT5]
    LegF1T2(Claim := Granted = W2W3 OR Granted = W2B1, Here := OnF1, Behind := LegT1F1.Locked)
    (F1ToT2)

RUNG "Track 2, towards fork 2"
    [Rolling] [/OnF2] [/T2ToF1]
    LegT2F2(Claim := Granted = W2W3 OR Granted = W2B1, Here := OnT2, Behind := LegF1T2.Locked)
    (T2ToF2)

RUNG "W3 sends its pallet off"
    [Rolling] [/OnT3] [Welder.Clear]
    LegW3T3(Claim := Granted = W3B1 OR Granted = W3W1, Here := AtW3)
    (W3ToT3)

RUNG "Track 3, towards fork 2"
    [Rolling] [/OnF2] [/T3ToW3]
    LegT3F2(Claim := Granted = W3B1 OR Granted = W3W1, Here := OnT3, Behind := LegW3T3.Locked)
    (T3ToF2)

RUNG "B1 sends its pallet off"
    [Rolling] [/OnT4]
    LegB1T4(Claim := Granted = B1W3 OR Granted = B1W1, Here := AtB1)
    (B1ToT4)

RUNG "Track 4, towards fork 2"
    [Rolling] [/OnF2] [/T4ToB1]
    LegT4F2(Claim := Granted = B1W3 OR Granted = B1W1, Here := OnT4, Behind := LegB1T4.Locked)
    (T4ToF2)

RUNG "Fork 2, to track 3"
    [Rolling] [/OnT3] [/F2ToT4] [/F2ToT2]
    LegF2T3(Claim := Granted = W2W3 OR Granted = B1W3, Here := OnF2,
        Behind := LegT2F2.Locked OR LegT4F2.Locked)
    (F2ToT3)

RUNG "Track 3, into W3"
    [Rolling] [/AtW3] [Welder.Clear] [/T3ToF2]
    LegT3W3(Claim := Granted = W2W3 OR Granted = B1W3, Here := OnT3, Behind := LegF2T3.Locked)
    (T3ToW3)

RUNG "Fork 2, to track 4"
    [Rolling] [/OnT4] [/F2ToT3] [/F2ToT2]
    LegF2T4(Claim := Granted = W2B1 OR Granted = W3B1, Here := OnF2,
        Behind := LegT2F2.Locked OR LegT3F2.Locked)
    (F2ToT4)

RUNG "Track 4, into B1"
    [Rolling] [/AtB1] [/T4ToF2]
    LegT4B1(Claim := Granted = W2B1 OR Granted = W3B1, Here := OnT4, Behind := LegF2T4.Locked)
    (T4ToB1)

RUNG "Fork 2, to track 2"
    [Rolling] [/OnT2] [/F2ToT3] [/F2ToT4]
    LegF2T2(Claim := Granted = W3W1 OR Granted = B1W1, Here := OnF2,
        Behind := LegT3F2.Locked OR LegT4F2.Locked)
    (F2ToT2)

RUNG "Track 2, towards fork 1"
    [Rolling] [/OnF1] [/T2ToF2]
    LegT2F1(Claim := Granted = W3W1 OR Granted = B1W1, Here := OnT2, Behind := LegF2T2.Locked)
    (T2ToF1)

RUNG "Fork 1, to track 5"
    [Rolling] [/OnT5] [/F1ToT2]
    LegF1T5(Claim := Granted = W3W1 OR Granted = B1W1, Here := OnF1, Behind := LegT2F1.Locked)
    (F1ToT5)

RUNG "Track 5, into W1"
    [Rolling] [/AtW1] [Unfixer.Clear]
    LegT5W1(Claim := Granted = W3W1 OR Granted = B1W1, Here := OnT5, Behind := LegF1T5.Locked)
    (T5ToW1)

RUNG "W1 sends its pallet off"
    [Rolling] [/OnT6] [Unfixer.Clear]
    LegW1T6(Claim := Granted = W1T6, Here := AtW1)
    (W1ToT6)

RUNG "Track 6, into the queue"
    [Rolling] [/AtQ3]
    LegT6Q3(Claim := Granted = W1T6, Here := OnT6, Behind := LegW1T6.Locked, Limit := T#6s)
    (T6ToQ3)

RUNG "The queue closes up by itself: third place to second"
    [Rolling] [/AtQ2]
    LegQ3Q2(Claim := Rolling AND AtQ3 AND NOT AtQ2, Here := AtQ3 AND NOT AtQ2)
    (Q3ToQ2)

RUNG "Second place to first"
    [Rolling] [/AtQ1]
    LegQ2Q1(Claim := Rolling AND AtQ2 AND NOT AtQ1, Here := AtQ2 AND NOT AtQ1)
    (Q2ToQ1)

RUNG "The head of the queue, into W2"
    [Rolling] [/AtW2] [Fixer.Clear]
    LegQ1W2(Claim := Granted = T6W2, Here := AtQ1 AND NOT AtW2)
    (Q1ToW2)

RUNG "The queue has no gaps"
    {[/AtQ3] | [AtQ2]} {[/AtQ2] | [AtQ1]} (QueueSettled)

END_PROGRAM
