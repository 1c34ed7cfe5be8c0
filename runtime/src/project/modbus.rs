//! Reads the settings of a Modbus device, and checks devices that share a link against each other.

use std::time::Duration;

use takt_io::{Channel, DeviceError, DeviceOptions, LineSettings, Link, Writes};
use takt_ladder::{Diagnostic, Program};

use super::channels;
use super::config::duration;
use super::devices::{Device, Settings, Signal, Wired};
use super::line::line_settings;
use crate::codes;
use crate::settings::{Item, Table, one_line};

pub(super) const KEYS: &[&str] = &[
    "unit",
    "timeout",
    "retries",
    "refresh",
    "single_writes",
    "multiple_writes",
    "max_gap",
    "max_registers",
    "order",
    "on_connect",
];

#[derive(Clone)]
pub(crate) struct Modbus {
    transport: Transport,
    pub(crate) options: DeviceOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Transport {
    Tcp,
    RtuOverTcp,
    Rtu(LineSettings),
}

impl Transport {
    fn link(self, address: &str) -> Result<Link, DeviceError> {
        match self {
            Self::Tcp => Link::tcp(address),
            Self::RtuOverTcp => Link::rtu_over_tcp(address),
            Self::Rtu(line) => Ok(Link::rtu(address, line)),
        }
    }
}

impl Modbus {
    /// A link that is not yet open.
    pub(crate) fn link(&self, address: &str) -> Result<Link, DeviceError> {
        self.transport.link(address)
    }
}

pub(super) fn tcp(table: Table<'_>, program: Option<&Program>) -> Wired {
    read(table, program, Transport::Tcp)
}

pub(super) fn rtu_over_tcp(table: Table<'_>, program: Option<&Program>) -> Wired {
    read(table, program, Transport::RtuOverTcp)
}

pub(super) fn rtu(table: Table<'_>, program: Option<&Program>) -> Wired {
    read(table, program, Transport::Rtu(line_settings(table)))
}

fn read(table: Table<'_>, program: Option<&Program>, transport: Transport) -> Wired {
    let address = table.require("address").and_then(|item| {
        item.parse(|text| {
            transport.link(text).map_err(|why| why.to_string())?;
            let no_path = "write the serial port's path, such as /dev/ttyUSB0";
            one_line("a path", text.trim()).map_err(|_| no_path.to_owned())
        })
    });
    let mut options = options(table, transport);
    let order = table.get("order").and_then(|it| it.parse(str::parse)).unwrap_or_default();
    let (inputs, outputs);
    (inputs, options.inputs) = channels::inputs(table, order, program).into_iter().unzip();
    (outputs, options.outputs) = channels::outputs(table, order, program).into_iter().unzip();
    options.on_connect = channels::on_connect(table, order);
    if let Some(item) = table.get("max_registers")
        && let Err(why @ DeviceError::TooLong(_)) = takt_io::Device::new(options.clone())
    {
        item.refuse::<()>(why.to_string());
    }
    let settings = Settings::Modbus(Modbus { transport, options });
    Wired { address: address.unwrap_or_default(), settings, inputs, outputs }
}

fn options(table: Table<'_>, transport: Transport) -> DeviceOptions {
    let mut it = DeviceOptions::default();
    // On a bus, 0 is a broadcast, which nobody answers, and those above 247 are reserved.
    let units = if transport == Transport::Tcp { 0..=255 } else { 1..=247 };
    let time = |key, longest| duration(table.get(key)?, Duration::from_millis(1)..=longest);
    let count = |key, range| table.get(key)?.integer::<u16>(range);
    it.unit = table.get("unit").and_then(|item| item.integer(units)).unwrap_or(it.unit);
    it.timeout = time("timeout", Duration::from_mins(1)).unwrap_or(it.timeout);
    it.retries = table.get("retries").and_then(|item| item.integer(0..=5)).unwrap_or(it.retries);
    it.refresh = time("refresh", Duration::from_hours(24)).unwrap_or(it.refresh);
    it.max_gap = count("max_gap", 0..=2000).unwrap_or(it.max_gap);
    it.max_registers = count("max_registers", 1..=125).unwrap_or(it.max_registers);
    let set = |key| table.get(key).filter(|item: &Item<'_>| item.boolean() == Some(true));
    it.writes = match (set("single_writes"), set("multiple_writes")) {
        (Some(single), Some(multiple)) => {
            let message = "`single_writes` and `multiple_writes` rule each other out";
            let problem = Diagnostic::new(codes::CONFLICT, multiple.span(), message);
            table.report(problem.also(single.span(), "the other one"));
            Writes::Either
        }
        (Some(_), None) => Writes::Single,
        (None, Some(_)) => Writes::Multiple,
        (None, None) => Writes::Either,
    };
    it
}

/// Reports a bus with two line settings, and outputs that would overwrite each other.
pub(super) fn check(top: Table<'_>, devices: &[Device]) {
    let known = devices.iter().filter(|device| !device.address.is_empty());
    let known: Vec<_> = known.filter_map(|it| Some((it, it.modbus()?.transport))).collect();
    let mut outputs: Vec<(&Device, &Signal, Channel)> = Vec::new();
    for &(device, transport) in &known {
        let first = known.iter().find(|(other, _)| other.shares_link(device));
        if let Some((other, _)) = first.filter(|(_, theirs)| *theirs != transport) {
            let message = format!("devices on {} need the same line settings", device.address);
            let problem = Diagnostic::new(codes::CONFLICT, device.span, message);
            let help = "give each the same `baud`, `parity`, `stop_bits`, `rs485` and `echo`";
            top.report(problem.also(other.span, "this one has others").help(help));
        }
        for (signal, channel) in device.signals(true) {
            let Some(channel) = channel else { continue };
            let rival = outputs.iter().find(|&&(other, _, theirs)| {
                // A device writes the whole register of a bit, so it cannot share that with another.
                let theirs = if other.span == device.span { theirs } else { theirs.field().into() };
                theirs.overlaps(channel) && other.is_same_unit(device)
            });
            if let Some(&(_, other, theirs)) = rival {
                top.report(overlap((other, theirs), (signal, channel)));
            }
            outputs.push((device, signal, channel));
        }
    }
}

fn overlap(first: (&Signal, Channel), second: (&Signal, Channel)) -> Diagnostic {
    let extent = |(signal, channel): (&Signal, Channel)| match channel.field().addresses().len() {
        1 => format!("at {}", signal.place),
        count => format!("takes {count} registers from {}", signal.place),
    };
    let point = first.1.field().point().max(second.1.field().point());
    let message = format!("`{}` and `{}` share {point}", first.0.tag.name(), second.0.tag.name());
    let problem = Diagnostic::new(codes::OVERLAP, second.0.span, message);
    problem.label(extent(second)).also(first.0.span, extent(first))
}
