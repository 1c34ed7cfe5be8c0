//! How the PLC is doing.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use axum::extract::State;
use axum::{Extension, Json};
use serde::Serialize;
use utoipa::ToSchema;

use super::forces;
use super::reading::Reading;
use super::{Caller, Role, Routes, routes};
use crate::clock;
use crate::field::device::Health;
use crate::plc::View;
use crate::realtime::Grant;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(status))
}

#[derive(Serialize, ToSchema)]
struct Status {
    name: String,
    /// Changes with each reload and each restart.
    revision: String,
    /// Whether the project has a `mimic.svg`.
    has_mimic: bool,
    /// What the caller may do.
    role: &'static str,
    mode: &'static str,
    fault: Option<String>,
    forces: Vec<Reading>,
    simulated: bool,
    state_folder: Option<String>,
    engine: &'static str,
    period_ns: u64,
    time_ns: i64,
    scans: u64,
    overruns: u64,
    lost_scans: u64,
    last_scan_ns: u64,
    longest_scan_ns: u64,
    longest_lateness_ns: u64,
    realtime: Grant,
    devices: Vec<DeviceStatus>,
    alarms: Vec<crate::Alarm>,
    units: Vec<crate::supervisor::UnitStatus>,
}

#[derive(Serialize, ToSchema)]
struct DeviceStatus {
    name: String,
    #[serde(flatten)]
    health: Health,
}

/// The mode, the counters, and the state of devices, alarms and units
#[utoipa::path(get, path = "/api/status", responses((status = OK, body = Status)))]
async fn status(
    State(view): State<Arc<View>>,
    Extension(caller): Extension<Caller>,
) -> Json<Status> {
    let (time_ns, simulated) = view.snapshots.latest(|it| (it.frame.time, it.plant.is_some()));
    let (signals, project) = (&view.signals, view.project());
    let (mode, fault) = view.mode();
    let read = |counter: &AtomicU64| counter.load(Relaxed);
    let devices = project.config().devices.iter().zip(&view.health);
    let devices = devices.map(|(it, health)| DeviceStatus {
        name: it.name.clone(),
        health: health.lock().unwrap_or_else(std::sync::PoisonError::into_inner).clone(),
    });
    Json(Status {
        name: project.name().to_owned(),
        revision: project.revision().to_owned(),
        has_mimic: project.mimic().is_some(),
        role: caller.role.name(),
        mode: mode.name(),
        fault,
        forces: forces::list(&view),
        simulated,
        state_folder: view.state_folder.as_ref().map(|it| it.to_string_lossy().into()),
        engine: if view.native { "native" } else { "interpreter" },
        period_ns: clock::nanoseconds(project.program().period()),
        time_ns,
        scans: read(&signals.scans),
        overruns: read(&signals.overruns),
        lost_scans: read(&signals.lost),
        last_scan_ns: read(&signals.last_duration),
        longest_scan_ns: signals.duration.greatest(),
        longest_lateness_ns: signals.lateness.greatest(),
        realtime: view.grant.clone(),
        devices: devices.collect(),
        alarms: view.alarms.list(),
        units: super::units::statuses(&view),
    })
}
