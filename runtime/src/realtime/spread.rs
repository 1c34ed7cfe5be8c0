//! Counts times finely enough for percentiles, in a memory that does not grow with the run.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// How many of a time's leading bits tell its bucket.
const BITS: u32 = 9;
const BUCKETS: usize = bucket(u64::MAX) + 1;

/// A distribution of times, to within 0.4 %. Only one thread may record.
pub struct Spread {
    counts: Box<[AtomicU64]>,
    greatest: AtomicU64,
}

/// How late each scan started, and how long it took.
#[derive(Default)]
pub struct Timings {
    /// From the deadline to the start of the scan.
    pub lateness: Spread,
    /// From the start of the scan until all is published and recorded.
    pub duration: Spread,
}

const fn bucket(nanoseconds: u64) -> usize {
    let shift = (u64::BITS - nanoseconds.leading_zeros()).saturating_sub(BITS);
    ((shift as usize) << (BITS - 1)) + (nanoseconds >> shift) as usize
}

/// The greatest time in a bucket.
fn bound(bucket: usize) -> u64 {
    let shift = (bucket >> (BITS - 1)).saturating_sub(1);
    ((bucket - (shift << (BITS - 1))) as u64) << shift | ((1 << shift) - 1)
}

impl Default for Spread {
    fn default() -> Self {
        let counts: Box<[_]> = (0..BUCKETS).map(|_| AtomicU64::new(0)).collect();
        // Takes the page faults now instead of in a scan.
        counts.iter().for_each(|count| std::hint::black_box(count).store(0, Relaxed));
        Self { counts, greatest: AtomicU64::new(0) }
    }
}

impl Spread {
    pub(crate) fn record(&self, nanoseconds: u64) {
        self.greatest.store(self.greatest.load(Relaxed).max(nanoseconds), Relaxed);
        let count = &self.counts[bucket(nanoseconds)];
        count.store(count.load(Relaxed) + 1, Relaxed);
    }

    /// How many times there are.
    pub fn count(&self) -> u64 {
        self.counts.iter().map(|count| count.load(Relaxed)).sum()
    }

    /// The least time that `permille` thousandths do not exceed, rounded up. For 1000 it is exact.
    pub fn rank(&self, permille: u64) -> Duration {
        let (wanted, mut seen) = ((self.count() * permille).div_ceil(1000).max(1), 0);
        let found = self.counts.iter().position(|count| {
            seen += count.load(Relaxed);
            seen >= wanted
        });
        Duration::from_nanos(found.map_or(0, bound).min(self.greatest.load(Relaxed)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_time_is_at_most_a_256th_below_its_bound() {
        let edges = (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
        for time in (0..5000).chain(edges).chain([u64::MAX]) {
            assert!(bound(bucket(time)) - time <= time / 256, "{time}");
        }
    }

    #[test]
    fn ranks_are_the_nearest_and_the_greatest_is_exact() {
        let spread = Spread::default();
        assert_eq!(spread.rank(500), Duration::ZERO);
        (1..200).chain([7_654_321]).for_each(|time| spread.record(time));
        let found = [0, 500, 990, 1000].map(|permille| spread.rank(permille).as_nanos());
        assert_eq!((spread.count(), found), (200, [1, 100, 198, 7_654_321]));
    }
}
