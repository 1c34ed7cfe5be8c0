//! Counts times in fixed buckets, at the cost of a search and three stores to the scan.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;

/// The buckets' upper bounds in nanoseconds: 1, 2, 5, 10 ... microseconds, up to a second.
const BOUNDS: [u64; 19] = {
    let (mut bounds, mut at) = ([0; 19], 0);
    while at < bounds.len() {
        bounds[at] = [1, 2, 5][at % 3] * 10_u64.pow(3 + at as u32 / 3);
        at += 1;
    }
    bounds
};

/// Only one thread may record.
#[derive(Default)]
pub(crate) struct Histogram {
    counts: [AtomicU64; BOUNDS.len() + 1],
    sum: AtomicU64,
    greatest: AtomicU64,
}

/// How a time has been distributed since the PLC started.
#[derive(Serialize, utoipa::ToSchema)]
pub(crate) struct Distribution {
    pub(crate) buckets: Vec<Bucket>,
    pub(crate) count: u64,
    pub(crate) sum_ns: u64,
}

/// The times above the bound of the bucket before, and up to this one's.
#[derive(Serialize, utoipa::ToSchema)]
pub(crate) struct Bucket {
    /// The last bucket has no bound.
    pub(crate) le_ns: Option<u64>,
    pub(crate) count: u64,
}

impl Histogram {
    pub(super) fn record(&self, nanoseconds: u64) {
        let count = &self.counts[BOUNDS.partition_point(|&bound| bound < nanoseconds)];
        count.store(count.load(Relaxed) + 1, Relaxed);
        self.sum.store(self.sum.load(Relaxed).wrapping_add(nanoseconds), Relaxed);
        self.greatest.store(self.greatest().max(nanoseconds), Relaxed);
    }

    pub(crate) fn greatest(&self) -> u64 {
        self.greatest.load(Relaxed)
    }

    pub(crate) fn read(&self) -> Distribution {
        let bucket = |(at, count): (usize, &AtomicU64)| Bucket {
            le_ns: BOUNDS.get(at).copied(),
            count: count.load(Relaxed),
        };
        let buckets: Vec<_> = self.counts.iter().enumerate().map(bucket).collect();
        let count = buckets.iter().map(|it| it.count).sum();
        Distribution { buckets, count, sum_ns: self.sum.load(Relaxed) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_on_a_bound_belongs_to_that_bucket_and_the_last_has_no_bound() {
        let histogram = Histogram::default();
        let times = [0, 1000, 1001, 50_000, 1_000_000_000, 1_000_000_001];
        times.into_iter().for_each(|time| histogram.record(time));
        let Distribution { buckets, count, sum_ns } = histogram.read();
        let used = buckets.iter().filter(|it| it.count > 0).map(|it| (it.le_ns, it.count));
        let bounded = [(1000, 2), (2000, 1), (50_000, 1), (1_000_000_000, 1)];
        let expected = bounded.map(|(bound, count)| (Some(bound), count)).into_iter();
        assert!(used.eq(expected.chain([(None, 1)])));
        assert_eq!((count, sum_ns, histogram.greatest()), (6, times.iter().sum(), times[5]));
    }
}
