//! Reads the lines of a GPIO device, and checks that no line is used twice.

use std::time::Duration;

use takt_io::gpio::{Input, Line, Output};
use takt_ladder::{Diagnostic, Kind, Program};

use super::config::duration;
use super::devices::{Device, Settings, Signal, Wired};
use super::points::{self, Entry};
use crate::codes;
use crate::settings::{Item, Table, one_line};

const INPUT_KEYS: &[&str] = &["line", "active_low", "bias", "debounce", "latch", "fallback"];
const OUTPUT_KEYS: &[&str] = &["line", "active_low", "safe"];
const LONGEST_DEBOUNCE: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(crate) struct Gpio {
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: Vec<Output>,
}

pub(super) fn read(table: Table<'_>, program: Option<&Program>) -> Wired {
    let address =
        table.require("address").and_then(|it| it.parse(|text| one_line("`address`", text.trim())));
    let entries = |key, keys| {
        table.get(key).map(|it| points::entries(it, keys, program)).unwrap_or_default().into_iter()
    };
    let (input_lines, inputs) = entries("inputs", INPUT_KEYS).filter_map(input).unzip();
    let (output_lines, outputs) = entries("outputs", OUTPUT_KEYS).filter_map(output).unzip();
    let settings = Settings::Gpio(Gpio { inputs: input_lines, outputs: output_lines });
    Wired { address: address.unwrap_or_default(), settings, inputs, outputs }
}

fn input(entry: Entry<'_>) -> Option<(Input, (Signal, Option<u64>))> {
    let (active_low, latch) = (flag(&entry, "active_low"), flag(&entry, "latch"));
    let bias = entry.get("bias").and_then(|it| it.parse(str::parse));
    let debounce = entry.get("debounce");
    let debounce = debounce.and_then(|it| duration(it, Duration::ZERO..=LONGEST_DEBOUNCE));
    let mut input = Input::new(line(&entry)?);
    (input.active_low, input.latch) = (active_low, latch);
    (input.bias, input.debounce) = (bias, debounce.unwrap_or_default());
    let signal = entry.input(input.line.to_string())?;
    Some((input, signal))
}

fn output(entry: Entry<'_>) -> Option<(Output, (Signal, u64))> {
    let active_low = flag(&entry, "active_low");
    let mut output = Output::new(line(&entry)?);
    let (signal, safe) = entry.output(output.line.to_string())?;
    (output.active_low, output.safe) = (active_low, safe != 0);
    Some((output, (signal, safe)))
}

fn flag(entry: &Entry<'_>, key: &str) -> bool {
    entry.get(key).and_then(Item::boolean).unwrap_or(false)
}

/// The entry's line, if its tag can be on one.
fn line(entry: &Entry<'_>) -> Option<Line> {
    let line = entry.place("line").and_then(|item| {
        if !item.is_text() {
            return item.integer(0..=u16::MAX.into()).map(Line::Offset);
        }
        match item.text()?.as_str() {
            name if name.trim().is_empty() => item.refuse("a line's name cannot be empty"),
            name => Some(Line::Name(name.to_owned())),
        }
    });
    if entry.tag.as_ref()?.0.kind() != Kind::Bool {
        return entry.misfit("a GPIO line carries a BOOL");
    }
    line
}

/// Reports lines that are written down twice. Only the chip knows whether a name and a number are
/// one line, so that is found when it is opened.
pub(super) fn check(top: Table<'_>, devices: &[Device]) {
    let mut taken: Vec<(&Device, &Line, &Signal)> = Vec::new();
    for device in devices.iter().filter(|device| !device.address.is_empty()) {
        let Settings::Gpio(Gpio { inputs, outputs }) = &device.settings else { continue };
        let inputs = inputs.iter().zip(&device.inputs).map(|(it, (signal, _))| (&it.line, signal));
        let outputs = outputs.iter().zip(&device.outputs);
        for (line, signal) in inputs.chain(outputs.map(|(it, (signal, _))| (&it.line, signal))) {
            let rival = taken.iter().find(|it| it.0.shares_link(device) && it.1 == line);
            if let Some((.., other)) = rival {
                let (one, two) = (other.tag.name(), signal.tag.name());
                let message = format!("`{one}` and `{two}` share {line}");
                let problem = Diagnostic::new(codes::OVERLAP, signal.span, message);
                top.report(problem.also(other.span, "the other one"));
            }
            taken.push((device, line, signal));
        }
    }
}
