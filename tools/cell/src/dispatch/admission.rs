//! The admission rule: whether every load in the cell can still get to a store.
//!
//! It is the banker's algorithm over routes, with a short look ahead. A load that can finish while
//! the others stand still is struck out. If some remain, up to [`LOOK_AHEAD`] single moves are tried
//! that may free one. Every operation that can reject a part must work out both ways.
//!
//! The test may refuse a state that is safe, but never admits one that is not. An admitted state
//! has a next move that is admitted too, since that move shortens the same plan. Places that are
//! only held play no part: all are taken at once, and given back whatever other loads do.

use rustc_hash::FxHashMap;

use crate::model::{Load, Model, Stage, Ways};

const LOOK_AHEAD: u8 = 6;

/// How much of the admission rule applies. Only the search can choose less than all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rule {
    /// A move needs room at its end, and must leave every job able to finish.
    #[default]
    Full,
    /// A move needs room at its end.
    RoomOnly,
    /// A load sets out once its track is free, and waits there for room.
    Off,
}

/// Whether all of `loads` can finish. Those of one place are in their order of arrival.
pub(super) fn can_finish(model: &Model, ways: &Ways, loads: Vec<Load>) -> bool {
    Banker { model, ways, hopeless: FxHashMap::default() }.clears(loads, LOOK_AHEAD)
}

/// Whether `load` could finish in an empty cell.
pub(super) fn has_way(model: &Model, ways: &Ways, load: Load) -> bool {
    let banker = Banker { model, ways, hopeless: FxHashMap::default() };
    banker.alone(load, &vec![0; model.places.len()], &mut FxHashMap::default())
}

struct Banker<'a> {
    model: &'a Model,
    ways: &'a Ways,
    /// States that could not be cleared, with the most moves that were allowed.
    hopeless: FxHashMap<Vec<Load>, u8>,
}

impl Banker<'_> {
    fn clears(&mut self, mut loads: Vec<Load>, moves: u8) -> bool {
        let places = &self.model.places;
        loads.retain(|load| !places[load.place].store);
        loads.sort_by_key(|load| load.place);
        let mut counts = vec![0; places.len()];
        loads.iter().for_each(|load| counts[load.place] += 1);
        self.strike_out(&mut loads, &mut counts);
        if loads.is_empty() {
            return true;
        }
        if self.hopeless.get(&loads).is_some_and(|&tried| tried >= moves) {
            return false;
        }
        let cleared = self.look_ahead(&loads, &counts, moves);
        if !cleared {
            self.hopeless.insert(loads, moves);
        }
        cleared
    }

    fn strike_out(&self, loads: &mut Vec<Load>, counts: &mut [usize]) {
        let mut known = FxHashMap::default();
        loop {
            let (before, mut n) = (loads.len(), 0);
            while let Some(&load) = loads.get(n) {
                counts[load.place] -= 1;
                known.clear();
                if self.is_first(loads, n) && self.alone(load, counts, &mut known) {
                    loads.remove(n);
                } else {
                    counts[load.place] += 1;
                    n += 1;
                }
            }
            if loads.len() == before {
                return;
            }
        }
    }

    fn look_ahead(&mut self, loads: &[Load], counts: &[usize], moves: u8) -> bool {
        let free: Vec<_> = (0..loads.len()).filter(|&n| self.is_first(loads, n)).collect();
        // Work that is due is done at once, so it is not a choice and costs no move.
        if let Some((n, outcomes)) = free.iter().find_map(|&n| Some((n, self.outcomes(loads[n])?)))
        {
            return outcomes.into_iter().flatten().all(|outcome| {
                let mut loads = loads.to_vec();
                loads[n] = outcome;
                self.clears(loads, moves)
            });
        }
        let Some(moves) = moves.checked_sub(1) else { return false };
        free.into_iter().any(|n| {
            self.ways.hops(self.model, loads[n]).into_iter().any(|hop| {
                let mut loads = loads.to_vec();
                loads.remove(n);
                loads.push(hop.load);
                counts[hop.load.place] < self.model.places[hop.load.place].capacity
                    && self.clears(loads, moves)
            })
        })
    }

    /// Whether no load is ahead of the `n`th in a queue.
    fn is_first(&self, loads: &[Load], n: usize) -> bool {
        let place = loads[n].place;
        !self.model.places[place].queue || n == 0 || loads[n - 1].place != place
    }

    /// What a load can become by the work that is due, if any is.
    fn outcomes(&self, load: Load) -> Option<[Option<Load>; 2]> {
        let due = load.due(self.model).filter(|&it| self.ways.allows(self.model, it));
        let rejects = due.map(|it| self.model.operations[it].can_scrap()).reduce(|a, b| a || b)?;
        let scrap = (rejects && !load.delivers(self.model)).then(|| load.at_stage(Stage::Scrap));
        Some([Some(load.worked(self.model)), scrap])
    }

    /// Whether `load` can reach its store past the `others` in each place, which stand still.
    fn alone(&self, load: Load, others: &[usize], known: &mut FxHashMap<Load, bool>) -> bool {
        if let Some(&answer) = known.get(&load) {
            return answer;
        }
        let answer = match self.outcomes(load) {
            Some(outcomes) => {
                outcomes.into_iter().flatten().all(|it| self.alone(it, others, known))
            }
            None => self.ways.hops(self.model, load).into_iter().any(|hop| {
                let place = &self.model.places[hop.load.place];
                let room = if place.queue { 1 } else { place.capacity };
                place.store
                    || (others[hop.load.place] < room && self.alone(hop.load, others, known))
            }),
        };
        known.insert(load, answer);
        answer
    }
}
