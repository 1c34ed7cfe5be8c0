//! What `run` and `demo` share: their flags, and a PLC's life from start to signal.

use std::ffi::c_int;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use takt_runtime::{Listen, Plc, Project, RunOptions};

use crate::failure::Result;
use crate::logging::{Log, LogStyle};
use crate::panics::Panics;
use crate::project::EngineArgs;

/// Where a PLC is to be found.
#[derive(clap::Args)]
pub(crate) struct Endpoints {
    /// The command port, or `off` [default: 127.0.0.1:7010, or as in plc.toml]
    #[arg(long, value_name = "ADDR")]
    commands: Option<Listen>,
    /// The Modbus TCP server, or `off` [default: 127.0.0.1:5020, or as in plc.toml]
    #[arg(long, value_name = "ADDR")]
    modbus: Option<Listen>,
    /// The HTTP API, or `off` [default: 127.0.0.1:8410, or as in plc.toml]
    #[arg(long, value_name = "ADDR")]
    http: Option<Listen>,
    /// The folder for RETAIN values and the journal [default: under ~/.local/state/takt, or a
    /// temporary one with a simulated plant]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// The folder for the mailboxes' files [default: as in plc.toml]
    #[arg(long, value_name = "DIR")]
    mailbox: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(crate) struct ServeArgs {
    /// Run the simulated plant's time N times faster
    #[arg(long, value_name = "N", value_parser = speed)]
    speed: Option<f64>,
    /// Start in stop, with every output safe until `takt start`
    #[arg(long)]
    stopped: bool,
    /// Give RETAIN tags their initial values, and set the saved ones aside
    #[arg(long)]
    cold: bool,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    endpoints: Endpoints,
}

impl ServeArgs {
    pub(crate) fn options(&self, sim: bool) -> RunOptions {
        let mut options = RunOptions::default();
        options.sim = sim;
        options.page = Some(crate::monitor::file);
        options.stopped = self.stopped;
        options.cold = self.cold;
        options.speed = self.speed;
        options.engine = self.engine.engine();
        options.commands = self.endpoints.commands;
        options.modbus = self.endpoints.modbus;
        options.http = self.endpoints.http;
        options.state.clone_from(&self.endpoints.state);
        options.mailbox.clone_from(&self.endpoints.mailbox);
        options
    }
}

fn speed(text: &str) -> Result<f64, &'static str> {
    let speed = text.parse().ok().filter(|speed: &f64| speed.is_finite() && *speed > 0.0);
    speed.ok_or("give a number above zero, such as 10 or 0.5")
}

/// A PLC that a signal may stop at any moment.
pub(crate) struct Running {
    pub(crate) plc: Arc<Plc>,
    /// The request file and the reply file of each mailbox.
    pub(crate) mailboxes: Vec<[PathBuf; 2]>,
    stopping: Arc<AtomicBool>,
}

impl Running {
    /// What to open in a browser on this machine, unless HTTP is off.
    pub(crate) fn monitor(&self) -> Option<String> {
        let address = self.plc.addresses().http?;
        let scheme = if self.plc.is_secure() { "https" } else { "http" };
        Some(match address.ip().is_unspecified() {
            true => format!("{scheme}://localhost:{}/", address.port()),
            false => format!("{scheme}://{address}/"),
        })
    }

    /// The reply to `message`, unless a stop has cut it short.
    pub(crate) fn ask(&self, message: &str) -> Option<String> {
        self.plc.ask(message).filter(|_| !self.stopping.load(Ordering::SeqCst))
    }
}

/// Runs the PLC until a signal asks it to stop, or a thread panics. `started` must not block.
pub(crate) fn serve(
    project: &Project,
    options: &RunOptions,
    style: LogStyle,
    started: impl FnOnce(Running) -> Result,
) -> Result {
    // Caught before any output can be on, so that no signal ends the process without safe values.
    let stops =
        [SIGINT, SIGTERM, SIGQUIT].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP));
    let mut signals = Signals::new(stops).map_err(|why| format!("cannot catch signals: {why}"))?;
    let waiting = signals.handle();
    let panics = Panics::watch(move || waiting.close());
    let _log = Log::start(style).map_err(|why| format!("cannot start the log: {why}"))?;
    let plc = Arc::new(Plc::start(project, options).map_err(|why| why.to_string())?);
    let _stop = StopOnUnwind(&plc);
    announce(project, &plc);
    let service = crate::systemd::Service::ready(&plc, project.program().period());
    let stopping = Arc::new(AtomicBool::new(false));
    let mailboxes = takt_runtime::internal::mailbox_files(project, options);
    let result =
        started(Running { plc: Arc::clone(&plc), mailboxes, stopping: Arc::clone(&stopping) });
    if result.is_ok() {
        signals.forever().next();
    }
    stopping.store(true, Ordering::SeqCst);
    drop(service);
    plc.stop();
    tracing::info!("{} has stopped", project.name());
    panics.check().and(result)
}

/// Logs that the PLC is ready, and where it listens.
pub(crate) fn announce(project: &Project, plc: &Plc) {
    let addresses = plc.addresses();
    let listeners =
        [("commands", addresses.commands), ("modbus", addresses.modbus), ("http", addresses.http)];
    let listening: String =
        listeners.iter().filter_map(|(name, at)| Some(format!(", {name} on {}", (*at)?))).collect();
    tracing::info!("{} is ready{listening}", project.name());
}

/// Other threads share the PLC, so a panic of this one would not drop it.
struct StopOnUnwind<'a>(&'a Plc);

impl Drop for StopOnUnwind<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

/// Whether the process was started with `signal` ignored, as `nohup` does with a hang-up.
fn is_ignored(signal: c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
