"""The monitor's header and its views of units, tags, devices, health and the journal."""

import re
import subprocess

import pytest
from playwright.sync_api import expect

from rig.belt import FILES, write_files
from rig.field import Field
from rig.plc import TAKT, Plc

STORE = f"""
VAR_GLOBAL
    Serial : LINT; Level : SINT; Rack : ARRAY[1..2, 1..3] OF INT;
    {", ".join(f"Bin{n}" for n in range(150))} : BOOL;
END_VAR
PROGRAM Main Rack[2, 3] := 77; END_PROGRAM
"""
SETTINGS = 'name = "store"\n[scan]\nwatchdog = "10s"\n'


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def row(page, text):
    return page.get_by_role("row").filter(has_text=text)


def forgive(monitor, refusal):
    """Chromium logs each refusal, also one that the test has asked for."""
    monitor.errors[:] = [line for line in monitor.errors if refusal not in line]


def test_stop_and_start_ask_first_and_are_journalled(belt, watch):
    monitor = watch(belt, "journal?kind=mode")
    page = monitor.page
    mode = page.get_by_role("status", name="Mode")
    button(page, "Stop").click()
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert belt.get("status")["mode"] == "run"

    button(page, "Stop").click()
    monitor.confirm("Stop the PLC")
    expect(mode).to_have_text("STOP")
    expect(page.get_by_text("The logic does not run")).to_be_visible()
    button(page, "Start").click()
    monitor.confirm("Start the PLC")
    expect(mode).to_have_text("RUN")
    expect(row(page, "requested")).to_contain_text(["start requested", "stop requested"])


def test_a_unit_shows_its_step_and_can_be_aborted_and_reset(belt, watch):
    belt.post("tags", {"Guard": False})
    monitor = watch(belt, "commands")
    page = monitor.page
    unit = page.get_by_role("group", name="Unit default")
    replies = page.get_by_role("log", name="Replies")
    page.get_by_role("group", name="Accepted requests").get_by_role("button").click()
    assert belt.tag("Start") is False
    button(page, "Send").click()
    expect(unit).to_contain_text("step 2 of 2")
    expect(replies).to_contain_text("Awaiting reply")

    button(page, "Abort default").click()
    expect(unit).to_contain_text("aborted")
    expect(replies).to_contain_text("Failed")
    button(page, "Reset default").click()
    expect(unit).to_contain_text("idle")

    belt.post("tags", {"Guard": True})
    page.get_by_role("textbox", name="Command").press("ArrowUp")
    page.keyboard.press("Enter")
    expect(replies).to_contain_text("RUNNING")
    monitor.send("!state")
    expect(replies).to_contain_text("OK default=idle")


def test_a_request_whose_answer_is_lost_runs_once_and_still_shows_its_reply(belt, watch):
    def send_twice_and_hang_up(route):
        if route.request.method == "GET":
            return route.continue_()
        route.fetch()
        route.fetch()
        return route.abort()

    monitor = watch(belt, "commands")
    monitor.page.route("**/api/commands", send_twice_and_hang_up)
    monitor.send("RUN")
    expect(monitor.page.get_by_role("log", name="Replies")).to_contain_text("RUNNING")
    assert [it["request"] for it in belt.get("commands")] == ["RUN"]
    monitor.page.unroute_all(behavior="ignoreErrors")
    forgive(monitor, "net::ERR_FAILED")


def test_a_value_is_written_exactly_or_refused_with_the_reason(start, watch):
    plc = start(STORE, SETTINGS)
    monitor = watch(plc, "tags")
    page = monitor.page
    beyond_a_double = 2**53 + 1
    button(page, "Set Serial").click()
    page.get_by_role("textbox", name="Value").fill(str(beyond_a_double))
    monitor.confirm("Set")
    assert plc.tag("Serial") == beyond_a_double
    expect(row(page, "Serial")).to_contain_text(str(beyond_a_double))

    button(page, "Set Level").click()
    page.get_by_role("textbox", name="Value").fill("300")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Level")
    assert plc.tag("Level") == 0
    forgive(monitor, "status of 400")


def test_a_constant_comes_last_and_offers_no_write(start, watch):
    logic = """
    VAR_GLOBAL CONSTANT Limit : INT := 7; END_VAR
    VAR_GLOBAL Speed : INT; END_VAR
    PROGRAM Main Speed := Limit; END_PROGRAM
    """
    monitor = watch(start(logic, SETTINGS), "tags")
    page = monitor.page
    expect(page.locator("td.name")).to_have_text(["Speed", "Limit"])
    expect(row(page, "Limit").locator(".tools")).to_have_text("Constant")
    expect(button(page, "Force Speed")).to_be_visible()
    monitor.go("ladder?tag=Limit")
    inspector = page.get_by_role("region", name="Cross-reference")
    expect(inspector).to_contain_text("INT constant")
    expect(inspector.get_by_role("button", name=re.compile("Set|Force"))).to_have_count(0)


def test_a_request_that_is_refused_stays_in_the_console(belt, watch):
    monitor = watch(belt, "commands")
    monitor.send("@7 RUN")
    expect(monitor.page.get_by_role("log", name="Replies")).to_contain_text("Not sent")
    expect(monitor.page.get_by_role("textbox", name="Command")).to_have_value("@7 RUN")
    forgive(monitor, "status of 400")


def test_tags_are_paged_and_watched_ones_are_remembered(start, watch):
    monitor = watch(start(STORE, SETTINGS), "tags")
    page = monitor.page
    button(page, "Next").click()
    button(page, "Watch Bin149").click()
    page.get_by_role("searchbox").fill("rack[2,3]")
    page.keyboard.press("Enter")
    expect(row(page, "Rack[")).to_contain_text("77")

    monitor.go("tags?show=watched")
    page.reload()
    expect(page.locator("td.name")).to_have_text(["Bin149", "Rack[2,3]"])


def test_a_device_shows_its_round_trip_and_its_loss(held, start, watch):
    field = held(Field("modbus-tcp"))
    field.switch_on(1)
    plc = start(STORE, SETTINGS + field.section("rack") + 'inputs = { Bin0 = "discrete:0" }\n')
    view = watch(plc, "devices").page.get_by_role("main")
    expect(view).to_contain_text(re.compile(r"Online\s*Round trip\s*[\d.]+ [µm]?s"))
    field.switch_off()
    expect(view).to_contain_text("Offline")
    expect(view.locator(".problem")).not_to_be_empty()


def test_a_histogram_keeps_the_one_late_scan_in_sight(belt, watch):
    page = watch(belt, "health").page
    expect(page.get_by_role("img", name="Histogram of the")).to_have_count(2)
    counts = {10**4: 10**9, 10**5: 0, 10**7: 0, None: 1}
    buckets = [{"le_ns": bound, "count": count} for bound, count in counts.items()]
    data = {"buckets": buckets, "count": 10**9 + 1, "sum_ns": 5 * 10**12}
    health = {"lateness": data, "duration": data}
    page.route("**/api/scan-health", lambda route: route.fulfill(json=health))
    late = page.get_by_title("1 scan: > 10 ms").first.locator(".bar.late")
    expect(late).to_be_visible()
    expect(page.get_by_role("main")).to_contain_text("Mean5 µsMedian≤ 10 µs")


def test_a_reload_shows_its_changes_before_it_makes_them(belt, watch):
    monitor = watch(belt, "health")
    logic = FILES["main.ld"].replace("Ready : BOOL;", "Ready, Extra : BOOL;")
    (belt.project / "main.ld").write_text(logic)
    before = belt.get("status")["revision"]
    button(monitor.page, "Reload…").click()
    expect(monitor.page.get_by_role("dialog")).to_contain_text("Extra")
    assert belt.get("status")["revision"] == before
    monitor.confirm("Reload")
    monitor.tab("Tags")
    expect(row(monitor.page, "Extra")).to_be_visible()


def test_silence_counts_as_a_lost_connection_and_withdraws_a_question(belt, watch):
    page = watch(belt, "tags").page
    button(page, "Force Start").click()
    page.route("**/api/status", lambda _: None)
    expect(page.get_by_text("Connection lost")).to_be_visible()
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("status", name="Mode")).to_have_text("UNKNOWN")
    page.unroute_all(behavior="ignoreErrors")
    expect(page.get_by_role("status", name="Mode")).to_have_text("RUN")


def test_a_view_that_is_refused_says_that_it_is_not_live(belt, watch):
    monitor = watch(belt, "tags")
    page = monitor.page
    banner = page.locator(".banner").filter(has_text="This view is not live")
    page.route("**/api/tags?*", lambda route: route.fulfill(status=503, json={"error": "no room"}))
    expect(banner).to_contain_text("no room")
    page.unroute_all(behavior="ignoreErrors")
    expect(banner).to_have_count(0)
    forgive(monitor, "status of 503")


@pytest.mark.parametrize("role", ["viewer", "operator", "engineer"])
def test_a_token_opens_the_page_for_its_role_until_it_is_revoked(role, held, tmp_path, watch):
    def token(*words):
        command = [TAKT, "token", *words, "--state", tmp_path / "state"]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()

    secret = token("add", "panel", "--role", role)
    token("add", "spare", "--role", "viewer")
    plc = held(Plc(write_files(tmp_path / "belt", FILES), "--state", tmp_path / "state"))
    monitor = watch(plc, "tags")
    page = monitor.page
    for wrong in ("wrong", "nicht gültig…"):
        page.get_by_label("Token").fill(wrong)
        button(page, "Sign in").click()
        expect(page.get_by_text("does not know this token")).to_be_visible()
    page.get_by_label("Token").fill(secret)
    button(page, "Sign in").click()
    expect(button(page, "Stop")).to_be_enabled(enabled=role != "viewer")
    expect(button(page, "Force Start")).to_be_enabled(enabled=role == "engineer")

    token("revoke", "panel")
    expect(page.get_by_label("Token")).to_be_visible()
    expect(page.get_by_role("row")).to_have_count(0)
    # Its last requests may still be on their way.
    page.goto("about:blank")
    forgive(monitor, "status of 401")
