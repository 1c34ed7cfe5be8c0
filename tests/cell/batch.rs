//! The batch cell: the published run, its buffers, and its interlocks.

use std::time::Duration;

use takt_cell::report::Report;

use crate::common::{edited, takt};
use crate::rig::Rig;

const MACHINES: [&str; 3] = ["Saw", "Mill", "Lathe"];

/// By the plant's own counts: raw parts taken, good ones, rejects, and those through the lathe.
fn counts(rig: &mut Rig) -> [i64; 4] {
    ["RawTaken", "GoodStored", "Rejected", "Lathe.Machined"]
        .map(|tag| rig.number(&format!("plant.{tag}")))
}

/// The most parts that were in a buffer, or on their way to it, at once. The plant has no room for a
/// third and would be damaged; this shows that the controller never even sends one.
fn most_between(report: &Report, enters: &str, leaves: &str) -> i32 {
    let mut changes = Vec::new();
    for message in &report.messages {
        if message.request.starts_with(enters) {
            changes.push((message.sent, 1));
        } else if message.request.starts_with(leaves) {
            changes.push((message.answered.unwrap(), -1));
        }
    }
    changes.sort();
    let mut held = 0;
    let levels = changes.iter().map(|(_, change)| {
        held += change;
        held
    });
    levels.max().unwrap()
}

/// Plays the published batch with these process times, and checks all that must hold for any times.
fn ten_shafts(seconds: [u64; 3]) -> Rig {
    let mut rig = Rig::new("batch");
    for (machine, time) in MACHINES.iter().zip(seconds) {
        rig.step(&format!("set plant.{machine}.CycleTime={time}s"));
    }
    rig.play(&["make shaft 10"]);
    assert_eq!(counts(&mut rig), [12, 10, 2, 10], "{seconds:?}");

    let report = rig.report();
    assert_eq!((report.good(), report.scrap()), (10, 2), "{seconds:?}");
    for name in MACHINES.map(str::to_uppercase) {
        for (enters, leaves) in [("PUT", "LOADED"), ("UNLOADED", "GET")] {
            let most =
                most_between(&report, &format!("{enters}-{name}"), &format!("{leaves}-{name}"));
            assert!(most <= 2, "{most} parts between {enters} and {leaves} at {name}, {seconds:?}");
        }
    }
    // No run beats its busiest machine, and one part at a time would take all their times together.
    let work = [12 * seconds[0], 12 * seconds[1], 10 * seconds[2]].map(Duration::from_secs);
    let possible = *work.iter().max().unwrap()..work.iter().sum();
    assert!(possible.contains(&report.span), "{:?} for {seconds:?}", report.span);
    rig
}

#[test]
fn all_eight_mixes_of_18_s_and_48_s_make_10_good_parts_and_2_rejects_of_12_raw() {
    for mix in 0..8 {
        ten_shafts([1, 2, 4].map(|machine| if mix & machine == 0 { 18 } else { 48 }));
    }
}

#[test]
fn a_slow_lathe_fills_the_buffers_before_it_to_two_and_no_further() {
    let mut rig = ten_shafts([18, 18, 100]);
    let most = ["plant.Lathe.MostIn", "plant.Mill.MostOut"].map(|tag| rig.number(tag));
    assert_eq!(most, [2, 2]);
}

#[test]
fn the_rejects_are_the_first_and_third_parts_of_the_mill() {
    let mut rig = Rig::new("batch");
    rig.play(&["make shaft 2"]);
    let requests = rig.requests();
    let codes = |start| requests.iter().filter_map(|it| it.strip_prefix(start)).collect::<Vec<_>>();
    let milled = codes("LOADED-MILL-");
    assert_eq!(codes("PUT-BIN-"), [milled[0], milled[2]]);
    assert_eq!(codes("PUT-FINISHED-"), [milled[1], milled[3]]);
}

#[test]
fn parts_that_go_opposite_ways_between_mill_and_lathe_all_finish() {
    let mut rig = Rig::new("batch");
    rig.step("set plant.Mill.CycleTime=100s");
    rig.step("set plant.Lathe.CycleTime=100s");
    rig.step("set plant.Mill.Defects=0");
    rig.play(&["make shaft 4", "make pin 4", "make shaft 4", "make pin 4", "make spacer"]);
    assert_eq!(counts(&mut rig), [17, 17, 0, 16]);
}

#[test]
fn no_ordering_of_replies_deadlocks_two_shafts_and_a_pin() {
    let search = takt(&["cell", "verify", "configs/batch", "shaft=2", "pin=1"]);
    assert!(search.success().starts_with("no deadlock in"), "{search:#?}");
}

#[test]
fn after_a_jam_in_the_gap_and_a_retry_no_part_is_lost_or_doubled() {
    let mut rig = Rig::new("batch");
    rig.step("make spacer 2");
    rig.step("wait until Saw.Intake AND NOT GapClear");
    let why = rig.try_play(&["set plant.JamTransfer=1"]).unwrap_err();
    assert!(why.contains("PUT-SAW-1") && why.contains("TransferTimeout"), "{why}");
    rig.play(&["set plant.JamTransfer=0", "send !reset trolley", "resolve 1 retry"]);
    assert_eq!(counts(&mut rig), [2, 2, 0, 0]);
}

#[test]
fn a_mill_that_is_taken_out_of_service_drains_and_the_batch_then_goes_on() {
    let mut rig = Rig::new("batch");
    rig.step("make shaft 6");
    rig.step("wait until Mill.CycleRun");
    rig.step("service mill_in out");
    rig.step("wait 5m");
    // Its first part was on the table, and the saw had not finished another.
    assert_eq!(["Mill.HasParts", "plant.Mill.Machined"].map(|tag| rig.number(tag)), [0, 1]);
    rig.play(&["service mill_in in"]);
    assert_eq!(counts(&mut rig), [8, 6, 2, 6]);
}

#[test]
fn the_plant_is_damaged_if_the_orientation_is_not_passed_on() {
    let copy = edited("batch", &[("cell.toml", "{code}-{orientation}", "{code}-0")]);
    let mut rig = Rig::new(&copy.path(""));
    rig.try_play(&["make shaft"]).unwrap_err();
    assert_eq!(rig.get("plant.DamageReason"), "CutInWrongOrientation");
}

#[test]
fn the_plant_is_damaged_by_a_belt_that_runs_into_a_full_zone() {
    let copy =
        edited("batch", &[("belt.ld", "[Due] [FromEye] [/ToEye] (Motor)", "[FromEye] (Motor)")]);
    let mut rig = Rig::new(&copy.path(""));
    rig.try_play(&["set plant.Saw.CycleTime=48s", "make spacer 3"]).unwrap_err();
    assert_eq!(rig.get("plant.DamageReason"), "TwoLoadsInOnePlace");
}

#[test]
fn the_scenarios_pass_and_the_properties_hold() {
    assert!(takt(&["test", "configs/batch"]).success().contains(" 0 failed"));
    assert!(takt(&["prove", "configs/batch"]).success().contains(" 0 violated, 0 unknown"));
}

#[test]
fn an_interlock_that_is_taken_out_breaks_its_property() {
    for (property, file, old, new) in [
        ("only with the gap clear", "trolley.ld", "[GapClear] [/TransferMove]", "[/TransferMove]"),
        ("belt runs only at a port", "trolley.ld", "[TrolleyAtPort] (Docked)", "(Docked)"),
        ("Scrap is delivered only", "trolley.ld", " {[/OnTrolley.Scrap] | [Port = RejectBin]}", ""),
        ("onto a loaded trolley", "stores.ld", " [/PartOnTrolley]", ""),
        ("saw takes no part into a full", "machine.ld", " [/Eye[Entry]]", ""),
        ("No belt of the mill", "belt.ld", " [/ToEye]", ""),
        ("lathe loads and unloads only", "machine.ld", "[/Cutting] (TableOpen)", "(TableOpen)"),
        ("saw cuts only a clamped", "machine.ld", " [Clamp.IsOut]", ""),
        ("mill never opens its clamp", "machine.ld", " AND NOT Cutting", ""),
    ] {
        let copy = edited("batch", &[(file, old, new)]);
        let proof = takt(&["prove", &copy.path(""), "--only", property]);
        assert!(proof.stdout.starts_with("VIOLATED"), "{property}: {proof:#?}");
    }
}

#[test]
fn at_the_limit_each_open_job_is_listed_and_scrap_is_called_scrap() {
    let arguments = ["cell", "simulate", "configs/batch", "make shaft 5", "--limit", "1m"];
    crate::common::takt(&arguments).fails(1, &["--limit", "order 1: 0 of 5", ": is scrap; moving"]);
}
