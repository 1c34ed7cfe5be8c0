//! Wires a project's device points to its simulated plant.

use takt_io::{Channel, Field};
use takt_ladder::{Diagnostic, Memory, Slot, Write};

use super::{Device, Project, Signal};
use crate::codes;

/// The wires between a controller and its plant.
#[derive(Default)]
pub(crate) struct Harness {
    /// From the plant to the controller.
    pub(crate) inputs: Vec<Wire>,
    /// From the controller to the plant.
    pub(crate) outputs: Vec<Wire>,
    /// Why points are left unwired. The project still runs on real devices.
    pub(crate) loose: Vec<String>,
}

/// Carries a value, or the registers that two values share, from one memory to another.
#[derive(Clone, Copy)]
pub(crate) struct Wire {
    pub(crate) from: Slot,
    pub(crate) to: Slot,
    /// How each end lies on the wire. `None` joins two tags of one type.
    channels: Option<(Channel, Channel)>,
}

impl Wire {
    /// The write to `to`, unless the value is none that its end can take.
    /// Goes through the register encoding, so that a wrong word order or scale shows in simulation.
    pub(crate) fn carry(self, from: &Memory, to: &Memory) -> Option<Write> {
        let value = self.from.get(from);
        let Some((sent, received)) = self.channels else { return Some(self.to.write(value)) };
        let addresses = received.field().addresses();
        let mut registers = [0; 4];
        registers.iter_mut().zip(received.encode(self.to.get(to))).for_each(|(it, old)| *it = old);
        for (address, new) in sent.field().addresses().zip(sent.encode(value)) {
            if addresses.contains(&address) {
                let register = &mut registers[address - addresses.start];
                *register = *register & !sent.mask() | new;
            }
        }
        received.decode(&registers[..addresses.len()]).map(|bits| self.to.write(bits))
    }
}

impl Harness {
    pub(super) fn new(devices: &[Device], plant: &Project, found: &mut Vec<Diagnostic>) -> Self {
        let mut harness = Self::default();
        for device in devices {
            let others = devices.iter().filter(|other| !other.is_same_unit(device));
            let others: Vec<Channel> = others.flat_map(points).filter_map(|it| it.1).collect();
            for (signal, channel, output) in points(device) {
                // The plant has one set of points, which cannot stand for two devices' at once.
                let own = channel
                    .filter(|it| others.iter().all(|other| shared(other.field(), it.field()) == 0));
                let ends = own.and_then(|it| by_point(it.field(), output, plant));
                let named = || by_name(signal, channel, plant, own.is_some());
                match ends.unwrap_or_else(named) {
                    Ok(ends) => harness.connect(signal.slot, channel, output, ends),
                    Err(why) => {
                        let message = format!("`{}` is not wired to the plant", signal.tag.name());
                        let problem = Diagnostic::new(codes::NOT_SIMULATED, signal.span, message);
                        let problem = problem.help(why);
                        harness.loose.push(problem.summary());
                        found.push(problem);
                    }
                }
            }
        }
        harness
    }

    fn connect(&mut self, ours: Slot, channel: Option<Channel>, output: bool, ends: Vec<End>) {
        for (theirs, other) in ends {
            // A plain value that lies alike at both ends needs no encoding.
            let plain = |it: Channel| it == it.field().into();
            let pair = channel.zip(other).filter(|&(one, other)| one != other || !plain(one));
            if output {
                self.outputs.push(Wire { from: ours, to: theirs, channels: pair });
            } else {
                let channels = pair.map(|(received, sent)| (sent, received));
                self.inputs.push(Wire { from: theirs, to: ours, channels });
            }
        }
    }
}

/// The plant's end of a wire.
type End = (Slot, Option<Channel>);
/// The plant's ends of a point's wires, or why there are none.
type Ends = Result<Vec<End>, String>;

/// Each point of the device, and whether it is an output.
fn points(device: &Device) -> impl Iterator<Item = (&Signal, Option<Channel>, bool)> {
    [false, true].into_iter().flat_map(|output| {
        device.signals(output).into_iter().map(move |(signal, channel)| (signal, channel, output))
    })
}

/// How many bits or registers both fields take.
fn shared(one: Field, other: Field) -> usize {
    let (ours, theirs) = (one.addresses(), other.addresses());
    let count = ours.end.min(theirs.end).saturating_sub(ours.start.max(theirs.start));
    if one.point().table() == other.point().table() { count } else { 0 }
}

/// `None` if the plant does not serve the point.
fn by_point(field: Field, output: bool, plant: &Project) -> Option<Ends> {
    // A plant's locations say nothing of the points of the devices that it stands in for.
    if plant.config().serves_locations {
        return None;
    }
    let served = plant.config().served.iter().filter(|(it, _)| shared(it.field, field) > 0);
    let covered: usize = served.clone().map(|(it, _)| shared(it.field, field)).sum();
    let point = field.point();
    Some(match covered {
        0 => return None,
        _ if covered < field.addresses().len() => {
            Err(format!("the plant serves only some of its registers from {point}"))
        }
        _ if output && served.clone().any(|(_, writable)| !writable) => {
            Err(format!("the plant serves {point} without `write = true`"))
        }
        _ => Ok(served.map(|(it, _)| (it.slot, Some(it.field.into()))).collect()),
    })
}

fn by_name(signal: &Signal, channel: Option<Channel>, plant: &Project, servable: bool) -> Ends {
    let Signal { tag, slot, place, .. } = signal;
    let theirs = plant.program().tag(tag.name()).map_err(|_| {
        match channel.map(|it| it.field().point()) {
            Some(point) if servable => {
                format!("serve {point} in plant/plc.toml, or give the plant a tag of the same name")
            }
            Some(point) => {
                format!("two devices use {point}, so the plant needs a tag of the same name")
            }
            None => {
                format!("{place} is no Modbus point, so the plant needs a tag of the same name")
            }
        }
    })?;
    match theirs.slot().filter(|it| theirs.kind() == tag.kind() && it.bits() == slot.bits()) {
        Some(_) if theirs.is_constant() => Err("the plant's tag of that name is a constant".into()),
        Some(slot) => Ok(vec![(slot, channel)]),
        None => Err(format!("it is {} here but {} there", tag.type_name(), theirs.type_name())),
    }
}
