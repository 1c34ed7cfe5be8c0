// The assembly robot. It has a controller of its own, which takes a program's number and a start
// signal, and answers with done. Three feeders hold its blanks.

VAR_GLOBAL CONSTANT // its programs
    BuildRobotKit : INT := 1;
    BuildCncKit : INT := 2;
    AssembleRobot : INT := 3;
    AssembleCnc : INT := 4;
    LoadRobotBases : INT := 5;
    LoadCncBases : INT := 6;
    LoadLinks : INT := 7;
END_VAR

VAR_GLOBAL // the host
    AssemblyJob : INT;
    AssemblyGo : BOOL;
    AssemblyBusy : BOOL;
    AssemblyDone, AssemblyRefused : BOOL;       // until AssemblyGo is off
    AssemblyRefusal : Refusal;
    AssemblyTrip : Trip;
    AssemblyFault, AssemblyReset : BOOL;
    AssemblyState : INT;        // written by takt: see [units] in commands.toml
END_VAR

VAR_GLOBAL // the machine
    AssemblerHome, AssemblerDone : BOOL;
    RobotBases, CncBases, Links : INT;  // in the feeders. A mill's arm is cut from a link's blank
    AssemblerProgram : INT;
    AssemblerStart : BOOL;
END_VAR

PROGRAM Assembly
VAR
    New : BOOL;
    Job : Handshake;
END_VAR

RUNG "A reset clears the trip"
    [AssemblyReset] (AssemblyTrip := NotTripped)

RUNG "Trips of a job"
    [AssemblyTrip = NotTripped] [/AssemblyReset]
    {
        [Job.Fault] (AssemblyTrip := AssemblyTimeout)
    | [AssemblyBusy] [AssemblyState >= UnitAborted] (AssemblyTrip := AbortedInMove)
    | [AssemblyBusy] [/PlantOnline] (AssemblyTrip := LinkLost)
    }

RUNG "The unit has a fault"
    [AssemblyTrip <> NotTripped] (AssemblyFault)

RUNG "Turn down a job that cannot be done now. The last reason that applies is kept"
    [P AssemblyGo] (New) (AssemblyRefusal := NotRefused)
    {
        [AssemblyJob = BuildRobotKit] {[RobotBases < 1] | [Links < 2]}
        (AssemblyRefusal := FeederEmpty)
    | [AssemblyJob = BuildCncKit] {[CncBases < 1] | [Links < 1]} (AssemblyRefusal := FeederEmpty)
    | [AssemblyJob <= BuildCncKit] [Kit <> NoKit] (AssemblyRefusal := PalletNotEmpty)
    | [AssemblyJob = AssembleRobot] [Kit <> RobotParts] (AssemblyRefusal := KitNotMachined)
    | [AssemblyJob = AssembleCnc] [Kit <> CncParts] (AssemblyRefusal := KitNotMachined)
    | [/HeldForAssembly] (AssemblyRefusal := PalletElsewhere)
    | {[AssemblyJob < BuildRobotKit] | [AssemblyJob > LoadLinks]} (AssemblyRefusal := UnknownCode)
    | {[AssemblyBusy] | [/AssemblerHome] | [AssemblerDone]} (AssemblyRefusal := MoveInProgress)
    | {[AssemblyFault] | [AssemblyState >= UnitAborted]} (AssemblyRefusal := UnitNotReset)
    | [/PlantOnline] (AssemblyRefusal := PlantOffline)
    }

RUNG "Tell the host"
    [AssemblyGo] [AssemblyRefusal <> NotRefused] (AssemblyRefused)

RUNG "Run the job"
    [AssemblyGo] [/AssemblyRefused]
    Job(
        Ready := New, Finished := AssemblerDone AND AssemblerHome, Abort := AssemblyFault,
        Limit := T#15s, Reset := AssemblyReset, Done => AssemblyDone
    )
    (AssemblyBusy)

// The robot finishes a program that it has begun, even if the job is aborted.
RUNG "Choose the program, and record at once what it puts on the pallet"
    [Job.Start] (AssemblerProgram := AssemblyJob)
    {
        [AssemblyJob = BuildRobotKit] (Kit := RobotBlanks)
    | [AssemblyJob = BuildCncKit] (Kit := CncBlanks)
    | {[AssemblyJob = AssembleRobot] | [AssemblyJob = AssembleCnc]} (Kit := Assembled)
    }

RUNG "Start a scan after the number, and only with the pallet held"
    [AssemblyBusy] [/Job.Start] [HeldForAssembly] (AssemblerStart)

END_PROGRAM
