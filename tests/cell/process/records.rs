//! The database: who may use it, and what it must outlast.

use std::fs;

use super::{MODEL, Shop, motions, operate, stall};
use crate::common::Signal;

const SAMPLE: &[u8] = include_bytes!("../../formats/cell-1.db");

#[test]
fn a_second_controller_on_the_same_records_is_refused() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let _first = shop.controller(&plc);
    shop.run_until_idle(&plc).fails(1, &["another cell controller is using them"]);
}

#[test]
fn orders_placed_all_at_once_on_new_records_get_numbers_of_their_own() {
    let shop = Shop::new();
    let placing = [(); 4].map(|()| shop.spawn("make lid"));
    let mut numbers = placing.map(|it| it.finish().success().to_owned());
    numbers.sort();
    assert_eq!(numbers.concat(), "order 1\norder 2\norder 3\norder 4\n");
}

#[test]
fn a_job_under_way_outlasts_an_edit_of_the_model_unless_that_takes_its_place_away() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let controller = shop.controller(&plc);
    stall(&shop, &plc);
    controller.stop(Signal::KILL);
    operate(&plc, "set Slow=0");
    shop.0.write("cell/cell.toml", MODEL.replace("press\"", "die\"").replace("press =", "die ="));
    shop.run_until_idle(&plc).fails(1, &["job 1", "Put cell.toml back"]);
    assert_eq!(motions(&plc), "1 1 0");
    let cap = "[parts.cap]\nnumber = 8\nrouting = ['pressing']\n[parts.lid]";
    shop.0.write("cell/cell.toml", MODEL.replace("[parts.lid]", cap));
    shop.run_until_idle(&plc).success();
    assert_eq!(motions(&plc), "1 1 1");
    assert!(shop.cell("history 1").success().contains("lid is finished"));
}

/// The sample has one lid finished, a second in the press, and an order in the inbox.
#[test]
fn records_of_version_1_are_carried_on() {
    let shop = Shop::new();
    shop.0.write("records/cell.db", SAMPLE);
    assert!(shop.cell("history 1").success().contains("lid is finished"));
    shop.await_listing("job 2: lid at press");
    let plc = shop.plc("state");
    shop.run_until_idle(&plc).fails(1, &["PRESS2", "may or may not have run"]);
    shop.cell("resolve 2 done").success();
    shop.run_until_idle(&plc).success();
    assert_eq!(motions(&plc), "1 1 2");
    assert!(shop.cell("history 3").success().contains("lid for order 3"));
}

#[test]
fn records_that_are_damaged_or_newer_are_refused_and_left_as_they_are() {
    let shop = Shop::new();
    shop.cell("list").fails(1, &["there are none yet"]);
    let mut newer = SAMPLE.to_vec();
    newer[63] = 2;
    let mut flipped = SAMPLE.to_vec();
    let ids = (0..SAMPLE.len()).filter(|&at| SAMPLE[at..].starts_with(b"\"id\":\"cell-"));
    ids.for_each(|at| flipped[at + 7] ^= 1);
    for (bytes, words) in [
        (&[][..], "damaged"),
        (b"no database, but long enough to be taken for one", "damaged"),
        (&SAMPLE[..SAMPLE.len() / 2], "damaged"),
        (&flipped, "checksum"),
        (&newer, "needs a newer takt"),
    ] {
        let path = shop.0.write("records/cell.db", bytes);
        shop.cell("make lid").fails(1, &[words]);
        assert!(fs::read(path).unwrap() == bytes);
    }
}
