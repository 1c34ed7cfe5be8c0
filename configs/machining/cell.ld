// What the machines share: the link to the I/O, and the words for what can go wrong.

TYPE
    // Why a request was turned down. Nothing has moved, and the unit is still ready.
    Refusal : (
        NotRefused, PlantOffline, UnitNotReset, MoveInProgress, UnknownCode,
        PalletElsewhere, PalletInUse, PalletNotEmpty, KitNotMachined, FeederEmpty,
        NoSuchPlace, PlaceEmpty, PlaceOccupied, GripperEmpty, GripperOccupied
    );

    // Why a unit has stopped. Its motors stay off until it is reset.
    Trip : (
        NotTripped, LinkLost, AbortedInMove,
        PalletTimeout, PalletOverran, PalletSeenTwice, LiftFault,
        RobotTimeout, RailFault, ArmFault, GripperFault, MillTimeout, MillLineDown,
        AssemblyTimeout
    );

    // What the pallet carries.
    KitState : (NoKit, RobotBlanks, CncBlanks, PartlyMachined, RobotParts, CncParts, Assembled);
END_TYPE

VAR_GLOBAL CONSTANT
    UnitAborted : INT := 5;     // from this state up, a unit waits for a reset
END_VAR

VAR_GLOBAL RETAIN
    Kit : KitState;
END_VAR

VAR_GLOBAL
    PlantOnline : BOOL;         // the I/O answers
    Heartbeat : UINT;           // the I/O drops its outputs when this stops changing
    PalletEmpty : BOOL;         // an eye at the operator's station
END_VAR

PROGRAM Cell

RUNG "Show the I/O that the logic is running"
    (Heartbeat := Heartbeat + 1)

RUNG "The operator has emptied the pallet"
    [PalletAt[OperatorStation]] [PalletEmpty] (Kit := NoKit)

END_PROGRAM
