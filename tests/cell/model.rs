//! `cell.toml` as `takt check` and `takt cell verify` see it.

use crate::common::{edited, takt};

#[test]
fn bad_model_is_refused_with_its_line() {
    for (old, new, code, says) in [
        ("[places]", "[places]\nattic = {}", "T0502", "`attic` is unreachable"),
        ("\"UNFIX\"", "\"UNDO\"", "T0504", "unknown command `UNDO`"),
        ("number = 15", "number = 15\ncomponents = [\"type15\"]", "T0503", "circular"),
    ] {
        let copy = edited("weld", &[("cell.toml", old, new)]);
        let text = std::fs::read_to_string(copy.path("cell.toml")).unwrap();
        let line = text.lines().position(|it| it.contains(new.lines().last().unwrap())).unwrap();
        let place = format!("cell.toml:{}:", line + 1);
        takt(&["check", &copy.path("")]).fails(1, &[code, says, &place]);
    }
}

#[test]
fn search_that_reaches_its_limit_is_not_a_pass() {
    takt(&["cell", "verify", "configs/weld", "--max-states", "10"])
        .fails(1, &["raise --max-states"]);
}

#[test]
fn cartrac_deadlocks_if_room_is_all_that_a_move_needs() {
    let search = |rule| takt(&["cell", "verify", "configs/cartrac", "--admission", rule]);
    assert!(search("full").success().starts_with("no deadlock"));
    search("room").fails(1, &["can deadlock"]);
}
