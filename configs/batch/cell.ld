// What the trolley and the stations share: the record of a part, and the link to the I/O.

TYPE
    Station : (RawStore, SawStation, MillStation, LatheStation, FinishedStore, RejectBin);

    // It travels with the part, from the raw store to the end.
    Part : STRUCT
        Code : DINT;            // the host's bar code; 0 is no part
        Orientation : INT;      // quarter turns
        Machined : BOOL;        // by the machine that it is in
        Scrap : BOOL;
    END_STRUCT;

    // Why a unit has stopped. Its motors stay off until it is reset.
    Trip : (
        NotTripped, LinkLost, Aborted, RestartedWithParts, RecordsDisagree,
        DriveStalled, MoveTimeout, TransferTimeout,
        BeltTimeout, ClampFault, CycleTimeout, FalseCycleDone
    );
END_TYPE

VAR_GLOBAL CONSTANT // values of a unit's state
    UnitHeld : INT := 4;
    UnitAborted : INT := 5;     // from here up, the unit waits for a reset
END_VAR

VAR_GLOBAL
    PlantOnline : BOOL;         // the I/O answers
    Heartbeat : UINT;           // the I/O drops its outputs when this stops changing
    FirstScan : BOOL;           // after a start of any kind
    NoPart : Part;
END_VAR

PROGRAM Cell
VAR
    Started : BOOL;
END_VAR

RUNG "The first scan"
    {[/Started] (FirstScan) | [Started]} (Started)

RUNG "Show the I/O that the logic is running"
    (Heartbeat := Heartbeat + 1)

END_PROGRAM
