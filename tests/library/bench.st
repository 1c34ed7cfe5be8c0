PROGRAM Bench
VAR_INPUT
    Extend, Retract, Run, Request, Abort, Reset, Jam, Stuck, Silent : BOOL;
    Enable, Ready : BOOL := TRUE;
    Goal : DINT := 500;
END_VAR
VAR
    Clock : PlantClock;
    Clamp : Cylinder;
    Rod : CylinderModel;
    Drive : Axis;
    Slide : AxisModel;
    Job : Handshake;
    Machine : HandshakeModel;
    Beat : UINT;
    Total, Jobs : DINT;
END_VAR

Beat := Beat + BOOL_TO_UINT(NOT Silent);
Clock(Heartbeat := Beat);
Total := Total + Clock.Elapsed;

Rod(DriveOut := Clamp.DriveOut, DriveIn := Clamp.DriveIn, Jammed := Jam, Elapsed := Clock.Elapsed);
Clamp(
    Enable := Enable, Extend := Extend, Retract := Retract, Reset := Reset,
    OutSwitch := Rod.OutSwitch OR Stuck, InSwitch := Rod.InSwitch
);

Slide(
    Up := Drive.Up, Down := Drive.Down, Creep := Drive.Creep, Home := 500, Jammed := Jam,
    Elapsed := Clock.Elapsed
);
Drive(Run := Run, Goal := Goal, Position := Slide.Position, Reset := Reset);

Machine(Request := Job.Busy, Jammed := Jam, Elapsed := Clock.Elapsed);
Job(Request := Request, Ready := Ready, Finished := Machine.Done, Abort := Abort, Reset := Reset);
Jobs := Jobs + BOOL_TO_DINT(Job.Start);

END_PROGRAM
