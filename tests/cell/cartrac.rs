//! cartrac's `cell.toml`, against its ladder and its plant.

use takt_cell::dispatch::{Fact, Fate, Outcome, Work};

use crate::rig::Rig;

/// The first job of the first order. Its gearbox is the second.
const DRIVE: u64 = 40001;
const GEARBOX: u64 = 40002;

/// The operations that a part's record shows as done.
fn stations(rig: &Rig, part: u64) -> Vec<&str> {
    let done = rig.facts().filter_map(|fact| match fact {
        Fact::Ended { code, work: Work::Operation, name, outcome: Outcome::Good, .. } => {
            (*code == part).then_some(name.as_str())
        }
        _ => None,
    });
    done.collect()
}

/// What the PLC's rack table holds, as status, part and bar code, if the plant has a tote there too.
fn rack(rig: &mut Rig) -> Vec<String> {
    let mut totes = Vec::new();
    for at in 0..288 {
        let slot = format!("[{}, {}, {}]", at / 24 + 1, at / 2 % 12 + 1, at % 2 + 1);
        let record = ["Status", "Part", "BarCode"].map(|it| rig.get(&format!("Rack{slot}.{it}")));
        let has_tote = rig.number(&format!("plant.Slots{slot}")) != 0;
        assert_eq!(has_tote, record[0] != "Vacant", "{slot}");
        totes.extend(has_tote.then(|| record.join(" ")));
    }
    totes
}

fn count(rig: &mut Rig, tote: &str) -> usize {
    rack(rig).iter().filter(|it| *it == tote).count()
}

#[test]
fn an_assembly_of_two_levels_is_made_paused_continued_and_shipped() {
    let mut rig = Rig::new("cartrac");
    rig.step("make drive");
    rig.step("wait until C12 AND OnCart.BarCode = 40002");
    rig.step("pause 1");
    rig.step("wait");
    assert_eq!(stations(&rig, DRIVE), ["station1", "station2"]);
    assert_eq!(count(&mut rig, "InProgress 3001 40001"), 1);

    rig.play(&["continue 1"]);
    assert_eq!(count(&mut rig, "FinishedPart 3001 40001"), 1);
    rig.play(&["ship 40001", "wait until plant.Shipped = 1"]);

    assert_eq!(stations(&rig, GEARBOX), ["station2", "station3"]);
    assert_eq!(stations(&rig, DRIVE), ["station1", "station2", "station3", "station4"]);
    let used = Fact::Used { code: DRIVE, part: "gearbox".into(), component: Some(GEARBOX) };
    assert!(rig.facts().any(|fact| *fact == used));
    assert!(
        rig.facts().any(|it| matches!(it, Fact::Left { code: DRIVE, fate: Fate::Shipped, .. }))
    );
    let left = ["Raw 1001 0", "Raw 1002 0", "EmptyTote 0 0", "FinishedPart 3001 40001"];
    assert_eq!(left.map(|tote| count(&mut rig, tote)), [3, 2, 2, 0]);
}

#[test]
fn a_bought_part_that_has_run_out_is_named() {
    let mut rig = Rig::new("cartrac");
    let why = rig.try_play(&["make gearbox 5"]).unwrap_err();
    assert!(why.contains("4 of 5 gearbox") && why.contains("shaft"), "{why}");
    assert_eq!(rack(&mut rig).iter().filter(|it| it.starts_with("FinishedPart 2001")).count(), 4);
}

#[test]
fn a_station_that_is_out_of_service_gives_way_to_its_alternative() {
    let mut rig = Rig::new("cartrac");
    rig.always("NOT C13");
    rig.play(&["service station3 out", "make gearbox"]);
    assert_eq!(stations(&rig, 40001), ["station2", "station4"]);
}

#[test]
fn after_a_jam_and_a_retry_the_part_is_made_once() {
    let mut rig = Rig::new("cartrac");
    let why = rig.try_play(&["set plant.JamCart=1", "make gearbox"]).unwrap_err();
    assert!(why.contains("S12") && why.contains("the track has tripped"), "{why}");
    rig.play(&["set plant.JamCart=0", "send AUTO", "resolve 40001 retry"]);
    let left = ["Raw 1001 0", "Raw 1002 0", "FinishedPart 2001 40001"];
    assert_eq!(left.map(|tote| count(&mut rig, tote)), [3, 3, 1]);
}

#[test]
fn a_part_older_than_the_records_ships_once() {
    let mut rig = Rig::new("cartrac");
    let why = rig.try_play(&["ship 10211", "wait", "ship 10211"]).unwrap_err();
    assert!(why.contains("10211 is not in the store"), "{why}");
    let why = rig.try_play(&["ship 10999", "wait 10s"]).unwrap_err();
    assert_eq!(why, "order 2 has ended incomplete; bar code 10999 was not where it was looked for");
    assert_eq!(rig.number("plant.Shipped"), 1);
}

#[test]
fn a_part_that_was_never_finished_is_not_shipped() {
    let mut rig = Rig::new("cartrac");
    for step in ["make gearbox", "wait until C12", "wait until NOT C12", "wait until C12"] {
        rig.step(step);
    }
    for steps in [&["ship 40001"][..], &["cancel 1", "wait", "ship 40001"]] {
        let why = rig.try_play(steps).unwrap_err();
        assert!(why.contains("bar code 40001 has not been finished"), "{why}");
    }
    assert_eq!(count(&mut rig, "InProgress 2001 40001"), 1);
}

#[test]
fn a_finished_part_whose_shipping_was_cancelled_can_still_be_shipped() {
    let mut rig = Rig::new("cartrac");
    rig.play(&["make gearbox", "wait", "service dock out", "ship 40001", "cancel 2"]);
    assert_eq!(rig.number("plant.Shipped"), 0);
    rig.play(&["service dock in", "ship 40001", "wait until plant.Shipped = 1"]);
}
