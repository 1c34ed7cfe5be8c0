//! `kill -9` at random moments, judged by what the batch cell's plant has counted.

use std::path::Path;
use std::thread;
use std::time::Duration;

use takt_cell::dispatch::{Fact, Fate};
use takt_cell::records::Records;

use super::{Shop, operate};
use crate::common::{Folder, Process, Signal, takt};

fn count(records: &Records, wanted: impl Fn(&Fact) -> bool) -> usize {
    records.entries().unwrap().iter().filter(|entry| wanted(&entry.fact)).count()
}

fn in_flight(records: &Records) -> usize {
    count(records, |it| matches!(it, Fact::Sent { .. }))
        - count(records, |it| matches!(it, Fact::Replied { .. }))
}

#[test]
fn kills_at_random_moments_lose_no_order_and_duplicate_no_part() {
    let wanted = std::env::var("TAKT_KILLS").map_or(20, |it| it.parse().unwrap());
    let shop = Shop(Folder::with(&[]));
    takt(&["new", &shop.0.path("cell"), "--from", "batch"]).success();
    let plc = Process::serve(&["demo", "batch", "--idle", "--speed", "50"]);
    let records = Records::open(Path::new(&shop.0.path("records"))).unwrap();
    let (mut orders, mut kills, mut busy) = (0, 0, 0);
    while busy < wanted {
        if records.overview().unwrap().orders.len() + records.waiting().unwrap().len() < 2 {
            shop.cell("make shaft 2").success();
            orders += 1;
        }
        let mut controller = shop.spawn(&format!("run --commands {}", plc.address("commands")));
        // The others die while they start, or ask the PLC what it remembers.
        let at_work = fastrand::u8(..4) > 0;
        if at_work {
            controller.wait_for("is connected");
        }
        thread::sleep(Duration::from_micros(fastrand::u64(
            ..if at_work { 400_000 } else { 80_000 },
        )));
        let killed = controller.stop(Signal::KILL);
        assert!(killed.code.is_none() && !killed.stderr.contains("WARN"), "{killed:#?}");
        kills += 1;
        busy += usize::from(in_flight(&records) > 0);
    }
    shop.run_until_idle(&plc).success();

    // The plant's mill spoils two parts.
    let good = 2 * orders;
    let counted = "get --plant Damage RawTaken Rejected Lathe.Machined GoodStored";
    assert_eq!(operate(&plc, counted), format!("0 {} 2 {good} {good}", good + 2));
    assert_eq!(count(&records, |it| matches!(it, Fact::Closed { complete: true, .. })), orders);
    assert_eq!(count(&records, |it| matches!(it, Fact::Left { fate: Fate::Finished, .. })), good);
    assert_eq!(in_flight(&records), 0);
    println!("{kills} kills, {busy} with commands in flight; {orders} orders, {good} good parts");
}

#[test]
fn a_demo_plays_its_order_through_a_controller_even_without_a_command_port() {
    let mut plc = Process::serve(&["demo", "batch", "--speed", "100", "--commands", "off"]);
    plc.wait_for("order 1 is complete: 3 done");
    assert_eq!(operate(&plc, "get --plant Damage GoodStored"), "0 3");
}
