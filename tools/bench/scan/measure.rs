//! Runs both sides in turn, checks their values against each other, and reports the times.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fmt, fs};

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use takt_ladder::{Engine, Executor, Memory, Options, Program, Sources, Value, Watchdog};

use super::baseline::Baseline;
use crate::Result;

pub(crate) const LADDER_FILE: &str = "workload.ld";
pub(crate) const C_FILE: &str = "workload.c";
pub(crate) const HEADER: &str = "\
| Rungs | takt scan | C scan | takt / C | Range over rounds | takt compile | C compile |
|---:|---:|---:|---:|---:|---:|---:|";

const PERIOD_NS: i64 = 10_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) engine: Engine,
    pub(crate) rounds: u32,
    pub(crate) scans: u32,
}

pub(crate) struct Report {
    rungs: usize,
    /// Each round's mean scan in nanoseconds: takt's, then C's.
    pub(crate) rounds: Vec<(f64, f64)>,
    compile: (Duration, Duration),
}

/// Keeps this thread, and the C that it starts, on one processor, since two can differ in speed.
/// Dropping it frees the thread for the next workload's compilers.
struct Pinned(CpuSet);

impl Pinned {
    fn here() -> Result<Self> {
        let (before, mut here) = (sched_getaffinity(None)?, CpuSet::new());
        here.set(sched_getcpu());
        sched_setaffinity(None, &here)?;
        Ok(Self(before))
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.0);
    }
}

pub(crate) fn compare(folder: &Path, plan: Plan) -> Result<Report> {
    let start = Instant::now();
    let program = compile(&folder.join(LADDER_FILE))?;
    let mut executor = Executor::new(&program, plan.engine);
    let takt_compile = start.elapsed();
    if let Some(reason) = executor.fallback() {
        return Err(format!("there is no native code to time: {reason}").into());
    }
    let start = Instant::now();
    let baseline = Baseline::compile(&folder.join(C_FILE))?;
    let compile = (takt_compile, start.elapsed());

    let _pinned = Pinned::here()?;
    let mut rounds = Vec::new();
    for round in 0..plan.rounds {
        // The sides take turns to go first, so that neither always finds the processor warm.
        let early = (round % 2 == 0).then(|| baseline.run(plan.scans));
        let (scan_ns, memory) = run(&program, &mut executor, plan.scans)?;
        let outcome = early.unwrap_or_else(|| baseline.run(plan.scans))?;
        check(&program, &memory, &outcome.values)
            .map_err(|error| format!("after {} scans, {error}", plan.scans))?;
        rounds.push((scan_ns, outcome.scan_ns));
    }
    Ok(Report { rungs: program.rungs(), rounds, compile })
}

fn compile(path: &Path) -> Result<Program> {
    let unreadable = |why: String| format!("cannot read {}: {why}", path.display());
    let bytes = fs::read(path).map_err(|error| unreadable(error.to_string()))?;
    let mut sources = Sources::default();
    let file = sources.add(LADDER_FILE, takt_ladder::decode(&bytes).map_err(unreadable)?);
    let mut diagnostics = Vec::new();
    takt_ladder::compile(&sources, &[file], &Options::default(), &mut diagnostics).ok_or_else(
        || {
            let errors: Vec<_> =
                diagnostics.iter().map(|error| error.render(&sources, false)).collect();
            format!("{} does not compile\n{}", path.display(), errors.join("\n")).into()
        },
    )
}

/// The mean time of a scan from a cold start, and the memory afterwards.
fn run(program: &Program, executor: &mut Executor, scans: u32) -> Result<(f64, Memory)> {
    let (mut memory, watchdog) = (program.memory(), Watchdog::unlimited());
    let start = Instant::now();
    for number in 0..scans {
        executor
            .scan(&mut memory, number.into(), i64::from(number) * PERIOD_NS, &watchdog)
            .map_err(|fault| program.explain(&fault))?;
    }
    Ok((start.elapsed().as_secs_f64() * 1e9 / f64::from(scans), memory))
}

fn check(program: &Program, memory: &Memory, expected: &[(String, i64)]) -> Result<()> {
    for (name, expected) in expected {
        let found = program.tag(name).map_err(|error| error.summary())?.read(memory);
        if found != Value::Integer((*expected).into()) && found != Value::Time(*expected) {
            return Err(format!("`{name}` is {found} in takt but {expected} in C").into());
        }
    }
    if expected.iter().all(|&(_, value)| value == 0) {
        return Err(
            "C reports no value but 0, which checks nothing: use more rungs or scans".into()
        );
    }
    Ok(())
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spread = |figure: fn(&(f64, f64)) -> f64| crate::spread(self.rounds.iter().map(figure));
        let [_, takt, _] = spread(|(takt, _)| takt / 1e3);
        let [_, c, _] = spread(|(_, c)| c / 1e3);
        let [least, ratio, greatest] = spread(|(takt, c)| takt / c);
        write!(
            formatter,
            "| {} | {takt:.2} µs | {c:.2} µs | {ratio:.2} | {least:.2} to {greatest:.2} | {:.3} s | {:.1} s |",
            self.rungs,
            self.compile.0.as_secs_f64(),
            self.compile.1.as_secs_f64(),
        )
    }
}
