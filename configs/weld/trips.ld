// Stops the whole track when anything on it goes wrong. A reset only clears the fault: the pallets
// keep their routes, and roll on when the operator sends RUN.

TYPE
    TrackCause : (
        NotTripped, LinkLost, PalletMissing, PalletTooMany, Aborted, RestartedInMove,
        LateAtW1, LateAtW2, LateAtW3, LateAtB1, LateInQueue,
        LateOnT1, LateOnT2, LateOnT3, LateOnT4, LateOnT5, LateOnT6, LateOnF1, LateOnF2
    );
END_TYPE

VAR_GLOBAL RETAIN // a restart must not set a stopped track going
    TrackFault : BOOL;
    Stopped : BOOL;             // from a fault until RUN
    TrackTrip : TrackCause;     // why it stopped
END_VAR

VAR_GLOBAL
    TrackState : INT;           // written by takt: see [units] in commands.toml
    TrackReset, Run : BOOL;
    Rolling : BOOL;             // the track's drives may run
END_VAR

PROGRAM Trips
VAR
    Cause : TrackCause;
    InMove : BOOL;
    Miscount : TON;
END_VAR

RUNG "A route is locked: its last leg is the last to be given back"
    {
        [LegT5W1.Locked] | [LegQ1W2.Locked] | [LegT3W3.Locked] | [LegT4B1.Locked] | [LegT6Q3.Locked]
    }
    (InMove)

RUNG "Look for a cause afresh in every scan"
    (Cause := NotTripped)

RUNG "A pallet does not get away"
    {
        [LegW1T6.Late] (Cause := LateAtW1)
    | [LegW2T1.Late] (Cause := LateAtW2)
    | [LegW3T3.Late] (Cause := LateAtW3)
    | [LegB1T4.Late] (Cause := LateAtB1)
    | [LegQ3Q2.Late OR LegQ2Q1.Late OR LegQ1W2.Late] (Cause := LateInQueue)
    }

RUNG "A pallet is stuck on the way"
    {
        [LegT1F1.Late] (Cause := LateOnT1)
    | [LegT2F2.Late OR LegT2F1.Late] (Cause := LateOnT2)
    | [LegT3W3.Late OR LegT3F2.Late] (Cause := LateOnT3)
    | [LegT4B1.Late OR LegT4F2.Late] (Cause := LateOnT4)
    | [LegT5W1.Late] (Cause := LateOnT5)
    | [LegT6Q3.Late] (Cause := LateOnT6)
    | [LegF1T2.Late OR LegF1T5.Late] (Cause := LateOnF1)
    | [LegF2T2.Late OR LegF2T3.Late OR LegF2T4.Late] (Cause := LateOnF2)
    }

// The drives stop at once. The delay only spares a fault where two sensors overlap.
RUNG "The count of the pallets stays wrong"
    [PlantOnline] [/AllSeen] Miscount(PT := T#200ms)
    {[Seen < Pallets] (Cause := PalletMissing) | [Seen > Pallets] (Cause := PalletTooMany)}

RUNG "A move loses its I/O, or is cut short by a restart"
    [InMove] {[/PlantOnline] (Cause := LinkLost) | [FirstScan] (Cause := RestartedInMove)}

RUNG "The operator aborts"
    [TrackState >= UnitAborted] (Cause := Aborted)

RUNG "A reset clears the fault"
    [TrackReset] (R TrackFault)

RUNG "The first cause stops the track"
    [Cause <> NotTripped] [/TrackFault] (TrackTrip := Cause) (S TrackFault) (S Stopped)

RUNG "RUN starts it again"
    [Run] [/TrackFault] [AllSeen] (R Stopped) (TrackTrip := NotTripped)

RUNG "Interlock: the track runs only with every pallet accounted for"
    [/TrackFault] [/Stopped] [AllSeen] (Rolling)

END_PROGRAM
