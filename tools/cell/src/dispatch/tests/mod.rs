//! The core, driven by a stand-in for the PLC that checks every fact as it comes.

mod failures;
mod orders;
mod random;
mod saving;

use super::{Cell, Command, Event, Fact, Fate, OrderId};
use crate::model::Model;
use crate::model::tests::{LINE, RACK, parse};

struct Bench {
    model: Model,
    cell: Cell,
    facts: Vec<Fact>,
    sent: Vec<Command>,
    /// The loads in each place, by the facts alone.
    taken: Vec<Vec<u64>>,
    orders: OrderId,
}

impl Bench {
    fn new(text: &str) -> Self {
        Self::of(parse(text).unwrap())
    }

    fn of(model: Model) -> Self {
        let (cell, taken) = (Cell::new(&model), vec![Vec::new(); model.places.len()]);
        Self { model, cell, facts: Vec::new(), sent: Vec::new(), taken, orders: 0 }
    }

    fn tell(&mut self, event: Event) {
        let effects = self.cell.apply(&self.model, &event).unwrap();
        for fact in &effects.facts {
            let (Fact::Took { code, place } | Fact::Freed { code, place }) = fact else { continue };
            let id = self.model.place_named(place).unwrap();
            let taken = &mut self.taken[id];
            match fact {
                Fact::Took { .. } => taken.push(*code),
                _ => _ = taken.remove(taken.iter().position(|it| it == code).unwrap()),
            }
            assert!(taken.len() <= self.model.places[id].capacity, "{place} is overfull");
        }
        self.facts.extend(effects.facts);
        self.sent.extend(effects.commands);
    }

    fn refusal(&mut self, event: Event) -> String {
        let before = self.cell.clone();
        let why = self.cell.apply(&self.model, &event).unwrap_err();
        assert_eq!(self.cell, before);
        why.0
    }

    fn make(&mut self, part: &str, quantity: u32, priority: i32) -> OrderId {
        self.orders += 1;
        self.tell(Event::Make { order: self.orders, part: part.into(), quantity, priority });
        self.orders
    }

    fn service(&mut self, place: &str, in_service: bool) {
        self.tell(Event::Service { place: place.into(), in_service });
    }

    fn open(&self) -> Vec<String> {
        self.cell.in_flight().into_iter().map(|it| it.request).collect()
    }

    /// Answers the oldest commands with `OK` until `request` has been sent.
    fn until(&mut self, request: &str) {
        while !self.open().iter().any(|it| it == request) {
            let oldest = self.cell.in_flight().first().expect("the cell stands still").ticket;
            self.tell(Event::Reply { ticket: oldest, text: "OK".into() });
        }
    }

    fn answer(&mut self, request: &str, reply: &str) {
        self.until(request);
        let ticket = self.cell.in_flight().iter().find(|it| it.request == request).unwrap().ticket;
        self.tell(Event::Reply { ticket, text: reply.into() });
    }

    fn settle(&mut self) {
        while let Some(request) = self.open().first() {
            self.answer(request, "OK");
        }
    }

    fn requests(&self) -> String {
        self.sent.iter().map(|it| it.request.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn left(&self, wanted: Fate) -> Vec<u64> {
        let left = self.facts.iter().filter_map(|fact| match *fact {
            Fact::Left { code, fate, .. } if fate == wanted => Some(code),
            _ => None,
        });
        left.collect()
    }

    fn status(&self, code: u64) -> String {
        let mut jobs = self.cell.orders(&self.model).into_iter().flat_map(|it| it.jobs);
        jobs.find(|it| it.code == code).unwrap().status
    }
}
