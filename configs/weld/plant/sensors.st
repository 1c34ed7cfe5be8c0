// What the controller is shown, and the ways in which that can be wrong.

VAR_GLOBAL
    AtW1, AtW2, AtW3, AtB1, AtQ1, AtQ2, AtQ3 : BOOL;
    OnT1, OnT2, OnT3, OnT4, OnT5, OnT6, OnF1, OnF2 : BOOL;
    W1Clamped, W1Unclamped, W1Finished : BOOL;
    W2Clamped, W2Unclamped, W2Finished : BOOL;
    W3Clamped, W3Unclamped, W3Finished : BOOL;

    StuckOn, StuckOff : INT := -1;      // the number of a discrete input
END_VAR

FUNCTION Sensed : BOOL
VAR_INPUT
    Number : INT;
    Truth : BOOL;
END_VAR

Sensed := (Truth OR Number = StuckOn) AND Number <> StuckOff;

END_FUNCTION

PROGRAM Sensors

AtW1 := Sensed(0, Holder[W1] <> 0);
AtW2 := Sensed(1, Holder[W2] <> 0);
AtW3 := Sensed(2, Holder[W3] <> 0);
AtB1 := Sensed(3, Holder[B1] <> 0);
AtQ1 := Sensed(4, Holder[Q1] <> 0);
AtQ2 := Sensed(5, Holder[Q2] <> 0);
AtQ3 := Sensed(6, Holder[Q3] <> 0);
OnT1 := Sensed(7, Holder[T1] <> 0);
OnT2 := Sensed(8, Holder[T2] <> 0);
OnT3 := Sensed(9, Holder[T3] <> 0);
OnT4 := Sensed(10, Holder[T4] <> 0);
OnT5 := Sensed(11, Holder[T5] <> 0);
OnT6 := Sensed(12, Holder[T6] <> 0);
OnF1 := Sensed(13, Holder[F1] <> 0);
OnF2 := Sensed(14, Holder[F2] <> 0);
W1Clamped := Sensed(15, ModelW1.Jaw.OutSwitch);
W1Unclamped := Sensed(16, ModelW1.Jaw.InSwitch);
W1Finished := Sensed(17, ModelW1.Finished);
W2Clamped := Sensed(18, ModelW2.Jaw.OutSwitch);
W2Unclamped := Sensed(19, ModelW2.Jaw.InSwitch);
W2Finished := Sensed(20, ModelW2.Finished);
W3Clamped := Sensed(21, ModelW3.Jaw.OutSwitch);
W3Unclamped := Sensed(22, ModelW3.Jaw.InSwitch);
W3Finished := Sensed(23, ModelW3.Finished);

END_PROGRAM
