//! Takes orders, opens the jobs that they need, and closes both.

use std::collections::{BTreeMap, BTreeSet};

use takt_ladder::nearest;

use super::state::{Job, Order};
use super::{Cell, Code, Fact, Fate, OrderId, Purpose, Refused, Turn, codes};
use crate::model::{ANY, Load, Model, PartId, Stage};

impl Cell {
    /// For each order to make something that is not cancelled, how many of its parts have no job yet.
    fn unopened(&self) -> BTreeMap<OrderId, u32> {
        let live =
            self.orders.iter().filter(|(_, it)| !it.cancelled && it.purpose != Purpose::Ship);
        let mut unopened: BTreeMap<_, _> =
            live.map(|(&id, it)| (id, it.quantity.saturating_sub(it.made))).collect();
        for job in self.jobs.values().filter(|it| it.parent.is_none()) {
            let under_way = u32::from(job.load.stage != Stage::Scrap);
            unopened.entry(job.order).and_modify(|it| *it = it.saturating_sub(under_way));
        }
        unopened
    }

    /// The orders that need another job now. Each waits until the one before has left the store,
    /// so a long order takes no more memory than a short one.
    pub(super) fn wanting_jobs(&self, model: &Model) -> BTreeSet<OrderId> {
        let mut unopened = self.unopened();
        for job in self.jobs.values().filter(|it| it.parent.is_none() && it.is_gathering(model)) {
            unopened.remove(&job.order);
        }
        let is_active = |id: &OrderId| self.orders.get(id).is_some_and(|it| !it.paused);
        unopened
            .into_iter()
            .filter(|&(_, left)| left > 0)
            .map(|it| it.0)
            .filter(is_active)
            .collect()
    }
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Refused {
    let hint = match nearest(name, known.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("it has `{}`", known.collect::<Vec<_>>().join("`, `")),
    };
    Refused(format!("cell.toml has no {what} `{}`; {hint}", name.escape_debug()))
}

impl Turn<'_> {
    pub(super) fn make(
        &mut self,
        id: OrderId,
        name: &str,
        quantity: u32,
        priority: i32,
    ) -> Result<(), Refused> {
        let Model { parts, .. } = self.model;
        let names = parts.iter().map(|it| it.name.as_str());
        let part =
            self.model.part_named(name).ok_or_else(|| unknown("part or task", name, names))?;
        let promised = self.cell.unopened().into_values().map(u64::from).sum();
        let left = self.cell.codes_left(self.model).saturating_sub(promised);
        if parts[part].is_bought() {
            return Err(Refused(format!("`{name}` is a bought part: it has no routing")));
        } else if quantity == 0 {
            return Err(Refused("the quantity must be at least 1".into()));
        } else if u64::from(quantity) > left {
            return Err(Refused(format!(
                "only {left} bar codes are left for new orders; {}",
                codes::ADVICE
            )));
        }
        let purpose = if parts[part].task { Purpose::Task } else { Purpose::Make };
        self.accept(id, purpose, Some(part), name, quantity, priority)
    }

    pub(super) fn ship(
        &mut self,
        id: OrderId,
        code: Code,
        name: Option<&str>,
    ) -> Result<(), Refused> {
        if self.model.stores.ship.is_none() {
            return Err(Refused(
                "this cell does not ship: `[cell]` in cell.toml has no `ship`".into(),
            ));
        } else if !self.model.is_bar_code(code) {
            return Err(Refused(format!(
                "{code} is not a bar code that this cell's commands can take"
            )));
        } else if let Some(job) = self.cell.jobs.get(&code) {
            return Err(Refused(format!("bar code {code} is still in use by order {}", job.order)));
        }
        let part = name.and_then(|name| self.model.part_named(name));
        self.accept(id, Purpose::Ship, part, name.unwrap_or_default(), 1, 0)?;
        let load = Load { part, stage: Stage::Ship, place: self.model.stores.finish, aim: ANY };
        self.create(code, id, None, load, Purpose::Ship);
        Ok(())
    }

    fn accept(
        &mut self,
        id: OrderId,
        purpose: Purpose,
        part: Option<PartId>,
        name: &str,
        quantity: u32,
        priority: i32,
    ) -> Result<(), Refused> {
        if self.cell.orders.contains_key(&id) {
            return Err(Refused(format!("there already is an order {id}")));
        }
        let (made, scrapped, paused, cancelled) = (0, 0, false, false);
        let order = Order { purpose, part, quantity, made, scrapped, priority, paused, cancelled };
        self.cell.orders.insert(id, order);
        self.note(Fact::Ordered { order: id, part: name.into(), quantity, priority, purpose });
        Ok(())
    }

    fn live_order(&mut self, id: OrderId) -> Result<&mut Order, Refused> {
        match self.cell.orders.get_mut(&id) {
            Some(order) if order.cancelled => {
                Err(Refused(format!("order {id} has been cancelled")))
            }
            Some(order) => Ok(order),
            None => Err(Refused(format!("there is no open order {id}"))),
        }
    }

    pub(super) fn pause(&mut self, order: OrderId) -> Result<(), Refused> {
        if !std::mem::replace(&mut self.live_order(order)?.paused, true) {
            self.note(Fact::Paused { order });
        }
        Ok(())
    }

    pub(super) fn resume(&mut self, order: OrderId) -> Result<(), Refused> {
        let mut stopped = std::mem::take(&mut self.live_order(order)?.paused);
        for job in self.cell.jobs.values_mut().filter(|it| it.order == order) {
            stopped |= job.lacks.take().is_some();
        }
        if stopped {
            self.note(Fact::Continued { order });
        }
        Ok(())
    }

    pub(super) fn cancel(&mut self, order: OrderId) -> Result<(), Refused> {
        self.live_order(order)?.cancelled = true;
        self.note(Fact::Cancelled { order });
        // The next event may already be for one of their bar codes.
        self.drop_resting(order);
        Ok(())
    }

    /// Closes the jobs of a cancelled order that are in a store.
    fn drop_resting(&mut self, order: OrderId) {
        let resting =
            |job: &&Job| job.order == order && job.activity.is_none() && job.in_store(self.model);
        for job in self.cell.jobs.values().filter(resting).cloned().collect::<Vec<_>>() {
            self.close(&job, Fate::Cancelled);
        }
    }

    pub(super) fn service(&mut self, name: &str, in_service: bool) -> Result<(), Refused> {
        let names = self.model.places.iter().map(|it| it.name.as_str());
        let place = self.model.place_named(name).ok_or_else(|| unknown("place", name, names))?;
        let closed = &mut self.cell.closed;
        if if in_service { closed.remove(&place) } else { closed.insert(place) } {
            self.note(Fact::Service { place: name.into(), in_service });
            if !in_service && self.cell.rooms[place].is_empty() {
                self.note(Fact::Drained { place: name.into() });
            }
        }
        Ok(())
    }

    /// Drops what is cancelled, opens the jobs that are wanted, and closes the orders with none.
    pub(super) fn review_orders(&mut self) {
        let wanting = self.cell.wanting_jobs(self.model);
        for (id, order) in self.cell.orders.clone() {
            if order.cancelled {
                self.drop_resting(id);
            }
            if let Some(part) = order.part.filter(|_| wanting.contains(&id)) {
                self.open(id, part, None);
            }
            let complete = order.made >= order.quantity;
            let over = complete || order.cancelled || order.purpose == Purpose::Ship;
            if over && !self.cell.jobs.values().any(|it| it.order == id) {
                self.cell.orders.remove(&id);
                self.note(Fact::Closed { order: id, made: order.made, complete });
            }
        }
    }

    /// Opens a job, unless its order is cancelled. False if the bar codes have run out.
    pub(super) fn open(&mut self, order: OrderId, part: PartId, parent: Option<Code>) -> bool {
        if self.cell.orders.get(&order).is_none_or(|it| it.cancelled) {
            return true;
        }
        let Some(code) = self.cell.take_code(self.model) else { return false };
        let purpose = if self.model.parts[part].task { Purpose::Task } else { Purpose::Make };
        let load = Load {
            part: Some(part),
            stage: Stage::Ask(0),
            place: self.model.stores.start,
            aim: ANY,
        };
        self.create(code, order, parent, load, purpose);
        true
    }

    fn create(
        &mut self,
        code: Code,
        order: OrderId,
        parent: Option<Code>,
        load: Load,
        purpose: Purpose,
    ) {
        let values = self.model.values.iter().map(|&(_, value)| value).collect();
        let (found, just_worked, lacks, activity) = (0, false, None, None);
        let job = Job { code, order, parent, load, values, found, just_worked, lacks, activity };
        self.note(Fact::Opened { code, order, part: job.part_name(self.model), purpose, parent });
        self.keep(job);
    }

    /// No move takes a delivered component back, so a person must.
    fn name_leftovers(&mut self, job: &Job) {
        let (Stage::Bring(delivered @ 1..), Some(part)) = (job.load.stage, job.load.part) else {
            return;
        };
        let Model { parts, operations, .. } = self.model;
        let first = parts[part].routing.iter().take(1).flatten();
        let first: Vec<_> = first.map(|&it| operations[it].name.as_str()).collect();
        let kit = parts[part].components.iter().take(delivered);
        self.note(Fact::LeftBehind {
            code: job.code,
            order: job.order,
            parts: kit.map(|&it| parts[it].name.clone()).collect(),
            operation: first.join(" or "),
        });
    }

    pub(super) fn close(&mut self, job: &Job, fate: Fate) {
        self.cell.jobs.remove(&job.code);
        self.name_leftovers(job);
        let counts =
            job.parent.is_none() && matches!(fate, Fate::Finished | Fate::Done | Fate::Shipped);
        if let Some(order) = self.cell.orders.get_mut(&job.order).filter(|_| counts) {
            order.made += 1;
        }
        self.note(Fact::Left {
            code: job.code,
            order: job.order,
            part: job.part_name(self.model),
            fate,
        });
    }
}
