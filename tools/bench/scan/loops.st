// Another kind of program than rungs: arrays, loops and branches. loops.c is the same in C.
PROGRAM Loops
VAR
    Random, Next, Mean, Median, Crc, Found, Total : DINT;
    Samples : ARRAY[0..63] OF DINT;
    Sorted : ARRAY[0..15] OF DINT;
    Rack : ARRAY[0..7, 0..15] OF DINT;
    I, J, Held : DINT;
    Sum : WORD;
END_VAR
    Random := (Random * 1021 + 12345) MOD 65521;
    Samples[Next] := Random;
    Next := (Next + 1) MOD 64;

    // A moving average
    Mean := 0;
    FOR I := 0 TO 63 DO
        Mean := Mean + Samples[I];
    END_FOR;
    Mean := Mean / 64;

    // The median of the latest 16, by insertion
    FOR I := 0 TO 15 DO
        Held := Samples[(Next + 48 + I) MOD 64];
        J := I;
        WHILE J > 0 DO
            IF Sorted[J - 1] <= Held THEN EXIT; END_IF;
            Sorted[J] := Sorted[J - 1];
            J := J - 1;
        END_WHILE;
        Sorted[J] := Held;
    END_FOR;
    Median := Sorted[8];

    // Modbus's checksum of their low bytes
    Sum := 16#FFFF;
    FOR I := 0 TO 15 DO
        Sum := Sum XOR DINT_TO_WORD(Sorted[I] MOD 256);
        FOR J := 1 TO 8 DO
            IF (Sum AND 1) = 1 THEN Sum := SHR(Sum, 1) XOR 16#A001; ELSE Sum := SHR(Sum, 1); END_IF;
        END_FOR;
    END_FOR;
    Crc := WORD_TO_DINT(Sum);

    // A count of one part in a rack
    Rack[Random MOD 8, Next MOD 16] := Crc MOD 10;
    Found := 0;
    FOR I := 0 TO 7 DO
        FOR J := 0 TO 15 DO
            IF Rack[I, J] = Median MOD 10 THEN Found := Found + 1; END_IF;
        END_FOR;
    END_FOR;

    Total := (Total * 3 + Mean + Median + Crc + Found) MOD 1000003;
END_PROGRAM
