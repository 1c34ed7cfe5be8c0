// A belt that takes a part from one zone of a machine to the next, and its record with it.
// It remembers nothing, so it carries on from wherever it was stopped.

FUNCTION_BLOCK ZoneBelt
VAR_INPUT
    Run : BOOL;
    FromEye, ToEye : BOOL;      // a part leaves the first as it reaches the second
END_VAR
VAR_IN_OUT
    Source, Target : Part;
END_VAR
VAR_OUTPUT
    Motor : BOOL;
    TimedOut : BOOL;
END_VAR
VAR
    Due : BOOL;
    Timer : TON;
END_VAR

RUNG "By the records, there is a part and room for it"
    [Source.Code <> 0] [Target.Code = 0] (Due)

RUNG "Interlock: run only towards a zone that is seen to be free"
    [Run] [Due] [FromEye] [/ToEye] (Motor)

RUNG "The part has arrived"
    [Due] [/FromEye] [ToEye] (Target := Source) (Source := NoPart)

RUNG "The belt runs for too long"
    [Motor] Timer(PT := T#3s) (TimedOut)

END_FUNCTION_BLOCK
