//! Writes the workload as ladder.

use super::workload::{Contact, INPUTS, Kind, TOTALS, Workload};

pub(crate) fn text(workload: &Workload) -> String {
    let mut tags = vec!["Random, Chosen : DINT;".to_owned()];
    let totals: String = (0..TOTALS).map(|n| format!("Total{n} : DINT;\n")).collect();
    tags.extend((0..INPUTS).map(|n| format!("Input{n} : BOOL;")));
    let mut rungs = vec![
        "(Random := (Random * 1021 + 12345) MOD 65521)".to_owned(),
        format!("(Chosen := Random MOD {})", 2 * INPUTS),
    ];
    rungs.extend((0..INPUTS).map(|n| format!("[Chosen = {n}] (Input{n} := NOT Input{n})")));
    for (n, rung) in workload.rungs.iter().enumerate() {
        tags.push(format!("Relay{n} : BOOL;"));
        let end = match rung.kind {
            Kind::Plain => format!("(Relay{n})"),
            Kind::Timer { milliseconds } => {
                tags.push(format!("Timer{n} : TON;"));
                format!("Timer{n}(PT := T#{milliseconds}ms) (Relay{n})")
            }
            Kind::Counter { reset, preset } => {
                tags.push(format!("Counter{n} : CTU;"));
                format!("Counter{n}(R := Input{reset}, PV := {preset}) (Relay{n})")
            }
            Kind::Sum { threshold, total, amount } => format!(
                "[Random > {threshold}] (Relay{n}) (Total{total} := (Total{total} + {amount}) MOD 65536)"
            ),
        };
        let (parallel, series) = (contacts(&rung.parallel, " | "), contacts(&rung.series, " "));
        rungs.push(format!("{{{parallel}}} {series} {end}"));
    }
    let (tags, rungs) = (tags.join("\n"), rungs.join("\nRUNG "));
    format!(
        "PROGRAM Workload\nVAR RETAIN\n{totals}END_VAR\nVAR\n{tags}\nEND_VAR\nRUNG {rungs}\nEND_PROGRAM\n"
    )
}

fn contacts(contacts: &[Contact], between: &str) -> String {
    let spell =
        |Contact { tag, negated }: &_| format!("[{}{tag}]", if *negated { "/" } else { "" });
    contacts.iter().map(spell).collect::<Vec<_>>().join(between)
}
