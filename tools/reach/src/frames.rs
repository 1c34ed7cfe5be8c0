//! IC3's frames: frame `k` covers every state within `k` steps of the start, and has its own solver.

use std::time::Instant;

use crate::Problem;
use crate::circuit::Lit;
use crate::lift::{Lifted, lift};
use crate::sat::{Sat, Timeout};

/// The states in which all of these latch literals are on. Sorted, within the search.
pub(crate) type Cube = Vec<Lit>;

/// A solver is replaced after this many queries, which sheds their spent clauses and their gates.
const QUERIES_PER_SOLVER: u32 = 400;

#[derive(Default)]
struct Frame {
    /// The cubes that are excluded from this frame and the earlier ones, but not from the next.
    cubes: Vec<Cube>,
    sat: Option<Sat>,
    queries: u32,
}

pub(crate) struct Frames<'a> {
    problem: &'a Problem,
    deadline: Instant,
    frames: Vec<Frame>,
    /// For each latch, how much the recent lemmas speak of it.
    activity: Vec<f32>,
    bump: f32,
    work: u64,
}

impl<'a> Frames<'a> {
    pub(crate) fn new(problem: &'a Problem, deadline: Instant) -> Self {
        let activity = vec![0.0; problem.circuit.nodes.len()];
        Self { problem, deadline, frames: vec![Frame::default()], activity, bump: 1.0, work: 0 }
    }

    pub(crate) fn last(&self) -> usize {
        self.frames.len() - 1
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    pub(crate) fn activity(&self, latch: Lit) -> f32 {
        self.activity[latch.node()]
    }

    pub(crate) fn holds_start(&self, cube: &[Lit]) -> bool {
        cube.iter().all(|&latch| self.problem.circuit.initially(latch))
    }

    /// The last frame from which a lemma plainly excludes `cube`, if that is `level` or later.
    pub(crate) fn excluded(&self, level: usize, cube: &[Lit]) -> Option<usize> {
        (level..=self.last())
            .rev()
            .find(|&at| self.frames[at].cubes.iter().any(|known| covers(known, cube)))
    }

    /// States of the last frame in which the bad signal can come on.
    pub(crate) fn bad_states(&mut self) -> Result<Option<Lifted>, Timeout> {
        let Problem { circuit, bad, .. } = self.problem;
        let found = self.ask(self.last(), |sat| sat.solve(circuit, &[*bad]))?;
        Ok(found.then(|| self.lifted(self.last(), vec![*bad])))
    }

    /// If no step leads from the frame before `level` into `cube` from outside it: a cube at least
    /// as wide of which that is true too. `cube` must not hold the start, and the result does not.
    pub(crate) fn block(&mut self, level: usize, cube: &[Lit]) -> Result<Option<Cube>, Timeout> {
        let circuit = &self.problem.circuit;
        // The solver blames early assumptions more readily.
        let mut ordered = cube.to_vec();
        ordered.sort_by(|&a, &b| self.activity(b).total_cmp(&self.activity(a)));
        let entered: Vec<_> = ordered.iter().map(|&latch| circuit.next(latch)).collect();
        let core: Option<Cube> = self.ask(level - 1, |sat| {
            let open = sat.solve_outside(circuit, cube, &entered)?;
            let blamed = cube.iter().copied().filter(|&latch| sat.blames(circuit.next(latch)));
            Ok((!open).then(|| blamed.collect()))
        })?;
        Ok(core.map(|mut core| {
            if self.holds_start(&core) {
                core.extend(ordered.iter().find(|&&latch| !circuit.initially(latch)));
                core.sort_unstable();
            }
            core
        }))
    }

    /// The states that made [`Self::block`] fail just now.
    pub(crate) fn predecessors(&mut self, level: usize, cube: &[Lit]) -> Lifted {
        self.lifted(level - 1, cube.iter().map(|&latch| self.problem.circuit.next(latch)).collect())
    }

    /// The literals of `cube` that are on in the state that made [`Self::block`] fail just now.
    pub(crate) fn shared(&self, level: usize, cube: &[Lit]) -> Cube {
        let sat = self.frames[level - 1].sat.as_ref();
        let on = |&latch: &Lit| sat.is_some_and(|sat| latch.on(sat.solution()));
        cube.iter().copied().filter(on).collect()
    }

    /// Excludes `cube` from the frames up to `level`.
    pub(crate) fn learn(&mut self, level: usize, cube: Cube) {
        for latch in &cube {
            self.activity[latch.node()] += self.bump;
        }
        self.bump *= 1.01;
        if self.bump > 1e20 {
            self.activity.iter_mut().for_each(|activity| *activity /= 1e20);
            self.bump /= 1e20;
        }
        self.exclude(1, level, cube);
    }

    /// Adds a frame and moves each lemma as far as it goes. Two equal frames are an invariant.
    pub(crate) fn extend(&mut self) -> Result<Option<Vec<Cube>>, Timeout> {
        self.frames.push(Frame::default());
        for level in 1..self.last() {
            for cube in self.frames[level].cubes.clone() {
                if self.frames[level].cubes.contains(&cube)
                    && let Some(core) = self.block(level + 1, &cube)?
                {
                    self.exclude(if core == cube { level } else { 1 }, level + 1, core);
                }
            }
            if self.frames[level].cubes.is_empty() {
                let later = self.frames[level..].iter();
                return Ok(Some(later.flat_map(|frame| frame.cubes.clone()).collect()));
            }
        }
        Ok(None)
    }

    fn exclude(&mut self, from: usize, level: usize, cube: Cube) {
        for frame in &mut self.frames[from..=level] {
            let present = frame.cubes.contains(&cube);
            frame.cubes.retain(|known| !covers(&cube, known));
            if !present && let Some(sat) = &mut frame.sat {
                sat.exclude(&cube);
            }
        }
        self.frames[level].cubes.push(cube);
    }

    fn lifted(&mut self, level: usize, mut targets: Vec<Lit>) -> Lifted {
        targets.push(self.problem.constraint);
        let sat = self.frames[level].sat.get_or_insert_with(|| Sat::new(self.deadline));
        lift(&self.problem.circuit, sat.solution(), &targets, &self.activity)
    }

    fn ask<T>(&mut self, level: usize, query: impl FnOnce(&mut Sat) -> T) -> T {
        let frame = &mut self.frames[level];
        frame.queries += 1;
        let stale = frame.queries.is_multiple_of(QUERIES_PER_SOLVER);
        let kept = frame.sat.take().filter(|_| !stale);
        let before = kept.as_ref().map_or(0, Sat::work);
        let mut sat = kept.unwrap_or_else(|| self.solver(level));
        let answer = query(&mut sat);
        self.work += sat.work() - before + 20;
        self.frames[level].sat = Some(sat);
        answer
    }

    fn solver(&self, level: usize) -> Sat {
        let Problem { circuit, bad, constraint } = self.problem;
        let mut sat = Sat::new(self.deadline);
        if level == 0 {
            for latch in circuit.support(&[*bad, *constraint]).latches {
                sat.exclude(&[latch.negate_if(circuit.initially(latch))]);
            }
        } else {
            for cube in self.frames[level..].iter().flat_map(|frame| &frame.cubes) {
                sat.exclude(cube);
            }
        }
        sat.require(*constraint);
        sat
    }
}

/// Whether every state of `narrow` is in `wide`.
fn covers(wide: &[Lit], narrow: &[Lit]) -> bool {
    wide.len() <= narrow.len() && wide.iter().all(|latch| narrow.binary_search(latch).is_ok())
}
