"""The monitor's timing diagram."""

import re

from playwright.sync_api import expect

from rig.belt import write_files
from rig.plc import Plc

FILES = {
    "plc.toml": '[scan]\nwatchdog = "10s"\n',
    "main.ld": """
VAR_GLOBAL Go, Blip : BOOL; Note : STRING := '<b>idle</b>'; END_VAR
PROGRAM Main RUNG [Go] (Blip) (R Go) END_PROGRAM
""",
}


def test_the_diagram_says_whose_older_changes_are_gone(start, watch):
    logic = """
    VAR_GLOBAL Ticks : DINT; Quiet : BOOL; END_VAR
    PROGRAM Main Ticks := Ticks + 1; END_PROGRAM
    """
    page = watch(start(logic, FILES["plc.toml"]), "timing?tag=Ticks&tag=Quiet").page
    note = page.locator(".timing footer")
    expect(page.get_by_role("listitem").filter(has_text="Quiet")).to_contain_text("0")
    expect(note).not_to_contain_text("Reading")
    expect(note).not_to_contain_text("gone")

    def drop_the_oldest(route):
        timing = route.fetch().json()
        del timing["traces"][0]["changes"][0]
        route.fulfill(json=timing)

    page.route("**/api/monitor/timing?*", drop_the_oldest)
    expect(note).to_contain_text("Older values of Ticks are gone")
    page.unroute_all(behavior="ignoreErrors")


def test_a_pulse_from_before_its_tag_was_chosen_is_measured(held, tmp_path, watch):
    plc = held(Plc(write_files(tmp_path / "blip", FILES)))
    plc.post("tags", {"Go": True})
    page = watch(plc, "timing?tag=note").page
    expect(page.get_by_role("listitem").filter(has_text="Note")).to_contain_text("<b>idle</b>")
    page.get_by_label("Zoom out").click(click_count=2)
    page.get_by_label("Tag to add").fill("blip")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r"tag=Note&tag=Blip$"))
    expect(page.locator("[data-trace=Blip] .high")).to_have_attribute("d", re.compile("^M[^M]+$"))

    page.get_by_role("application").focus()
    for key in ("ArrowRight", "Enter", "ArrowRight"):
        page.keyboard.press(key)
    # The next scan is later than one period if the machine was too busy for it.
    timing = plc.get("monitor/timing?tag=Blip&scans=100000")
    _, on, off = (change["scan"] for change in timing["traces"][0]["changes"])
    expect(page.locator(".readout")).to_contain_text(f"Apart {off - on} scan")
    expect(page.get_by_text("Held")).to_be_visible()

    page.get_by_role("button", name="Go live").click()
    expect(page.locator(".cursor")).to_have_count(0)
