// Grants the host's routes. A route is granted whole or not at all, so a pallet that has set off
// never has to wait, and two never meet head-on.

TYPE
    Route : (NoRoute, W2W3, W2B1, B1W3, W3B1, W3W1, B1W1, W1T6, T6W2);

    // Why a route was turned down. Nothing has moved.
    Refusal : (NotRefused, TrackStopped, NoPalletReady, DestinationNotFree, WayNotFree);
END_TYPE

VAR_GLOBAL
    Wanted : Route;             // written by the host, and answered in the same scan
    Granted : Route;            // for that one scan
    RouteRefusal : Refusal;
    FreeF1, FreeF2, FreeT6 : BOOL;
END_VAR

PROGRAM Routes
VAR
    FreeT1, FreeT2, FreeT3, FreeT4, FreeT5 : BOOL;
    PalletReady, DestinationFree, WayFree : BOOL;
END_VAR

RUNG "A one-way track is free when it is empty and not locked"
    {
        [/OnT1] [/LegT1F1.Locked] (FreeT1)
    | [/OnT5] [/LegT5W1.Locked] (FreeT5)
    | [/OnT6] [/LegT6Q3.Locked] (FreeT6)
    }

RUNG "A two-way track must be locked neither way"
    {
        [/OnT2] [/LegT2F2.Locked] [/LegT2F1.Locked] (FreeT2)
    | [/OnT3] [/LegT3W3.Locked] [/LegT3F2.Locked] (FreeT3)
    | [/OnT4] [/LegT4B1.Locked] [/LegT4F2.Locked] (FreeT4)
    }

RUNG "A fork must be locked to none of its exits"
    {
        [/OnF1] [/LegF1T2.Locked] [/LegF1T5.Locked] (FreeF1)
    | [/OnF2] [/LegF2T2.Locked] [/LegF2T3.Locked] [/LegF2T4.Locked] (FreeF2)
    }

RUNG "A pallet stands ready at the start"
    {
        [Wanted = W2W3 OR Wanted = W2B1] [AtW2] [Fixer.Clear]
    | [Wanted = W3W1 OR Wanted = W3B1] [AtW3] [Welder.Clear]
    | [Wanted = B1W3 OR Wanted = B1W1] [AtB1]
    | [Wanted = W1T6] [AtW1] [Unfixer.Clear]
    | [Wanted = T6W2] [AtQ1]
    }
    (PalletReady)

// A pallet on track 3 with W3 occupied would lock the cell up for good.
RUNG "Interlock: the destination is empty"
    {
        [Wanted = W2W3 OR Wanted = B1W3] [/AtW3] [Welder.Clear]
    | [Wanted = W2B1 OR Wanted = W3B1] [/AtB1]
    | [Wanted = W3W1 OR Wanted = B1W1] [/AtW1] [Unfixer.Clear]
    | [Wanted = W1T6] [/AtQ3]
    | [Wanted = T6W2] [/AtW2] [Fixer.Clear]
    }
    (DestinationFree)

RUNG "Interlock: every section on the way is free"
    {
        [Wanted = W2W3] [FreeT1] [FreeF1] [FreeT2] [FreeF2] [FreeT3]
    | [Wanted = W2B1] [FreeT1] [FreeF1] [FreeT2] [FreeF2] [FreeT4]
    | [Wanted = B1W3] [FreeT4] [FreeF2] [FreeT3]
    | [Wanted = W3B1] [FreeT3] [FreeF2] [FreeT4]
    | [Wanted = W3W1] [FreeT3] [FreeF2] [FreeT2] [FreeF1] [FreeT5]
    | [Wanted = B1W1] [FreeT4] [FreeF2] [FreeT2] [FreeF1] [FreeT5]
    | [Wanted = W1T6] [FreeT6]
    | [Wanted = T6W2] [/LegQ1W2.Locked]
    }
    (WayFree)

// Of several reasons, the last one here is given.
RUNG "Judge the request"
    [Wanted <> NoRoute] (RouteRefusal := NotRefused)
    {
        [/WayFree] (RouteRefusal := WayNotFree)
    | [/DestinationFree] (RouteRefusal := DestinationNotFree)
    | [/PalletReady] (RouteRefusal := NoPalletReady)
    | [/Rolling] (RouteRefusal := TrackStopped)
    }

RUNG "Grant it for one scan"
    (Granted := NoRoute) [RouteRefusal = NotRefused] (Granted := Wanted)

RUNG "The request has been answered"
    (Wanted := NoRoute)

END_PROGRAM
