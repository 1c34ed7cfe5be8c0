//! Starts a PLC. Whatever can be refused is tried before an output is driven.

use std::sync::{Arc, Mutex};

use takt_ladder::Engine;

use super::listeners::{Bound, Listeners};
use super::pump::Pump;
use super::reload::Reloader;
use super::{Plc, RunOptions, Threads, View, http};
use crate::alarms::{Alarms, Store, Watch};
use crate::dispatch::Dispatcher;
use crate::field::intake::Intake;
use crate::field::{poll, server};
use crate::journal::{Journal, SystemAlarms};
use crate::listen::Service;
use crate::port::Port;
use crate::project::Realtime;
use crate::realtime::{self, Grant, Pace};
use crate::recorder::{Folder, Recorder};
use crate::scan::{Core, Equipment, Guard, Op, Plant};
use crate::store;
use crate::worker::Worker;
use crate::{Project, StartError};

pub(super) fn start(project: &Project, options: &RunOptions) -> Result<Plc, StartError> {
    let pace = pace(project, options)?;
    let plant = options.sim.then(|| Plant::new(project, options.engine)).transpose()?;
    let mut threads = Threads::default();
    let folder = options.state.as_deref().map(store::Folder::hold).transpose()?;
    let state_folder = folder.as_ref().map(|it| it.path().to_owned());
    let journal = folder.as_ref().map(|_| Journal::queued()).unwrap_or_default();
    let system_alarms = SystemAlarms::new(journal.clone());
    let listeners = Listeners::bind(project, options, &journal)?;
    let addresses = listeners.addresses();
    let how = store::Start { cold: options.cold, simulated: options.sim };
    let state = folder.map(|it| store::open(it, project, how, &system_alarms)).transpose()?;
    let mailboxes = crate::mailbox::open_all(project, options)?;

    let (mut health, mut rewirers) = (Vec::new(), Vec::new());
    let equipment = match plant {
        Some(plant) => Equipment::Plant(plant),
        None => {
            let ends;
            (ends, health, rewirers) =
                poll::start(project, &threads.signals, &mut threads.devices)?;
            Equipment::Devices(ends)
        }
    };

    let limit = project.config().watchdog;
    let guard = Arc::new(if pace.is_sped_up() { Guard::counted(limit) } else { Guard::timed() });
    let (mut core, writer, follower) = Core::new(project, options.engine, equipment, guard.clone());
    state.iter().for_each(|state| core.memory.copy_from(&state.memory));
    if options.stopped {
        core.perform(Op::Stop, 0);
    }
    let snapshots = Arc::new(core.snapshots(project));
    let native = matches!(options.engine, Engine::Native) && core.fallback().is_none();
    announce(&core);
    let mut dispatcher = Dispatcher::new(project, follower, writer.clone());
    if let Some(store::Opened { recalled, saver, .. }) = state {
        dispatcher.supervisor.recall(&recalled);
        threads.store = Some(store::Store::start(saver, snapshots.clone(), &journal)?);
    } else if !project.program().retained().is_empty() {
        tracing::warn!("there is no state folder, so RETAIN tags are not saved");
    }
    let reloader = Reloader::new(options.engine, rewirers, dispatcher.share(snapshots.clone()));
    let alarms = Alarms::new(journal.clone(), system_alarms.clone());
    let alarm_store = options.state.as_deref().map(|folder| Store::open(folder, &alarms));
    dispatcher.watch = Watch::new(project, alarms.clone());
    let recorder = Arc::new(Recorder::default());
    core.tap = Some(recorder.tap(project));
    let grant = scan(core, guard, pace, project, &mut threads)?;

    let view = Arc::new(View {
        reloader,
        signals: threads.signals.clone(),
        snapshots: snapshots.clone(),
        writer: writer.clone(),
        grant,
        native,
        health,
        state_folder,
        journal,
        system_alarms,
        alarms,
        mirror: crate::mirror::Mirror::new(recorder.clone(), snapshots.clone(), options.engine),
        recorder,
        recordings: options.state.as_deref().map(Folder::new),
        probing: super::probing::Probing::default(),
        desk: Default::default(),
        history: Mutex::default(),
        units: Mutex::default(),
        port: std::sync::OnceLock::new(),
    });
    let intake = Arc::new(Intake::new(snapshots, writer, view.journal.clone()));
    threads.records = super::records::start(&view, alarm_store, intake.clone())?;
    // Back to back, so that a client who finds one port open finds the others open too.
    let commands = listeners.commands.map(Bound::listen).transpose()?;
    let http = listeners.http.map(Bound::listen).transpose()?;
    listeners.lines.serve(project, &intake, &mut threads.lines)?;
    if let Some(listener) = listeners.modbus {
        let address = listener.address();
        let server = server::start(listener, project, intake);
        threads.modbus =
            Some(server.map_err(|it| StartError::socket(Service::Modbus, address, &it))?);
    }
    threads.http =
        http.map(|listener| http::start(listener, view.clone(), options.page)).transpose()?;
    let port = Arc::new(Port::start(commands, options.hold_commands).map_err(StartError::System)?);
    threads.port = Some(view.port.get_or_init(|| port.clone()).clone());

    let waiting_scan = threads.scan.as_ref().filter(|_| pace.is_sped_up());
    let waiting_scan = waiting_scan.map(|scan| scan.thread().clone());
    let pump = Pump {
        dispatcher,
        announcer: Default::default(),
        port: port.clone(),
        view: view.clone(),
        waiting_scan,
    };
    let supervisor = threads.supervisor.insert(Worker::spawn("takt-supervisor", || pump.run())?);
    threads.signals.supervisor.get_or_init(|| supervisor.thread().clone());
    for mailbox in mailboxes {
        threads.mailboxes.push(mailbox.start(port.clone(), threads.signals.clone())?);
    }
    Ok(Plc { addresses, view, port, threads: Mutex::new(Some(threads)) })
}

fn pace(project: &Project, options: &RunOptions) -> Result<Pace, StartError> {
    let speed = match options.speed {
        Some(_) if !options.sim => return Err(StartError::SpeedWithoutPlant),
        Some(speed) if !(1e-3..=1e6).contains(&speed) => return Err(StartError::Speed(speed)),
        speed => options.sim.then_some(speed.unwrap_or(1.0)),
    };
    Ok(Pace { period: project.program().period(), speed })
}

fn announce(core: &Core) {
    if let Some(why) = core.fallback() {
        tracing::warn!("the logic is interpreted: {why}");
    }
}

/// Starts the watchdog and then the scan.
fn scan(
    core: Core,
    guard: Arc<Guard>,
    pace: Pace,
    project: &Project,
    threads: &mut Threads,
) -> Result<Grant, StartError> {
    let config = project.config();
    let mut wanted = config.realtime;
    if pace.is_sped_up() {
        // It may never sleep, and at a real-time priority would then starve the machine.
        wanted = Realtime::ORDINARY;
    } else {
        // A simulated plant waits for a scan that is late.
        let machine = pace.speed.is_none().then(|| realtime::Machine {
            period: pace.period,
            signals: threads.signals.clone(),
            devices: threads.devices.iter().map(|device| device.thread().clone()).collect(),
        });
        let (watchdog, priority) =
            realtime::start_watchdog(guard, config.watchdog, wanted.priority, machine)?;
        (threads.watchdog, wanted.priority) = (Some(watchdog), priority);
    }
    let (scan, grant) = realtime::start(core, pace, wanted, &threads.signals)?;
    threads.scan = Some(scan);
    if let Some(shortfall) = grant.shortfall() {
        tracing::warn!("{shortfall}, so it may be late");
    }
    Ok(grant)
}
