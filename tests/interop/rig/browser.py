"""The monitor in headless Chromium, with everything that its console complains of."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, ConsoleMessage, Locator, Request, expect, sync_playwright

from rig import LOOPBACK, PATIENCE
from rig.plc import Plc

# Without these Chromium tries to reach its maker.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium() -> Iterator[Browser]:
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "install chromium, or name it in CHROMIUM"
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


def lit(rung: Locator, kind: str, tag: str) -> Locator:
    """The closed `contact`s or energised `coil`s of a tag."""
    name = rung.page.locator(f'[data-tag="{tag}"]')
    return rung.locator(".element").filter(has=name).locator(f".{kind}.on")


class Monitor:
    """One window on a PLC."""

    def __init__(self, browser: Browser, plc: Plc, view: str):
        self.plc = plc
        self.errors: list[str] = []
        self._origin = f"http://{LOOPBACK}:{plc.ports['http']}"
        self._has_had_outage = False
        self.page = browser.new_page(viewport={"width": 1440, "height": 900})
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("console", self._hear)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        self.page.on("request", self._see)
        self.go(view)

    def _hear(self, message: ConsoleMessage) -> None:
        # Chromium itself logs each request to a PLC that is down; no page can prevent that.
        is_outage = self._has_had_outage and message.text.startswith("Failed to load resource")
        is_outage &= "net::ERR_" in message.text or "status of 503" in message.text
        if message.type in ("error", "warning") and not is_outage:
            self.errors.append(f"{message.text} ({message.location['url']})")

    def _see(self, request: Request) -> None:
        if not request.url.startswith((f"{self._origin}/", "data:")):
            self.errors.append(f"the page asked for {request.url}")

    def go(self, view: str) -> None:
        self.page.goto(f"{self._origin}/#/{view}")

    def tab(self, name: str) -> None:
        self.page.get_by_role("navigation", name="Views").get_by_role("link", name=name).click()

    def rung(self, title: str) -> Locator:
        return self.page.locator(".rung").filter(has=self.page.get_by_role("heading", name=title))

    def find(self, text: str) -> None:
        """Searches the logic, and goes to the first place."""
        self.page.get_by_role("searchbox", name="Search the logic").fill(text)
        self.page.keyboard.press("Enter")

    def send(self, request: str) -> None:
        self.page.get_by_role("textbox", name="Command").fill(request)
        self.page.keyboard.press("Enter")

    def confirm(self, verb: str) -> None:
        dialog = self.page.get_by_role("dialog")
        dialog.get_by_role("button", name=verb, exact=True).click()
        expect(dialog).to_have_count(0)

    @contextmanager
    def outage(self) -> Iterator[None]:
        """Ends the PLC's process, and afterwards starts another on the same port."""
        self._has_had_outage = True
        self.plc.stop()
        yield
        self.plc.start_again()
        expect(self.page.locator("body")).to_have_attribute("data-link", "live")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.context.close()
        assert self.errors == []
