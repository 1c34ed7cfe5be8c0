// The handshake between the trolley and the station at which it has docked:
// request, ready, direction, move, done.

VAR_GLOBAL
    TransferRequest : BOOL;     // from the trolley
    TransferReady : BOOL;       // from the station: it has room, or has the part
    TransferToStation : BOOL;   // the direction of the trolley's belt
    TransferMove : BOOL;        // runs that belt, and the station runs its own
    TransferDone : BOOL;        // from the station; on until the next job

    Delivered, PickedUp : BOOL; // the trolley's sensors have seen the part cross
    NobodyReady : BOOL;         // the job has ended with no transfer, which is no fault
    TransferTimedOut : BOOL;
END_VAR

VAR_GLOBAL RETAIN
    Crossing : BOOL;            // a part has entered the gap, and its record has not followed yet
END_VAR

PROGRAM Transfer
VAR
    DirectionSettled, ReadyTimer, MoveTimer : TON;
END_VAR

RUNG "The station is ready"
    [TransferRequest] {[StoreReady] | [Saw.Ready] | [Mill.Ready] | [Lathe.Ready]} (TransferReady)

RUNG "Set the direction, and keep it until the belt has stopped"
    {[TransferReady] [Delivering] [/TransferMove] | [TransferToStation] [TransferMove]}
    (TransferToStation)

RUNG "Interlock: the belt runs only while the station is ready"
    [TransferReady] DirectionSettled(PT := T#100ms) [/TransferDone] (TransferMove)

RUNG "The part is in the gap"
    [TransferMove] [/GapClear] (S Crossing)

// From the sensors alone, so that the records also follow a part that ran on after a trip.
RUNG "The part is across"
    [Crossing] [Docked] [GapClear]
    {[Delivering] [/PartOnTrolley] (Delivered) | [/Delivering] [PartOnTrolley] (PickedUp)}

RUNG "Give up on a station that does not get ready"
    [TrolleyJob.Busy] [Docked] [/TransferReady] [/Crossing] ReadyTimer(PT := T#5s) (S NobodyReady)

RUNG "A transfer takes too long"
    [TrolleyJob.Busy] {[TransferMove] | [Crossing]} MoveTimer(PT := T#3s) (TransferTimedOut)

END_PROGRAM
