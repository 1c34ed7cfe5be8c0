//! Random cells. `TAKT_CELLS` sets how many.

use fastrand::Rng;

use super::*;
use crate::dispatch::{Answer, Outcome, Rule};
use crate::search::{Options, Verdict, verify};

/// Some places with random moves between them, and three parts. Many such cells do not load.
fn random_text(rng: &mut Rng) -> String {
    let count = rng.usize(2..=5);
    let mut text = String::from("[cell]\nstart = 's'\nscrap = 'bin'\n");
    for line in
        ["park = 's'\n", "pallets = 3\n", "stock = { send = 'Q', ok = 'OK', missing = 'NO' }\n"]
    {
        text += if rng.bool() { line } else { "" };
    }
    text += "[places]\ns = {}\nbin = {}\narm = {}\n";
    for n in 0..count {
        let (capacity, queue, buffer) =
            (rng.choice([1, 1, 2]).unwrap(), rng.bool(), rng.u8(..4) == 0);
        text +=
            &format!("p{n} = {{ capacity = {capacity}, queue = {queue}, buffer = {buffer} }}\n");
    }
    let names: Vec<_> =
        (0..count).map(|n| format!("p{n}")).chain(["s".into(), "bin".into()]).collect();
    for (from, to) in names[..=count].iter().flat_map(|from| names.iter().map(move |to| (from, to)))
    {
        if from != to && rng.u8(..5) < 2 {
            let hold = if rng.bool() { "hold = 'arm'" } else { "" };
            let early = "{ send = 'GO', ok = 'OK', free = '{from}' },";
            let early = if rng.u8(..4) == 0 { early } else { "" };
            text += &format!("[[move]]\nfrom = '{from}'\nto = '{to}'\n{hold}\n");
            text += &format!("steps = [{early} {{ send = '{from}>{to}', ok = 'OK' }}]\n");
        }
    }
    for n in 0..count {
        let scrap = if rng.u8(..3) == 0 { ", scrap = 'BAD'" } else { "" };
        let hold = if rng.u8(..4) == 0 { "hold = 'arm'" } else { "" };
        text += &format!(
            "[operations.o{n}]\nat = 'p{n}'\n{hold}\nsteps = [{{ send = 'W{n}', ok = 'OK'{scrap} }}]\n"
        );
    }
    text += "[parts]\nbolt = {}\n";
    for (part, components) in [("a", ""), ("b", "'bolt'"), ("c", "'a', 'bolt'")] {
        let operation = |n| match (rng.usize(..count), rng.usize(..count * 3)) {
            (one, other) if other < count && n > 0 => format!("['o{one}', 'o{other}']"),
            (one, _) => format!("'o{one}'"),
        };
        let routing: Vec<_> = (0..if part == "c" { 2 } else { 3 }).map(operation).collect();
        text += &format!(
            "{part} = {{ components = [{components}], routing = [{}] }}\n",
            routing.join(", ")
        );
    }
    text
}

fn cells(usual: u64) -> impl Iterator<Item = (Rng, String, Model)> {
    let count = std::env::var("TAKT_CELLS").map_or(usual, |it| it.parse().unwrap());
    (0..count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        loop {
            let text = random_text(&mut rng);
            if let Ok(model) = parse(&text) {
                return (rng, format!("seed {seed}:\n{text}"), model);
            }
        }
    })
}

#[test]
fn no_ordering_deadlocks_a_random_cell_unless_the_admission_rule_is_dropped() {
    let (mut all, mut finished, mut saved) = (0, 0, 0);
    for (_, text, model) in cells(40) {
        let orders = [("a", 1), ("b", 1), ("c", 1)];
        let search =
            |rule| verify(&model, &orders, &Options { rule, scrap: 1, limit: 5000 }).unwrap();
        let verdict = search(Rule::Full);
        assert!(!matches!(verdict, Verdict::Deadlock { .. }), "{verdict:#?}\n{text}");
        all += 1;
        finished += usize::from(matches!(verdict, Verdict::Finishes { .. }));
        saved += usize::from(matches!(search(Rule::RoomOnly), Verdict::Deadlock { .. }));
    }
    println!("{all} cells, {finished} searched to the end, {saved} deadlock without the rule");
    assert!(finished * 2 > all && saved * 4 > all, "{all} {finished} {saved}");
}

/// Answers one open command, mostly with success. False if none is open.
fn answer_any(bench: &mut Bench, rng: &mut Rng, may_fail: bool) -> bool {
    let Some(command) = rng.choice(bench.cell.in_flight()) else { return false };
    let replies = bench.cell.replies(&bench.model, command.code);
    let unlucky = rng.u8(..6) == 0;
    let reply = replies.into_iter().find(|(outcome, _)| unlucky || *outcome == Outcome::Good);
    let text = if may_fail && rng.u8(..25) == 0 { "ERR".into() } else { reply.unwrap().1 };
    bench.tell(Event::Reply { ticket: command.ticket, text });
    true
}

fn resolve_all(bench: &mut Bench, rng: &mut Rng) {
    let failed: Vec<_> =
        bench.cell.jobs.values().filter(|it| it.has_failed()).map(|it| it.code).collect();
    for code in failed {
        let answers = [Answer::Retry, Answer::Done, Answer::Gone];
        let answer = answers[rng.usize(..if bench.cell.is_asking(code) { 2 } else { 3 })];
        bench.tell(Event::Resolve { code, answer });
    }
}

#[test]
fn every_order_ends_with_its_exact_count_whatever_the_operator_does() {
    for (mut rng, text, model) in cells(150) {
        let mut bench = Bench::of(model);
        let places: Vec<_> = bench.model.places.iter().map(|it| it.name.clone()).collect();
        let live = |cell: &Cell| -> Vec<_> {
            cell.orders.iter().filter(|(_, it)| !it.cancelled).map(|(&id, _)| id).collect()
        };
        for part in ["a", "b", "c", "a"] {
            bench.make(part, 3, rng.i32(0..3));
        }
        for _ in 0..250 {
            match (rng.u8(..100), rng.choice(live(&bench.cell))) {
                (0..3, Some(order)) => bench.tell(Event::Pause { order }),
                (3..9, Some(order)) => bench.tell(Event::Continue { order }),
                (9, Some(order)) if rng.bool() => bench.tell(Event::Cancel { order }),
                (10..25, _) => bench.service(rng.choice(&places).unwrap(), rng.u8(..5) > 0),
                (25..35, _) => resolve_all(&mut bench, &mut rng),
                (35..38, _) => {
                    let restored = Cell::restore(&bench.model, &bench.cell.save(&bench.model));
                    assert_eq!(restored.as_ref(), Ok(&bench.cell));
                }
                _ => _ = answer_any(&mut bench, &mut rng, true),
            }
        }
        places.iter().for_each(|place| bench.service(place, true));
        resolve_all(&mut bench, &mut rng);
        for order in live(&bench.cell) {
            bench.tell(Event::Continue { order });
        }
        assert!((0..20_000).any(|_| !answer_any(&mut bench, &mut rng, false)), "no end, {text}");
        assert!(bench.cell.is_idle(), "{:#?}\n{text}", bench.cell.orders(&bench.model));
        assert!(bench.taken.concat().is_empty(), "{text}");
        for id in (1..=4).filter(|&order| !bench.facts.contains(&Fact::Cancelled { order })) {
            let ordered = |code: &&u64| {
                let opened = |fact: &Fact| match *fact {
                    Fact::Opened { code: it, order, parent: None, .. } => {
                        (it, order) == (**code, id)
                    }
                    _ => false,
                };
                bench.facts.iter().any(opened)
            };
            assert_eq!(bench.left(Fate::Finished).iter().filter(ordered).count(), 3, "{text}");
        }
    }
}
