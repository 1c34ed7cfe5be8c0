//! The controller's work over one connection.

use std::time::{Duration, Instant};

use super::watch::{QUESTION, Watch};
use super::{Controller, Error, News, Until};
use crate::dispatch::{Code, Event, Fact};
use crate::link::{self, Link};

/// How long a letter may lie in the inbox. A reply is taken at once.
const POLL: Duration = Duration::from_millis(50);
/// Why a command must not be sent again.
const FORGOTTEN: &str = "the PLC has lost its command ids, so this may or may not have run";

impl Controller<'_> {
    /// Carries on over a new connection.
    pub fn serve(
        &mut self,
        link: &mut dyn Link,
        until: Until,
        tell: &mut dyn FnMut(News<'_>),
    ) -> Result<(), Error> {
        self.questions.clear();
        self.watch = Watch::new(Instant::now());
        self.resume(link, tell)?;
        while !self.has_reached(until) {
            let line = self.next_reply(link, tell)?;
            let reply = line.as_deref().map(link::split).transpose()?;
            let stopped = reply.map(|(id, text)| self.take_reply(id, text)).transpose()?.flatten();
            if self.read_inbox(tell)? || reply.is_some() {
                self.dispatch(link, tell)?;
            }
            if let Some((code, (id, _))) = stopped.zip(reply) {
                let question = self.new_id();
                link.send(&format!("@{question} !reason {id}"))?;
                self.questions.insert(question, code);
            }
        }
        Ok(())
    }

    fn has_reached(&self, until: Until) -> bool {
        let is_answered = self.ids.flights.is_empty() && self.questions.is_empty();
        match until {
            Until::Stopped => false,
            Until::Idle => is_answered || self.watch.is_stuck(),
            Until::Answered => is_answered,
        }
    }

    /// Waits a moment for a reply, and meanwhile keeps up with which units are held.
    fn next_reply(
        &mut self,
        link: &mut dyn Link,
        tell: &mut dyn FnMut(News<'_>),
    ) -> Result<Option<String>, Error> {
        let Some(line) = link.receive(POLL)? else {
            if self.watch.is_due(Instant::now())? {
                link.send(QUESTION)?;
            }
            return Ok(None);
        };
        let Some(has_changed) = self.watch.hear(&line, Instant::now()) else {
            return Ok(Some(line));
        };
        if has_changed {
            self.commit_and_send(link, tell)?;
            tell(News::Held(self.watch.held()));
        }
        Ok(None)
    }

    /// Sends again each command whose id the PLC would know, and fails the others.
    fn resume(&mut self, link: &mut dyn Link, tell: &mut dyn FnMut(News<'_>)) -> Result<(), Error> {
        // All questions come first, so that a break among them leaves everything as it was.
        let (mut known, mut forgotten) = (Vec::new(), Vec::new());
        for command in self.cell.in_flight() {
            match link::remembers(link, &self.flight(&command)?.witness)? {
                true => known.push(command),
                false => forgotten.push(command.ticket),
            }
        }
        let first_time = self.ids.witness.is_empty();
        if first_time || !link::remembers(link, &self.ids.witness)? {
            let id = self.new_id();
            link::introduce(link, &id)?;
            self.ids.witness = id;
            if !first_time {
                tell(News::Forgotten);
            }
        }
        self.records.set_trouble(None)?;
        tell(News::Connected);
        self.unsent = known;
        for ticket in forgotten {
            self.take(&Event::Lost { ticket, why: FORGOTTEN.into() })?;
        }
        self.read_inbox(tell)?;
        self.dispatch(link, tell)
    }

    /// Whether there was anything in it.
    fn read_inbox(&mut self, tell: &mut dyn FnMut(News<'_>)) -> Result<bool, Error> {
        let letters = self.records.waiting()?;
        for letter in &letters {
            let verdict = self.take(&letter.event);
            if let Err(why) = &verdict {
                tell(News::Refused(&letter.event, why));
            }
            self.uncommitted.verdicts.push((letter.serial, verdict));
        }
        Ok(!letters.is_empty())
    }

    /// Gives the job that the reply has stopped, if any.
    fn take_reply(&mut self, id: &str, text: &str) -> Result<Option<Code>, Error> {
        if let Some(code) = self.questions.remove(id) {
            // This is refused only if the operator has answered meanwhile.
            if let Some(why) = text.strip_prefix("OK ") {
                drop(self.take(&Event::Explained { code, why: why.into() }));
            }
            return Ok(None);
        }
        let flight = self.ids.flights.iter().find(|(_, flight)| flight.id == id);
        let Some((&ticket, _)) = flight else { return Ok(None) };
        if link::can_witness(text) {
            self.ids.witness = id.to_owned();
        }
        self.take(&Event::Reply { ticket, text: text.to_owned() })?;
        Ok(self.uncommitted.entries.iter().find_map(|entry| match entry.fact {
            Fact::Failed { code, .. } => Some(code),
            _ => None,
        }))
    }
}
