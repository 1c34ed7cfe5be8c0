//! A PLC running in real time: starts its threads in a safe order, and stops them in one.

mod desk;
mod error;
mod http;
mod listeners;
mod modes;
mod probing;
mod pump;
mod records;
mod reload;
mod start;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use takt_ladder::Engine;

use crate::alarms::Alarms;
use crate::field::device::Health;
use crate::journal::{Journal, SystemAlarms};
use crate::port::Port;
use crate::realtime::{Grant, Signals, Watch};
use crate::recorder::{Folder, Recorder};
use crate::scan::{Snapshots, Writer};
use crate::supervisor::Record;
use crate::worker::Worker;
use crate::{Addresses, Listen, Project};
pub use error::StartError;
pub use reload::{ReloadOptions, Reloaded};

/// How to run a project. Whatever is `None` is left to `plc.toml`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// Puts the plant in place of the devices.
    pub sim: bool,
    /// With `sim`, runs time this many times faster.
    pub speed: Option<f64>,
    /// What executes the logic.
    pub engine: Engine,
    /// The command port's address.
    pub commands: Option<Listen>,
    /// The Modbus server's address.
    pub modbus: Option<Listen>,
    /// The HTTP API's address.
    pub http: Option<Listen>,
    /// The folder for `RETAIN` values and the journal. Without one, nothing is saved.
    pub state: Option<PathBuf>,
    /// The folder of every mailbox, in place of those in `plc.toml`.
    pub mailbox: Option<PathBuf>,
    /// Starts from the initial values, whatever `state` holds.
    pub cold: bool,
    /// Starts in stop, with every output at its safe value.
    pub stopped: bool,
    /// Keeps the command port's clients waiting until [`Plc::release_commands`].
    pub hold_commands: bool,
    /// The monitor's files.
    #[doc(hidden)]
    pub page: Option<http::Page>,
}

/// A running PLC. Dropping it stops it.
pub struct Plc {
    addresses: Addresses,
    view: Arc<View>,
    port: Arc<Port>,
    threads: Mutex<Option<Threads>>,
}

impl Plc {
    /// Starts the project, and returns once it has scanned and its listeners are open.
    ///
    /// # Errors
    /// Says what the options, the project or the system rule out.
    pub fn start(project: &Project, options: &RunOptions) -> Result<Self, StartError> {
        start::start(project, options)
    }

    /// Where it listens, with the ports that the system chose.
    pub fn addresses(&self) -> Addresses {
        self.addresses
    }

    /// Whether the HTTP API speaks TLS.
    #[doc(hidden)]
    pub fn is_secure(&self) -> bool {
        self.view.project().config().tls.as_ref().is_some_and(|tls| tls.http)
    }

    /// How many scans there have been. They go on while the logic is stopped.
    pub fn scans(&self) -> u64 {
        self.view.signals.scans.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Why the logic has stopped, if it has faulted. The listeners stay up.
    pub fn fault(&self) -> Option<String> {
        self.view.fault()
    }

    /// Sends a line as a client of the command port would, and waits for the reply.
    /// `None` if the PLC has stopped.
    pub fn ask(&self, line: &str) -> Option<String> {
        self.port.ask(line)
    }

    /// The flight recorder's latest scans, as a file for [`Recording::decode`](crate::Recording::decode).
    pub fn recording(&self) -> Vec<u8> {
        self.view.recording()
    }

    /// Ends [`RunOptions::hold_commands`].
    pub fn release_commands(&self) {
        self.port.release();
    }

    /// Writes the safe values to the devices, fails the commands in flight, and closes every port.
    pub fn stop(&self) {
        self.threads.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// How long the latest scan took, for a benchmark that must make no request to learn it.
pub fn last_scan_duration(plc: &Plc) -> std::time::Duration {
    let nanoseconds = plc.view.signals.last_duration.load(std::sync::atomic::Ordering::Relaxed);
    std::time::Duration::from_nanos(nanoseconds)
}

/// Times every scan from now on.
pub fn time_scans(plc: &Plc) -> Arc<crate::realtime::Timings> {
    plc.view.signals.timings.get_or_init(Arc::default).clone()
}

/// How often a scan has been too late for the next one.
pub fn overruns(plc: &Plc) -> u64 {
    plc.view.signals.overruns.load(std::sync::atomic::Ordering::Relaxed)
}

/// What other threads may see of a running PLC.
struct View {
    reloader: reload::Reloader,
    signals: Arc<Signals>,
    snapshots: Arc<Snapshots>,
    writer: Arc<Writer>,
    grant: Grant,
    native: bool,
    /// How each device is doing. Empty with a simulated plant.
    health: Vec<Arc<Mutex<Health>>>,
    state_folder: Option<PathBuf>,
    journal: Journal,
    system_alarms: SystemAlarms,
    alarms: Alarms,
    recorder: Arc<Recorder>,
    mirror: crate::mirror::Mirror,
    probing: probing::Probing,
    recordings: Option<Folder>,
    desk: desk::Desk,
    history: Mutex<VecDeque<Record>>,
    units: Mutex<Vec<crate::supervisor::UnitStatus>>,
    /// Set as soon as the port is open.
    port: std::sync::OnceLock<Arc<Port>>,
}

impl View {
    fn project(&self) -> Project {
        self.snapshots.project()
    }

    fn fault(&self) -> Option<String> {
        self.mode().1
    }

    fn history(&self) -> MutexGuard<'_, VecDeque<Record>> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Everything that has been started. A start that fails half-way is undone as a stop is.
#[derive(Default)]
struct Threads {
    signals: Arc<Signals>,
    devices: Vec<Worker>,
    scan: Option<Worker>,
    watchdog: Option<Watch>,
    supervisor: Option<Worker>,
    port: Option<Arc<Port>>,
    mailboxes: Vec<Worker>,
    modbus: Option<takt_io::Server>,
    lines: Vec<takt_io::SerialServer>,
    http: Option<http::Http>,
    records: Vec<records::Chore>,
    store: Option<crate::store::Store>,
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.signals.stop();
        // All devices go safe at once, without waiting for the scan or for each other.
        self.devices.iter().for_each(|device| device.thread().unpark());
        self.devices.clear();
        // The watchdog stays for as long as there is a scan that it may have to end.
        self.scan = None;
        self.watchdog = None;
        // The supervisor gives its last replies, and frees the Modbus clients that wait for a scan.
        self.supervisor = None;
        self.port.take().inspect(|port| port.stop());
        self.mailboxes.clear();
        self.modbus = None;
        self.lines.clear();
        self.http = None;
        self.records.clear();
        self.store = None;
    }
}
