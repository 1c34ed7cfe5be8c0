//! IC3, also called property-directed reachability: traces bad states backwards, and learns a lemma
//! wherever the trail ends, until the lemmas are inductive or a trail reaches the start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use crate::Problem;
use crate::circuit::Lit;
use crate::frames::{Cube, Frames};
use crate::lift::Lifted;
use crate::sat::Timeout;
use crate::witness::Run;

/// How many states that stand in the way of one wider lemma may be excluded first.
const OBSTACLES: usize = 3;
/// Widening a lemma stops after so many literals in a row had to stay.
const FAILURES: usize = 8;

pub(crate) enum Progress {
    /// No run enters these cubes, and outside them the bad signal stays off.
    Proved(Vec<Cube>),
    Reached(Run),
}

/// States that lead to the bad step, by way of the obligation `then`.
struct Obligation {
    states: Lifted,
    then: Option<usize>,
}

pub(crate) struct Pdr<'a> {
    frames: Frames<'a>,
    obligations: Vec<Obligation>,
    /// Which obligation to exclude from which frame: the earliest frame first, then the newest.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
}

impl<'a> Pdr<'a> {
    pub(crate) fn new(problem: &'a Problem, deadline: Instant) -> Self {
        Self {
            frames: Frames::new(problem, deadline),
            obligations: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.frames.work()
    }

    /// Does one small piece of the search.
    pub(crate) fn advance(&mut self) -> Result<Option<Progress>, Timeout> {
        let Some((Reverse(level), index)) = self.queue.pop() else {
            self.obligations.clear();
            return Ok(match self.frames.bad_states()? {
                Some(states) => self.oblige(self.frames.last(), Obligation { states, then: None }),
                None => self.frames.extend()?.map(Progress::Proved),
            });
        };
        let cube = self.obligations[index].states.cube.clone();
        let excluded = if let Some(level) = self.frames.excluded(level, &cube) {
            level
        } else if let Some(core) = self.frames.block(level, &cube)? {
            self.learn(level, core, true)?
        } else {
            let states = self.frames.predecessors(level, &cube);
            self.queue.push((Reverse(level), index));
            return Ok(self.oblige(level - 1, Obligation { states, then: Some(index) }));
        };
        // Following it into the later frames finds runs that are longer than there are frames.
        if excluded < self.frames.last() {
            self.queue.push((Reverse(excluded + 1), index));
        }
        Ok(None)
    }

    /// States found in frame 0 hold the start, so nothing is ever queued for that frame.
    fn oblige(&mut self, level: usize, obligation: Obligation) -> Option<Progress> {
        if self.frames.holds_start(&obligation.states.cube) {
            let trail =
                std::iter::successors(Some(&obligation), |step| self.obligations.get(step.then?));
            return Some(Progress::Reached(trail.map(|step| step.states.inputs.clone()).collect()));
        }
        self.queue.push((Reverse(level), self.obligations.len()));
        self.obligations.push(obligation);
        None
    }

    /// Makes a lemma of a cube that is blocked at `level`, and returns the last frame it holds in.
    fn learn(&mut self, mut level: usize, cube: Cube, thorough: bool) -> Result<usize, Timeout> {
        let mut cube = self.widen(level, cube, thorough)?;
        while level < self.frames.last()
            && let Some(core) = self.frames.block(level + 1, &cube)?
        {
            (level, cube) = (level + 1, core);
        }
        self.frames.learn(level, cube);
        Ok(level)
    }

    /// Drops the literals without which `cube` is still blocked, the least used first.
    fn widen(&mut self, level: usize, mut cube: Cube, thorough: bool) -> Result<Cube, Timeout> {
        let mut order = cube.clone();
        order.sort_by(|&a, &b| self.frames.activity(a).total_cmp(&self.frames.activity(b)));
        let (mut kept, mut failures) = (Vec::new(), 0);
        for latch in order {
            let Ok(place) = cube.binary_search(&latch) else { continue };
            let mut wider = cube.clone();
            wider.remove(place);
            let blocked = if thorough {
                self.force(level, wider, &kept)?
            } else if self.frames.holds_start(&wider) {
                None
            } else {
                self.frames.block(level, &wider)?
            };
            if let Some(core) = blocked {
                (cube, failures) = (core, 0);
            } else {
                kept.push(latch);
                failures += 1;
                if failures == FAILURES {
                    break;
                }
            }
        }
        Ok(cube)
    }

    /// Tries to block `cube` by excluding the states that lead into it (counterexamples to
    /// generalisation), or else by taking them in, as long as it keeps the literals `kept`.
    fn force(
        &mut self,
        level: usize,
        mut cube: Cube,
        kept: &[Lit],
    ) -> Result<Option<Cube>, Timeout> {
        let mut obstacles = 0;
        while !self.frames.holds_start(&cube) {
            if let Some(core) = self.frames.block(level, &cube)? {
                return Ok(Some(core));
            }
            let joined = self.frames.shared(level, &cube);
            if obstacles < OBSTACLES && level > 1 {
                let obstacle = self.frames.predecessors(level, &cube).cube;
                if !self.frames.holds_start(&obstacle)
                    && let Some(core) = self.frames.block(level - 1, &obstacle)?
                {
                    obstacles += 1;
                    self.learn(level - 1, core, false)?;
                    continue;
                }
            }
            if kept.iter().any(|latch| cube.contains(latch) && !joined.contains(latch)) {
                break;
            }
            (cube, obstacles) = (joined, 0);
        }
        Ok(None)
    }
}
