// The assembly robot and its feeders. A refill comes from storage on the pallet, and tops one up.

VAR_GLOBAL // from the controller
    AssemblerProgram : INT;
    AssemblerStart : BOOL;
END_VAR

VAR_GLOBAL // to the controller
    AssemblerHome, AssemblerDone : BOOL;
    RobotBases, CncBases : INT := 10;
    Links : INT := 30;
END_VAR

VAR_GLOBAL // faults to inject
    JamAssembler : BOOL;
END_VAR

VAR_GLOBAL
    Assembler : HandshakeModel;
END_VAR

PROGRAM AssemblyModel
VAR CONSTANT
    MostBases : INT := 12;
    MostLinks : INT := 36;
END_VAR
VAR
    Running : INT;
    ForRobot : BOOL;
END_VAR

Assembler(
    Request := AssemblerStart AND Clock.Powered, Jammed := JamAssembler, Duration := 2500,
    Elapsed := Clock.Elapsed, Done => AssemblerDone
);
AssemblerHome := NOT Assembler.Busy;

IF Assembler.Started THEN
    Running := AssemblerProgram;
    ForRobot := Running = 1 OR Running = 3;
    IF Station <> 2 OR NOT AssemblyLift.OutSwitch THEN
        WrongAct := AssemblyWithoutPallet;
    END_IF;
END_IF;

IF Assembler.Ended THEN
    CASE Running OF
        1, 2:
            IF Parts[1].Kind <> Nothing OR Parts[2].Kind <> Nothing OR Parts[3].Kind <> Nothing THEN
                WrongAct := TwoPartsInOnePlace;
            END_IF;
            Parts[2].Kind := Link;
            IF ForRobot THEN
                Parts[1].Kind := RobotBase;
                Parts[3].Kind := Link;
                RobotBases := RobotBases - 1;
                Links := Links - 2;
            ELSE
                Parts[1].Kind := CncBase;
                CncBases := CncBases - 1;
                Links := Links - 1;
            END_IF;
            IF MIN(RobotBases, CncBases, Links) < 0 THEN
                WrongAct := FeederRanDry;
            END_IF;
        3, 4:
            // A base fits after mill 2 and then mill 1, and a link after mill 1.
            IF Parts[1].Kind <> SEL(ForRobot, CncBase, RobotBase) OR Parts[1].Cuts <> 21
                    OR Parts[2].Cuts <> 1 OR Parts[3].Cuts <> BOOL_TO_DINT(ForRobot) THEN
                WrongAct := WrongPartsAssembled;
            END_IF;
            Parts[1].Kind := SEL(ForRobot, ToyMill, ToyRobot);
            Parts[2] := NoPiece;
            Parts[3] := NoPiece;
        5:
            RobotBases := MostBases;
        6:
            CncBases := MostBases;
        7:
            Links := MostLinks;
    END_CASE;
END_IF;

END_PROGRAM
