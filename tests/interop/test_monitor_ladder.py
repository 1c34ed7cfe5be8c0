"""The monitor's ladder view, in Chromium."""

from playwright.sync_api import expect

from rig import eventually
from rig.belt import LOGIC, long_project, write_files
from rig.browser import lit
from rig.plc import Plc


def test_a_contact_shows_what_its_rung_saw_and_not_the_end_of_the_scan(belt, watch):
    monitor = watch(belt, "ladder")
    expect(lit(monitor.rung("Blink is seen"), "contact", "Blink")).to_have_count(1)
    assert belt.tag("Blink") is False


def test_values_show_in_timers_and_beside_structured_text(belt, watch):
    monitor = watch(belt, "ladder")
    belt.post("tags", {"Start": True, "Speed": 617})
    expect(monitor.rung("Warm up").locator(".value", has_text="T#300ms").last).to_be_visible()
    monitor.page.get_by_role("link", name="Sums").click()
    expect(monitor.page.locator(".rung", has_text="Speed * 2")).to_contain_text("1234")


def test_rungs_say_that_they_do_not_run_in_stop(belt, watch):
    rung = watch(belt, "ladder").rung("Ready to run")
    expect(lit(rung, "coil", "Ready")).to_have_count(1)
    belt.post("stop", {})
    expect(rung.get_by_text("Not run")).to_be_visible()
    expect(rung.locator(".wire.on")).to_have_count(0)


def test_a_click_on_a_name_lists_its_uses_and_leads_to_them(belt, watch):
    monitor = watch(belt, "ladder")
    monitor.rung("Run the belt").get_by_role("button", name="Ready", exact=True).click()
    uses = monitor.page.get_by_role("region", name="Cross-reference")
    expect(uses.locator(".reading")).to_contain_text("On")
    expect(uses.get_by_role("link", name="Run the belt")).to_contain_text("read")
    writer = uses.get_by_role("link", name="Ready to run")
    expect(writer).to_contain_text("writ")
    writer.click()
    expect(monitor.rung("Ready to run")).to_contain_class("target")


def test_each_instance_of_a_block_shows_its_own_power(belt, watch):
    monitor = watch(belt, "ladder")
    page, inside = monitor.page, monitor.rung("The gate follows")
    monitor.rung("The entry gate").locator(".block").click()
    expect(lit(inside, "coil", "Entry.Open")).to_have_count(1)

    page.go_back()
    monitor.rung("The exit gate").get_by_role("button", name="Open Main.Leave").press("Enter")
    expect(inside.locator('[data-tag="Leave.Open"]').first).to_be_visible()
    expect(inside).not_to_contain_class("unknown")
    expect(inside.locator(".coil.on")).to_have_count(0)

    page.get_by_role("navigation", name="Path").get_by_role("link", name="Main").click()
    expect(monitor.rung("Run the belt")).to_be_visible()


def test_a_coil_says_why_it_is_off_and_follows_the_plc(belt, watch):
    monitor = watch(belt, "ladder")
    belt.post("tags", {"Start": True, "Jammed": True})
    monitor.rung("Run the belt").locator(".coil").click()
    why = monitor.page.get_by_role("complementary", name="Why")
    expect(why.locator(".origin")).to_contain_text(["Jammed"])
    expect(why).not_to_contain_text("Guard")

    belt.post("tags", {"Guard": False, "Jammed": False})
    expect(why.locator(".origin")).to_contain_text(["Guard"])
    expect(why).not_to_contain_text("Jammed")
    why.press("Escape")
    expect(why).to_have_count(0)


def test_a_waiting_command_says_what_holds_it_up(belt, watch):
    monitor = watch(belt, "commands")
    belt.post("tags", {"Jammed": True})
    monitor.send("RUN")
    monitor.page.get_by_role("button", name="Why").click()
    why = monitor.page.get_by_role("complementary", name="Why")
    expect(why.locator(".origin")).to_contain_text(["Jammed"])
    why.get_by_role("link").last.click()
    expect(monitor.rung("Ready to run")).to_contain_class("target")


def test_an_online_change_redraws_the_ladder(belt, watch):
    monitor = watch(belt, "ladder")
    expect(lit(monitor.rung("Ready to run"), "coil", "Ready")).to_have_count(1)
    changed = LOGIC.replace('"Ready to run"\n    [Guard]', '"Never ready"\n    [/Guard]')
    write_files(belt.project, {"main.ld": changed})
    belt.post("reload", {})
    rung = monitor.rung("Never ready")
    expect(lit(rung, "contact", "Jammed")).to_have_count(1)
    expect(rung.locator(".coil.on")).to_have_count(0)


def test_of_ten_thousand_rungs_only_those_in_sight_are_on_the_page(held, tmp_path, watch):
    project = write_files(tmp_path / "long", long_project(10_000))
    monitor = watch(held(Plc(project, "--interpret")), "ladder")
    expect(monitor.rung("Step 1 of").locator(".coil.on")).to_be_in_viewport()

    monitor.page.get_by_role("region", name="Logic").press("End")
    expect(monitor.rung("Step 10000 of").locator(".coil.on")).to_be_in_viewport()
    monitor.find("Step 5000 of")
    expect(monitor.rung("Step 5000 of").locator(".coil.on")).to_be_in_viewport()
    assert monitor.page.locator(".rung").count() < 50

    monitor.page.set_viewport_size({"width": 820, "height": 1100})
    expect(monitor.rung("Step 5000 of").locator(".coil.on")).to_be_in_viewport(ratio=1)
    logic = monitor.page.get_by_role("region", name="Logic")
    eventually(lambda: logic.evaluate("it => it.scrollWidth - it.clientWidth"), 0)
