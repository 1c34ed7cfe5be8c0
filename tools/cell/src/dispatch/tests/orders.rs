//! Orders that go as planned.

use super::*;

#[test]
fn components_are_delivered_and_all_carriers_but_the_last_go_back_empty() {
    let mut bench = Bench::new(RACK);
    bench.make("10", 1, 0);
    bench.settle();
    let expected =
        "HAVE1 HAVE2 GET1 >cart LEAVE1 >table EMPTY GET2 >cart JOIN TEST >table PUT10-501";
    assert_eq!(bench.requests(), expected);
    assert_eq!(bench.facts.last(), Some(&Fact::Closed { order: 1, made: 1, complete: true }));
}

#[test]
fn missing_component_is_made_first_and_its_bar_code_is_recorded() {
    let mut bench = Bench::new(RACK);
    bench.make("20", 1, 0);
    bench.answer("HAVE10", "NONE");
    bench.answer("GET10", "R502");
    assert_eq!(bench.left(Fate::Finished), [502]);
    bench.settle();
    assert!(bench.requests().contains("PUT10-502 HAVE10 HAVE1 GET10"), "{}", bench.requests());
    assert!(bench.facts.contains(&Fact::Used {
        code: 501,
        part: "10".into(),
        component: Some(502)
    }));
    assert_eq!(bench.facts.last(), Some(&Fact::Closed { order: 1, made: 1, complete: true }));
}

#[test]
fn missing_bought_part_is_named_before_anything_moves() {
    let mut bench = Bench::new(RACK);
    let order = bench.make("10", 1, 0);
    bench.answer("HAVE2", "NONE");
    assert_eq!(bench.requests(), "HAVE1 HAVE2");
    assert_eq!(bench.status(501), "rack has no `2`: supply it, and continue the order");
    bench.tell(Event::Continue { order });
    bench.settle();
    assert_eq!(bench.left(Fate::Finished), [501]);
}

#[test]
fn component_that_is_gone_when_fetched_is_made() {
    let mut bench = Bench::new(RACK);
    bench.make("20", 1, 0);
    bench.answer("GET10", "NONE");
    bench.settle();
    assert_eq!(bench.left(Fate::Finished), [502, 501]);
}

#[test]
fn urgent_job_neither_asks_nor_delivers_while_another_has_half_a_kit() {
    let mut bench = Bench::new(RACK);
    bench.make("10", 1, 0);
    bench.until("EMPTY");
    bench.make("20", 1, 9);
    assert_eq!(bench.status(502), "waits until job 501 has its components");
    bench.until("HAVE10");
    assert!(bench.requests().contains("EMPTY GET2 >cart JOIN"), "{}", bench.requests());
}

#[test]
fn paused_part_is_parked_after_its_operation_and_fetched_by_bar_code() {
    let mut bench = Bench::new(RACK);
    let order = bench.make("10", 2, 0);
    bench.until("JOIN");
    bench.tell(Event::Pause { order });
    bench.settle();
    assert!(bench.requests().ends_with("JOIN >table PUT10-501"), "{}", bench.requests());
    bench.sent.clear();
    bench.tell(Event::Continue { order });
    bench.settle();
    assert!(bench.requests().starts_with("501>table"), "{}", bench.requests());
    assert_eq!(bench.requests().matches("JOIN").count(), 1);
    assert_eq!(bench.left(Fate::Finished), [501, 502]);
}

#[test]
fn cancelled_order_finishes_what_cannot_be_parked_and_starts_no_more() {
    let mut bench = Bench::new(LINE);
    let order = bench.make("pin", 50, 0);
    bench.until("SAW001");
    bench.tell(Event::Cancel { order });
    bench.settle();
    assert_eq!(bench.facts.last(), Some(&Fact::Closed { order, made: 1, complete: false }));
}

#[test]
fn scrap_goes_to_the_bin_and_is_replaced() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 2, 0);
    bench.answer("MILL7", "BAD");
    bench.settle();
    assert_eq!((bench.left(Fate::Scrapped), bench.left(Fate::Finished)), (vec![1], vec![2, 3]));
}

#[test]
fn value_from_a_reply_goes_into_that_job_s_later_requests() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 2, 0);
    bench.answer("SAW001", "OK3");
    bench.settle();
    let milled: Vec<_> = bench.sent.iter().filter(|it| it.request.starts_with("MILL")).collect();
    assert_eq!(
        milled.iter().map(|it| (it.code, &*it.request)).collect::<Vec<_>>(),
        [(1, "MILL3"), (2, "MILL7")]
    );
}

#[test]
fn higher_priority_overtakes_what_has_not_started() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 2, 0);
    bench.make("any", 1, 1);
    bench.settle();
    let sawn = bench.sent.iter().filter_map(|it| it.request.strip_prefix("SAW"));
    assert_eq!(sawn.collect::<Vec<_>>(), ["001", "003", "001"]);
}

#[test]
fn alternative_is_taken_when_the_preferred_machine_is_busy() {
    let mut bench = Bench::new(LINE);
    bench.make("any", 2, 0);
    bench.until("MILL7");
    bench.answer("raw>saw", "OK");
    bench.answer("SAW003", "OK");
    assert_eq!(bench.open(), ["MILL7", "saw>spare"]);
}

#[test]
fn job_that_would_meet_another_head_on_stays_in_the_store() {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 1, 0);
    bench.make("nip", 1, 0);
    assert_eq!(bench.open(), ["raw>saw"]);
    assert_eq!(bench.status(2), "waits, as going on could deadlock the cell");
}

#[test]
fn loads_never_swap_even_where_both_places_have_room() {
    let roomy = LINE
        .replace("saw = {}", "saw = { capacity = 2 }")
        .replace("mill = {}", "mill = { capacity = 2 }");
    let mut bench = Bench::new(&roomy);
    bench.make("pin", 1, 0);
    bench.make("nip", 1, 0);
    bench.until("MILL7");
    bench.answer("SAW001", "OK");
    bench.answer("MILL7", "OK");
    assert_eq!(bench.open(), ["saw>mill"]);
}

#[test]
fn place_out_of_service_is_drained_and_avoided() {
    let mut bench = Bench::new(LINE);
    bench.make("any", 3, 0);
    bench.until("MILL7");
    bench.service("mill", false);
    bench.make("pin", 1, 0);
    bench.settle();
    assert!(bench.facts.contains(&Fact::Drained { place: "mill".into() }));
    assert_eq!(
        (bench.left(Fate::Finished).len(), bench.requests().matches(">mill").count()),
        (3, 1)
    );
    assert_eq!(bench.status(3), "has no way on; out of service: mill");
    bench.service("mill", true);
    bench.settle();
    assert!(bench.cell.is_idle());
}

#[test]
fn shipping_a_bar_code_that_is_not_there_ends_incomplete() {
    let mut bench = Bench::new(RACK);
    bench.tell(Event::Ship { order: 1, code: 7, part: None });
    assert!(bench.refusal(Event::Ship { order: 2, code: 7, part: None }).contains("in use"));
    bench.answer("7>dock", "NONE");
    assert_eq!(bench.facts.last(), Some(&Fact::Closed { order: 1, made: 0, complete: false }));
}

#[test]
fn senseless_events_change_nothing() {
    let mut bench = Bench::new(RACK);
    let make =
        |part: &str, quantity| Event::Make { order: 1, part: part.into(), quantity, priority: 0 };
    for (event, says) in [
        (make("gear", 1), "no part or task `gear`"),
        (make("1", 1), "bought"),
        (make("10", 0), "at least 1"),
        (make("10", 500), "only 499 bar codes"),
        (Event::Pause { order: 1 }, "no open order 1"),
        (Event::Reply { ticket: 1, text: "OK".into() }, "awaits no reply"),
        (Event::Service { place: "tabel".into(), in_service: false }, "did you mean `table`"),
    ] {
        let why = bench.refusal(event);
        assert!(why.contains(says), "{why}");
    }
}

#[test]
fn bar_code_that_the_commands_cannot_hold_is_not_shipped() {
    let mut bench = Bench::new(&RACK.replace("{code}>", "{code:3}>"));
    for code in [0, 1000, u64::MAX] {
        assert!(
            bench.refusal(Event::Ship { order: 1, code, part: None }).contains("not a bar code")
        );
    }
    bench.tell(Event::Ship { order: 1, code: 999, part: None });
    assert_eq!(bench.open(), ["999>dock"]);
}

#[test]
fn opposed_jobs_both_start_when_one_can_step_aside_to_a_buffer() {
    let siding = LINE.replace("spare = {}", "spare = { buffer = true }");
    let mut bench = Bench::new(&siding);
    bench.make("pin", 1, 0);
    bench.make("nip", 1, 0);
    assert_eq!(bench.open(), ["raw>saw", "raw>mill"]);
    bench.settle();
    assert!(bench.requests().contains("saw>spare"), "{}", bench.requests());
    assert_eq!(bench.left(Fate::Finished).len(), 2);
}

#[test]
fn cancelled_order_names_the_components_that_it_has_delivered() {
    let leftovers = |request| {
        let mut bench = Bench::new(RACK);
        let order = bench.make("10", 1, 0);
        bench.until(request);
        bench.tell(Event::Cancel { order });
        bench.settle();
        assert!(bench.cell.is_idle());
        bench.facts.into_iter().find(|it| matches!(it, Fact::LeftBehind { .. }))
    };
    let (parts, operation) = (vec!["1".into()], "join".into());
    assert_eq!(
        leftovers("EMPTY"),
        Some(Fact::LeftBehind { code: 501, order: 1, parts, operation })
    );
    assert_eq!([leftovers("HAVE2"), leftovers("JOIN")], [None, None]);
}

#[test]
fn events_that_are_only_taken_start_nothing_and_see_each_others_effects() {
    let mut bench = Bench::new(RACK);
    for event in [
        Event::Ship { order: 1, code: 7, part: None },
        Event::Cancel { order: 1 },
        Event::Ship { order: 2, code: 7, part: None },
    ] {
        assert_eq!(bench.cell.take(&bench.model, &event).unwrap().commands, []);
    }
    bench.tell(Event::Wake);
    assert_eq!(bench.open(), ["7>dock"]);
}
