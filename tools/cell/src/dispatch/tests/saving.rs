//! Saved state, under the same model and under an edited one.

use super::*;

fn restored(bench: &Bench, text: &str) -> Result<Bench, String> {
    let mut next = Bench::new(text);
    next.cell = Cell::restore(&next.model, &bench.cell.save(&bench.model)).map_err(|why| why.0)?;
    next.taken = next.cell.rooms.clone();
    next.tell(Event::Wake);
    Ok(next)
}

#[test]
fn edited_request_and_new_part_are_taken_while_loads_move() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 1, 0);
    bench.until("SAW001");
    let edited = LINE.replace("SAW{", "CUT{").replace("MILL{", "FACE{");
    let edited = edited.replace("[parts]", "[parts]\nnew = { number = 9, routing = [\"saw\"] }");
    let mut bench = restored(&bench, &edited).unwrap();
    assert_eq!(bench.open(), ["SAW001"]);
    bench.settle();
    assert_eq!(bench.requests(), "saw>mill FACE7 mill>done");
}

#[test]
fn changed_layout_or_routing_is_refused_while_a_load_is_out() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 1, 0);
    for (old, new) in
        [("saw = {}", "saw = { capacity = 2 }"), (r#"["saw", "mill"] }"#, r#"["saw"] }"#)]
    {
        let why = restored(&bench, &LINE.replace(old, new)).err().unwrap();
        assert!(why.contains("job 1 of order 1"), "{why}");
    }
}

#[test]
fn parked_part_and_closed_place_survive_a_new_layout() {
    let mut bench = Bench::new(RACK);
    let order = bench.make("10", 1, 0);
    bench.until("JOIN");
    bench.tell(Event::Pause { order });
    bench.settle();
    bench.service("dock", false);
    let edited =
        RACK.replace("rack = {}\ndock = {}\ntable = {}", "table = {}\nrack = {}\ndock = {}");
    let mut bench = restored(&bench, &edited).unwrap();
    assert_eq!(bench.cell.out_of_service(&bench.model), [("dock".into(), 0)]);
    bench.tell(Event::Continue { order });
    bench.settle();
    assert_eq!(bench.requests(), "501>table >cart TEST >table PUT10-501");
}

#[test]
fn damaged_or_newer_state_is_refused() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 1, 0);
    let saved = bench.cell.save(&bench.model);
    for (old, new, says) in [
        ("\"version\":1", "\"version\":2", "format 2"),
        ("\"step\":0", "\"step\":5", "damaged"),
        ("{", "", "damaged"),
    ] {
        let why = Cell::restore(&bench.model, &saved.replacen(old, new, 1)).unwrap_err().0;
        assert!(why.contains(says), "{why}");
    }
}

#[test]
fn any_bar_code_that_has_not_been_given_out_can_be_and_none_twice() {
    let with = |codes: &str| LINE.replace("[cell]", &format!("[cell]\ncodes = {codes}"));
    let mut bench = Bench::new(&with("[8, 9]"));
    for (codes, given) in [
        ("[8, 9]", &[8, 9][..]),
        ("[4, 5]", &[4, 5]),
        ("[3, 10]", &[10, 3, 6, 7]),
        ("[1, 10]", &[1, 2]),
    ] {
        bench = restored(&bench, &with(codes)).unwrap();
        bench.make("pin", given.len() as u32, 0);
        let one_more = Event::Make { order: 2, part: "pin".into(), quantity: 1, priority: 0 };
        assert!(bench.refusal(one_more).contains("only 0 bar codes are left"), "{codes}");
        bench.settle();
        assert_eq!(bench.left(Fate::Finished), given);
    }
}
