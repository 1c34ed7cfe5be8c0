// The three stations. Each has a clamp, and a machine with a controller of its own.

VAR_GLOBAL // inputs
    W1Clamped, W1Unclamped, W1Finished : BOOL;
    W2Clamped, W2Unclamped, W2Finished : BOOL;
    W3Clamped, W3Unclamped, W3Finished : BOOL;
END_VAR

VAR_GLOBAL // outputs
    W1Clamp, W1Unclamp, W1Work : BOOL;
    W2Clamp, W2Unclamp, W2Work : BOOL;
    W3Clamp, W3Unclamp, W3Work : BOOL;
    WeldType : INT;             // the robot's program
END_VAR

VAR_GLOBAL // the host's side
    W1Request, W2Request, W3Request : BOOL;
    WantedType : INT;
    W1State, W2State, W3State : INT;    // written by takt: see [units] in commands.toml
    W1Reset, W2Reset, W3Reset : BOOL;
    W1Fault, W2Fault, W3Fault : BOOL;
END_VAR

VAR_GLOBAL
    Fixer, Welder, Unfixer : Station;
END_VAR

PROGRAM Stations

RUNG "W2 fixes a workpiece to the pallet"
    [W2Request]
    Fixer(Present := AtW2, Leaving := LegW2T1.Locked, Clamped := W2Clamped,
        Unclamped := W2Unclamped, Finished := W2Finished, Limit := T#10s, State := W2State,
        Reset := W2Reset, Close => W2Clamp, Open => W2Unclamp, Fault => W2Fault)
    (W2Work)

RUNG "The robot's program changes only between jobs"
    [/Welder.Busy] (WeldType := WantedType)

RUNG "W3 welds it"
    [W3Request]
    Welder(Present := AtW3, Leaving := LegW3T3.Locked, Clamped := W3Clamped,
        Unclamped := W3Unclamped, Finished := W3Finished, Limit := T#40s, State := W3State,
        Reset := W3Reset, Close => W3Clamp, Open => W3Unclamp, Fault => W3Fault)
    (W3Work)

RUNG "W1 takes it off"
    [W1Request]
    Unfixer(Present := AtW1, Leaving := LegW1T6.Locked, Clamped := W1Clamped,
        Unclamped := W1Unclamped, Finished := W1Finished, Limit := T#10s, State := W1State,
        Reset := W1Reset, Close => W1Clamp, Open => W1Unclamp, Fault => W1Fault)
    (W1Work)

END_PROGRAM
