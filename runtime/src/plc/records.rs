//! The threads that empty the flight recorder's rings, replay them, save alarms and journal held
//! writes, each apart from the supervisor so that a slow disk holds up no command.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};

use super::View;
use crate::StartError;
use crate::alarms::Store;
use crate::field::intake::Intake;
use crate::journal::JournalKind;
use crate::mirror::Follower;
use crate::recorder::Occasion;
use crate::worker::Worker;

const INTERVAL: Duration = Duration::from_millis(50);
/// The scan and the devices come first, even where they have no real-time priority.
const MIRROR_NICENESS: i32 = 10;
const UNSAVED: &str = "recorder";

/// Dropping it gives the work one last turn.
pub(super) struct Chore {
    _stop: Sender<()>,
    _worker: Worker,
}

fn chore(name: &str, mut work: impl FnMut(bool) + Send + 'static) -> Result<Chore, StartError> {
    let (stop, stopped) = crossbeam_channel::bounded(0);
    let worker = Worker::spawn(name, move || {
        while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            work(false);
        }
        work(true);
    })?;
    Ok(Chore { _stop: stop, _worker: worker })
}

pub(super) fn start(
    view: &Arc<View>,
    alarms: Option<Store>,
    intake: Arc<Intake>,
) -> Result<Vec<Chore>, StartError> {
    let (view, mirrored, mut follower) = (view.clone(), view.clone(), Follower::default());
    let mut lowered = false;
    let mirror = chore("takt-mirror", move |last| {
        if !std::mem::replace(&mut lowered, true) {
            // On Linux this is for the calling thread only. Failure costs only that.
            let _ = rustix::process::nice(MIRROR_NICENESS);
        }
        if !last {
            follower.turn(&mirrored.mirror);
        }
    });
    let recorder = chore("takt-recorder", move |_| {
        if view.recorder.collect() && view.recordings.is_some() {
            // It raises an alarm if it fails.
            let _ = view.save_recording(Occasion::Fault, "");
        }
    });
    let alarms = alarms.map(|mut store| chore("takt-alarms", move |last| store.save(last)));
    let ledger = chore("takt-ledger", move |last| intake.ledger.settle(last));
    [recorder, mirror, ledger].into_iter().chain(alarms).collect()
}

impl View {
    pub(super) fn recording(&self) -> Vec<u8> {
        self.recorder.recording(&self.reason(Occasion::Request))
    }

    pub(super) fn save_recording(&self, occasion: Occasion, who: &str) -> Result<PathBuf, String> {
        let folder = self.recordings.as_ref().ok_or("this PLC has no state folder to save in")?;
        let saved = folder.save(&self.recorder, occasion, &self.reason(occasion));
        match &saved {
            Ok(path) => {
                let text = format!("the flight recorder is saved as {path:?}");
                tracing::info!("{text}");
                self.journal.record(JournalKind::System, &text, who);
            }
            Err(why) => self.system_alarms.announce(UNSAVED, why),
        }
        saved
    }

    fn reason(&self, occasion: Occasion) -> String {
        match (occasion, self.fault()) {
            (Occasion::Fault, Some(fault)) => format!("on a fault: {fault}"),
            (Occasion::Fault, None) => "on a fault".into(),
            (Occasion::Request, Some(fault)) => format!("on request, after a fault: {fault}"),
            (Occasion::Request, None) => "on request".into(),
        }
    }
}
