//! Replays every scan for the traces and streams, and the recorder's past for new traces.

use std::time::{Duration, Instant};

use super::playhead::Playhead;
use super::trace::Trace;
use super::{Mirror, lock};
use crate::recorder::Position;

/// The longest that the present or the past is replayed before the other has its turn.
const TURN: Duration = Duration::from_millis(100);

/// What the mirror's thread keeps between its turns. It is empty while nobody watches.
#[derive(Default)]
pub(crate) struct Follower {
    present: Option<Playhead>,
    past: Option<(Playhead, Vec<(Trace, u64)>)>,
    /// The last scan that was passed on, which outlasts a playhead that fails.
    last: Option<u64>,
    complained: bool,
}

impl Follower {
    pub(crate) fn turn(&mut self, mirror: &Mirror) {
        if !mirror.tidy() {
            *self = Self::default();
            return;
        }
        if let Err(why) = self.follow(mirror) {
            // The first may only have started from memory that a fault had rolled back.
            if self.last.is_some() && !std::mem::replace(&mut self.complained, true) {
                tracing::warn!("monitors miss some scans: {why}");
            }
            self.present = None;
        }
        self.recall(mirror);
    }

    fn follow(&mut self, mirror: &Mirror) -> Result<(), String> {
        let playhead = match &mut self.present {
            Some(playhead) => playhead,
            None => {
                let seed = mirror.seed();
                let playhead = Playhead::after(&seed, &mirror.recorder, mirror.engine)?;
                self.present.insert(playhead.following(self.last))
            }
        };
        let (started, mut stretches) = (Instant::now(), 0);
        // The rest of one segment and the start of the next. More would chase a fast PLC.
        while stretches < 2 && started.elapsed() < TURN {
            let Some(step) = playhead.advance(&mirror.recorder)? else { break };
            self.last = Some(step.player.number());
            lock(&mirror.traces).follow(&step);
            lock(&mirror.streams).iter_mut().for_each(|it| it.follow(&step));
            stretches += u8::from(playhead.is_drained());
        }
        Ok(())
    }

    fn recall(&mut self, mirror: &Mirror) {
        let (mut playhead, mut traces) = self.past.take().unwrap_or_else(|| {
            (Playhead::new(Position::default(), mirror.engine), lock(&mirror.traces).wanted())
        });
        let Some(end) = traces.iter().map(|(_, end)| *end).max() else { return };
        let started = Instant::now();
        loop {
            if started.elapsed() >= TURN {
                self.past = Some((playhead, traces));
                return;
            }
            let next = playhead.last().map_or(0, |last| last + 1);
            let step = playhead.advance(&mirror.recorder).ok().flatten();
            for (trace, end) in traces.iter_mut().filter(|(_, end)| next < *end) {
                match &step {
                    Some(step) if step.player.number() < *end => trace.follow(step),
                    Some(step) if step.missed.is_none() => {}
                    _ if trace.first().is_some() => trace.lose(next),
                    _ => {}
                }
            }
            if step.is_none_or(|it| it.player.number() >= end) {
                break;
            }
        }
        let mut shared = lock(&mirror.traces);
        traces.into_iter().for_each(|(trace, end)| shared.complete(trace, end));
    }
}
