//! How hosts and panels are served: `[modbus_server]`, `[listen.modbus_rtu]` and `[directnet]`.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use takt_io::{LineSettings, ServerOptions, Station};
use takt_ladder::{Diagnostic, Program, Slot, Span, Tag};

use super::config::duration;
use super::line::{LINE_KEYS, line_settings};
use super::points;
use crate::codes;
use crate::settings::{Item, Table};

const TIMEOUTS: RangeInclusive<Duration> = Duration::from_millis(10)..=Duration::from_hours(24);

#[derive(Default)]
pub(crate) struct Hosts {
    /// The TCP server's limits and deadlines.
    pub(crate) limits: ServerOptions,
    /// Whether a Modbus read that touches an unmapped point is refused.
    pub(crate) refuse_gaps: bool,
    /// The RTU server's line and unit.
    pub(crate) rtu: Option<(HostLine, u8)>,
    pub(crate) directnet: Option<DirectNet>,
}

/// A serial line on which takt is the slave.
pub(crate) struct HostLine {
    pub(crate) path: PathBuf,
    pub(crate) settings: LineSettings,
    span: Span,
}

pub(crate) struct DirectNet {
    pub(crate) line: HostLine,
    pub(crate) station: Station,
    /// One for each of the station's bytes.
    pub(crate) slots: Vec<(Tag, Slot)>,
    /// The tags that the host may write.
    pub(super) written: Vec<Tag>,
}

/// One entry of `[directnet.bytes]`.
struct Byte {
    tag: Tag,
    slot: Slot,
    address: u16,
    writable: bool,
    span: Span,
}

impl Hosts {
    pub(super) fn read(top: Table<'_>, rtu: Option<Item<'_>>, program: Option<&Program>) -> Self {
        let mut hosts = Self::default();
        let keys = ["max_connections", "idle_timeout", "frame_timeout", "read_gaps"];
        if let Some(table) = top.get("modbus_server").and_then(|item| item.table(&keys)) {
            let ServerOptions { max_connections, idle_timeout, frame_timeout, .. } =
                &mut hosts.limits;
            let limit = table.get("max_connections").and_then(|item| item.integer(1..=512));
            *max_connections = limit.unwrap_or(*max_connections);
            for (key, timeout) in [("idle_timeout", idle_timeout), ("frame_timeout", frame_timeout)]
            {
                *timeout = table.get(key).and_then(|it| duration(it, TIMEOUTS)).unwrap_or(*timeout);
            }
            hosts.refuse_gaps = table.get("read_gaps").and_then(Item::boolean) == Some(false);
        }
        hosts.rtu = rtu.and_then(|item| {
            let table = line_table(item, &["unit"])?;
            let unit = table.get("unit").and_then(|item| item.integer(1..=247));
            Some((host_line(table)?, unit.unwrap_or(1)))
        });
        hosts.directnet = top.get("directnet").and_then(|item| directnet(item, program));
        if let (Some((one, _)), Some(DirectNet { line: other, .. })) =
            (&hosts.rtu, &hosts.directnet)
            && one.path == other.path
        {
            let message = "Modbus RTU and DirectNET cannot share a serial line";
            let problem = Diagnostic::new(codes::CONFLICT, other.span, message);
            top.report(problem.also(one.span, "the Modbus server's line"));
        }
        hosts
    }
}

/// `None` also for `false`, which turns a listener off.
fn line_table<'a>(item: Item<'a>, keys: &[&str]) -> Option<Table<'a>> {
    (!item.is_false()).then(|| item.table(&[&["address"], &LINE_KEYS[..], keys].concat()))?
}

fn host_line(table: Table<'_>) -> Option<HostLine> {
    let settings = line_settings(table);
    let address = table.require("address")?;
    let path = address.parse(|text| match text.trim() {
        path if path.starts_with('/') && !path.contains(char::is_control) => Ok(path.into()),
        _ => Err("`address` must be the full path of a serial port, such as /dev/ttyUSB0"),
    })?;
    Some(HostLine { path, settings, span: address.span() })
}

fn directnet(item: Item<'_>, program: Option<&Program>) -> Option<DirectNet> {
    let table = line_table(item, &["station", "data_type", "timeout", "bytes"])?;
    let mut station = Station::default();
    let Station { number, data_type, timeout, .. } = &mut station;
    *number = table.get("station").and_then(|it| it.integer(1..=90)).unwrap_or(*number);
    *data_type = table.get("data_type").and_then(|it| it.integer(2..=9)).unwrap_or(*data_type);
    *timeout = table.get("timeout").and_then(|it| duration(it, TIMEOUTS)).unwrap_or(*timeout);

    let entries = table.require("bytes").map(Item::entries).unwrap_or_default();
    let bytes: Vec<Byte> = entries.into_iter().filter_map(|item| byte(item, program)).collect();
    for (index, second) in bytes.iter().enumerate() {
        if let Some(first) = bytes[..index].iter().find(|first| first.address == second.address) {
            let (one, other) = (first.tag.name(), second.tag.name());
            let message = format!("`{one}` and `{other}` share address {:#04X}", first.address);
            let problem = Diagnostic::new(codes::OVERLAP, second.span, message);
            table.report(problem.also(first.span, "the first one there"));
        }
    }
    station.bytes = bytes.iter().map(|byte| (byte.address, byte.writable)).collect();
    let slots = bytes.iter().map(|byte| (byte.tag.clone(), byte.slot)).collect();
    let written = bytes.into_iter().filter(|byte| byte.writable).map(|byte| byte.tag).collect();
    Some(DirectNet { line: host_line(table)?, station, slots, written })
}

/// `Tag = 0x61`, or `Tag = { address = 0x61, write = true }`.
fn byte(item: Item<'_>, program: Option<&Program>) -> Option<Byte> {
    let table = item.is_table().then(|| item.table(&["address", "write"])).flatten();
    let place = table.map_or(Some(item), |table| table.require("address"));
    let address = place.and_then(|place| place.integer(0..=u16::MAX));
    let writable = table.and_then(|table| table.get("write")?.boolean()).unwrap_or(false);
    let (name, span) = (item.key(), item.key().span());
    let tag = points::tag(item, &name, program?)?;
    let Some(slot) = tag.slot().filter(|slot| slot.bits() == 8) else {
        let message = format!("`{}`, of type {}, is not one byte", tag.name(), tag.type_name());
        let problem = Diagnostic::new(codes::DOES_NOT_FIT, span, message);
        item.report(problem.help("DirectNET shows tags of type BYTE, USINT and SINT"));
        return None;
    };
    if writable {
        points::check_target(item, &tag, span);
    }
    Some(Byte { tag, slot, address: address?, writable, span })
}
