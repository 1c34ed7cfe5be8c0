//! The supervisor's thread: carries scans and requests in, and replies and news out.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::View;
use super::modes::Announcer;
use crate::clock;
use crate::dispatch::Dispatcher;
use crate::port::Port;

/// Requests, the disk and scans wake the thread. It learns this soon of a stall, and of scans with no news.
const LONGEST_REST: Duration = Duration::from_millis(20);
/// Requests taken before the scans get their turn again.
const REQUESTS_AT_ONCE: usize = 64;
const COMPLAINT_INTERVAL: Duration = Duration::from_secs(10);
const HISTORY: usize = 1000;

pub(super) struct Pump {
    pub(super) dispatcher: Dispatcher,
    pub(super) announcer: Announcer,
    pub(super) port: Arc<Port>,
    pub(super) view: Arc<View>,
    /// The scan's thread, if it waits for this one.
    pub(super) waiting_scan: Option<Thread>,
}

impl Pump {
    pub(super) fn run(mut self) {
        let view = self.view.clone();
        let (mut lost, mut dropped) = (Complaint::default(), Complaint::default());
        let mut enquiries = Vec::new();
        self.port.wakes(thread::current());
        view.journal.wakes(thread::current());
        while !view.signals.is_stopping() {
            // Before the feed is read, so that a scan is either read in this turn or wakes the next.
            view.signals.supervisor_idle.store(false, SeqCst);
            let progress = view.journal.progress();
            crate::store::supervise(&progress, &view.system_alarms);
            self.dispatcher.supervisor.saved(progress);
            self.follow_scans();
            if view.signals.is_stalled() {
                self.announcer.stall(&mut self.dispatcher, &view.journal);
            }
            enquiries.extend(view.desk.take_enquiries());
            let drained = (0..REQUESTS_AT_ONCE).any(|_| !self.take_request());
            if !view.signals.is_stalled() {
                self.dispatcher.start_commands();
            }
            self.dispatcher.forward();
            self.deliver();
            if drained {
                for (id, asker) in enquiries.drain(..) {
                    let _ = asker.send(self.dispatcher.supervisor.look_up(&id));
                }
            }
            enquiries.retain(|(_, asker)| !asker.is_closed());

            if let Some(count) = lost.news(view.signals.lost.load(Relaxed)) {
                let period = clock::words(view.project().program().period());
                tracing::warn!("overrun: {count} scan(s) of {period} skipped");
            }
            if let Some(count) = dropped.news(self.dispatcher.follower.dropped()) {
                tracing::error!("the supervisor fell behind and missed {count} scan(s)");
            }
            let idle = drained && self.waiting_scan.is_none() && self.dispatcher.is_idle();
            view.signals.supervisor_idle.store(idle, Relaxed);
            thread::park_timeout(LONGEST_REST);
        }
        self.follow_scans();
        while self.take_request() {}
        self.dispatcher.supervisor.shut_down();
        self.deliver();
        self.dispatcher.supervisor.saved(view.journal.settle());
        self.deliver();
    }

    /// Returns whether there was one.
    fn take_request(&mut self) -> bool {
        let Some((client, line)) = self.port.next_request() else { return false };
        self.dispatcher.supervisor.request_as(self.port.who(client), client, &line);
        true
    }

    fn follow_scans(&mut self) {
        while let Some(frame) = self.dispatcher.advance() {
            self.announcer.scan(frame.mode, self.dispatcher.fault(), &self.view.journal);
            self.view.signals.supervised.store(frame.number, Release);
            self.deliver();
        }
        if let Some(scan) = &self.waiting_scan {
            scan.unpark();
        }
    }

    /// Records go first, so that a client with a reply can look up its reason.
    fn deliver(&mut self) {
        let units = self.dispatcher.supervisor.unit_statuses(&self.dispatcher.follower.memory);
        *self.view.units.lock().unwrap_or_else(std::sync::PoisonError::into_inner) = units;
        while let Some((mark, note)) = self.dispatcher.supervisor.next_note() {
            self.view.journal.note(mark, note);
        }
        while let Some(record) = self.dispatcher.supervisor.next_record() {
            let desk = &self.view.desk;
            (if record.failed { &desk.failed } else { &desk.succeeded }).fetch_add(1, Relaxed);
            let mut history = self.view.history();
            if history.len() == HISTORY {
                history.pop_front();
            }
            history.push_back(record);
        }
        while let Some((client, line)) = self.dispatcher.supervisor.next_reply() {
            self.port.reply(client, line);
        }
    }
}

/// Keeps a counter that may rise in every scan from flooding the log.
#[derive(Default)]
struct Complaint {
    reported: u64,
    last: Option<Instant>,
}

impl Complaint {
    /// How far `total` has risen, if it is time to say so.
    fn news(&mut self, total: u64) -> Option<u64> {
        if total == self.reported || self.last.is_some_and(|it| it.elapsed() < COMPLAINT_INTERVAL) {
            return None;
        }
        self.last = Some(Instant::now());
        Some(total - std::mem::replace(&mut self.reported, total))
    }
}
