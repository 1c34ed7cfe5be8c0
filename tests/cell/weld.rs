//! The weld cell: its published times, its freedom from deadlock, and what its proofs rest on.

use std::fs;
use std::time::Duration;

use crate::common::{Edit, Finished, edited, takt};
use crate::rig::Rig;

const UNIT: Duration = Duration::from_millis(200);

/// The cell, with no pallet allowed to stand on a track or a fork for even one scan.
fn weld() -> Rig {
    let mut rig = Rig::new("weld");
    rig.always("plant.LongestWait = 0");
    rig
}

fn units(time: Duration) -> f64 {
    time.div_duration_f64(UNIT)
}

/// The longest time from one part to the next.
fn period(rig: &Rig) -> f64 {
    let report = rig.report();
    units(report.finished().windows(2).map(|pair| pair[1] - pair[0]).max().unwrap())
}

#[test]
fn lone_jobs_take_the_published_times_and_a_small_overhead() {
    for (kind, published) in [(10, 207.0), (15, 257.0)] {
        let mut rig = weld();
        rig.play(&[&format!("make type{kind}")]);
        assert_eq!(rig.number(&format!("plant.Welded{kind}")), 1);
        assert_eq!(rig.number("plant.Made"), 1);
        assert_eq!(rig.number("plant.Fleet[1].Section"), 7, "it is back in the queue, last");

        let overhead = units(rig.report().span) - published;
        println!("type {kind}: {published} units, and {overhead:.2} of overhead");
        assert!((0.0..2.5).contains(&overhead), "{overhead}");
    }
}

#[test]
fn three_pallets_give_a_part_in_little_more_than_120_units() {
    let mut rig = weld();
    rig.play(&["make type10 9"]);
    assert_eq!(rig.number("plant.Made"), 9);
    let period = period(&rig);
    println!("a part every {period:.2} units");
    assert!((120.0..121.5).contains(&period), "{period}");
}

#[test]
fn without_the_buffer_a_part_takes_longer() {
    let mut rig = weld();
    rig.always("NOT AtB1");
    rig.play(&["service B1 out", "make type10 4"]);
    assert_eq!(rig.number("plant.Made"), 4);
    let period = period(&rig);
    println!("a part every {period:.2} units without B1");
    assert!((132.0..140.0).contains(&period), "{period}");
}

#[test]
fn mixed_types_each_get_their_own_weld() {
    let mut rig = weld();
    rig.play(&["make type15 2", "make type10 3", "make type15"]);
    let counts = ["plant.Welded10", "plant.Welded15", "plant.Made"].map(|tag| rig.number(tag));
    assert_eq!(counts, [3, 3, 6]);
}

#[test]
fn a_jam_with_three_pallets_out_is_cleared_and_retried() {
    let mut rig = Rig::new("weld");
    let steps = ["make type10 3", "wait until B1ToT4", "set plant.Jammed=15"];
    let why = rig.try_play(&steps).unwrap_err();
    assert!(why.contains("LateOnF2"), "{why}");
    rig.step("set plant.Jammed=0");
    rig.step("send !reset");
    rig.step("send RUN");
    rig.play(&["resolve 1 retry", "resolve 2 retry"]);
    assert_eq!(["plant.Started", "plant.Made"].map(|tag| rig.number(tag)), [3, 3]);
}

/// The search's verdict on a cell with so many pallets, and more orders than it has.
fn search(pallets: usize, admission: &str) -> Finished {
    let copy = edited("weld", &[("cell.toml", "pallets = 3", &format!("pallets = {pallets}"))]);
    takt(&["cell", "verify", &copy.path(""), "type10=3", "type15=2", "--admission", admission])
}

#[test]
fn no_ordering_of_replies_deadlocks_one_to_three_pallets() {
    for pallets in 1..=3 {
        let verdict = search(pallets, "full");
        assert!(verdict.success().starts_with("no deadlock in"), "{verdict:#?}");
    }
}

#[test]
fn without_the_admission_rule_a_second_pallet_blocks_w3() {
    search(1, "off").success();
    for pallets in 2..=3 {
        let verdict = search(pallets, "off");
        verdict.fails(1, &["can deadlock"]);
        assert_eq!(verdict.stdout.matches("W2W3").count(), 2, "{verdict:#?}");
    }
}

#[test]
fn the_scenarios_pass_and_turn_on_every_coil() {
    let run = takt(&["test", "configs/weld"]);
    assert!(!run.success().contains("never came on"), "{run:#?}");
}

#[test]
fn every_property_holds_with_nothing_assumed() {
    let proof = takt(&["prove", "configs/weld"]);
    assert!(!proof.success().contains("assum"), "{proof:#?}");
}

#[test]
fn taking_out_an_interlock_breaks_its_property() {
    let removals: [(&str, Edit<'_>); 7] = [
        ("No pallet is sent to track 3", ("routes.ld", "B1W3] [/AtW3]", "B1W3]")),
        ("No two routes are ever locked head-on", ("routes.ld", "[/WayFree]", "[FALSE]")),
        ("No pallet is driven at another", ("track.ld", "[/AtB1]", "")),
        ("No two-way track is driven both ways", ("track.ld", "[/T2ToF2]", "")),
        ("Nothing rolls after a fault", ("trips.ld", "[AllSeen] (Rolling)", "(Rolling)")),
        ("A machine works only", ("station.ld", "[Jaw.IsOut] (Work)", "(Work)")),
        ("A pallet rolls in or out only", ("station.ld", "[Jaw.IsIn] (Clear)", "(Clear)")),
    ];
    for (property, removal) in removals {
        let copy = edited("weld", &[removal]);
        let proof = takt(&["prove", &copy.path(""), "--only", property]);
        assert!(proof.stdout.contains(&format!("VIOLATED  {property}")), "{proof:#?}");
    }
}

#[test]
fn the_plant_is_damaged_by_a_machine_that_works_unclamped() {
    let copy = edited("weld", &[("station.ld", "[Jaw.IsOut] (Work)", "(Work)")]);
    let mut rig = Rig::new(&copy.path(""));
    rig.try_play(&["make type10"]).unwrap_err();
    assert_eq!(rig.get("plant.DamageReason"), "WorkedUnclamped");
}

#[test]
fn the_plant_is_damaged_by_a_pallet_driven_at_another() {
    let copy = edited("weld", &[("routes.ld", "[/DestinationFree]", "[FALSE]")]);
    let track = fs::read_to_string(copy.path("track.ld")).unwrap();
    copy.write("track.ld", track.replace("[/AtB1]", ""));
    let mut rig = Rig::new(&copy.path(""));
    rig.try_play(&[
        "set plant.Fleet[3].Section=4",
        "send T6W2",
        "send AT_W2",
        "send W2B1",
        "wait 5s",
    ])
    .unwrap_err();
    assert_eq!(rig.get("plant.DamageReason"), "TwoPalletsInOnePlace");
}
