"""A small project for the monitor's tests, whose state changes only when a test changes it."""

from pathlib import Path

LOGIC = """
VAR_GLOBAL
    Start, Jammed, Belt, Lamp, Blink, Seen, GateOpen : BOOL;
    Guard : BOOL := TRUE;
    Ready : BOOL;
    Speed, Doubled : INT;
END_VAR

FUNCTION_BLOCK Gate
VAR_INPUT Wanted : BOOL; END_VAR
VAR_OUTPUT Open : BOOL; END_VAR
RUNG "The gate follows"
    [Wanted] (Open)
END_FUNCTION_BLOCK

PROGRAM Main
VAR Dwell : TON; Entry, Leave : Gate; END_VAR
RUNG "Ready to run"
    [Guard] [/Jammed] (Ready)
RUNG "Run the belt"
    [Start] [Ready] (Belt)
RUNG "Warm up"
    [Belt] Dwell(PT := T#300ms) (Lamp)
RUNG "Blink comes on"
    [Guard] (S Blink)
RUNG "Blink is seen"
    [Blink] (Seen)
RUNG "Blink goes off"
    [Guard] (R Blink)
RUNG "The entry gate"
    Entry(Wanted := Guard, Open => GateOpen)
RUNG "The exit gate"
    Leave(Wanted := Jammed)
END_PROGRAM
"""

SUMS = """
PROGRAM Sums
    Doubled := Speed * 2;
END_PROGRAM
"""

SETTINGS = """
name = "belt"
[scan]
programs = ["Main", "Sums"]
watchdog = "10s"
[alarms.Jam]
condition = "Jammed"
text = "The belt is jammed"
"""

COMMANDS = """
[[command]]
name = "run"
request = "RUN"
steps = [{ set = "Start" }, { wait = "Belt" }]
reply = "RUNNING"
"""

FILES = {"main.ld": LOGIC, "sums.st": SUMS, "plc.toml": SETTINGS, "commands.toml": COMMANDS}


def write_files(folder: Path, files: dict[str, str]) -> Path:
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def long_project(rungs: int) -> dict[str, str]:
    """One program of that many rungs, each with a branch, and with power to its coil."""
    logic = "".join(
        f'RUNG "Step {n} of many"\n{{[Go] | [Out[{n}]]}} [/Halt] [Level < {n}] (Out[{n}])\n'
        for n in range(1, rungs + 1)
    )
    tags = f"Go : BOOL := TRUE; Halt : BOOL; Level : DINT; Out : ARRAY[1..{rungs}] OF BOOL;"
    return {
        "long.ld": f"VAR_GLOBAL {tags} END_VAR\nPROGRAM Long\n{logic}END_PROGRAM\n",
        "plc.toml": 'name = "long"\n[scan]\nperiod = "200ms"\nwatchdog = "10s"\n',
    }
