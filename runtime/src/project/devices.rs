//! Reads what all drivers' `[devices]` have in common, and checks that no two things drive one tag.

use std::collections::HashMap;

use takt_io::Channel;
use takt_ladder::{Diagnostic, Kind, Program, Slot, Span, Tag, nearest};

use super::gpio::{self, Gpio};
use super::modbus::{self, Modbus};
use super::points::{self, Binding, Entry};
use crate::codes;
use crate::settings::{Item, Table, one_line};

const KEYS: &[&str] = &["driver", "address", "required", "online", "inputs", "outputs"];

/// A driver's name, the keys that it adds to [`KEYS`], and what reads them with `address`,
/// `inputs` and `outputs`.
type Reader = (&'static str, &'static [&'static [&'static str]], Read);
type Read = fn(Table<'_>, Option<&Program>) -> Wired;

const DRIVERS: &[Reader] = &[
    ("modbus-tcp", &[modbus::KEYS], modbus::tcp),
    ("modbus-rtu", &[modbus::KEYS, &super::line::LINE_KEYS], modbus::rtu),
    ("modbus-rtu-over-tcp", &[modbus::KEYS], modbus::rtu_over_tcp),
    ("gpio", &[], gpio::read),
];

/// A piece of equipment that takt polls.
#[derive(Clone)]
pub(crate) struct Device {
    pub(crate) name: String,
    /// Its name in `plc.toml`.
    pub(super) span: Span,
    pub(crate) driver: &'static str,
    /// Empty after an error.
    pub(crate) address: String,
    pub(crate) settings: Settings,
    /// Whether its loss stops the PLC.
    pub(crate) required: bool,
    /// The BOOL that is true while the device answers.
    pub(crate) online: Option<(Tag, Slot, Span)>,
    /// Each with the bits it takes when the device is lost; `None` holds the last ones.
    pub(crate) inputs: Vec<(Signal, Option<u64>)>,
    /// Each with the bits of its safe value.
    pub(crate) outputs: Vec<(Signal, u64)>,
}

/// What only a device's driver understands. Its lists of points follow the device's.
#[derive(Clone)]
pub(crate) enum Settings {
    Modbus(Modbus),
    Gpio(Gpio),
}

/// A driver's share of a [`Device`].
pub(super) struct Wired {
    pub(super) address: String,
    pub(super) settings: Settings,
    pub(super) inputs: Vec<(Signal, Option<u64>)>,
    pub(super) outputs: Vec<(Signal, u64)>,
}

/// A tag that is an input or an output of a device.
#[derive(Clone)]
pub(crate) struct Signal {
    pub(crate) tag: Tag,
    pub(crate) slot: Slot,
    /// The tag's name in `plc.toml`.
    pub(crate) span: Span,
    /// Where it is on the device, for people.
    pub(crate) place: String,
}

impl Device {
    /// Whether the two share a link, and so a thread.
    pub(crate) fn shares_link(&self, other: &Self) -> bool {
        (self.driver, &self.address) == (other.driver, &other.address)
    }

    /// Whether the two read and write the same points in the same way, whatever their tags.
    pub(crate) fn has_points_of(&self, other: &Self) -> bool {
        let same = match (&self.settings, &other.settings) {
            (Settings::Modbus(ours), Settings::Modbus(theirs)) => {
                let (ours, theirs) = (&ours.options, &theirs.options);
                ours.inputs == theirs.inputs && ours.outputs == theirs.outputs
            }
            (Settings::Gpio(ours), Settings::Gpio(theirs)) => {
                ours.inputs == theirs.inputs && ours.outputs == theirs.outputs
            }
            _ => false,
        };
        // A REAL and a DINT lie alike on the wire, but the bits that are held mean something else.
        let input = |(signal, fallback): &(Signal, Option<u64>)| (signal.tag.kind(), *fallback);
        same && self.inputs.iter().map(input).eq(other.inputs.iter().map(input))
            && self.safe_values() == other.safe_values()
    }

    /// The positions of the outputs that have a point which `next` does not write.
    pub(crate) fn outputs_dropped_by(&self, next: &Self) -> Vec<usize> {
        let points = |channel: Option<Channel>| {
            let fields = channel.map(|it| it.field()).into_iter();
            fields.flat_map(|it| it.addresses().map(move |address| (it.point().table(), address)))
        };
        let kept: Vec<_> = next.signals(true).into_iter().flat_map(|it| points(it.1)).collect();
        let outputs = self.signals(true).into_iter().enumerate();
        let dropped = outputs.filter(|(_, it)| points(it.1).any(|point| !kept.contains(&point)));
        dropped.map(|(index, _)| index).collect()
    }

    pub(crate) fn safe_values(&self) -> Vec<u64> {
        self.outputs.iter().map(|(_, safe)| *safe).collect()
    }

    /// The tags that the device sets before each scan.
    pub(crate) fn driven(&self) -> impl Iterator<Item = (&Tag, Slot, Span)> {
        let inputs = self.inputs.iter().map(|(it, _)| (&it.tag, it.slot, it.span));
        inputs.chain(self.online.iter().map(|(tag, slot, span)| (tag, *slot, *span)))
    }

    pub(crate) fn modbus(&self) -> Option<&Modbus> {
        match &self.settings {
            Settings::Modbus(modbus) => Some(modbus),
            Settings::Gpio(_) => None,
        }
    }

    /// Whether the logic must see even the shortest pulse of the input at `index`.
    pub(crate) fn latches(&self, index: usize) -> bool {
        matches!(&self.settings, Settings::Gpio(gpio) if gpio.inputs[index].latch)
    }

    /// Whether the two are one Modbus unit, with one set of points.
    pub(super) fn is_same_unit(&self, other: &Self) -> bool {
        let unit = |device: &Self| device.modbus().map(|it| it.options.unit);
        self.shares_link(other) && unit(self) == unit(other)
    }

    /// Each input or each output, with its channel if the device speaks Modbus.
    pub(super) fn signals(&self, outputs: bool) -> Vec<(&Signal, Option<Channel>)> {
        let options = self.modbus().map(|it| &it.options);
        let (signals, channels): (Vec<_>, _) = if outputs {
            (self.outputs.iter().map(|it| &it.0).collect(), options.map(|it| &it.outputs))
        } else {
            (self.inputs.iter().map(|it| &it.0).collect(), options.map(|it| &it.inputs))
        };
        let channel = |n: usize| channels?.get(n).copied();
        signals.into_iter().enumerate().map(|(n, signal)| (signal, channel(n))).collect()
    }
}

pub(super) fn read(section: Item<'_>, program: Option<&Program>) -> Vec<Device> {
    let mut spellings = HashMap::new();
    let mut items = section.entries();
    items.sort_by_key(|item| item.key().span());
    // TOML takes `[devices.Belt.inputs]` for a new table, not for a part of `[devices.belt]`.
    let mut respelt = Vec::new();
    for item in items {
        let key = item.key();
        if let Some(first) = spellings.insert(key.as_str().to_lowercase(), key.span()) {
            let message = "two spellings of a device's name differ only in letter case";
            let problem = Diagnostic::new(codes::CONFLICT, key.span(), message);
            item.report(problem.also(first, "the other").help("spell it one way throughout"));
            respelt.push(key.span());
        }
    }
    let items = section.entries().into_iter().filter(|it| !respelt.contains(&it.key().span()));
    items.filter_map(|item| device(item, program)).collect()
}

fn device(item: Item<'_>, program: Option<&Program>) -> Option<Device> {
    // The driver says which keys there are, so it is judged first.
    let entries = if item.is_table() { item.entries() } else { Vec::new() };
    let Some(named) = entries.into_iter().find(|entry| entry.key().as_str() == "driver") else {
        let mut keys =
            [KEYS.to_vec(), DRIVERS.iter().flat_map(|it| it.1.concat()).collect()].concat();
        keys.sort_unstable();
        keys.dedup();
        let table = item.table(&keys)?;
        table.require("driver");
        table.require("address");
        return None;
    };
    let &(driver, keys, read) = driver(named)?;
    let table = item.table(&[KEYS, &keys.concat()].concat())?;
    let name =
        one_line("a device's name", item.key().as_str()).map_or_else(|why| item.refuse(why), Some);
    let Wired { address, settings, inputs, outputs } = read(table, program);
    Some(Device {
        name: name.unwrap_or_default(),
        span: item.key().span(),
        driver,
        address,
        settings,
        required: table.get("required").and_then(Item::boolean).unwrap_or(false),
        online: table.get("online").and_then(|it| online(it, program)),
        inputs,
        outputs,
    })
}

fn driver(item: Item<'_>) -> Option<&'static Reader> {
    let name = item.text()?;
    DRIVERS.iter().find(|driver| driver.0 == name.as_str()).or_else(|| {
        let names: Vec<_> = DRIVERS.iter().map(|driver| driver.0).collect();
        let help = match nearest(name.as_str(), names.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the drivers are `{}`", names.join("`, `")),
        };
        let message = format!("no driver is named `{}`", name.as_str().escape_debug());
        item.report(Diagnostic::new(codes::BAD_VALUE, item.span(), message).help(help));
        None
    })
}

fn online(item: Item<'_>, program: Option<&Program>) -> Option<(Tag, Slot, Span)> {
    let tag = points::tag(item, &item.text()?, program?)?;
    points::check_target(item, &tag, item.span());
    let Some(slot) = tag.slot().filter(|_| tag.kind() == Kind::Bool) else {
        let message = format!("`online` needs a BOOL, but `{}` is {}", tag.name(), tag.type_name());
        item.report(Diagnostic::new(codes::DOES_NOT_FIT, item.span(), message));
        return None;
    };
    Some((tag, slot, item.span()))
}

impl Entry<'_> {
    /// The entry as an input at `place`, with its `fallback`.
    pub(super) fn input(&self, place: String) -> Option<(Signal, Option<u64>)> {
        let signal = self.signal(place)?;
        points::check_target(self.item, &signal.tag, signal.span);
        let fallback = match self.get("fallback") {
            None => Some(0),
            Some(it) if it.scalar()?.as_str().eq_ignore_ascii_case("hold") => None,
            Some(it) => {
                Some(bits(it, &signal, "a fallback is \"hold\" or a value of the tag's type")?)
            }
        };
        Some((signal, fallback))
    }

    /// The entry as an output at `place`, with its `safe` value.
    pub(super) fn output(&self, place: String) -> Option<(Signal, u64)> {
        let signal = self.signal(place)?;
        if signal.tag.is_constant() {
            let message = format!("`{}` is a constant, so it cannot go safe", signal.tag.name());
            let problem = Diagnostic::new(codes::DOES_NOT_FIT, signal.span, message);
            self.item.report(problem.help("wire a variable that has it as its initial value"));
        }
        let help = "a safe value is a value of the tag's type";
        let safe = self.get("safe").map_or(Some(0), |it| bits(it, &signal, help))?;
        Some((signal, safe))
    }

    fn signal(&self, place: String) -> Option<Signal> {
        let (tag, slot) = self.tag.clone()?;
        Some(Signal { tag, slot, span: self.span(), place })
    }
}

impl Signal {
    /// The raw bits of the value that `text` spells.
    pub(crate) fn parse(&self, text: &str) -> Result<u64, String> {
        let writes = self.tag.writes(&self.tag.parse(text)?)?;
        let shift = self.slot.write(0).mask.trailing_zeros();
        Ok(writes.first().map_or(0, |write| write.bits >> shift))
    }
}

fn bits(item: Item<'_>, signal: &Signal, help: &str) -> Option<u64> {
    let problem = |why| item.report(Diagnostic::new(codes::BAD_VALUE, item.span(), why).help(help));
    signal.parse(item.scalar()?.as_str()).map_err(problem).ok()
}

/// Reports devices that clash, and tags that two things outside the logic would drive.
pub(super) fn check(top: Table<'_>, devices: &[Device], served: &[(Binding, bool)]) {
    modbus::check(top, devices);
    gpio::check(top, devices);
    let conflict = |span, message: String, other, note| {
        top.report(Diagnostic::new(codes::CONFLICT, span, message).also(other, note));
    };
    let mut driven = Claims::default();
    for (tag, slot, span) in devices.iter().flat_map(Device::driven) {
        if let Some(other) = driven.claim(slot, 0, span, |_| true) {
            conflict(span, format!("two inputs set `{}`", tag.name()), other, "the other one");
        }
    }
    for (Binding { tag, slot, span, .. }, _) in served.iter().filter(|(_, writable)| *writable) {
        if let Some(other) = driven.rival(*slot, 0, |_| true) {
            let message = format!("a client's write to `{}` would last one scan", tag.name());
            conflict(*span, message, other, "this input sets it before every scan");
        }
    }
    let mut outputs = Claims::default();
    for (Signal { tag, slot, span, .. }, safe) in devices.iter().flat_map(|it| &it.outputs) {
        if let Some(other) = outputs.claim(*slot, *safe, *span, |differing| differing != 0) {
            conflict(
                *span,
                format!("`{}` has two safe values", tag.name()),
                other,
                "the other one",
            );
        }
    }
}

/// Bits of memory that entries have claimed, by word: a WORD and `Word.3` are different tags.
#[derive(Default)]
struct Claims(HashMap<u32, Vec<(takt_ladder::Write, Span)>>);

impl Claims {
    /// An earlier claim that shares bits with this one and `clashes`, given those that differ.
    fn rival(&self, slot: Slot, value: u64, clashes: impl Fn(u64) -> bool) -> Option<Span> {
        let ours = slot.write(value);
        let rival = self.0.get(&ours.word)?.iter().find(|(theirs, _)| {
            let shared = ours.mask & theirs.mask;
            shared != 0 && clashes((ours.bits ^ theirs.bits) & shared)
        });
        rival.map(|(_, span)| *span)
    }

    fn claim(
        &mut self,
        slot: Slot,
        value: u64,
        span: Span,
        clashes: impl Fn(u64) -> bool,
    ) -> Option<Span> {
        let rival = self.rival(slot, value, clashes);
        let write = slot.write(value);
        self.0.entry(write.word).or_default().push((write, span));
        rival
    }
}
