//! Which moves bring a load nearer to its goal.

use std::collections::VecDeque;

use super::{ANY, Kind, Load, Model, MoveId, OperationId, PlaceId};

const NO_WAY: u16 = u16::MAX;

/// The cell's map, without the places that are out of service.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ways {
    closed: Vec<PlaceId>,
    /// For each place, the moves that can leave it.
    exits: Vec<Vec<MoveId>>,
    /// The fewest moves, by kind of load, target and place.
    distances: [Vec<Vec<u16>>; Kind::ALL.len()],
}

/// A move that a load may make next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub(crate) by: MoveId,
    /// The load as it will be.
    pub(crate) load: Load,
    /// It only steps aside to a buffer.
    pub(crate) aside: bool,
}

impl Ways {
    pub(crate) fn new(model: &Model, closed: Vec<PlaceId>) -> Self {
        let count = model.places.len();
        let (mut exits, mut entries) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (id, way) in model.moves.iter().enumerate() {
            // Loads may leave a place that is being drained, but a store is never drained.
            let store = Some(&way.from).filter(|&&from| model.places[from].store);
            if !way.hold.iter().chain([&way.to]).chain(store).any(|it| closed.contains(it)) {
                exits[way.from].push(id);
                entries[way.to].push(id);
            }
        }
        let distances = Kind::ALL
            .map(|kind| (0..count).map(|to| distances(model, &entries, kind, to)).collect());
        Self { closed, exits, distances }
    }

    pub(crate) fn leads(&self, kind: Kind, from: PlaceId, to: PlaceId) -> bool {
        self.distances[kind as usize][to][from] != NO_WAY
    }

    /// Whether the equipment that an operation holds is in service.
    pub(crate) fn allows(&self, model: &Model, operation: OperationId) -> bool {
        !model.operations[operation].hold.iter().any(|it| self.closed.contains(it))
    }

    /// The moves worth making, the preferred first. Each gets nearer, or steps aside from a place
    /// that is not a buffer to one that is, so no load can go on for ever.
    pub(crate) fn hops(&self, model: &Model, load: Load) -> Vec<Hop> {
        let kind = load.stage.kind();
        let cut_off = !self.closed.is_empty()
            && !load.targets(model).any(|(_, target)| self.leads(kind, load.place, target));
        let load = if cut_off { Load { aim: ANY, ..load } } else { load };
        let mut hops = Vec::new();
        for &by in &self.exits[load.place] {
            let way = &model.moves[by];
            if !way.kinds.contains(&kind) {
                continue;
            }
            let (from, to) = (&model.places[way.from], &model.places[way.to]);
            let (mut nearer, mut level) = (0, 0);
            for (bit, target) in load.targets(model) {
                let distance = &self.distances[kind as usize][target];
                if distance[way.to] == NO_WAY || (to.store && way.to != target) {
                    continue;
                }
                if distance[way.to] < distance[way.from] {
                    nearer |= bit;
                } else if distance[way.to] == distance[way.from] && to.buffer && !from.buffer {
                    level |= bit;
                }
            }
            if nearer | level != 0 {
                let load = Load { place: way.to, aim: nearer | level, ..load };
                hops.push(Hop { by, load, aside: nearer == 0 });
            }
        }
        hops.sort_by_key(|hop| (hop.aside, hop.load.aim.trailing_zeros()));
        hops
    }
}

fn distances(model: &Model, entries: &[Vec<MoveId>], kind: Kind, target: PlaceId) -> Vec<u16> {
    let mut distances = vec![NO_WAY; entries.len()];
    distances[target] = 0;
    let mut reached = VecDeque::from([target]);
    while let Some(place) = reached.pop_front() {
        for way in entries[place].iter().map(|&id| &model.moves[id]) {
            if way.kinds.contains(&kind) && distances[way.from] == NO_WAY {
                distances[way.from] = distances[place] + 1;
                reached.extend(Some(way.from).filter(|&from| !model.places[from].store));
            }
        }
    }
    distances
}
