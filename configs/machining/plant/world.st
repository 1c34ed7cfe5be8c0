// What the models share: time, the parts, and the record of damage.

TYPE
    Harm : (
        Unharmed, DrivenBothWays,
        BeltRanWithLiftUp, LiftHitPallet, PalletMovedUnderRobot,
        RailRanWithArmOut, RailHitEnd, ArmHitMachine, PartDropped, TwoPartsInOnePlace,
        RobotInCuttingMill, MillStartedEmpty,
        AssemblyWithoutPallet, FeederRanDry, WrongPartsAssembled
    );

    Shape : (Nothing, RobotBase, CncBase, Link, ToyRobot, ToyMill);

    Piece : STRUCT
        Kind : Shape;
        Cuts : DINT;            // the mills that it has been through, as digits: 21 is 2, then 1
    END_STRUCT;
END_TYPE

VAR_GLOBAL
    Damage : BOOL;              // stays on
    DamageReason : Harm;        // the first wrong act
    WrongAct : Harm;            // the models report here

    Heartbeat : UINT;           // from the controller
    Clock : PlantClock;

    Parts : ARRAY[0..5] OF Piece;       // in the gripper, the pallet's three nests and the mills
    NoPiece : Piece;
END_VAR

PROGRAM World

Clock(Heartbeat := Heartbeat);

END_PROGRAM

PROGRAM Inspector

IF WrongAct <> Unharmed AND NOT Damage THEN
    Damage := TRUE;
    DamageReason := WrongAct;
END_IF;

END_PROGRAM
