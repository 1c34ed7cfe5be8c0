// What the track and the stations share: the link to the I/O, and the count of the pallets.

VAR_GLOBAL CONSTANT
    UnitAborted : INT := 5;     // a unit's state from here up waits for a reset
END_VAR

VAR_GLOBAL RETAIN
    Pallets : INT := 3;         // how many the cell holds
END_VAR

VAR_GLOBAL // inputs: a pallet is there
    AtW1, AtW2, AtW3, AtB1 : BOOL;
    AtQ1, AtQ2, AtQ3 : BOOL;    // the queue at the end of track 6; Q1 is its head
    OnT1, OnT2, OnT3, OnT4, OnT5, OnT6, OnF1, OnF2 : BOOL;
END_VAR

VAR_GLOBAL
    PlantOnline : BOOL;         // the I/O answers
    Heartbeat : UINT;           // the I/O drops its outputs when this stops changing
    FirstScan : BOOL;           // after a start of any kind
    Seen : INT;                 // the pallets that the sensors show
    AllSeen : BOOL;             // so a place that looks empty is empty
END_VAR

PROGRAM Cell
VAR
    Started : BOOL;
END_VAR

RUNG "The first scan"
    {[/Started] (FirstScan) | [Started]} (Started)

RUNG "Show the I/O that the logic is running"
    (Heartbeat := Heartbeat + 1)

RUNG "Count the pallets that stand"
    (Seen := TO_INT(AtW1) + TO_INT(AtW2) + TO_INT(AtW3) + TO_INT(AtB1))
    (Seen := Seen + TO_INT(AtQ1) + TO_INT(AtQ2) + TO_INT(AtQ3))

RUNG "Add those that roll"
    (Seen := Seen + TO_INT(OnT1) + TO_INT(OnT2) + TO_INT(OnT3) + TO_INT(OnT4))
    (Seen := Seen + TO_INT(OnT5) + TO_INT(OnT6) + TO_INT(OnF1) + TO_INT(OnF2))

// The loop is closed, so a stuck sensor shows as one pallet too many or too few.
RUNG "Every pallet is accounted for"
    [PlantOnline] [Seen = Pallets] (AllSeen)

END_PROGRAM
