"""The manual's cell controller, cut out of the page and run against cartrac."""

import re
import subprocess
import sys

from rig import LOOPBACK
from rig.plc import COMMAND_PATIENCE, ROOT, Plc, copy_cell


def test_the_ten_line_controller_does_its_job_once_and_stops_at_a_failure(held, tmp_path):
    program = re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]
    assert len(program.splitlines()) <= 10
    plc = held(Plc(copy_cell("cartrac", tmp_path), "--sim", "--speed", "50"))

    def run(job):
        command = [sys.executable, "-c", program, f"http://{LOOPBACK}:{plc.ports['http']}", job]
        return subprocess.run(
            command, capture_output=True, text=True, timeout=COMMAND_PATIENCE, env={}, check=False
        )

    first = run("order-1")
    assert first.returncode == 0, first.stderr
    assert "S13 -> M1\n" in first.stdout
    assert run("order-1").stdout == first.stdout
    assert [it["failed"] for it in plc.get("commands")] == [False] * 6

    assert plc.ask("!abort track") == "OK track=aborted"
    failed = run("order-2")
    assert failed.returncode == 1
    assert "the unit track was aborted" in failed.stderr
