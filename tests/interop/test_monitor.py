"""An engineer's day at the monitor, in Chromium. Any error in its console fails a test."""

from playwright.sync_api import expect

from rig import eventually
from rig.browser import lit
from rig.plc import Plc, copy_cell

VIEWS = ["Mimic", "Ladder", "Commands", "Timing", "Tags", "Alarms", "Devices", "Health", "Journal"]


def test_a_command_lights_the_rung_and_moves_the_cart(held, tmp_path, watch):
    plc = held(Plc(copy_cell("cartrac", tmp_path), "--sim", "--speed", "2"))
    console, ladder, mimic = (watch(plc, view) for view in ("commands", "ladder", "mimic"))
    ladder.find("The cart is at its destination")
    rung = ladder.rung("The cart is at its destination")
    expect(lit(rung, "contact", "AtTransfer")).to_have_count(1)
    expect(lit(rung, "contact", "AtStation1")).to_have_count(0)
    cart = mimic.page.locator("#cart")
    expect(cart).not_to_have_css("transform", "none")
    home = cart.bounding_box()

    console.send("S11")

    expect(lit(rung, "contact", "AtStation1")).to_have_count(1)
    expect(lit(rung, "coil", "AtDestination")).to_have_count(1)
    expect(lit(rung, "contact", "AtTransfer")).to_have_count(0)
    eventually(lambda: abs(cart.bounding_box()["y"] - home["y"]) > home["height"])
    expect(console.page.get_by_role("row").filter(has_text="S11")).to_contain_text("M1")


def test_every_view_opens_and_fits_a_tablet(held, tmp_path, watch):
    monitor = watch(held(Plc(copy_cell("cartrac", tmp_path), "--sim")), "")
    monitor.page.set_viewport_size({"width": 820, "height": 1100})
    view = monitor.page.get_by_role("main")
    for name in VIEWS:
        monitor.tab(name)
        expect(view).to_have_attribute("data-view", name.lower())
        expect(view.locator("> *").first).to_be_visible()
        assert view.evaluate("view => view.scrollWidth - view.clientWidth") == 0, name


def test_the_console_asks_for_each_field_before_it_sends(held, tmp_path, watch):
    plc = held(Plc(copy_cell("cartrac", tmp_path), "--sim"))
    page = watch(plc, "commands").page
    page.get_by_role("button", name="stock query").click()
    page.keyboard.press("Enter")
    expect(page.get_by_text("Type a value in place of {part:4}")).to_be_visible()
    page.keyboard.type("1001\n")
    expect(page.get_by_role("log", name="Replies")).to_contain_text("F1001")
    assert [it["request"] for it in plc.get("commands")] == ["A1001"]


def test_the_mimic_shows_no_movement_without_io(held, tmp_path, watch):
    plc = held(Plc(copy_cell("cartrac", tmp_path), "--sim"))
    page = watch(plc, "mimic").page
    notice = page.get_by_text("the positions are not known")
    expect(page.locator("#cart")).to_be_visible()
    expect(notice).to_be_hidden()
    plc.post("forces", {"PlantOnline": False, "CraneAtRest": False})
    expect(notice).to_be_visible()
    expect(page.locator(".vehicle.on")).to_have_count(0)


def test_a_force_is_confirmed_shown_everywhere_and_released(belt, watch):
    monitor = watch(belt, "tags")
    page = monitor.page
    banner = page.get_by_text("1 tag forced")
    page.get_by_role("button", name="Force Start").click()
    monitor.confirm("Cancel")
    assert belt.get("forces") == []

    page.get_by_role("button", name="Force Start").click()
    page.get_by_role("radio", name="1 (on)").check()
    monitor.confirm("Force")
    expect(banner).to_be_visible()
    belt.expect(Start=True, Belt=True)

    monitor.tab("Ladder")
    rung = monitor.rung("Run the belt")
    expect(rung.locator("tspan.forced")).to_have_text("Start")
    expect(lit(rung, "coil", "Belt")).to_have_count(1)
    expect(banner).to_be_visible()

    page.get_by_role("button", name="Release all").click()
    monitor.confirm("Release")
    expect(banner).to_have_count(0)
    expect(rung.locator(".forced")).to_have_count(0)
    assert belt.get("forces") == []


def test_an_alarm_stays_until_it_is_acknowledged_and_has_cleared(belt, watch):
    page = watch(belt, "alarms").page
    alarm = page.get_by_role("row").filter(has_text="The belt is jammed")
    belt.post("tags", {"Jammed": True})
    expect(alarm).to_contain_text("ACTIVE")

    alarm.get_by_role("button", name="Acknowledge").click()
    expect(alarm).to_contain_text("Active, acknowledged")
    assert [it["acknowledged"] for it in belt.get("status")["alarms"]] == [True]

    belt.post("tags", {"Jammed": False})
    expect(alarm).to_have_count(0)


def test_the_page_says_when_the_plc_is_gone_and_follows_it_when_it_is_back(belt, watch):
    monitor = watch(belt, "ladder")
    belt.post("tags", {"Start": True})
    rung = monitor.rung("Run the belt")
    expect(lit(rung, "coil", "Belt")).to_have_count(1)
    lost = monitor.page.get_by_role("alert").get_by_text("Connection lost")
    monitor.page.evaluate("window.neverReloaded = true")

    with monitor.outage():
        expect(lost).to_be_visible()
        expect(rung).to_contain_class("unknown")

    expect(lost).to_have_count(0)
    expect(rung).not_to_contain_class("unknown")
    expect(lit(rung, "contact", "Ready")).to_have_count(1)
    expect(lit(rung, "coil", "Belt")).to_have_count(0)
    monitor.tab("Commands")
    monitor.send("RUN")
    expect(monitor.page.get_by_role("row").filter(has_text="RUNNING")).to_be_visible()
    monitor.tab("Ladder")
    expect(lit(rung, "coil", "Belt")).to_have_count(1)
    assert monitor.page.evaluate("window.neverReloaded")
