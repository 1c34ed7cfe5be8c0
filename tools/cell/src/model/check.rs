//! Checks a model as a whole. Dispatch relies on the result: a lone job can always finish.

use std::collections::{BTreeMap, BTreeSet};

use takt_ladder::{Diagnostic, Span};
use takt_runtime::internal::settings::{CONFLICT, MISSING_KEY};

use super::{
    Accepts, Kind, Model, NO_COMMAND, Numbers, Part, PartId, PlaceId, Step, UNREACHABLE, parts,
};

pub(super) fn all(model: &Model, accepts: Accepts<'_>) -> Vec<Diagnostic> {
    let mut check = Check { model, accepts, problems: Vec::new(), cut_off: BTreeSet::new() };
    check.problems.extend(parts::check_bills(model).err());
    check.places();
    check.moves();
    model.parts.iter().for_each(|part| check.journey(part));
    check.commands();
    check.problems
}

struct Check<'a> {
    model: &'a Model,
    accepts: Accepts<'a>,
    problems: Vec<Diagnostic>,
    /// The places that no move leads to, which have been reported.
    cut_off: BTreeSet<PlaceId>,
}

impl Check<'_> {
    fn places(&mut self) {
        let Model { places, moves, operations, stores, .. } = self.model;
        let holders = moves.iter().map(|it| (&it.hold, it.span));
        let holders = holders.chain(operations.iter().map(|it| (&it.hold, it.span)));
        let held: BTreeMap<_, _> =
            holders.flat_map(|(hold, span)| hold.iter().map(move |&it| (it, span))).collect();
        for (id, place) in places.iter().enumerate() {
            let (name, entered) = (&place.name, moves.iter().any(|it| it.to == id));
            let worked = operations.iter().any(|it| it.at == id);
            let stop = entered || worked || place.store || moves.iter().any(|it| it.from == id);
            match held.get(&id) {
                Some(&span) if stop => {
                    let message = format!("loads stop at `{name}`, so it cannot be in a `hold`");
                    let help = "to pass through it, make one move to it and one from it";
                    self.problems.push(Diagnostic::new(CONFLICT, span, message).help(help));
                }
                None if !entered && id != stores.start => {
                    let message = format!("`{name}` is unreachable: no move leads to it");
                    self.problems.push(Diagnostic::new(UNREACHABLE, place.span, message));
                    self.cut_off.insert(id);
                }
                _ => {}
            }
        }
        if let Some(ship) = stores.ship {
            let span = places[ship].span;
            self.way(Kind::Finished, stores.finish, ship, span);
            if ship == stores.finish {
                let message = "`ship` must be another place than the one where parts finish";
                self.problems.push(Diagnostic::new(CONFLICT, span, message));
            }
        }
        let reject = operations.iter().flat_map(|it| &it.steps).find_map(|it| it.scrap.first());
        if let (Some(reply), None) = (reject, stores.scrap) {
            let message = "scrap has nowhere to go: `[cell]` names no `scrap` place";
            self.problems.push(Diagnostic::new(MISSING_KEY, reply.span, message));
        }
    }

    fn moves(&mut self) {
        let mut seen = BTreeMap::new();
        for way in &self.model.moves {
            for &kind in &way.kinds {
                let earlier = *seen.entry((way.from, way.to, kind.name())).or_insert(way.span);
                if earlier != way.span {
                    let problem = format!("two moves take {}", self.leg(kind, way.from, way.to));
                    let problem = Diagnostic::new(CONFLICT, way.span, problem);
                    self.problems.push(problem.also(earlier, "the other"));
                }
            }
        }
    }

    fn leg(&self, kind: Kind, from: PlaceId, to: PlaceId) -> String {
        let [from, to] = [from, to].map(|it| &self.model.places[it].name);
        format!("`{}` loads from `{from}` to `{to}`", kind.name())
    }

    fn way(&mut self, kind: Kind, from: PlaceId, to: PlaceId, span: Span) {
        let reported = self.cut_off.contains(&from) || self.cut_off.contains(&to);
        if !reported && !self.model.ways.leads(kind, from, to) {
            let message = format!("no moves take {}", self.leg(kind, from, to));
            self.problems.push(Diagnostic::new(UNREACHABLE, span, message));
        }
    }

    /// Every alternative must lead on to every next one, and to each store that it may need.
    fn journey(&mut self, part: &Part) {
        let Model { stores, operations, parts, .. } = self.model;
        let mut before = vec![stores.start];
        for (n, (choices, &span)) in part.routing.iter().zip(&part.routing_spans).enumerate() {
            let (last, park) = (n + 1 == part.routing.len(), stores.park.filter(|_| !part.task));
            for operation in choices.iter().map(|&it| &operations[it]) {
                let at = operation.at;
                for &from in &before {
                    self.way(if n == 0 { Kind::Raw } else { Kind::Unfinished }, from, at, span);
                }
                let empties = (n == 0 && part.components.len() > 1) || (last && part.task);
                let exits = [
                    (Kind::Empty, empties.then_some(stores.start)),
                    (Kind::Scrap, stores.scrap.filter(|_| operation.can_scrap())),
                    (Kind::Unfinished, park.filter(|_| !last)),
                    (Kind::Finished, (last && !part.task).then_some(stores.finish)),
                ];
                for (kind, store) in exits {
                    store.into_iter().for_each(|store| self.way(kind, at, store, span));
                }
            }
            before = choices.iter().map(|&it| operations[it].at).chain(park).collect();
        }
        for (&component, &span) in part.components.iter().zip(&part.component_spans) {
            if !parts[component].is_bought() && stores.finish != stores.start {
                let name = &parts[component].name;
                let message = format!("`{name}` is made into `finish`, but fetched from `start`");
                let help = "a cell that makes its own components needs one store for both";
                self.problems.push(Diagnostic::new(UNREACHABLE, span, message).help(help));
            }
        }
    }

    fn commands(&mut self) {
        let Model { parts, moves, operations, stock, .. } = self.model;
        let made = || (0..parts.len()).filter(|&it| !parts[it].is_bought());
        let components: BTreeSet<_> = parts.iter().flat_map(|it| it.components.clone()).collect();
        self.steps(stock.as_slice(), &components);
        for way in moves {
            let only_raw = way.kinds == [Kind::Raw];
            let mut carried: BTreeSet<_> =
                made().filter(|&it| !only_raw || parts[it].components.is_empty()).collect();
            carried.extend(components.iter().filter(|_| way.kinds.contains(&Kind::Raw)));
            carried.retain(|&it| !parts[it].task);
            self.steps(&way.steps, &carried);
        }
        for (id, operation) in operations.iter().enumerate() {
            let users = made().filter(|&it| parts[it].routing.iter().any(|it| it.contains(&id)));
            self.steps(&operation.steps, &users.collect());
            let first = made().filter(|&it| parts[it].routing[0].contains(&id));
            self.steps(
                &operation.deliver,
                &first.flat_map(|it| parts[it].components.clone()).collect(),
            );
        }
    }

    /// Tries each request with the number of every part in `carried`, and the extreme bar codes.
    fn steps(&mut self, steps: &[Step], carried: &BTreeSet<PartId>) {
        let Model { parts, codes, values, .. } = self.model;
        for step in steps {
            let mut numbers = Vec::new();
            for (part, used) in
                carried.iter().filter_map(|&it| Some((&parts[it], step.use_of_part()?)))
            {
                numbers.extend(part.number.or(part.task.then_some(0)));
                if part.number.is_none() && !part.task {
                    let message = format!("`{}` needs a `number`", part.name);
                    let problem = Diagnostic::new(MISSING_KEY, part.span, message);
                    self.problems.push(problem.also(used, "for this `{part}`"));
                }
            }
            if step.use_of_part().is_none() {
                numbers.push(0);
            }
            let values: Vec<_> = values.iter().map(|&(_, value)| value).collect();
            let cases =
                numbers.iter().flat_map(|&part| [(part, *codes.start()), (part, *codes.end())]);
            let requests: BTreeSet<_> = cases
                .map(|(part, code)| {
                    step.send.fill(&Numbers { part, code, found: 0, values: values.clone() })
                })
                .collect();
            if let Some(why) = requests.iter().find_map(|it| (self.accepts)(it).err()) {
                let message = format!("the PLC would not take this: {why}");
                self.problems.push(Diagnostic::new(NO_COMMAND, step.send.span, message));
            }
        }
    }
}
