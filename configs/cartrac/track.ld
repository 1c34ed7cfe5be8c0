// The track: the handshake with the host, and the cart's way round the loop.
//
//   tube A: transfer device, station 1, shuttle 1
//   tube B: station 2, station 3, shuttle 2
//   tube C: station 4, shuttle 3, and on to tube A
//
// A turning tube drives the cart until it meets a stop that has not been released.

VAR_GLOBAL // written by the host
    C0 : BOOL;                  // go to the transfer device
    C1, C2, C3, C4 : BOOL;      // go to that station
    C5 : BOOL;                  // transfer from the AS/RS to the cart
    C6 : BOOL;                  // transfer from the cart to the AS/RS
    C11, C12, C13, C14 : BOOL;  // station 1 to 4 is processing
END_VAR

VAR_GLOBAL // read by the host
    C20 : BOOL := TRUE;         // idle: the last move is complete
    C21 : BOOL;                 // the cart is at its station: run the process
    C22, C23 : BOOL;            // a move is being processed
    C50 : BOOL;                 // the transfer goes to the cart (on) or from it (off)
    C51 : BOOL;                 // begin the transfer
    TrackRefused : BOOL;        // on until the host drops its request
    TrackRefusal : Refusal;
END_VAR

VAR_GLOBAL RETAIN
    TrackFault : BOOL;          // of the track or the transfer device
    TrackTrip : Trip;
    TrackWasMoving : BOOL;
END_VAR

VAR_GLOBAL // for the other programs
    TrackTripped : BOOL;        // in this scan
    CartDisagrees : BOOL;       // the sensor contradicts the record
END_VAR

VAR_GLOBAL // sensors
    AtTransfer, AtStation1, AtStation2, AtStation3, AtStation4 : BOOL;
    Shuttle1Home, Shuttle1Across, Shuttle1Seated, Shuttle1Clear : BOOL;
    Shuttle2Home, Shuttle2Across, Shuttle2Seated, Shuttle2Clear : BOOL;
    Shuttle3Home, Shuttle3Across, Shuttle3Seated, Shuttle3Clear : BOOL;
END_VAR

VAR_GLOBAL // actuators
    TubeA, TubeB, TubeC : BOOL;
    ReleaseTransfer, ReleaseStation1, ReleaseStation2, ReleaseStation3, ReleaseStation4 : BOOL;
    Shuttle1Forward, Shuttle1Back, Shuttle1Eject : BOOL;
    Shuttle2Forward, Shuttle2Back, Shuttle2Eject : BOOL;
    Shuttle3Forward, Shuttle3Back, Shuttle3Eject : BOOL;
END_VAR

PROGRAM Track
VAR
    TransferRequest, AnyRequest, NewRequest, Accepted : BOOL;
    RequestHeld : BOOL;         // the host has not yet dropped the request that was accepted
    Destination : INT;          // a station, or 0 for the transfer device
    Travelling, AtDestination, Arrived, ProcessRunning, ProcessStarted : BOOL;
    TrackConflict, MayMove, DriveCart : BOOL;
    RequestSettled, CartSettled, ProcessSettled, CartTimer : TON;
    Shuttle1, Shuttle2, Shuttle3 : Shuttle;
END_VAR

// ---- Sensors and faults

RUNG "The cart cannot be in two places, nor a shuttle or an arm at both ends"
    { [BOOL_TO_INT(AtTransfer) + BOOL_TO_INT(AtStation1) + BOOL_TO_INT(AtStation2)
        + BOOL_TO_INT(AtStation3) + BOOL_TO_INT(AtStation4) + BOOL_TO_INT(Shuttle1Seated)
        + BOOL_TO_INT(Shuttle2Seated) + BOOL_TO_INT(Shuttle3Seated) > 1]
    | [Shuttle1.Conflict] | [Shuttle2.Conflict] | [Shuttle3.Conflict] | [TransferConflict]
    } (TrackConflict)

RUNG "The cart's sensor, which sees it only at the transfer device, contradicts its record"
    [AtTransfer] [ToteOnCart XOR (OnCart.Status <> Vacant)] (CartDisagrees)

RUNG "Acknowledge a fault"
    {[Acknowledge] | [TrackReset]} [/C23] (R TrackFault) (TrackTrip := NotTripped)

RUNG "A restart has cut a move short"
    [FirstScan] [TrackWasMoving] (TrackTrip := RestartedInMove) (S TrackFault)

// RETAIN memory is saved a little late, and people move things while the PLC is off.
RUNG "After a restart, a machine is not at rest, or a tote is not where the records left it"
    [FirstLook] [/TrackFault]
    { [/AtTransfer] [/AtStation1] [/AtStation2] [/AtStation3] [/AtStation4]
    | [/TableAtCrane] | [/LoadArmHome] | [/UnloadArmHome] | [CartDisagrees] | [TableDisagrees]
    } (TrackTrip := FoundOutOfPlace) (S TrackFault)

RUNG "Time the cart's journey"
    {[Travelling] {[/AtDestination] | [/RequestHeld]} | [JogCart] [/AtDestination]}
    CartTimer(PT := T#15s)

RUNG "Trip; of several causes the lowest is reported"
    {[C23] [/TrackFault] | [TrackJogging]}
    { [CartTimer.Q] (TrackTrip := CartTimeout)
    | {[Shuttle1.TimedOut] | [Shuttle2.TimedOut] | [Shuttle3.TimedOut]}
        (TrackTrip := ShuttleTimeout)
    | [TableForTransfer] [/AtTransfer] (TrackTrip := CartLeftTransfer)
    | [TrackConflict] (TrackTrip := SensorConflict)
    | [/PlantOnline] (TrackTrip := LinkLost)
    | [C23] [TrackState >= UnitAborted] (TrackTrip := AbortedInMove)
    } (TrackTripped) (S TrackFault)

RUNG "A fault abandons the move"
    [TrackFault] (R C23) (R C21) (R C51) (R Travelling) (R ProcessStarted) (R TableForTransfer)

// ---- Requests

RUNG "A transfer is requested"
    {[C5] | [C6]} (TransferRequest)

RUNG "Any move is requested"
    {[C0] | [C1] | [C2] | [C3] | [C4] | [TransferRequest]} (AnyRequest)

RUNG "The host has dropped its request"
    [/AnyRequest] (R RequestHeld) (R TrackRefused)

RUNG "Consider each request once, when the coils have settled"
    [AnyRequest] [/RequestHeld] [/TrackRefused] RequestSettled(PT := T#50ms) (NewRequest)

RUNG "Refuse a transfer that the turntable does not allow, once the crane has finished with it"
    [NewRequest] [TransferRequest] [/TableForCrane]
    { [C5] [/ToteOnTable] (TrackRefusal := TableEmpty)
    | [C6] [ToteOnTable] (TrackRefusal := TableOccupied)
    | [TableDisagrees] (TrackRefusal := RecordsDisagree)
    | [ForkOverTable] (TrackRefusal := ForkNotHome)
    } (S TrackRefused)

RUNG "Refuse a transfer that the cart does not allow"
    [NewRequest] [TransferRequest]
    { [C5] [ToteOnCart] (TrackRefusal := CartOccupied)
    | [C6] [/ToteOnCart] (TrackRefusal := CartEmpty)
    | [CartDisagrees] (TrackRefusal := RecordsDisagree)
    | [/AtTransfer] (TrackRefusal := CartElsewhere)
    } (S TrackRefused)

RUNG "Refuse any request while the track is not ready"
    [NewRequest]
    { [BOOL_TO_INT(C0) + BOOL_TO_INT(C1) + BOOL_TO_INT(C2) + BOOL_TO_INT(C3) + BOOL_TO_INT(C4)
        + BOOL_TO_INT(C5) + BOOL_TO_INT(C6) > 1] (TrackRefusal := TwoRequests)
    | {[C11] | [C12] | [C13] | [C14]} (TrackRefusal := StationProcessing)
    | {[/LoadArmHome] | [/UnloadArmHome]} (TrackRefusal := ArmNotHome)
    | [C23] (TrackRefusal := MoveInProgress)
    | [TrackConflict] (TrackRefusal := SensorsInConflict)
    | [TrackFault] (TrackRefusal := FaultNotAcknowledged)
    | [TrackState = UnitHeld] (TrackRefusal := UnitOnHold)
    | [TrackState >= UnitAborted] (TrackRefusal := UnitNotReset)
    | [TrackManual] (TrackRefusal := InManualMode)
    | [/PlantOnline] (TrackRefusal := PlantOffline)
    } (S TrackRefused)

RUNG "Accept the request; a transfer waits while the crane has the turntable"
    [NewRequest] [/TrackRefused] {[/TransferRequest] | [/TableForCrane]}
    (Accepted) (S RequestHeld) (S C23) (TrackRefusal := NotRefused)

// ---- To a station or to the transfer device

RUNG "Set off"
    [Accepted]
    { [C0] (Destination := 0)
    | [C1] (Destination := 1)
    | [C2] (Destination := 2)
    | [C3] (Destination := 3)
    | [C4] (Destination := 4)
    } (S Travelling)

RUNG "Or go where the operator says"
    [JogCart] (Destination := JogStop)

RUNG "The cart is at its destination"
    { [Destination = 0] [AtTransfer]
    | [Destination = 1] [AtStation1]
    | [Destination = 2] [AtStation2]
    | [Destination = 3] [AtStation3]
    | [Destination = 4] [AtStation4]
    } (AtDestination)

RUNG "It has arrived when it stands still and the shuttles are back"
    [Travelling] [AtDestination] [/RequestHeld] [Shuttle1Home] [Shuttle2Home] [Shuttle3Home]
    CartSettled(PT := T#100ms) (Arrived) (R Travelling)

RUNG "At the transfer device the move is complete; at a station the process is due"
    [Arrived] {[Destination = 0] (R C23) | [Destination <> 0] (S C21)}

RUNG "The station's process runs"
    [C21]
    { [Destination = 1] [C11]
    | [Destination = 2] [C12]
    | [Destination = 3] [C13]
    | [Destination = 4] [C14]
    } (ProcessRunning) (S ProcessStarted)

RUNG "The end of the process completes the move"
    [ProcessStarted] [/ProcessRunning] ProcessSettled(PT := T#100ms)
    (R ProcessStarted) (R C21) (R C23)

// ---- Transfers

RUNG "Take the turntable, give the direction, and call the transfer device"
    [Accepted] [TransferRequest] (S TableForTransfer) {[C5] (S C50) | [C6] (R C50)} (S C51)

RUNG "The transfer device has begun"
    [C51] [C40] [/RequestHeld] (R C51)

RUNG "The transfer device has finished"
    [TableForTransfer] [/C51] [/C40] (R TableForTransfer) (R C23)

// ---- State, for the host

RUNG "Idle; a move that ended in a fault is not complete"
    [/C23] [/TrackFault] (C20)

RUNG "C22 is another name for C23"
    [C23] (C22)

RUNG "Remember a move across a restart"
    {[C23] | [TrackJogging]} (TrackWasMoving)

// ---- Motors, for requests and manual moves alike

RUNG "Interlock: nothing on the track moves with an arm out"
    {[Travelling] | [JogCart]} [LoadArmHome] [UnloadArmHome]
    [/LoadArmExtended] [/UnloadArmExtended] [/C40] (MayMove)

RUNG "Drive the cart as far as its destination"
    [MayMove] [/AtDestination] (DriveCart)

RUNG "Release every stop but the destination's"
    [DriveCart]
    { [Destination <> 0] (ReleaseTransfer)
    | [Destination <> 1] (ReleaseStation1)
    | [Destination <> 2] (ReleaseStation2)
    | [Destination <> 3] (ReleaseStation3)
    | [Destination <> 4] (ReleaseStation4)
    }

RUNG "Interlock: a tube turns only while the shuttle at its end is there to take the cart"
    [DriveCart]
    { [Shuttle1Home] (TubeA)
    | [Shuttle2Home] (TubeB)
    | [Shuttle3Home] (TubeC)
    }

RUNG "Shuttle 1, from tube A to tube B"
    [MayMove] Shuttle1(
        Home := Shuttle1Home, Across := Shuttle1Across,
        Seated := Shuttle1Seated, Clear := Shuttle1Clear,
        Forward => Shuttle1Forward, Back => Shuttle1Back, Eject => Shuttle1Eject)

RUNG "Shuttle 2, from tube B to tube C"
    [MayMove] Shuttle2(
        Home := Shuttle2Home, Across := Shuttle2Across,
        Seated := Shuttle2Seated, Clear := Shuttle2Clear,
        Forward => Shuttle2Forward, Back => Shuttle2Back, Eject => Shuttle2Eject)

RUNG "Shuttle 3, from tube C to tube A"
    [MayMove] Shuttle3(
        Home := Shuttle3Home, Across := Shuttle3Across,
        Seated := Shuttle3Seated, Clear := Shuttle3Clear,
        Forward => Shuttle3Forward, Back => Shuttle3Back, Eject => Shuttle3Eject)

END_PROGRAM
