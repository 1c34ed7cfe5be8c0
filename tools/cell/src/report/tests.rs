//! Reports on short records, whose figures can be worked out on paper.

use super::*;
use crate::dispatch::{Answer, Fact, Fate, Outcome, Work};

const PLACES: [(&str, usize); 2] = [("mill", 1), ("queue", 2)];

/// The facts of one job that takes the mill at `start`: 10 s in, 30 s of work, 20 s waiting.
fn job(code: Code, part: &str, start: i64, outcome: Outcome) -> Vec<Entry> {
    let (place, part, order) = (|| "mill".to_owned(), || part.to_owned(), 1);
    let began = |work| Fact::Began { code, work, name: part(), place: place() };
    let ended = |work, outcome| Fact::Ended { code, work, name: part(), place: place(), outcome };
    let fate = if outcome == Outcome::Good { Fate::Finished } else { Fate::Scrapped };
    let facts = [
        (0, Fact::Opened { code, order, part: part(), purpose: Purpose::Make, parent: None }),
        (0, Fact::Took { code, place: place() }),
        (0, began(Work::Move)),
        (10, ended(Work::Move, Outcome::Good)),
        (10, began(Work::Operation)),
        (10, Fact::Sent { code, ticket: code, request: part() }),
        (40, Fact::Replied { code, ticket: code, request: part(), reply: part() }),
        (40, ended(Work::Operation, outcome)),
        (60, Fact::Freed { code, place: place() }),
        (60, Fact::Left { code, order, part: part(), fate }),
    ];
    facts.map(|(time, fact)| at(start + time, fact)).into()
}

fn at(seconds: i64, fact: Fact) -> Entry {
    Entry { time_ms: seconds * 1000, fact }
}

/// Good, scrap and good, with the mill free for 30 s before each of the last two.
fn shift(part: &str) -> Vec<Entry> {
    let (order, purpose) = (1, Purpose::Make);
    let ordered = Fact::Ordered { order, part: part.into(), quantity: 2, priority: 0, purpose };
    let jobs = [(1, 0, Outcome::Good), (2, 90, Outcome::Scrap), (3, 180, Outcome::Good)];
    let jobs = jobs.into_iter().flat_map(|(code, start, outcome)| job(code, part, start, outcome));
    let closed = at(240, Fact::Closed { order, made: 2, complete: true });
    [at(0, ordered)].into_iter().chain(jobs).chain([closed]).collect()
}

fn rows(report: &Report, table: Table) -> Vec<String> {
    let row = |row: &Vec<Value>| row.iter().map(Value::to_string).collect::<Vec<_>>().join("|");
    report.sheet(table).rows.iter().map(row).collect()
}

fn between(since: i64, until: i64) -> Period {
    Period::Between(Timestamp::from_second(since).ok(), Timestamp::from_second(until).ok())
}

#[test]
fn counts_rates_and_shares_are_those_of_the_records() {
    let report = Report::gather("", &PLACES, &shift("pin"), Period::Simulated);
    assert_eq!(rows(&report, Table::Summary), ["4:00.00|2|1|0|30.0|3:00.00|0"]);
    assert_eq!(rows(&report, Table::Orders), ["1|make|pin|2|2|1|complete|0:00.00|4:00.00"]);
    assert_eq!(rows(&report, Table::Parts), ["pin|3|2|1|0|0|30.0|1:00.00"]);
    assert_eq!(rows(&report, Table::Operations), ["pin|3|1|0:30.00|0:30.00"]);
    let places = ["mill|1|1|37.5|12.5|25.0|25.0", "queue|2|0|0.0|0.0|0.0|100.0"];
    assert_eq!(rows(&report, Table::Places), places);
    assert_eq!(rows(&report, Table::Messages)[1], "1:40.00|0:30.00|2|pin|pin|");
}

#[test]
fn a_period_takes_only_its_share_of_work_that_crosses_its_ends() {
    let report = Report::gather("", &PLACES, &shift("pin"), between(20, 120));
    assert_eq!(rows(&report, Table::Parts), ["pin|1|1|0|0|0|36.0|1:00.00"]);
    assert_eq!(rows(&report, Table::Places)[0], "mill|1|1|40.0|10.0|20.0|30.0");
    assert_eq!(rows(&report, Table::Orders), ["1|make|pin|2|1|0|open||"]);
    assert_eq!(report.messages.iter().map(|it| it.answered).collect::<Vec<_>>(), [None]);

    let within_one_cut = Report::gather("", &PLACES, &shift("pin"), between(15, 25));
    assert_eq!(rows(&within_one_cut, Table::Places)[0], "mill|1|1|100.0|0.0|0.0|0.0");
}

#[test]
fn a_period_without_records_has_no_rates() {
    for (entries, period) in
        [(Vec::new(), Period::Between(None, None)), (shift("pin"), between(500, 600))]
    {
        let report = Report::gather("", &PLACES, &entries, period);
        assert_eq!(rows(&report, Table::Summary), ["0:00.00|0|0|0|||0"]);
        assert_eq!(report.period(), "nothing is recorded for this time");
        assert!(!report.html().contains("NaN"));
    }
}

#[test]
fn a_clock_that_is_set_back_makes_nothing_end_before_it_began() {
    let mut entries = job(1, "pin", 1000, Outcome::Good);
    entries[6..].iter_mut().for_each(|it| it.time_ms -= 500_000);
    let report = Report::gather("", &PLACES, &entries, Period::Between(None, None));
    assert_eq!(rows(&report, Table::Places)[0], "mill|1|1|0.0|2.1|4.3|93.6");
    assert_eq!(rows(&report, Table::Operations), ["pin|1|0|0:00.00|0:00.00"]);
    assert!(rows(&report, Table::Messages)[0].ends_with("|0:00.00|1|pin|pin|"));
    assert!(report.warnings[0].contains("goes back"));
}

#[test]
fn a_record_with_a_wrong_date_spoils_no_other_and_is_warned_of() {
    const FUTURE_MS: i64 = 200_000_000_000_000;
    let tables = |it: &Report| {
        [Table::Summary, Table::Operations, Table::Places].map(|table| rows(it, table))
    };
    let (all, last) = (Period::Between(None, None), shift("pin").len() - 1);
    for (wrong, time_ms, period, warning) in [
        (0, FUTURE_MS, all, Some("goes back")),
        (2, FUTURE_MS, all, Some("goes back")),
        (2, FUTURE_MS, between(80, 200), None),
        (15, -1_000_000, between(80, 200), Some("goes back")),
        (last, FUTURE_MS, all, Some("in the future")),
    ] {
        let mut entries = shift("pin");
        let right = Report::gather("", &PLACES, &entries, period);
        entries[wrong].time_ms = time_ms;
        let report = Report::gather("", &PLACES, &entries, period);
        assert_eq!(tables(&report), tables(&right), "{wrong}");
        assert_eq!(report.warnings.len(), warning.iter().len(), "{wrong}");
        assert!(report.warnings.iter().zip(warning).all(|(it, words)| it.contains(words)));
    }
}

#[test]
fn waiting_for_the_operator_is_not_work() {
    let mut entries = job(1, "pin", 0, Outcome::Good);
    let [request, reply, check] = [const { String::new() }; 3];
    let failed = at(16, Fact::Failed { code: 1, request, reply, check });
    entries.splice(6..6, [failed, at(34, Fact::Resolved { code: 1, answer: Answer::Retry })]);
    let report = Report::gather("", &PLACES, &entries, Period::Simulated);
    assert_eq!(rows(&report, Table::Places)[0], "mill|1|1|20.0|16.7|63.3|0.0");
    assert!(rows(&report, Table::Messages)[0].ends_with("|failed"));
}

#[test]
fn names_stay_text_in_the_page() {
    let name = r#""><b id='x'>&"#;
    let html = Report::gather(name, &PLACES, &shift(name), Period::Simulated).html();
    assert!(!html.contains("<b id"), "{html}");
    assert!(html.contains(r#"title="&quot;&gt;&lt;b id='x'&gt;&amp;, scrap&#10;"#), "{html}");
}

#[test]
fn the_chart_places_each_bar_by_its_time() {
    let html = Report::gather("", &PLACES, &shift("pin"), Period::Simulated).html();
    assert!(html.contains(r#""operation c2 scrap" style="left:41.6667%;width:12.5000%;--row:0""#));

    let mut side_by_side = [job(1, "a", 0, Outcome::Good), job(2, "b", 20, Outcome::Good)].concat();
    side_by_side.sort_by_key(|it| it.time_ms);
    let html = Report::gather("", &[("mill", 2)], &side_by_side, Period::Simulated).html();
    assert_eq!([html.matches("--row:0").count(), html.matches("--row:1").count()], [3, 3]);
}

#[test]
fn a_long_page_keeps_the_latest_and_says_so_while_its_figures_cover_everything() {
    let jobs = (0..6000).flat_map(|at| job(at as u64, "pin", at * 60, Outcome::Good));
    let html = Report::gather("", &PLACES, &jobs.collect::<Vec<_>>(), Period::Simulated).html();
    assert_eq!(html.matches("--row:").count(), 10_000);
    assert!(html.contains("only for the time from 44:26:40.00 on"));
    assert!(html.contains("These are the last 5000") && html.contains("<dd>6000</dd>"));
    assert!(html.contains("bar code 5999&") && !html.contains("bar code 0&"));
}
