"""Words from a project or a client stay words on the page, whatever markup they hold."""

from html import escape

import pytest
from playwright.sync_api import expect

from rig.belt import write_files
from rig.plc import Plc

# If it became markup it would leave a `marquee`, in HTML or after breaking out of SVG.
MARKUP = "</text></svg><marquee><img src=x onerror=window.ran=1>&amp;"

FILES = {
    "main.ld": f"""
VAR_GLOBAL
    Note : STRING := '{MARKUP}'; // {MARKUP}
    Copy : STRING;
    Differs : BOOL;
END_VAR
PROGRAM Main
// {MARKUP}
RUNG "Title {MARKUP}"
    [Note <> '{MARKUP}'] (Differs)
END_PROGRAM
""",
    "text.st": f"""
PROGRAM Text
    Copy := Note; // Comment {MARKUP}
    Note := Copy;
END_PROGRAM
""",
    "plc.toml": f"""
name = "words"
[scan]
watchdog = "10s"
programs = ["Main", "Text"]
[alarms.Same]
condition = "NOT Differs"
text = "Alarm {MARKUP}"
""",
    "commands.toml": f"""
[[command]]
name = "Command {MARKUP}"
request = "GO"
steps = [{{ if = "TRUE", fail = "Failure {MARKUP}" }}]
""",
    "mimic.svg": f"""
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 200" onload="window.ran=1">
  <script>window.ran=1</script>
  <foreignObject width="9" height="9"><marquee xmlns="http://www.w3.org/1999/xhtml"/></foreignObject>
  <a href="javascript:window.ran=1"><rect width="9" height="9"/></a>
  <text id="fixed" y="50" onclick="window.ran=1">{escape(MARKUP)}</text>
  <text id="bound" y="100" data-text="Note"/>
</svg>
""",
}


@pytest.fixture
def monitor(held, tmp_path, watch):
    return watch(held(Plc(write_files(tmp_path / "words", FILES))), "ladder")


def shows_as_text(monitor, place, text):
    expect(place).to_contain_text(text)
    assert monitor.page.locator("marquee, img, foreignObject, body script").count() == 0
    assert monitor.page.evaluate("window.ran") is None


def test_titles_comments_and_literals_stay_text_in_the_ladder(monitor):
    page, rung = monitor.page, monitor.rung("Title")
    shows_as_text(monitor, rung.get_by_role("heading"), f"Title {MARKUP}")
    shows_as_text(monitor, rung.locator("svg"), "<marquee>")

    rung.get_by_role("button", name="Explain Differs").click()
    shows_as_text(monitor, page.get_by_role("complementary", name="Why"), MARKUP)

    rung.get_by_role("button", name="Note").click()
    uses = page.get_by_role("region", name="Cross-reference")
    shows_as_text(monitor, uses.locator(".reading"), MARKUP)
    shows_as_text(monitor, uses.locator(".places"), f"Title {MARKUP}")

    monitor.find(f"Title {MARKUP}")
    shows_as_text(monitor, page.get_by_role("region", name="Search results"), f"Title {MARKUP}")
    monitor.find(f"Comment {MARKUP}")
    shows_as_text(monitor, page.locator(".rung.target .code"), f"Comment {MARKUP}")
    shows_as_text(monitor, page.locator(".rung.target .value"), "</text>")


def test_an_address_stays_text(monitor):
    monitor.go("ladder?instance=<marquee>")
    shows_as_text(monitor, monitor.page.get_by_role("main"), "no program or instance “<marquee>”")


def test_values_alarms_and_requests_stay_text(monitor):
    page = monitor.page
    view = page.get_by_role("main")
    monitor.tab("Tags")
    shows_as_text(monitor, page.get_by_role("row").filter(has_text="Copy"), MARKUP)
    monitor.plc.post("forces", {"Copy": MARKUP})
    shows_as_text(monitor, page.locator("#banners"), MARKUP)

    monitor.tab("Alarms")
    shows_as_text(monitor, view, f"Alarm {MARKUP}")

    monitor.tab("Commands")
    shows_as_text(monitor, view, f"Command {MARKUP}")
    monitor.send("GO")
    shows_as_text(monitor, page.get_by_role("log"), f"Failure {MARKUP}")
    monitor.plc.ask(f"Z{MARKUP}")
    shows_as_text(monitor, view, f"Z{MARKUP}")

    monitor.tab("Journal")
    expect(view).to_have_attribute("data-view", "journal")
    shows_as_text(monitor, view, f"Failure {MARKUP}")


def test_a_mimic_is_only_a_picture(monitor):
    page = monitor.page
    monitor.tab("Mimic")
    shows_as_text(monitor, page.locator("#bound"), MARKUP)
    page.locator("#fixed").click()
    shows_as_text(monitor, page.locator("#fixed"), MARKUP)
    assert page.locator("[href^='javascript'], [onclick], [onload]").count() == 0
    expect(page.locator(".mimic-problems")).to_contain_text("script")
