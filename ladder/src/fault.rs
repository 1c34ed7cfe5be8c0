//! What stops a scan: the faults, where they stand in the source, and the watchdog on loops.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::ir::SiteId;
use crate::source::{Sources, Span};

/// Why a scan stopped short. [`Program::explain`](crate::Program::explain) puts it in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub(crate) site: SiteId,
    pub(crate) detail: i64,
}

impl Fault {
    /// A scan was given the memory of another program.
    pub(crate) const FOREIGN_MEMORY: Self = Self { site: SiteId(u32::MAX), detail: 0 };

    pub(crate) fn cause(self, sites: &[Site]) -> String {
        match sites.get(self.site.0 as usize).map(|site| site.cause) {
            Some(Cause::ZeroDivisor) => "division by zero".into(),
            Some(Cause::Overflow) => format!("overflow in the division {} / -1", self.detail),
            Some(Cause::Wrap) => "a result does not fit its type".into(),
            Some(Cause::Index { low, high, signed }) => {
                let index =
                    if signed { i128::from(self.detail) } else { i128::from(self.detail as u64) };
                format!("index {index} is out of the range {low}..{high}")
            }
            Some(Cause::Watchdog) => "a loop outlasted the watchdog".into(),
            None => "the memory belongs to another program".into(),
        }
    }

    pub(crate) fn explain(self, sites: &[Site], sources: &Sources) -> String {
        let trail = sites.get(self.site.0 as usize).map_or(&[][..], |site| &site.trail);
        let places = trail.iter().enumerate().map(|(n, (span, within))| {
            format!(
                "{} {}, {within}",
                if n == 0 { " at" } else { ", called at" },
                sources.position(*span)
            )
        });
        self.cause(sites) + &places.collect::<String>()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    ZeroDivisor,
    Overflow,
    /// Only in text that has a request's numbers. The logic itself wraps.
    Wrap,
    Index {
        low: i64,
        high: i64,
        signed: bool,
    },
    Watchdog,
}

#[derive(Debug)]
pub(crate) struct Site {
    pub(crate) cause: Cause,
    /// The place and its rung, then those of each call that led there.
    pub(crate) trail: Vec<(Span, String)>,
}

/// A limit on the loop passes of one scan, which another thread can take to zero.
///
/// Counting passes keeps clocks out of the logic, and makes an endless loop fault at the same
/// pass on every run in virtual time.
#[derive(Debug)]
pub struct Watchdog {
    pub(crate) limit: AtomicU64,
    armed: u64,
}

impl Watchdog {
    /// Lets loops run until [`trip`](Self::trip).
    pub fn unlimited() -> Self {
        Self::passes(u64::MAX)
    }

    /// Allows the loops of one scan this many passes between them.
    pub fn passes(count: u64) -> Self {
        Self { limit: AtomicU64::new(count), armed: count }
    }

    /// Makes the next pass of any loop fault.
    pub fn trip(&self) {
        self.limit.store(0, Ordering::Relaxed);
    }

    /// Undoes [`trip`](Self::trip).
    pub fn rearm(&self) {
        self.limit.store(self.armed, Ordering::Relaxed);
    }
}
