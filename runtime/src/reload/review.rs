//! Compares a running project with its successor: what changes, and what only a restart can change.

use super::ReloadError;
use super::settings::{differences, name};
use crate::project::{Device, Settings};
use crate::{Project, StartError, clock};

/// A sentence for each change to the TOML files.
pub(super) fn settings(old: &Project, new: &Project) -> Result<Vec<String>, ReloadError> {
    let mut fixed: Vec<_> = period("the scan period", old, new).into_iter().collect();
    fixed.extend(wires(old, new));
    let has = |project: &Project, name: &str| {
        project.config().devices.iter().any(|device| device.name == name)
    };
    let mut changes = Vec::new();
    for (keys, how) in differences(old.settings_text(), new.settings_text()) {
        let sentence = format!("{} in plc.toml {how}", name(&keys));
        match keys.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["format"] | ["scan", "period"] => {}
            ["devices", device, ..] if !(has(old, device) && has(new, device)) => {}
            ["scan", "programs" | "time_unit"]
            | ["library" | "serve" | "log" | "retain" | "alarms" | "recorder", ..]
            | ["modbus_server", "read_gaps"]
            | ["directnet", "bytes", ..]
            | ["devices", _, "inputs" | "outputs" | "online" | "required", ..] => {
                changes.push(sentence);
            }
            _ => fixed.push(sentence),
        }
    }
    let commands = differences(old.commands_text(), new.commands_text());
    changes.extend(commands.iter().map(|(it, how)| format!("{} in commands.toml {how}", name(it))));
    if fixed.is_empty() { Ok(changes) } else { Err(ReloadError::NeedsRestart(fixed)) }
}

/// The logic files whose text differs, so that no edit passes as no change at all.
pub(super) fn texts(old: &Project, new: &Project) -> Vec<String> {
    let edited = new.program().files().filter(|file| old.program().files().all(|it| it != *file));
    edited.map(|(name, _)| format!("the text of {name} is changed")).collect()
}

/// The plant of `new`, if it can take over from the simulated plant `running`.
pub(super) fn plant<'a>(running: &Project, new: &'a Project) -> Result<&'a Project, ReloadError> {
    let blocked = |why: StartError| ReloadError::Blocked(why.to_string());
    let (plant, harness) = new.harness().ok_or_else(|| blocked(StartError::NoPlant))?;
    if !harness.loose.is_empty() {
        return Err(blocked(StartError::Unwired(harness.loose.join("\n"))));
    }
    match period("the plant's scan period", running, plant) {
        Some(change) => Err(ReloadError::NeedsRestart(vec![change])),
        None => Ok(plant),
    }
}

fn period(what: &str, old: &Project, new: &Project) -> Option<String> {
    let [before, after] = [old, new].map(|project| project.program().period());
    let words = || format!("{what} goes from {} to {}", clock::words(before), clock::words(after));
    (before != after).then(words)
}

/// Changes to what takt holds open: devices, GPIO lines and the DirectNET station.
fn wires(old: &Project, new: &Project) -> Vec<String> {
    let [before, after] = [old, new].map(|project| &project.config().devices);
    let only = |ours: &[Device], theirs: &[Device], how: &str| {
        let alone = ours.iter().filter(|it| theirs.iter().all(|other| other.name != it.name));
        alone.map(|it| format!("the device {} {how}", it.name)).collect::<Vec<_>>()
    };
    let mut found = [only(after, before, "is new"), only(before, after, "is removed")].concat();
    if found.is_empty() && before.iter().zip(after).any(|(one, other)| one.name != other.name) {
        found.push("the devices are in another order".into());
    }
    for (one, other) in before.iter().zip(after).filter(|(one, other)| one.name == other.name) {
        // Lines would have to be released to be requested anew, and a released line floats.
        if matches!(one.settings, Settings::Gpio(_)) && !one.has_points_of(other) {
            found.push(format!("the lines of the GPIO device {} are changed", one.name));
        }
    }
    if let (Some(one), Some(other)) = (&old.config().hosts.directnet, &new.config().hosts.directnet)
        && one.station.bytes != other.station.bytes
    {
        found.push("the addresses under directnet.bytes in plc.toml are changed".into());
    }
    found
}
