"""Times the ladder view on a short program and a long one. pytest does not run it."""

import statistics
import tempfile
import time
from pathlib import Path

from rig.belt import long_project, write_files
from rig.browser import Monitor, chromium
from rig.plc import Plc

# 50 pixels a frame, which is 3,000 a second. Gives the time of each frame.
SCROLL = """async (view) => {
    const stamps = [];
    while (stamps.length <= 300) {
        stamps.push(await new Promise(requestAnimationFrame));
        view.scrollTop += 50;
    }
    return stamps.slice(1).map((stamp, index) => stamp - stamps[index]);
}"""

# Gives the time until every rung is drawn and lit.
JUMP = """async (view, share) => {
    const start = performance.now();
    view.scrollTop = share * view.scrollHeight;
    do await new Promise(requestAnimationFrame);
    while (view.querySelector(".rung.unknown"));
    return performance.now() - start;
}"""


def measure(browser, plc: Plc) -> str:
    start = time.monotonic()
    with Monitor(browser, plc, "ladder") as monitor:
        monitor.page.locator(".coil.on").first.wait_for()
        opened = time.monotonic() - start
        view = monitor.page.get_by_role("region", name="Logic")
        frames = sorted(view.evaluate(SCROLL))
        jumps = [view.evaluate(JUMP, n * 3 % 10 / 10) for n in range(1, 10)]
        return (
            f"first lit after {opened:.1f} s; frame median {statistics.median(frames):.1f} ms, "
            f"p99 {frames[len(frames) * 99 // 100]:.1f} ms; "
            f"lit {statistics.median(jumps):.0f} ms after a jump; "
            f"{monitor.page.locator('.rung').count()} rungs on the page"
        )


if __name__ == "__main__":
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for rungs in (200, 10_000):
            plc = Plc(write_files(Path(folder, str(rungs)), long_project(rungs)), "--interpret")
            try:
                print(f"{rungs} rungs: {measure(browser, plc)}")
            finally:
                plc.stop()
