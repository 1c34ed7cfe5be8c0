"""`takt prove` agrees with ABC's `pdr` on the model that it exports."""

import random
import re
import subprocess
import tomllib
from collections import Counter
from pathlib import Path

import pytest

from rig.plc import ROOT, TAKT

PROGRAMS = 150
PATIENCE = 300
INPUTS = ["I0", "I1", "I2", "I3"]
COILS = ["Q0", "Q1", "Q2", "Q3", "Q4", "Q5"]
CARTRAC = ROOT / "configs" / "cartrac"
CARTRAC_PROPERTIES = tomllib.loads((CARTRAC / "properties.toml").read_text())["property"]


def takt_passes(project: Path, model: Path, *flags: str) -> bool:
    done = subprocess.run(
        [TAKT, "prove", project, *flags, "--aiger", model],
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode in (0, 1), done.stdout + done.stderr
    assert model.exists(), done.stdout + done.stderr
    return done.returncode == 0


def abc_reaches(model: Path) -> bool:
    """Whether the model's one output can come on."""
    said = subprocess.run(
        ["berkeley-abc", "-c", f"read_aiger {model.name}; pdr"],
        cwd=model.parent,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=True,
    ).stdout
    reached = re.search(r"was asserted in frame \d+", said) is not None
    assert reached != ("Property proved" in said), said
    return reached


def contact(rng: random.Random) -> str:
    tag = rng.choice(INPUTS + COILS)
    return rng.choices(
        [
            f"[{tag}]",
            f"[/{tag}]",
            f"[{rng.choice('PN')} {tag}]",
            f"[Count {rng.choice(['<', '=', '>', '<>'])} {rng.randrange(6)}]",
            f"[Level {rng.choice('<>')} Count * {rng.randrange(1, 50)}]",
        ],
        weights=[5, 4, 2, 2, 1],
    )[0]


def series(rng: random.Random) -> str:
    return " ".join(contact(rng) for _ in range(rng.randint(1, 2)))


def rung(rng: random.Random, number: int) -> str:
    coil = rng.choice(COILS)
    condition = rng.choice([series(rng), f"{{{series(rng)} | {series(rng)}}} {contact(rng)}"])
    action = rng.choice(
        [
            f"({coil})",
            f"[/{rng.choice(COILS)}] ({coil})",
            f"(S {coil})",
            f"(R {coil})",
            f"(S {coil}) (R {rng.choice(COILS)})",
            f"Delay{number}(PT := T#{rng.randint(1, 4)}0ms) ({coil})",
            f"[Count < {rng.randint(2, 6)}] (Count := Count + 1)",
            f"(Count := {rng.randrange(3)})",
        ]
    )
    return f'RUNG "Rung {number}"\n    {condition} {action}\n'


def program(rng: random.Random) -> str:
    rungs = range(rng.randint(6, 14))
    coils = " ".join(f"{coil} : BOOL := {rng.random() < 0.15};".upper() for coil in COILS)
    return (
        f"VAR_GLOBAL {coils} Count : INT; END_VAR\n"
        "PROGRAM Main\n"
        f"VAR_INPUT {', '.join(INPUTS)} : BOOL; Level : INT; END_VAR\n"
        f"VAR {', '.join(f'Delay{number}' for number in rungs)} : TON; END_VAR\n"
        f"{''.join(rung(rng, number) for number in rungs)}"
        "END_PROGRAM\n"
    )


def claim(rng: random.Random) -> str:
    first, second = rng.sample(COILS, 2)
    return rng.choice(
        [
            f"NOT ({first} AND {second})",
            f"{first} OR NOT {second}",
            f"Count < {rng.randint(2, 6)} OR NOT {first}",
        ]
    )


def test_verdicts_on_random_programs_are_those_of_abc(tmp_path):
    verdicts = Counter()
    for seed in range(PROGRAMS):
        rng = random.Random(seed)
        project = tmp_path / str(seed)
        project.mkdir()
        logic, always = program(rng), claim(rng)
        (project / "main.ld").write_text(logic)
        (project / "plc.toml").write_text('name = "random"\n[scan]\nperiod = "10ms"\n')
        model = project / "model.aig"
        proved = takt_passes(project, model, "--always", always)
        assert proved != abc_reaches(model), f"seed {seed}: {always}\n{logic}"
        verdicts[proved] += 1
    assert min(verdicts[True], verdicts[False]) >= PROGRAMS // 5, verdicts


@pytest.mark.parametrize("wanted", CARTRAC_PROPERTIES, ids=lambda wanted: wanted["name"])
def test_abc_confirms_a_property_of_cartrac(wanted, tmp_path):
    model = tmp_path / "model.aig"
    assert takt_passes(CARTRAC, model, "--only", wanted["name"])
    assert abc_reaches(model) == ("reachable" in wanted)
