// One section of track, driven towards one neighbour. As on a railway, a route locks all its legs
// at once, and each is given back when the pallet has passed.

FUNCTION_BLOCK Leg
VAR_INPUT
    Permit : BOOL;              // the interlocks allow it to drive
    Claim : BOOL;               // a route over it has been granted
    Here : BOOL;                // a pallet is in the section
    Behind : BOOL;              // a leg that leads to it is locked: the pallet is still to come
    Limit : TIME := T#3s;       // the longest that a pallet may stay
END_VAR
VAR_OUTPUT
    Drive : BOOL;
    Late : BOOL;
END_VAR
VAR_OUTPUT RETAIN               // after a restart, a pallet on its way still has its route
    Locked : BOOL;
END_VAR
VAR
    StayTimer : TON;
END_VAR

RUNG "A route locks the leg"
    [Claim] (S Locked)

RUNG "It is given back behind the pallet, but not on the word of a blind sensor"
    [/Here] [/Behind] [AllSeen] (R Locked)

RUNG "Drive the pallet on"
    [Locked] [Here] [Permit] (Drive)

RUNG "The pallet stays too long"
    [Locked] [Here] [Rolling] StayTimer(PT := Limit) (Late)

END_FUNCTION_BLOCK
