//! Puts a look at a device, and the changes between two looks, into words.

use takt_ladder::internal::columns;
use takt_runtime::{DeviceReport, PointReport};

/// The device's state, and a line for each point.
pub(super) fn device(report: &DeviceReport) -> String {
    let cells = |point: &PointReport| {
        let way = if point.output { "  out" } else { "  in " };
        [way.into(), point.tag.clone(), point.place.clone(), value(point)]
    };
    let mut lines = vec![format!("{} ({}): {}", report.name, report.route, state(report))];
    lines.extend(columns(&report.points.iter().map(cells).collect::<Vec<_>>(), |_| false));
    lines.extend(report.notes.iter().map(|note| format!("  {note}")));
    lines.join("\n")
}

/// A line for each thing that differs.
pub(super) fn changes(old: &DeviceReport, new: &DeviceReport) -> Vec<String> {
    let name = &new.name;
    let mut lines = Vec::new();
    lines.extend((old.offline != new.offline).then(|| format!("{name}: {}", state(new))));
    for (index, point) in new.points.iter().enumerate() {
        // As text, since a NaN differs from itself.
        if old.points.get(index).map(value) != Some(value(point)) {
            lines.push(format!("{name}: {} = {}", point.tag, value(point)));
        }
    }
    let notes = new.notes.iter().filter(|note| !old.notes.contains(note));
    lines.extend(notes.map(|note| format!("{name}: {note}")));
    lines
}

fn state(report: &DeviceReport) -> String {
    report.offline.as_ref().map_or("online".into(), |why| format!("offline: {why}"))
}

fn value(point: &PointReport) -> String {
    point.value.as_ref().map_or_else(String::clone, ToString::to_string)
}
