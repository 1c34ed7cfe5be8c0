//! Commands that fail, and the operator's answers.

use super::*;
use crate::dispatch::Answer;

/// Job 1 has failed between the saw and the mill.
fn jammed() -> Bench {
    let mut bench = Bench::new(LINE);
    bench.make("pin", 2, 0);
    bench.answer("saw>mill", "ERR jam");
    bench.sent.clear();
    bench
}

#[test]
fn failed_move_keeps_both_places_and_says_what_to_check() {
    let bench = jammed();
    assert!(bench.open().is_empty());
    assert!(
        bench
            .status(1)
            .starts_with("`saw>mill` failed with `ERR jam`: find load 1 between saw and mill")
    );
    assert_eq!(bench.status(2), "held back by job 1 (failed)");
    assert_eq!(bench.taken.concat(), [1, 1]);
}

#[test]
fn each_answer_leads_to_the_right_next_command_and_a_full_count() {
    for (answer, next, finished) in [
        (Answer::Retry, "saw>mill", [1, 2]),
        (Answer::Done, "MILL7", [1, 2]),
        (Answer::Gone, "raw>saw", [2, 3]),
    ] {
        let mut bench = jammed();
        bench.tell(Event::Resolve { code: 1, answer });
        assert_eq!(bench.sent[0].request, next);
        assert!(bench.refusal(Event::Resolve { code: 1, answer }).contains("no job"));
        bench.settle();
        assert_eq!(bench.left(Fate::Finished), finished);
    }
}

#[test]
fn retry_repeats_only_the_failed_step_under_a_new_ticket() {
    let two = r#"{ send = "GO", ok = "OK", free = "{from}" }, { send = "AT", ok = "OK" }"#;
    let mut bench = Bench::new(&LINE.replace(r#"{ send = "{from}>{to}", ok = "OK" }"#, two));
    bench.make("pin", 1, 0);
    bench.answer("AT", "ERR");
    bench.tell(Event::Resolve { code: 1, answer: Answer::Retry });
    let sent: Vec<_> = bench.sent.iter().map(|it| (it.ticket, &*it.request)).collect();
    assert_eq!(sent, [(1, "GO"), (2, "AT"), (3, "AT")]);
}

#[test]
fn jobs_that_do_not_need_the_failed_place_go_on() {
    let mut bench = Bench::new(LINE);
    bench.make("any", 3, 0);
    bench.answer("MILL7", "ERR");
    bench.settle();
    assert_eq!(bench.left(Fate::Finished), [2, 3]);
}

#[test]
fn parked_part_that_is_not_in_its_store_is_a_failure() {
    let mut bench = Bench::new(RACK);
    let order = bench.make("10", 1, 0);
    bench.until("JOIN");
    bench.tell(Event::Pause { order });
    bench.settle();
    bench.tell(Event::Continue { order });
    bench.answer("501>table", "NONE");
    assert!(bench.status(501).contains("failed with `NONE`"));
}
