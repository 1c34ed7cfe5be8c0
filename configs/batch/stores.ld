// The raw store, the finished store and the reject bin.

VAR_GLOBAL
    StoreReady : BOOL;
END_VAR

VAR_GLOBAL RETAIN
    RawTaken, GoodStored, Rejected : DINT;
    OutgoingOrientation : INT;  // of the raw part that is being handed out
END_VAR

VAR_GLOBAL // sensors
    RawWaiting : BOOL;          // the store puts the next part at its port by itself
    RawOrientation : INT;       // of the part at the port
    FinishedHasRoom, BinHasRoom : BOOL;
END_VAR

VAR_GLOBAL // actuators: the finished store and the bin have chutes
    RawBelt : BOOL;
END_VAR

PROGRAM Stores

RUNG "Interlock: the raw store only gives, and the others only take, while they have room"
    [TransferRequest]
    { [Port = RawStore] [/Delivering] [RawWaiting] [/PartOnTrolley]
    | [Port = FinishedStore] [Delivering] [FinishedHasRoom]
    | [Port = RejectBin] [Delivering] [BinHasRoom]
    } (StoreReady)

RUNG "Note how the raw part lies, before the next one takes its place"
    [StoreReady] [Port = RawStore] [/Crossing] (OutgoingOrientation := RawOrientation)

RUNG "Hand out a raw part"
    [StoreReady] [Port = RawStore] [TransferMove] (RawBelt)

RUNG "A raw part is on the trolley: start its record"
    [PickedUp] [Port = RawStore] (OnTrolley := NoPart)
    (OnTrolley.Code := JobCode) (OnTrolley.Orientation := OutgoingOrientation)
    (RawTaken := RawTaken + 1) (R Crossing) (S TransferDone)

RUNG "A part has left the cell"
    [Delivered]
    { [Port = FinishedStore] (GoodStored := GoodStored + 1)
    | [Port = RejectBin] (Rejected := Rejected + 1)
    } (OnTrolley := NoPart) (R Crossing) (S TransferDone)

END_PROGRAM
