//! The settings in `plc.toml`, with their defaults.

use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::time::Duration;

use takt_io::Network;
use takt_ladder::{Diagnostic, Options, Program, Tag, TimeUnit};

use super::devices::{self, Device};
use super::hosts::Hosts;
use super::library;
use super::points::{self, Binding};
use crate::listen::{Addresses, Listen, Service};
use crate::settings::{Item, Table};
use crate::{access, alarms, clock, codes, recorder};

pub(super) const KEYS: &[&str] = &[
    "format",
    "name",
    library::KEY,
    "scan",
    "realtime",
    "listen",
    "log",
    "retain",
    "serve",
    "modbus_server",
    "directnet",
    "devices",
    "mailbox",
    "alarms",
    "recorder",
];

const LISTEN_KEYS: &[&str] = &["commands", "modbus", "modbus_rtu", "http", "allow", "names", "tls"];

const FORMAT: u32 = 1;
pub(super) const PERIODS: RangeInclusive<Duration> =
    Duration::from_micros(10)..=Duration::from_hours(24);
const INTERVALS: RangeInclusive<Duration> = Duration::from_millis(250)..=Duration::from_hours(24);
const WATCHDOGS: RangeInclusive<Duration> = Duration::from_millis(1)..=Duration::from_mins(1);

pub(crate) struct Config {
    pub(super) name: Option<String>,
    pub(crate) watchdog: Duration,
    /// `programs` under `[scan]`, or empty.
    pub(crate) programs: Vec<String>,
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) realtime: Realtime,
    /// The longest that a changed RETAIN value stays unsaved.
    pub(crate) retain_interval: Duration,
    pub(crate) listen: Addresses,
    pub(crate) allow: Vec<Network>,
    /// The host names by which the HTTP API may be addressed.
    pub(crate) names: Vec<String>,
    pub(crate) tls: Option<access::Tls>,
    /// The tags whose changes are logged.
    pub(crate) logged: Vec<Tag>,
    /// What Modbus clients see, and whether they may write it.
    pub(crate) served: Vec<(Binding, bool)>,
    /// There is no `[serve]`, so `served` has the located variables.
    pub(crate) serves_locations: bool,
    pub(crate) hosts: Hosts,
    pub(crate) devices: Vec<Device>,
    pub(crate) mailboxes: Vec<crate::mailbox::Mailbox>,
    pub(crate) alarms: Vec<alarms::Declared>,
    pub(crate) recorder: recorder::Limits,
}

/// What the scan thread asks of the system.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Realtime {
    /// The SCHED_FIFO priority, or 0 for ordinary scheduling.
    pub(crate) priority: u8,
    pub(crate) cpu: Option<usize>,
    pub(crate) spin: Duration,
    pub(crate) required: bool,
}

impl Realtime {
    pub(crate) const ORDINARY: Self =
        Self { priority: 0, cpu: None, spin: Duration::ZERO, required: false };
}

impl Default for Config {
    fn default() -> Self {
        Self {
            name: None,
            watchdog: Duration::from_millis(100),
            programs: Vec::new(),
            time_unit: None,
            realtime: Realtime { priority: 80, ..Realtime::ORDINARY },
            retain_interval: Duration::from_secs(30),
            listen: Addresses::default(),
            allow: Vec::new(),
            names: Vec::new(),
            tls: None,
            logged: Vec::new(),
            served: Vec::new(),
            serves_locations: true,
            hosts: Hosts::default(),
            devices: Vec::new(),
            mailboxes: Vec::new(),
            alarms: Vec::new(),
            recorder: recorder::Limits::default(),
        }
    }
}

impl Config {
    /// Reads the file, calling `compile` once `[scan]` is known.
    pub(super) fn read(
        top: Table<'_>,
        compile: impl FnOnce(&Options) -> Option<Program>,
    ) -> (Self, Option<Program>) {
        let mut config = Self::default();
        let section = |key, keys| top.get(key)?.table(keys);
        config.name = top.get("name").and_then(Item::line).map(|it| it.as_str().into());
        top.get(library::KEY).into_iter().for_each(library::check);
        let scan = section("scan", &["period", "watchdog", "programs", "time_unit"]);
        let program = compile(&scan.map(|scan| config.scan(scan)).unwrap_or_default());
        let tags = program.as_ref();
        if let Some(table) = section("realtime", &["priority", "cpu", "spin", "required"]) {
            config.realtime(table, tags.map(Program::period));
        }
        let listen = section("listen", LISTEN_KEYS);
        if let Some(table) = listen {
            config.listen(table);
        }
        config.hosts = Hosts::read(top, listen.and_then(|table| table.get("modbus_rtu")), tags);
        if let Some(list) = section("log", &["tags"]).and_then(|log| log.get("tags")) {
            let tag = |item: Item<'_>| points::tag(item, &item.text()?, tags?);
            config.logged = list.list().into_iter().filter_map(tag).collect();
        }
        let interval = section("retain", &["interval"]).and_then(|table| table.get("interval"));
        let interval = interval.and_then(|item| duration(item, INTERVALS));
        config.retain_interval = interval.unwrap_or(config.retain_interval);
        config.served = top.get("serve").map(|it| points::served(it, tags)).unwrap_or_default();
        config.serves_locations = top.get("serve").is_none();
        config.devices = top.get("devices").map(|it| devices::read(it, tags)).unwrap_or_default();
        devices::check(top, &config.devices, &config.served);
        config.mailboxes = top.get("mailbox").map(crate::mailbox::read).unwrap_or_default();
        config.alarms = top.get("alarms").map(|it| alarms::read(it, tags)).unwrap_or_default();
        config.recorder = top.get("recorder").map(recorder::Limits::read).unwrap_or_default();
        (config, program)
    }

    fn scan(&mut self, table: Table<'_>) -> Options {
        let mut options = Options::default();
        options.period = table.get("period").and_then(|item| duration(item, PERIODS));
        let watchdog = table.get("watchdog").and_then(|item| duration(item, WATCHDOGS));
        self.watchdog = watchdog.unwrap_or(self.watchdog);
        options.programs = table.get("programs").and_then(|item| {
            let names = item.list().into_iter().filter_map(Item::text);
            let names: Vec<_> = names.map(|name| (name.as_str().to_owned(), name.span())).collect();
            if names.is_empty() && item.is_list() {
                return item.refuse("`programs` names no program, so nothing would run");
            }
            Some(names).filter(|names| !names.is_empty())
        });
        self.programs = options.programs.iter().flatten().map(|(name, _)| name.clone()).collect();
        self.time_unit = table.get("time_unit").and_then(|item| {
            item.parse(|text| match text {
                "s" => Ok(TimeUnit::Seconds),
                "ms" => Ok(TimeUnit::Milliseconds),
                _ => Err("`time_unit` must be \"s\" or \"ms\""),
            })
        });
        options.time_unit = self.time_unit;
        options
    }

    fn realtime(&mut self, table: Table<'_>, period: Option<Duration>) {
        let Realtime { priority, cpu, spin, required } = &mut self.realtime;
        // 99 is left for the watchdog, which must outrank the scan.
        *priority = table.get("priority").and_then(|it| it.integer(0..=98)).unwrap_or(*priority);
        *cpu = table.get("cpu").and_then(|it| it.integer(0..=rustix::thread::CpuSet::MAX_CPU - 1));
        if let Some(item) = table.get("spin") {
            // A real-time thread that never sleeps starves the threads that do its I/O.
            let longest = period.unwrap_or(*PERIODS.end()) / 2;
            *spin = duration(item, Duration::ZERO..=longest).unwrap_or_default();
        }
        if let Some(item) = table.get("required") {
            *required = item.boolean().unwrap_or_default();
            if *required && *priority == 0 {
                let message = "real-time scheduling is required, but `priority = 0` turns it off";
                item.report(Diagnostic::new(codes::CONFLICT, item.span(), message));
            }
        }
    }

    fn listen(&mut self, table: Table<'_>) {
        let allow = table.get("allow").map(Item::list).unwrap_or_default();
        self.allow = allow.iter().filter_map(|item| item.parse(str::parse::<Network>)).collect();
        let names = table.get("names").map(Item::list).unwrap_or_default();
        self.names = names.iter().filter_map(|item| item.parse(access::host_name)).collect();
        self.tls = table.get("tls").and_then(access::Tls::read);
        let Addresses { commands, modbus, http } = &mut self.listen;
        let all = [(Service::Commands, commands), (Service::Modbus, modbus), (Service::Http, http)];
        for (service, address) in all {
            if let Some(item) = table.get(service.key()) {
                *address = listener(item, service, !allow.is_empty());
            }
        }
    }
}

fn listener(item: Item<'_>, service: Service, allow_list: bool) -> Option<SocketAddr> {
    if item.is_false() {
        return None;
    }
    let listen = item.scalar()?.as_str().parse::<Listen>();
    let address = listen.map_or_else(|why| item.refuse(why), Listen::address)?;
    if let Some(why) = service.refusal(address, allow_list) {
        let message = format!("{} cannot listen on {address}", service.title());
        item.report(Diagnostic::new(codes::BAD_VALUE, item.span(), message).help(why));
    }
    Some(address)
}

/// Whether this release can read the file.
pub(super) fn known_format(top: Table<'_>) -> bool {
    let Some(item) = top.get("format") else { return true };
    let Some(format) = item.integer(1..=u32::MAX).filter(|&it| it > FORMAT) else { return true };
    let message = format!("this project has format {format}, but this takt reads only {FORMAT}");
    item.report(Diagnostic::new(codes::UNSUPPORTED, item.span(), message).help("use a newer takt"));
    false
}

/// A TASK's interval has not been through the check on `period`.
pub(super) fn check_period(program: &Program) -> Option<Diagnostic> {
    let why = outside("the scan period", program.period(), &PERIODS)?;
    let help = "change the TASK's INTERVAL, or set `period` under [scan] in plc.toml";
    Some(Diagnostic::unplaced(codes::BAD_VALUE, why).help(help))
}

pub(crate) fn duration(item: Item<'_>, range: RangeInclusive<Duration>) -> Option<Duration> {
    let value = item.duration()?;
    let what = format!("`{}`", item.key().as_str());
    outside(&what, value, &range).map_or(Some(value), |why| item.refuse(why))
}

pub(super) fn outside(
    what: &str,
    value: Duration,
    range: &RangeInclusive<Duration>,
) -> Option<String> {
    let [low, high, found] = [*range.start(), *range.end(), value].map(clock::words);
    (!range.contains(&value)).then(|| format!("{what} must be from {low} to {high}, not {found}"))
}
