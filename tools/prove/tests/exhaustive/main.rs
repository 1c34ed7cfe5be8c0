//! The prover's verdicts must be those of exhaustive search on the interpreter.
//!
//! For a long run, or to repeat one seed:
//!
//! ```sh
//! TAKT_SEED=5000 TAKT_PROGRAMS=1000 cargo test -p takt-prove --test exhaustive -- --nocapture
//! ```
#![allow(clippy::unwrap_used, clippy::panic)]

mod generate;
mod visit;

use std::time::Duration;
use std::{env, fs};

use takt_ladder::internal::step_condition;
use takt_prove::{Condition, Property, Prover, Verdict};
use takt_runtime::Project;

use generate::{Generator, LONGEST};

const PROGRAMS: u64 = 100;
const CONDITIONS: usize = 6;

#[derive(Debug, Default)]
struct Tally {
    proved: u64,
    /// Of those, the ones that hold only if no scan is lost.
    needing_every_scan: u64,
    violated: u64,
    /// Of those, the faults.
    faults: u64,
    unknown: u64,
    programs_too_large: u64,
}

#[test]
fn verdicts_on_random_programs_agree_with_exhaustive_search() {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count) = (setting("TAKT_SEED", 0), setting("TAKT_PROGRAMS", PROGRAMS));
    let mut tally = Tally::default();
    (first..first + count).for_each(|seed| check(seed, &mut tally));
    println!("{tally:?}");
    // A few programs, run to repeat a failure, need not show every verdict.
    if count >= PROGRAMS {
        assert!(tally.proved > count && tally.violated > count && tally.faults > 0, "{tally:?}");
        assert!(tally.unknown <= count / 20 && tally.programs_too_large <= count / 10, "{tally:?}");
    }
}

fn check(seed: u64, tally: &mut Tally) {
    let mut generator = Generator::new(seed);
    let (source, folder) = (generator.program(), tempfile::tempdir().unwrap());
    let path = folder.path().join("random.ld");
    fs::write(&path, &source).unwrap();
    let loaded = Project::load(&path);
    let project = loaded.project.unwrap_or_else(|| panic!("{source}\n{:?}", loaded.diagnostics));
    let texts: Vec<_> = (0..CONDITIONS).map(|_| generator.condition()).collect();
    let conditions: Vec<_> =
        texts.iter().map(|text| step_condition(project.program(), text).unwrap()).collect();
    let visit = |longest_gap| visit::broken(project.program(), &conditions, longest_gap);
    let Some((steady, with_losses)) = visit(1).and_then(|it| Some((it, visit(LONGEST + 1)?)))
    else {
        tally.programs_too_large += 1;
        return;
    };

    let always = texts.iter().map(|text| Property::always(Condition::new(&project, text).unwrap()));
    let properties: Vec<_> = always.chain([Property::no_fault()]).collect();
    let mut truths = steady.into_iter().zip(with_losses).enumerate();
    Prover::new(&project).check_all(&properties, Duration::from_secs(60), |property, verdict| {
        let (n, (breaks, breaks_with_losses)) = truths.next().unwrap();
        let case = format!("TAKT_SEED={seed}: {}", property.name());
        match verdict {
            Verdict::Proved(proof) => {
                assert!(!breaks, "proved but false: {case}\n{source}");
                let is_covered = proof.needs_every_scan || !breaks_with_losses;
                assert!(is_covered, "false if a scan is lost: {case}\n{source}");
                tally.proved += 1;
                tally.needing_every_scan += u64::from(proof.needs_every_scan);
            }
            Verdict::Violated(_) => {
                assert!(breaks, "violated but true: {case}\n{source}");
                tally.violated += 1;
                tally.faults += u64::from(n == CONDITIONS);
            }
            other => {
                println!("{case}: {other:?}");
                tally.unknown += 1;
            }
        }
    });
}
