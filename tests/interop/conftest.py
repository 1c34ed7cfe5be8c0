"""Fixtures that more than one file of tests uses."""

from contextlib import ExitStack
from typing import NamedTuple

import pytest

from rig.belt import FILES, write_files
from rig.browser import Monitor, chromium
from rig.cable import Cable
from rig.field import DRIVERS, Field
from rig.plc import Plc, write_project

PANEL_LOGIC = """
VAR_GLOBAL
    Start, Stop, Horn, Running : BOOL;
    Ready : BOOL := TRUE;
    Setpoint, Doubled : INT;
    Flags : WORD;
    Recipe : USINT;
    Speed, HalfSpeed : REAL;
    Total : DINT;
    Serial : UINT := 4711;
    Starts : UINT;
END_VAR
PROGRAM Panel
VAR Pressed : R_TRIG; END_VAR
    Running := (Running OR Start) AND NOT Stop;
    Pressed(CLK := Start);
    IF Pressed.Q THEN Starts := Starts + 1; END_IF;
    Doubled := Setpoint * 2;
    HalfSpeed := Speed / 2.0;
END_PROGRAM
"""

PANEL_SETTINGS = """
name = "panel"
[serve]
Start = { point = "coil:0", write = true }
Stop = { point = "coil:1", write = true }
Horn = { point = "coil:2", write = true }
Running = "coil:3"
Ready = "discrete:8"
Setpoint = { point = "holding:0", write = true }
Flags = { point = "holding:1", write = true }
Recipe = { point = "holding:2", write = true }
Doubled = "holding:3"
Speed = { point = "holding:4", write = true }
Total = { point = "holding:6", write = true, order = "CDAB" }
Serial = "input:0"
Starts = "input:1"
HalfSpeed = "input:2"
"""


class Panel(NamedTuple):
    plc: Plc
    unit: int
    # The far end of its serial line, or None where the test is to use TCP.
    line: str | None


@pytest.fixture
def held():
    """Closes what a test has opened, last first."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def start(held, tmp_path):
    """Runs a project that is given as its logic and its plc.toml."""
    return lambda logic, settings: held(Plc(write_project(tmp_path / "plc", logic, settings)))


@pytest.fixture(params=["tcp", "rtu"])
def panel(request, held, start) -> Panel:
    """A PLC that serves a point of each kind to an operator's panel."""
    unit = 7
    if request.param == "tcp":
        return Panel(start(PANEL_LOGIC, PANEL_SETTINGS), unit, None)
    ours, theirs = held(Cable()).ends
    rtu = f'[listen.modbus_rtu]\naddress = "{ours}"\nunit = {unit}\n{Cable.SETTINGS}'
    return Panel(start(PANEL_LOGIC, PANEL_SETTINGS + rtu), unit, theirs)


@pytest.fixture(params=DRIVERS)
def field(request, held) -> Field:
    return held(Field(request.param))


@pytest.fixture(scope="module")
def browser():
    # Playwright holds the thread's event loop, which other files' tests need back.
    with chromium() as started:
        yield started


@pytest.fixture
def watch(browser, held):
    """Opens a view of a PLC's monitor. An error in its console fails the test."""
    return lambda plc, view: held(Monitor(browser, plc, view))


@pytest.fixture
def belt(held, tmp_path) -> Plc:
    return held(Plc(write_files(tmp_path / "belt", FILES)))
