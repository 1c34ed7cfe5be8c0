//! What happens to a command in flight when the network or the PLC goes away.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread;

use super::{Shop, motions, operate, stall};
use crate::common::{PATIENCE, Signal, eventually};

/// Joins the next client to `plc`. Shutting the result down cuts the cable.
fn relay(listener: &TcpListener, plc: SocketAddr) -> TcpStream {
    listener.set_nonblocking(true).unwrap();
    let (near, _) = eventually("a client", || listener.accept().ok());
    let far = TcpStream::connect(plc).unwrap();
    for (from, to) in [(&near, &far), (&far, &near)] {
        let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
        thread::spawn(move || {
            let _ = io::copy(&mut from, &mut to);
            to.shutdown(Shutdown::Both)
        });
    }
    near
}

#[test]
fn a_reply_that_is_lost_with_the_connection_is_fetched_and_nothing_moves_twice() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut controller = shop.spawn(&format!("run --commands {}", listener.local_addr().unwrap()));
    let cable = relay(&listener, plc.address("commands"));
    stall(&shop, &plc);
    cable.shutdown(Shutdown::Both).unwrap();
    controller.wait_for("cannot reach the PLC");
    operate(&plc, "set Slow=0");
    eventually("the trouble", || shop.cell("list").stderr.contains("cannot reach").then_some(()));
    let _cable = relay(&listener, plc.address("commands"));
    shop.await_listing("no order is open");
    assert_eq!(motions(&plc), "1 1 1");
}

#[test]
fn a_plc_that_restarts_with_its_state_still_answers_for_what_it_had_done() {
    let shop = Shop::new();
    let mut plc = shop.plc("state");
    let controller = shop.controller(&plc);
    stall(&shop, &plc);
    controller.stop(Signal::KILL);
    operate(&plc, "set Slow=0");
    // This waits its turn behind the press.
    plc.send(&["FEED"]).success();
    plc.stop(Signal::KILL);
    plc = shop.plc("state");
    shop.run_until_idle(&plc).success();
    assert_eq!(motions(&plc), "2 1 1");
}

#[test]
fn a_plc_that_crashes_during_a_command_fails_it() {
    let shop = Shop::new();
    let mut plc = shop.plc("state");
    let controller = shop.controller(&plc);
    stall(&shop, &plc);
    plc.stop(Signal::KILL);
    drop(controller);
    plc = shop.plc("state");
    let before = motions(&plc);
    shop.run_until_idle(&plc).fails(1, &["PRESS1 -> EP", "cannot go on without a person"]);
    assert_eq!(motions(&plc), before);
    operate(&plc, "unit reset");
    shop.cell("resolve 1 done").success();
    shop.run_until_idle(&plc).success();
    assert_eq!(operate(&plc, "get Fed Out"), "1 1");
}

#[test]
fn a_plc_that_has_lost_its_ids_is_sent_nothing_again_until_the_operator_says_so() {
    let shop = Shop::new();
    let plc = shop.plc("state");
    let controller = shop.controller(&plc);
    stall(&shop, &plc);
    controller.stop(Signal::KILL);
    let fresh = shop.plc("other-state");
    shop.run_until_idle(&fresh).fails(1, &["has lost its state", "may or may not have run"]);
    shop.run_until_idle(&fresh).fails(1, &["cannot go on without a person"]);
    assert_eq!(motions(&fresh), "0 0 0");
    shop.cell("resolve 1 retry").success();
    shop.run_until_idle(&fresh).success();
    assert_eq!(motions(&fresh), "0 1 1");
}

#[test]
fn new_records_do_not_get_the_replies_to_the_ids_of_old_ones() {
    let (first, second) = (Shop::new(), Shop::new());
    let plc = first.plc("state");
    for shop in [&first, &second] {
        shop.cell("make lid").success();
        shop.run_until_idle(&plc).success();
    }
    assert_eq!(motions(&plc), "2 2 2");
}

#[test]
fn a_result_that_the_plc_could_not_save_is_asked_for_again_under_the_same_id() {
    let shop = Shop::new();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    shop.cell("make lid").success();
    let address = listener.local_addr().unwrap();
    let controller = shop.spawn(&format!("run --until-idle --commands {address}"));
    let mut feeds = Vec::new();
    for fed in ["ERR it ran, but its result is not saved: the disk is full", "OK"] {
        let (socket, _) = eventually("the controller", || listener.accept().ok());
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        for line in BufReader::new(&socket).lines().map(Result::unwrap) {
            let (id, request) = line.split_once(' ').unwrap_or((&line, ""));
            feeds.extend((request == "FEED").then(|| id.to_owned()));
            writeln!(&socket, "{id} {}", if request == "FEED" { fed } else { "OK" }).unwrap();
        }
    }
    let ended = controller.finish();
    ended.success();
    assert!(ended.stderr.contains("the disk is full"), "{ended:?}");
    assert_eq!(feeds, [feeds[0].as_str(); 2]);
}
