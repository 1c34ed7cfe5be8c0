//! Orders, and the operator's words.

use super::{MODEL, Shop, motions, operate, stall};
use crate::common::{Folder, Process, takt};

#[test]
fn orders_placed_while_no_controller_runs_are_checked_at_once_and_made_later() {
    let shop = Shop::new();
    let placed = shop.cell("make lid 2");
    assert_eq!(placed.success(), "order 1\n");
    assert!(placed.stderr.contains("no cell controller is running"), "{placed:?}");
    shop.cell("make lod").fails(1, &["lod"]);
    shop.cell("make lid 0").fails(2, &["QUANTITY"]);
    shop.cell("pause 2").fails(1, &["2"]);
    assert_eq!(shop.cell("make lid 5").success(), "order 2\n");
    shop.cell("cancel 2").success();
    shop.await_listing("in the inbox: order 1: 2 x lid");

    let plc = shop.plc("state");
    shop.run_until_idle(&plc).success();
    assert_eq!(motions(&plc), "2 2 2");
    assert_eq!(shop.cell("list").success(), "no order is open\n");
    assert!(shop.cell("list --all").success().contains("order 1 is complete: 2 done"));
    let history = shop.cell("history 2");
    for line in ["PRESS2 -> OK", "pressing at press is done", "lid is finished"] {
        assert!(history.success().contains(line), "{history:?}");
    }
    assert!(!history.stdout.contains("PRESS1"));
    shop.cell("history 99").fails(1, &["no bar code 99"]);
}

#[test]
fn waiting_shows_progress_and_what_holds_the_order_up() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let _controller = shop.controller(&plc);
    shop.cell("make lod").fails(1, &["lod"]);
    operate(&plc, "set Jam=1");
    let mut waiting = shop.spawn("make lid 2 --wait");
    waiting.wait_for("lid, 0 of 2 done");
    waiting.wait_for("PRESS1");
    operate(&plc, "set Jam=0");
    shop.cell("resolve 1 retry").success();
    let ended = waiting.finish();
    assert!(ended.success().contains("job 1: lid is finished\njob 2: lid is finished\n"));
    assert_eq!(motions(&plc), "2 2 2");
}

#[test]
fn a_failed_command_stops_its_job_until_the_operator_answers() {
    for (answer, expected) in [("retry", "1 1 1"), ("done", "1 0 1"), ("gone", "2 1 1")] {
        let shop = Shop::new();
        let plc = shop.plc("state");
        operate(&plc, "set Jam=1");
        shop.cell("make lid").success();
        shop.run_until_idle(&plc).fails(1, &["PRESS1", "EP", "cannot go on without a person"]);
        operate(&plc, "set Jam=0");
        shop.run_until_idle(&plc).fails(1, &["cannot go on without a person"]);
        shop.await_listing("! job 1: lid at press");
        shop.cell(&format!("resolve 1 {answer}")).success();
        shop.cell(&format!("resolve 1 {answer}")).fails(1, &[]);
        shop.run_until_idle(&plc).success();
        assert_eq!(motions(&plc), expected, "{answer}");
    }
}

#[test]
fn a_place_out_of_service_drains_and_takes_nothing_until_it_is_back() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let _controller = shop.controller(&plc);
    stall(&shop, &plc);
    shop.cell("service press out").success();
    shop.cell("make lid").success();
    shop.await_listing("press is out of service, and still has 1 load");
    operate(&plc, "set Slow=0");
    shop.await_listing("press is out of service, and drained");
    assert_eq!(motions(&plc), "1 1 1");
    shop.cell("service press in").success();
    shop.await_listing("no order is open");
    assert_eq!(motions(&plc), "2 2 2");
}

#[test]
fn a_running_controller_can_be_paused_while_the_model_is_half_edited() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let _controller = shop.controller(&plc);
    stall(&shop, &plc);
    shop.0.write("cell/cell.toml", format!("{MODEL}[parts."));
    shop.cell("pause 1").success();
    shop.await_listing("order 1: lid, 0 of 1 done, paused");
    shop.cell("resume 1").success();
    shop.await_listing("order 1: lid, 0 of 1 done\n");
}

#[test]
fn an_assembly_has_its_components_history_and_is_shipped_only_once() {
    let shop = Shop(Folder::with(&[]));
    takt(&["new", &shop.0.path("cell"), "--from", "cartrac"]).success();
    let plc = Process::serve(&["demo", "cartrac", "--idle", "--speed", "100"]);
    let _controller = shop.controller(&plc);
    assert!(shop.cell("make drive --wait").success().contains("job 40001: drive is finished"));
    let [drive, gearbox] = ["history 40001", "history 40002"].map(|it| shop.cell(it).stdout);
    for history in [&drive, &gearbox] {
        assert_eq!(history.matches("job 40001: uses gearbox with bar code 40002").count(), 1);
        assert!(history.contains("job 40002: station3 at cart is done"), "{history}");
    }
    assert!(drive.contains("station4") && !gearbox.contains("station4"));
    shop.cell("ship 40002").fails(1, &["not in the store", "job 40001: uses gearbox"]);
    assert!(shop.cell("ship 40001 --wait").success().contains("drive is shipped"));
    shop.cell("ship 40001").fails(1, &["not in the store", "drive is shipped"]);
}

#[test]
fn the_plcs_reason_for_a_failure_is_in_the_log_the_list_and_the_report() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    operate(&plc, "set Jam=1");
    shop.cell("make lid").success();
    shop.run_until_idle(&plc).fails(1, &["job 1: the PLC says: step 1", "jammed"]);
    assert!(shop.cell("list").success().contains("jammed)"));
    assert!(shop.cell("report --csv messages").success().contains("failed: step 1"));
    assert!(!plc.log().contains("sent again"), "{}", plc.log());
}

#[test]
fn the_order_that_each_demo_suggests_works_as_it_is_printed() {
    for cell in ["batch", "cartrac", "machining", "weld"] {
        let mut demo = Process::serve(&["demo", cell, "--idle", "--speed", "100"]);
        let outputs = ["make", "run", "report"].map(|verb| {
            let line = demo.wait_for(&format!("takt cell {verb} "));
            takt(&line.split_whitespace().skip(1).collect::<Vec<_>>()).success().to_owned()
        });
        assert!(outputs[2].contains(" complete "), "{outputs:#?}");
        assert_eq!(operate(&demo, "get --plant Damage"), "0");
    }
}

#[test]
fn nothing_starts_that_a_later_letter_in_the_inbox_forbids() {
    for (words, listed) in [
        ("service press out", "press is out of service, and drained"),
        ("pause 1", "0 of 1 done, paused"),
        ("cancel 1", "order 1 has ended early"),
    ] {
        let shop = Shop::new();
        let plc = shop.plc("state");
        shop.cell("make lid").success();
        shop.cell(words).success();
        shop.run_until_idle(&plc);
        assert_eq!(motions(&plc), "0 0 0", "{words}");
        assert!(shop.cell("list --all").success().contains(listed), "{words}");
    }
}

#[test]
fn the_most_urgent_order_in_the_inbox_starts_first() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    shop.cell("make lid").success();
    shop.cell("make lid --priority 1").success();
    shop.run_until_idle(&plc).success();
    let past = shop.cell("list --all");
    assert!(past.success().trim_end().ends_with("order 1 is complete: 1 done\nno order is open"));
}

#[test]
fn a_held_unit_is_named_wherever_an_order_is_watched() {
    const HELD: &str = "the unit default is held";
    let shop = Shop::new();
    let plc = shop.plc("state");
    operate(&plc, "unit hold");
    shop.cell("make lid").success();
    shop.run_until_idle(&plc).fails(1, &[HELD, "cannot go on without a person"]);
    assert!(shop.cell("list").success().contains(&format!("last asked: {HELD}")));
    let mut controller = shop.controller(&plc);
    let mut waiting = shop.spawn("make lid --wait");
    waiting.wait_for(HELD);
    shop.await_listing(&format!("! {HELD}"));
    operate(&plc, "unit resume");
    waiting.finish().success();
    controller.wait_for("no unit is held any more");
    assert_eq!(shop.cell("list").success(), "no order is open\n");
    assert_eq!(motions(&plc), "2 2 2");
}

#[test]
fn the_controller_finds_the_plc_where_its_project_listens() {
    let shop = Shop::with("listen.commands = 'off'");
    shop.cell("run --until-idle").fails(1, &["names no port", "--commands"]);
    let plc = shop.plc("state");
    let port = plc.address("commands").port();
    shop.0.write("cell/plc.toml", format!("listen.commands = '0.0.0.0:{port}'"));
    shop.cell("make lid").success();
    shop.cell("run --until-idle").success();
    assert_eq!(motions(&plc), "1 1 1");
}

#[test]
fn a_forgotten_project_is_pointed_out() {
    for words in [&["make", "lid", "10"][..], &["history", "lid", "1"], &["verify", "lid=3"]] {
        takt(&[&["cell"], words].concat()).fails(1, &["cannot read `lid", "project comes first"]);
    }
}
