// The two CNC mills. Each has one input, which starts its program, and one output, a line that is
// normally high and drops for 100 ms when the program ends.

VAR_GLOBAL // the host
    Mill1Go, Mill2Go : BOOL;
    Mill1Done, Mill2Done : BOOL;        // until the host acknowledges
    Mill1Ack, Mill2Ack : BOOL;
    Mill1Cutting, Mill2Cutting : BOOL;
    Mill1Idle, Mill2Idle : BOOL;        // the operator's word, when no done pulse will come
END_VAR

VAR_GLOBAL // the machines
    Mill1Line, Mill2Line : BOOL;
    Mill1Start, Mill2Start : BOOL;
END_VAR

FUNCTION_BLOCK Mill
VAR_INPUT
    Go, Acknowledge, Idle : BOOL;
    Ready : BOOL;               // the unit is well
    RobotInside : BOOL;
    Online, Line, Loaded : BOOL;
END_VAR
VAR_OUTPUT
    Start, Cutting, Done : BOOL;
    Overdue, LineDown : BOOL;
END_VAR
VAR
    Looked, Taken, Dropped, Begin : BOOL;
    Pulse : TP;
    LowTimer, CutTimer : TON;
END_VAR

RUNG "After a restart, a mill with a part in it may be cutting"
    {[Online] [/Looked] [Loaded] (S Cutting) | [Online] | [Looked]} (Looked)

RUNG "The line has dropped"
    [Online] [Cutting] [/Line] (S Dropped)

RUNG "A line that stays low is a broken wire or a mill without power, and no pulse"
    [Online] [/Line] LowTimer(PT := T#500ms) (LineDown)

RUNG "Nor does a drop count if its end was not seen"
    {[LineDown] | [/Online] | [/Cutting]} (R Dropped)

RUNG "The host acknowledges. A pulse in the same scan is not lost"
    [Acknowledge] (R Done)

RUNG "The line is back: latch done"
    [Dropped] [Line] (S Done) (R Cutting) (R Dropped)

RUNG "The operator has seen that the mill stands still"
    [P Idle] (R Cutting)

RUNG "A go is void while the unit has a fault, so that a reset starts nothing"
    [/Ready] (S Taken)

RUNG "Each go starts one cut, of a loaded mill whose last cut is acknowledged"
    {
        [/Go] [Ready] (R Taken)
    | [Go] [/Taken] [/RobotInside] [Loaded] [Line] [/Cutting] [/Done] [/Pulse.Q]
        (Begin) (S Taken) (S Cutting)
    }

RUNG "The start pulse"
    [Begin] Pulse(PT := T#200ms) [Cutting] [Ready] [/RobotInside] (Start)

RUNG "A cut that takes too long"
    [Cutting] CutTimer(PT := T#30s) (Overdue)

END_FUNCTION_BLOCK

PROGRAM Mills
VAR
    Mill1, Mill2 : Mill;
END_VAR

RUNG "Mill 1 never starts with the robot inside"
    [Mill1Go]
    Mill1(
        Ready := MachiningReady, RobotInside := RobotInMill1,
        Acknowledge := Mill1Ack, Idle := Mill1Idle,
        Online := PlantOnline, Line := Mill1Line, Loaded := PartAt[Mill1Place],
        Cutting => Mill1Cutting, Done => Mill1Done
    )
    (Mill1Start)

RUNG "Nor does mill 2"
    [Mill2Go]
    Mill2(
        Ready := MachiningReady, RobotInside := RobotInMill2,
        Acknowledge := Mill2Ack, Idle := Mill2Idle,
        Online := PlantOnline, Line := Mill2Line, Loaded := PartAt[Mill2Place],
        Cutting => Mill2Cutting, Done => Mill2Done
    )
    (Mill2Start)

END_PROGRAM
