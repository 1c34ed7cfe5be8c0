//! Every message, with its reply and its failure codes.

use takt_ladder::Engine;

use crate::cell::{Cell, JOB, JOB_REPLIES, SECOND};
use crate::files::{CARTRAC, read, wired};
use crate::stock::{Label, Stock, slots};

const STORES: [&str; 4] = ["SE", "SR10011", "SW1001555551", "SF1001555551"];

#[test]
fn a_part_is_fetched_processed_stored_and_shipped_on_either_engine() {
    let traces = [Engine::Native, Engine::Interpreter].map(|engine| {
        let mut cell = Cell::of(&CARTRAC, engine);
        cell.record(&wired("coil"));
        cell.expect(JOB, JOB_REPLIES);
        assert!(cell.scans < 45 * SECOND, "{} scans", cell.scans);
        let stock = Stock::new(&cell);
        stock.assert_recorded(&cell);
        assert_eq!((stock.in_rack(&cell).len(), cell.plant("Shipped").as_str()), (9, "1"));
        cell.trace.scans
    });
    assert_eq!(traces[0], traces[1]);
}

#[test]
fn the_demo_leaves_the_cell_ready_for_the_line_that_it_suggests() {
    let mut cell = Cell::new();
    let demo = read("demo.txt");
    let (job, suggestion) = demo.split_once("try: ").unwrap();
    job.lines().filter(|line| !line.starts_with('#')).for_each(|line| cell.prepare(line));
    let stock = Stock::new(&cell);
    stock.assert_recorded(&cell);
    assert_eq!(stock.in_rack(&cell).len(), 10);
    cell.expect(suggestion.lines().next().unwrap(), JOB_REPLIES);
}

#[test]
fn a_query_tells_stock_from_work_in_progress_from_nothing() {
    let mut cell = Cell::new();
    cell.expect("A1001 A1002 A1122 A1123 A9999 A0000", "F1001 F1002 F1122 W1123 N9999 N0000");
    cell.expect("P1001 SW1001200021 A1001", "R00000 S1001 F1001");
    cell.expect("P1122 A1122 SE A1122 A0000", "R10211 N1122 S1 N1122 N0000");
}

#[test]
fn four_totes_of_raw_material_can_be_fetched_and_no_fifth() {
    let mut cell = Cell::new();
    for _ in 0..4 {
        cell.expect("P1002 SE", "R00000 S1");
    }
    cell.expect_refusal("P1002", "EN", "not in stock");
}

#[test]
fn each_store_message_labels_the_tote_and_keeps_leading_zeros() {
    let mut cell = Cell::new();
    let mut stock = Stock::new(&cell);
    for (messages, replies, label) in [
        ("B10212 SF0042000079", "R10212 S0042", Label::new("FinishedPart", 42, 7, 9)),
        ("P0042 SW9999999993", "R00007 S9999", Label::new("InProgress", 9999, 99999, 3)),
        ("B99999 SR00015", "R99999 S0001", Label::new("Raw", 1, 0, 5)),
        ("P0001 SE", "R00000 S1", Label::empty()),
    ] {
        cell.expect(messages, replies);
        stock.labels.insert(10, label);
        stock.assert_recorded(&cell);
    }
}

#[test]
fn shipping_passes_an_occupied_turntable_and_can_be_repeated_at_once() {
    let mut cell = Cell::new();
    cell.expect("P1001 U10211 U10212 U10211", "R00000 C10211 C10212 EN");
    assert_eq!([cell.plant("Shipped"), cell.plant("TableTote")], ["2", "1"]);
}

#[test]
fn what_is_not_in_the_rack_is_not_in_stock() {
    let mut cell = Cell::new();
    cell.prepare("B10211 TAC");
    for message in ["P9999", "P0000", "P1123", "P1122", "B10211", "B00000", "U10211", "U00000"] {
        cell.expect_refusal(message, "EN", "not in stock");
    }
}

#[test]
fn a_request_that_cannot_succeed_fails_at_once_and_leaves_the_unit_ready() {
    let mut cell = Cell::new();
    for message in STORES {
        cell.expect_refusal(message, "ES", "PlaceEmpty");
    }
    cell.expect_refusal("TAC", "ET", "TableEmpty");
    cell.expect_refusal("TCA", "ET", "CartEmpty");

    cell.expect("P1001", "R00000");
    cell.expect_refusal("P1002", "EP", "the turntable is occupied");
    cell.expect_refusal("B10211", "EP", "the turntable is occupied");
    cell.expect_refusal("SW1001000001", "ES", "code <> 0");
    cell.expect_refusal("SF1001000001", "ES", "code <> 0");

    cell.expect("TAC P1002", "TC R00000");
    cell.expect_refusal("TAC", "ET", "CartOccupied");
    cell.expect_refusal("TCA", "ET", "TableOccupied");

    cell.expect("SR10021 S11", "S1002 M1");
    cell.expect_refusal("TCA", "ET", "CartElsewhere");
    cell.deliver();
    cell.expect_refusal("U10211", "EU", "the dock is occupied");
    cell.expect("S1T TCA SR10011", "M1 TC S1001");
    Stock::new(&cell).assert_recorded(&cell);
}

#[test]
fn the_last_slot_is_filled_and_then_the_rack_is_full() {
    let mut cell = Cell::new();
    cell.prepare("P1001 TAC P1002");
    for (slot, tote) in slots().zip(100..).filter(|(slot, _)| slot != "[12,12,2]") {
        if cell.plant(&format!("Slots{slot}")) == "0" {
            cell.set_plant(&format!("Slots{slot}"), tote);
            cell.set(&format!("Rack{slot}.Status"), "EmptyTote");
        }
    }
    cell.expect("SE TCA", "S1 TC");
    assert_eq!(cell.plant("Slots[12,12,2]"), "5");
    for message in STORES {
        cell.expect_refusal(message, "ES", "the rack is full");
    }
    cell.expect("U10211 SE", "C10211 S1");
}

#[test]
fn there_is_one_cart_and_there_are_four_stations() {
    let mut cell = Cell::new();
    for message in ["S10", "S15", "S16", "S19", "S01", "S21", "S2T"] {
        cell.expect_refusal(message, "ES", "");
    }
}

#[test]
fn a_move_to_where_the_cart_stands_succeeds_without_a_motor() {
    let mut cell = Cell::new();
    for message in ["S1T", "S11"] {
        cell.prepare(message);
        cell.record(&wired("coil"));
        cell.expect(message, "M1");
        assert_eq!(cell.trace.take(), "");
    }
}

#[test]
fn a_unit_in_manual_mode_refuses_motion_while_the_other_works() {
    let mut cell = Cell::new();
    cell.expect("P1001 H A1001", "R00000 M F1001");
    let others = [("P1002", "EP"), ("B10211", "EP"), ("U10211", "EU")];
    for (message, code) in STORES.map(|store| (store, "ES")).into_iter().chain(others) {
        cell.expect_refusal(message, code, "manual mode");
    }
    cell.expect("TAC S1T AUTO GTM", "TC M1 A M");
    for (message, code) in [("S11", "ES"), ("S1T", "ES"), ("TCA", "ET"), ("TAC", "ET")] {
        cell.expect_refusal(message, code, "InManualMode");
    }
    cell.expect("U10211 H AUTO TCA SE", "C10211 M A TC S1");
}

#[test]
fn a_route_visits_its_stations_in_order_and_stops_at_a_failure() {
    let mut cell = Cell::new();
    cell.prepare("P1001");
    cell.record(&["C5", "C6", "C0", "C11", "C12", "C13", "C14"]);
    cell.expect("C12TA", "TC");
    assert_eq!(cell.trace.take(), "C5+; C5-; C11+; C11-; C12+; C12-; C0+; C0-; C6+; C6-");
    assert_eq!(cell.plant("TableTote"), "1");
    cell.expect("43A1", "ET");
    assert_eq!(cell.trace.take(), "C14+; C14-; C13+; C13-; C6+; C6-");
}

#[test]
fn a_mistyped_message_moves_nothing() {
    let mut cell = Cell::new();
    cell.record(&wired("coil"));
    for message in ["A112", "A11223", "P100", "SF20013000", "S1", "C15TA", "tac", "U3000x"] {
        let reply = cell.ask(message);
        assert!(reply.starts_with("ERR "), "{message}: {reply}");
    }
    assert_eq!(cell.trace.take(), "");
}

#[test]
fn the_crane_the_track_and_queries_run_side_by_side() {
    let mut cell = Cell::new();
    ["@cart S14", "@crane P1001", "@query A1123"]
        .into_iter()
        .for_each(|message| cell.send(message));
    cell.until("TravelForward AND TubeA");
    assert_eq!(cell.replies(3), ["@query W1123", "@crane R00000", "@cart M1"]);
}

#[test]
fn the_turntable_goes_to_one_unit_at_a_time_whichever_asks_first() {
    // Whoever comes second finds the table as the first one left it.
    for gap in (0..=12).chain([SECOND, 2 * SECOND]) {
        for [first, second] in [["@a P1002", "@b TCA"], ["@b TCA", "@a P1002"]] {
            let mut cell = Cell::of(&CARTRAC, Engine::Interpreter);
            cell.prepare("P1001 TAC");
            cell.send(first);
            cell.run(gap);
            cell.send(second);
            let mut replies = cell.replies(2);
            replies.sort();
            let outcomes = [["@a R00000", "@b ET"], ["@a EP", "@b TC"]];
            assert!(outcomes.iter().any(|outcome| replies == outcome), "{gap}: {replies:?}");
            assert_eq!(cell.plant("ForkTote"), "0");
            cell.assert_unharmed();
        }
    }
}

#[test]
fn a_transfer_waits_for_the_tote_that_the_crane_is_bringing() {
    let mut cell = Cell::new();
    ["@a P1001", "@b TAC"].into_iter().for_each(|message| cell.send(message));
    assert_eq!(cell.replies(2), ["@a R00000", "@b TC"]);
}
