//! The running program as built with probes, and its latest scan on them. Both are made when a
//! monitor first asks, and all monitors share them.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use takt_ladder::internal::{Monitor, Trace};

use crate::Project;
use crate::mirror::{Mirror, MirroredScan};

#[derive(Default)]
pub(super) struct Probing {
    built: Mutex<Option<(Project, Arc<Monitor>)>>,
    latest: Mutex<Option<(Weak<MirroredScan>, Arc<Probed>)>>,
}

/// One scan, with all that its probes saw.
pub(super) struct Probed {
    pub(super) project: Project,
    pub(super) monitor: Arc<Monitor>,
    pub(super) number: u64,
    /// Whether the logic ran.
    pub(super) ran: bool,
    pub(super) trace: Trace,
}

impl Probing {
    /// Blocks for as long as a compilation takes, once for each project.
    pub(super) fn monitor(&self, project: &Project) -> Result<Arc<Monitor>, String> {
        let mut built = self.built.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, monitor)) = built.as_ref().filter(|(known, _)| known.is(project)) {
            return Ok(monitor.clone());
        }
        let monitor = Arc::new(Monitor::new(project.program())?);
        *built = Some((project.clone(), monitor.clone()));
        Ok(monitor)
    }

    /// Blocks until the mirror has a recent scan, and that has been run again.
    pub(super) fn latest(&self, mirror: &Mirror) -> Result<Arc<Probed>, String> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let scan = mirror.latest().ok_or("no whole scan could be seen just now; ask again")?;
        let source = Arc::downgrade(&scan);
        let before = match &*latest {
            Some((known, probed)) if known.ptr_eq(&source) => return Ok(probed.clone()),
            // A slower task shows its last run that was seen.
            Some((_, probed)) if scan.ran && probed.project.is(&scan.project) => Some(probed),
            _ => None,
        };
        let monitor = self.monitor(&scan.project)?;
        let mut trace = before.map_or_else(|| monitor.trace(&scan.before), |it| it.trace.clone());
        if scan.ran {
            trace.memory.copy_from(&scan.before);
            monitor.scan(&mut trace, (scan.follows, scan.number), scan.time, &scan.limit)?;
        }
        // With forces and safe values, as everyone else sees it.
        trace.memory.copy_from(&scan.after);
        let (project, number, ran) = (scan.project.clone(), scan.number, scan.ran);
        let probed = Arc::new(Probed { project, monitor, number, ran, trace });
        *latest = Some((source, probed.clone()));
        Ok(probed)
    }
}
