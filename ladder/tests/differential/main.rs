//! Native code must do exactly what the interpreter does, and so must the monitor's build.
//!
//! Each seed gives a valid program and a run of random inputs. After every scan both engines must
//! hold the same memory and report the same fault. For a long run, or to repeat one seed:
//!
//! ```sh
//! TAKT_SEED=5000 TAKT_PROGRAMS=20000 cargo test -p takt-ladder --test differential
//! ```
#![allow(clippy::unwrap_used, clippy::panic)]

mod calls;
mod expressions;
mod plain;
mod program;
mod rungs;
mod scope;
mod statements;
mod types;

use std::collections::BTreeMap;
use std::{env, thread};

use fastrand::Rng;
use takt_ladder::internal::Monitor;
use takt_ladder::{Engine, Executor, Memory, Options, Program, Sources, Watchdog, compile};

use types::ALL;

const PROGRAMS: u64 = 400;
const SCANS: u64 = 60;
/// Words that tell the outcomes of a scan apart.
const CLEAN: &str = "no fault";
const FAULTS: [&str; 4] = ["division by zero", "overflow", "out of the range", "watchdog"];

fn setting(name: &str, default: u64) -> u64 {
    env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn native_code_and_interpreter_agree_after_every_scan() {
    let (first, count) = (setting("TAKT_SEED", 0), setting("TAKT_PROGRAMS", PROGRAMS));
    let mut outcomes = BTreeMap::new();
    for seed in (0..count).map(|n| first.wrapping_add(n)) {
        let mut rng = Rng::with_seed(seed);
        let case = Case { seed, source: program::generate(rng.fork()) };
        case.run(&mut rng, &mut outcomes);
    }
    println!("scans by outcome: {outcomes:?}");
    // A few programs, run to repeat a failure, need not show every outcome.
    if count >= PROGRAMS {
        let scans = |outcome| outcomes.get(outcome).copied().unwrap_or(0);
        assert!(scans(CLEAN) > count * SCANS / 2, "most scans must run to their end");
        for fault in FAULTS {
            assert!(scans(fault) >= 10, "too few scans ended in `{fault}`");
        }
    }
}

#[test]
fn they_agree_on_rungs_that_are_compiled_without_cranelift() {
    let (first, count) = (setting("TAKT_SEED", 0), setting("TAKT_PROGRAMS", PROGRAMS / 2));
    for seed in (0..count).map(|n| first.wrapping_add(n)) {
        let mut rng = Rng::with_seed(seed);
        let case = Case { seed, source: plain::generate(rng.fork()) };
        case.run(&mut rng, &mut BTreeMap::new());
    }
}

#[test]
fn generated_programs_are_formatted_once_and_for_all() {
    let format = |text: &str| {
        let mut sources = Sources::default();
        let file = sources.add("generated.ld", text);
        takt_ladder::format(&sources, file).unwrap()
    };
    for seed in 0..PROGRAMS {
        let once = format(&program::generate(Rng::with_seed(seed)));
        assert_eq!(format(&once), once, "seed {seed}");
    }
}

struct Case {
    seed: u64,
    source: String,
}

/// Shows the program whatever failed, be it an assertion here or the compiler itself.
impl Drop for Case {
    fn drop(&mut self) {
        if thread::panicking() {
            println!("{}\nrepeat with TAKT_SEED={} TAKT_PROGRAMS=1", self.source, self.seed);
        }
    }
}

impl Case {
    fn compile(&self) -> Program {
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let file = sources.add("generated.ld", &*self.source);
        compile(&sources, &[file], &Options::default(), &mut diagnostics).unwrap_or_else(|| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            let errors: Vec<_> = errors.map(|error| error.render(&sources, false)).collect();
            panic!("the program does not compile:\n{}", errors.join("\n"))
        })
    }

    fn run(&self, rng: &mut Rng, outcomes: &mut BTreeMap<&str, u64>) {
        let program = self.compile();
        let mut engines =
            [Engine::Native, Engine::Interpreter].map(|engine| Executor::new(&program, engine));
        if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            assert_eq!(
                engines[0].fallback(),
                None,
                "the interpreter would be compared with itself"
            );
        }
        let inputs = ALL
            .iter()
            .flat_map(|&kind| scope::inputs(kind).map(|name| (kind, program.tag(&name).unwrap())));
        let inputs: Vec<_> = inputs.collect();
        let mut memories = [program.memory(), program.memory()];
        // Around 2^32 µs and 2^32 ms, where a narrow clock would wrap.
        let mut now =
            rng.choice([0, (1000 << 32) - 50_000_000, (1_000_000 << 32) - 50_000_000]).unwrap();
        let mut number = 0;
        let monitor = Monitor::new(&program).unwrap();
        let mut trace = monitor.trace(&memories[0]);
        for scan in 0..SCANS {
            for (kind, tag) in &inputs {
                if rng.u8(..3) == 0 {
                    let writes = match tag.slot().filter(|_| *kind != types::MODE) {
                        Some(slot) => vec![slot.write(kind.bits(rng))],
                        None => tag.writes(&tag.parse(&kind.input_text(rng)).unwrap()).unwrap(),
                    };
                    for write in writes {
                        memories.iter_mut().for_each(|memory| memory.apply(write));
                    }
                }
            }
            // A small allowance also stops loops that would have ended, at any pass.
            let watchdog = Watchdog::passes(if rng.u8(..20) == 0 { rng.u64(..20) } else { 3000 });
            trace.memory.copy_from(&memories[0]);
            monitor.scan(&mut trace, (engines[0].followed(), number), now, &watchdog).unwrap();
            let [native, interpreted] = [0, 1].map(|side| {
                let result = engines[side].scan(&mut memories[side], number, now, &watchdog);
                result.err().map(|fault| (fault, program.explain(&fault)))
            });
            assert_eq!(native, interpreted, "the faults of scan {scan}: native, then interpreted");
            assert!(
                memories[0] == memories[1],
                "after scan {scan}:\n{}",
                differences(&program, &memories)
            );
            assert_eq!(trace.fault, native.as_ref().map(|it| it.0), "with probes, in scan {scan}");
            assert!(trace.memory == memories[0], "probes changed the memory of scan {scan}");

            let named =
                |text: String| FAULTS.into_iter().find(|&fault| text.contains(fault)).unwrap();
            *outcomes.entry(native.map_or(CLEAN, |(_, text)| named(text))).or_default() += 1;
            let periods = if rng.u8(..10) == 0 { rng.u8(2..30) } else { 1 };
            number += u64::from(periods);
            now += i64::from(periods) * 10_000_000;
        }
        for body in monitor.bodies() {
            let pictures = body.pictures(60, 0, usize::MAX).unwrap();
            for (row, picture) in body.sheet().rows.iter().zip(pictures) {
                let live = body.live(row, &trace);
                for (mark, count) in
                    [("data-p=\"", live.power.len()), ("data-v=\"", live.values.len())]
                {
                    let numbers =
                        picture.svg.split(mark).skip(1).map(|it| it.split('"').next().unwrap());
                    assert!(numbers.map(|it| it.parse::<usize>().unwrap()).all(|it| it < count));
                }
            }
        }
        for tag in program.tags().iter().step_by(16) {
            let why = monitor.why(&trace, tag, &|_| false).unwrap();
            assert_eq!(why.value, Some(tag.read(&trace.memory).to_string()));
        }
    }
}

fn differences(program: &Program, [native, interpreted]: &[Memory; 2]) -> String {
    let tags = program.tags().into_iter().filter_map(|tag| {
        let [ours, theirs] = [native, interpreted].map(|memory| tag.read(memory).to_string());
        (ours != theirs)
            .then(|| format!("{} is {ours} natively, {theirs} interpreted\n", tag.name()))
    });
    let words = (0..native.words()).filter_map(|at| {
        let [ours, theirs] = [native, interpreted].map(|memory| memory.word(at));
        (ours != theirs)
            .then(|| format!("word {at} is {ours:016X} natively, {theirs:016X} interpreted\n"))
    });
    tags.chain(words).take(20).collect()
}
