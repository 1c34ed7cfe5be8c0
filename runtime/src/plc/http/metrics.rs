//! The PLC's counters and states, in Prometheus's text format.

use std::fmt::{Display, Write};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;

use super::{Role, Routes, routes};
use crate::field::device::Health;
use crate::plc::View;
use crate::realtime::Distribution;
use crate::supervisor::UNIT_STATES;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(metrics))
}

/// Counters and states, for Prometheus
#[utoipa::path(
    get,
    path = "/metrics",
    responses((status = OK, body = String, content_type = "text/plain")),
)]
async fn metrics(State(view): State<Arc<View>>) -> impl IntoResponse {
    let mut out = Exposition::default();
    scan(&view, &mut out);
    cell(&view, &mut out);
    devices(&view, &mut out);
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], out.text)
}

fn scan(view: &View, out: &mut Exposition) {
    let (signals, project) = (&view.signals, view.project());
    let about = [("name", project.name()), ("version", env!("CARGO_PKG_VERSION"))];
    out.family("info", "The project's name and takt's version.").sample(&about, 1);
    let (mode, _) = view.mode();
    out.family("mode", "1 for the mode that the PLC is in.");
    for name in ["run", "stop", "fault"] {
        out.sample(&[("mode", name)], u8::from(name == mode.name()));
    }
    let period = project.program().period().as_secs_f64();
    out.family("scan_period_seconds", "The time from one scan to the next.").sample(&[], period);
    out.family("scans_total", "Scans, in any mode.").sample(&[], read(&signals.scans));
    out.family("overruns_total", "Times that a scan was too late for the next one.");
    out.sample(&[], read(&signals.overruns));
    out.family("lost_scans_total", "Scans that overruns cost.").sample(&[], read(&signals.lost));
    out.histogram("scan_lateness_seconds", "How late scans start.", &signals.lateness.read());
    out.histogram("scan_duration_seconds", "How long scans take.", &signals.duration.read());
}

fn cell(view: &View, out: &mut Exposition) {
    out.family("forces", "Tags that are forced.").sample(&[], view.writer.forces().held.len());
    let alarms = view.alarms.list();
    out.family("alarms_active", "Alarms whose cause is there.");
    out.sample(&[], alarms.iter().filter(|it| it.active).count());
    out.family("alarms_unacknowledged", "Alarms that nobody has acknowledged.");
    out.sample(&[], alarms.iter().filter(|it| !it.acknowledged).count());
    out.family("commands_total", "Requests that have been answered.");
    out.sample(&[("outcome", "succeeded")], read(&view.desk.succeeded));
    out.sample(&[("outcome", "failed")], read(&view.desk.failed));
    let units = super::units::statuses(view);
    out.family("unit_state", "1 for the state that a unit is in.");
    for (unit, state) in units.iter().flat_map(|it| UNIT_STATES.map(|state| (it, state.name()))) {
        out.sample(&[("unit", &unit.name), ("state", state)], u8::from(state == unit.state));
    }
    out.family("unit_queued_commands", "Commands that wait for a unit.");
    units.iter().for_each(|unit| out.sample(&[("unit", &unit.name)], unit.queued));
}

fn devices(view: &View, out: &mut Exposition) {
    let project = view.project();
    let health = view.health.iter().map(|it| it.lock().unwrap_or_else(PoisonError::into_inner));
    let devices: Vec<_> =
        project.config().devices.iter().zip(health.map(|it| it.clone())).collect();
    let mut each = |name, help, value: fn(&Health) -> f64| {
        out.family(name, help);
        devices.iter().for_each(|(it, health)| out.sample(&[("device", &it.name)], value(health)));
    };
    each("device_online", "1 while a device answers.", |it| it.online.into());
    each("device_polls_total", "Reads of a device that worked.", |it| it.polls as f64);
    each("device_failures_total", "Tries that failed.", |it| it.failures as f64);
    each("device_poll_seconds", "The latest round trip.", |it| seconds(it.last_poll_ns));
}

fn read(counter: &AtomicU64) -> u64 {
    counter.load(Relaxed)
}

fn seconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1e9
}

#[derive(Default)]
struct Exposition {
    text: String,
    /// The family that samples are being added to.
    name: &'static str,
}

impl Exposition {
    /// Starts a counter if the name ends in `_total`, as Prometheus has it, and otherwise a gauge.
    fn family(&mut self, name: &'static str, help: &str) -> &mut Self {
        self.head(name, help, if name.ends_with("_total") { "counter" } else { "gauge" });
        self
    }

    fn sample(&mut self, labels: &[(&str, &str)], value: impl Display) {
        self.line("", labels, value);
    }

    fn histogram(&mut self, name: &'static str, help: &str, times: &Distribution) {
        self.head(name, help, "histogram");
        let mut so_far = 0;
        for bucket in &times.buckets {
            so_far += bucket.count;
            let bound = bucket.le_ns.map_or("+Inf".into(), |it| seconds(it).to_string());
            self.line("_bucket", &[("le", &bound)], so_far);
        }
        self.line("_sum", &[], seconds(times.sum_ns));
        self.line("_count", &[], times.count);
    }

    fn head(&mut self, name: &'static str, help: &str, kind: &str) {
        self.name = name;
        let _ = writeln!(self.text, "# HELP takt_{name} {help}\n# TYPE takt_{name} {kind}");
    }

    fn line(&mut self, suffix: &str, labels: &[(&str, &str)], value: impl Display) {
        let escape = |it: &str| it.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
        let pairs: Vec<_> =
            labels.iter().map(|it| format!("{}=\"{}\"", it.0, escape(it.1))).collect();
        let labels =
            if pairs.is_empty() { String::new() } else { format!("{{{}}}", pairs.join(",")) };
        let _ = writeln!(self.text, "takt_{}{suffix}{labels} {value}", self.name);
    }
}
