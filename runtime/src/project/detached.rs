//! Loads a project cut off from its machine, so that timing it can move nothing.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use takt_ladder::Diagnostic;

use super::{Loaded, Project, config};
use crate::codes;

/// As [`Project::load`], but without devices, serial lines, mailboxes and TLS. `period` and `spin`
/// take the place of the project's own.
pub fn load_detached(path: &Path, period: Option<Duration>, spin: Option<Duration>) -> Loaded {
    let refusal = |why| Diagnostic::unplaced(codes::BAD_VALUE, why);
    if let Some(why) = period.and_then(|it| config::outside("the period", it, &config::PERIODS)) {
        return Loaded { diagnostics: vec![refusal(why)], ..Loaded::default() };
    }
    let mut loaded = Project::load_as(path, &HashMap::new(), false, period);
    loaded.project = loaded.project.take().and_then(|project| {
        let mut parts = Arc::into_inner(project.0)?;
        let settings = &mut parts.config;
        (settings.hosts.rtu, settings.hosts.directnet, settings.tls) = (None, None, None);
        settings.devices.clear();
        settings.mailboxes.clear();
        settings.realtime.spin = spin.unwrap_or(settings.realtime.spin);
        let spins = Duration::ZERO..=parts.program.period() / 2;
        if let Some(why) = config::outside("the spin", settings.realtime.spin, &spins) {
            loaded.diagnostics.push(refusal(why).help("it may be at most half the period"));
            return None;
        }
        parts.plant = None;
        Some(Project(Arc::new(parts)))
    });
    loaded
}
