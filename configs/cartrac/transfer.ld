// The transfer device: a turntable that faces the crane or the cart, and two arms.
// The load arm pushes a tote from the cart to the table, the unload arm from the table to the cart.

VAR_GLOBAL
    C40 : BOOL;                 // a transfer is in progress
    TransferConflict : BOOL;
    TableFacesCrane : BOOL;     // the fork may reach over the table
    PushedToCart, PushedToTable : BOOL;     // the arm is out, and the tote across
END_VAR

VAR_GLOBAL // sensors
    TableAtCrane, TableAtCart : BOOL;
    LoadArmHome, LoadArmExtended, UnloadArmHome, UnloadArmExtended : BOOL;
    ToteOnTable : BOOL;
    ToteOnCart : BOOL;          // sees the cart only at the transfer device
END_VAR

VAR_GLOBAL // actuators
    TurnToCart, TurnToCrane : BOOL;
    LoadArmOut, LoadArmIn, UnloadArmOut, UnloadArmIn : BOOL;
END_VAR

PROGRAM Transfer
VAR
    Presenting, Pushing, Retracting, Returning, Finished : BOOL;    // the steps, in order
    MayTurn, MayPush, Unloading, Loading : BOOL;
    DirectionSettled, EndSettled, TableTimer, ArmTimer : TON;
END_VAR

// ---- Sensors

RUNG "Limit switches that cannot both be on"
    { [TableAtCrane] [TableAtCart]
    | [LoadArmHome] [LoadArmExtended]
    | [UnloadArmHome] [UnloadArmExtended]
    } (TransferConflict)

RUNG "The table is in place for the crane"
    [TableAtCrane] [LoadArmHome] [UnloadArmHome] [/TransferConflict] (TableFacesCrane)

// From the sensors alone, so that the records also follow a manual move, and a push that ran on
// after a trip.
RUNG "With an arm all the way out, a tote has changed hands"
    [PlantOnline] [/TransferConflict]
    { [UnloadArmExtended] [ToteOnCart] (PushedToCart)
    | [LoadArmExtended] [ToteOnTable] (PushedToTable)
    }

// ---- Sequence

RUNG "Begin, with the cart here and the turntable ours"
    [C51] [/C40] DirectionSettled(PT := T#100ms) [AtTransfer] [TableForTransfer]
    (S C40) (S Presenting)

RUNG "The table faces the cart: push"
    [Presenting] [TableAtCart] (R Presenting) (S Pushing)

RUNG "The tote is across: retract the arm"
    [Pushing] {[C50] [PushedToCart] | [/C50] [PushedToTable]} (R Pushing) (S Retracting)

RUNG "The arms are home: turn back"
    [Retracting] [LoadArmHome] [UnloadArmHome] [/TransferConflict] (R Retracting) (S Returning)

RUNG "The table faces the crane"
    [Returning] [TableFacesCrane] (R Returning) (S Finished)

RUNG "End, once the track has dropped its call"
    [Finished] [/C51] EndSettled(PT := T#50ms) (R Finished) (R C40)

// ---- Faults

RUNG "Trip when a turn, or an arm's way out and back, takes too long"
    { {[Presenting] | [Returning] | [TurnToCart] | [TurnToCrane]}
        TableTimer(PT := T#3s) (TrackTrip := TableTimeout)
    | {[Pushing] | [Retracting] | [LoadArmOut] | [LoadArmIn] | [UnloadArmOut] | [UnloadArmIn]}
        ArmTimer(PT := T#4s) (TrackTrip := ArmTimeout)
    | [C40] [TransferConflict] (TrackTrip := SensorConflict)
    } (S TrackTripped) (S TrackFault)

RUNG "A fault abandons the transfer"
    [TrackFault] (R C40) (R Presenting) (R Pushing) (R Retracting) (R Returning) (R Finished)

// ---- Motors, for transfers and manual moves alike

RUNG "Interlock: the table turns only with both arms home and the fork away"
    [/TransferConflict] [LoadArmHome] [UnloadArmHome] [/ForkOverTable] (MayTurn)

RUNG "Turn the table"
    [MayTurn]
    { {[Presenting] | [JogTableToCart] [/TableAtCart] [/TableForCrane]}
        [/TurnToCrane] (TurnToCart)
    | {[Returning] | [JogTableToCrane] [/TableAtCrane]} [/TurnToCart] (TurnToCrane)
    }

// A transfer is refused for the same cause.
RUNG "Interlock: by hand an arm pushes only towards a place that is free"
    { {[Pushing] [C50] | [JogUnloadArm] [/ToteOnCart]} (Unloading)
    | {[Pushing] [/C50] | [JogLoadArm] [/ToteOnTable]} (Loading)
    }

RUNG "Interlock: an arm pushes only while the table and the cart face each other"
    [TableAtCart] [AtTransfer] [/TransferConflict] (MayPush)

RUNG "Interlock: the unload arm goes out only while the load arm is home"
    [MayPush] [Unloading] [LoadArmHome] [/LoadArmOut] [/UnloadArmIn] (UnloadArmOut)

RUNG "Interlock: the load arm goes out only while the unload arm is home"
    [MayPush] [Loading] [UnloadArmHome] [/UnloadArmOut] [/LoadArmIn] (LoadArmOut)

RUNG "Retract the arms"
    {[Retracting] | [JogArmsIn]}
    { [/UnloadArmHome] [/UnloadArmOut] (UnloadArmIn)
    | [/LoadArmHome] [/LoadArmOut] (LoadArmIn)
    }

END_PROGRAM
