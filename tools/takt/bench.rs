//! `takt bench`: times a project on this computer, cut off from its devices.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};
use takt_ladder::{Engine, Executor, parse_time};
use takt_runtime::internal::bench::{
    Spread, Timings, load_detached, overruns, time_logic, time_scans,
};
use takt_runtime::{Listen, Plc, Project, RunOptions};

use crate::failure::{Result, count, note, print};
use crate::logging::{Log, LogStyle};
use crate::{project, serve, state};

/// How long the logic is scanned back to back.
const LOGIC_TIME: Duration = Duration::from_millis(500);
/// How often a real-time run looks for a fault or a signal.
const LOOK: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
    /// Also run the real scan thread for this long, such as 30s, and report how late scans start
    #[arg(long, value_name = "DURATION", value_parser = length)]
    realtime: Option<Duration>,
    /// The scan's period, such as 1ms [default: the project's]
    #[arg(long, value_name = "TIME", value_parser = length, requires = "realtime")]
    period: Option<Duration>,
    /// Wake this early and spin to each deadline, such as 100us [default: the project's]
    #[arg(long, value_name = "TIME", value_parser = time, requires = "realtime")]
    spin: Option<Duration>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

fn time(text: &str) -> Result<Duration, String> {
    let nanoseconds = if text == "0" { 0 } else { parse_time(text)? };
    u64::try_from(nanoseconds).map(Duration::from_nanos).map_err(|_| "it cannot be negative".into())
}

fn length(text: &str) -> Result<Duration, String> {
    Some(time(text)?).filter(|it| !it.is_zero()).ok_or_else(|| "it must be more than zero".into())
}

/// What the real scan thread did.
struct Run {
    timings: Arc<Timings>,
    overruns: u64,
}

pub(crate) fn main(args: &Args) -> Result {
    let began = Instant::now();
    let loaded = load_detached(&args.project, args.period, args.spin);
    let loading = began.elapsed();
    let project = project::accept(&loaded, &args.project)?;
    let began = Instant::now();
    let mut executor = Executor::new(project.program(), Engine::Native);
    let compile = loading + began.elapsed();
    if let Some(why) = executor.fallback() {
        note(format_args!("warning: the logic is interpreted: {why}"));
    }
    let logic = time_logic(&project, &mut executor, LOGIC_TIME, Duration::ZERO)
        .map_err(|why| format!("the logic faulted {why}"))?;
    drop((executor, loaded));
    let run = args.realtime.map(|length| run(&project, length)).transpose()?;
    if args.json {
        return print(object(compile, &logic, run.as_ref()));
    }
    table(&project, compile, &logic, run.as_ref())
}

/// Runs the whole PLC on ports and a state folder of its own. Ctrl-C ends the run early.
fn run(project: &Project, length: Duration) -> Result<Run> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&interrupted))
            .map_err(|why| format!("cannot catch signals: {why}"))?;
    }
    let mut options = RunOptions::default();
    let any_port = Some("127.0.0.1:0".parse::<Listen>()?);
    (options.commands, options.modbus, options.http) = (any_port, any_port, any_port);
    options.page = Some(crate::monitor::file);
    let _state = state::temporary(&mut options)?;
    let _log =
        Log::start(LogStyle::Background).map_err(|why| format!("cannot start the log: {why}"))?;
    let plc = Plc::start(project, &options).map_err(|why| why.to_string())?;
    let (timings, before, began) = (time_scans(&plc), overruns(&plc), Instant::now());
    serve::announce(project, &plc);
    while began.elapsed() < length && !interrupted.load(Relaxed) && plc.fault().is_none() {
        thread::sleep(LOOK.min(length.saturating_sub(began.elapsed())));
    }
    let overruns = overruns(&plc) - before;
    let fault = plc.fault();
    plc.stop();
    if let Some(fault) = fault {
        return Err(format!("the PLC faulted: {fault}").into());
    }
    if timings.lateness.count() == 0 {
        return Err("no scan was due in that time; give a longer --realtime".to_owned().into());
    }
    Ok(Run { timings, overruns })
}

fn object(compile: Duration, logic: &Spread, run: Option<&Run>) -> serde_json::Value {
    let rank = |spread: &Spread, permille| spread.rank(permille).as_nanos() as u64;
    let compile_ms = compile.as_micros() as f64 / 1e3;
    let mut object = json!({ "compile_ms": compile_ms, "scan_ns": rank(logic, 500) });
    if let Some(Run { timings, overruns }) = run {
        for (key, permille) in [("late_p50_ns", 500), ("late_p99_ns", 990), ("late_max_ns", 1000)] {
            object[key] = rank(&timings.lateness, permille).into();
        }
        object["overruns"] = (*overruns).into();
    }
    object
}

fn table(project: &Project, compile: Duration, logic: &Spread, run: Option<&Run>) -> Result {
    let (rungs, period) = (count(project.program().rungs(), "rung"), project.program().period());
    print(format_args!("{}: {rungs}, compiled in {compile:.1?}\n", project.name()))?;
    let line = |title: &str, scans: &str, cells: [String; 4]| {
        let cells = cells.map(|cell| format!("{cell:>10}")).concat();
        print(format_args!("{title:<20}{scans:>10}{cells}"))
    };
    let row = |title, spread: &Spread| {
        let cells = [500, 990, 999, 1000].map(|it| format!("{:.1?}", spread.rank(it)));
        line(title, &spread.count().to_string(), cells)
    };
    line("", "scans", ["median", "99 %", "99.9 %", "greatest"].map(String::from))?;
    row("logic, back to back", logic)?;
    let Some(Run { timings, overruns }) = run else { return Ok(()) };
    row("whole scan", &timings.duration)?;
    row("late start", &timings.lateness)?;
    print(format_args!("\n{} at a period of {period:?}", count(*overruns as usize, "overrun")))
}
