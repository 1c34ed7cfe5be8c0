//! Plays a scenario's steps on a rig.

use std::collections::VecDeque;
use std::time::Duration;

use takt_runtime::internal::scripted::{self, Answer};

use crate::diagram::spell;
use crate::edges::Order;
use crate::read::Reply;
use crate::rig::{Checked, Mismatch, Rig, accepted};
use crate::scenario::{Action, Condition, Step};

/// How long a reply, an order of edges or a fault is waited for, unless the step says.
const PATIENCE: Duration = Duration::from_mins(10);

/// Fails with the number of the step, unless it was the first scan that failed.
pub(crate) fn play(rig: &mut Rig<'_>) -> Result<(), (Option<usize>, Box<Mismatch>)> {
    let scenario = rig.scenario;
    accepted(rig.set(&scenario.initial)).map_err(|it| (None, it))?;
    let mut player = Player { rig, requests: Vec::new(), unanswered: VecDeque::new() };
    // The first scan comes before the first step, unless that step waits for its fault.
    if !matches!(scenario.steps.first(), Some(Step { action: Action::Fault(_), .. })) {
        player.rig.scan().map_err(|it| (None, it))?;
    }
    for (number, step) in scenario.steps.iter().enumerate() {
        player.step(step).map_err(|it| (Some(number), it))?;
    }
    player.rig.settle().map_err(|it| (scenario.steps.len().checked_sub(1), it))
}

struct Player<'a, 'r> {
    rig: &'a mut Rig<'r>,
    /// Each line that was sent, and its answer once that has come.
    requests: Vec<(&'r str, Option<Answer>)>,
    /// The number and the client of each that is still without one.
    unanswered: VecDeque<(usize, u64)>,
}

impl<'r> Player<'_, 'r> {
    fn step(&mut self, step: &'r Step) -> Checked {
        let limit = step.within.unwrap_or(PATIENCE);
        let rig = &mut *self.rig;
        let acts = !step.action.expects() && !matches!(step.action, Action::Delay(_));
        while acts && (rig.changed || rig.released) {
            rig.scan()?;
        }
        let change = match &step.action {
            Action::Set(settings) => rig.set(settings),
            Action::Pulse(settings) => {
                rig.pulsed = settings;
                rig.set(settings)
            }
            Action::Force(settings) => {
                scripted::force(rig.simulation, settings.iter().map(|it| (&it.tag, &it.value)))
            }
            Action::Unforce(tags) => scripted::unforce(rig.simulation, tags),
            Action::Stop => rig.simulation.stop(),
            Action::Start => {
                rig.fault_expected = false;
                rig.simulation.start()
            }
            Action::Send(line, client) => {
                scripted::send(rig.simulation, *client, line);
                self.unanswered.push_back((self.requests.len(), *client));
                self.requests.push((line, None));
                return Ok(());
            }
            Action::Reply(request, wanted) => return self.reply(*request, wanted, limit),
            Action::Expect(condition, lasts) => return expect(rig, condition, step.within, *lasts),
            Action::Edges(order) => return edges(rig, order, limit),
            Action::Fault(words) => return fault(rig, words, limit),
            Action::Delay(time) => return rig.pass(*time, |_| Ok(())),
        };
        rig.changed = true;
        accepted(change)
    }

    fn reply(&mut self, request: usize, wanted: &Reply, limit: Duration) -> Checked {
        let Self { rig, requests, unanswered } = self;
        rig.until(limit, |rig| {
            // A client's replies come in the order of its requests.
            unanswered.retain(|&(number, client)| {
                requests[number].1 = scripted::answer(rig.simulation, client);
                requests[number].1.is_none()
            });
            Ok(requests[request].1.is_some())
        })?;
        let (line, answer) = &requests[request];
        let mut expected = format!("the reply `{}` to `{line}`", wanted.line);
        if let Some(reason) = &wanted.reason {
            expected += &format!(", for a reason with `{reason}`");
        }
        match answer {
            Some(answer) if fits(answer, wanted) => Ok(()),
            Some(Answer { reply, reason, .. }) => {
                let mismatch = Mismatch::new(expected, format!("the reply `{reply}`"));
                Err(Box::new(Mismatch { reason: reason.clone(), ..*mismatch }))
            }
            None => Err(Mismatch::new(expected, format!("no reply within {}", spell(limit)))),
        }
    }
}

fn fits(answer: &Answer, wanted: &Reply) -> bool {
    let Some(words) = &wanted.reason else { return answer.reply == wanted.line };
    // A command with no `error` of its own answers `ERR` and the reason.
    let told = answer.reply.strip_prefix(&format!("{} ", wanted.line));
    let told = told.filter(|_| wanted.line.ends_with("ERR"));
    (answer.reply == wanted.line || told.is_some())
        && answer.reason.as_deref().or(told).is_some_and(|reason| reason.contains(words))
}

fn expect(
    rig: &mut Rig<'_>,
    condition: &Condition,
    within: Option<Duration>,
    lasts: Option<Duration>,
) -> Checked {
    rig.until(within.unwrap_or_default(), |rig| Ok(rig.holds(condition)))?;
    let when = |word, time: Option<_>| time.map(|it| format!(", {word} {}", spell(it)));
    let lasting = when("for", lasts).unwrap_or_default();
    rig.require(condition, &when("within", within).unwrap_or(lasting.clone()))?;
    rig.pass(lasts.unwrap_or_default(), |rig| rig.require(condition, &lasting))
}

fn edges(rig: &mut Rig<'_>, order: &Order, limit: Duration) -> Checked {
    let mut progress = order.follow(&rig.memory);
    let mut stray = None;
    rig.until(limit, |rig| {
        stray = progress.see(&rig.memory).err();
        Ok(stray.is_some() || progress.is_complete())
    })?;
    match (progress.due(), stray) {
        (None, None) => Ok(()),
        (None, Some(stray)) => Err(Mismatch::new("no other edge of these tags", stray)),
        (Some(due), Some(stray)) => Err(Mismatch::new(format!("{due} next"), stray)),
        (Some(due), None) => {
            Err(Mismatch::new(format!("{due} next"), format!("not within {}", spell(limit))))
        }
    }
}

fn fault(rig: &mut Rig<'_>, words: &str, limit: Duration) -> Checked {
    rig.fault_expected = true;
    rig.until(limit, |rig| Ok(rig.simulation.fault().is_some()))?;
    let found = match rig.simulation.fault() {
        Some(fault) if fault.contains(words) => return Ok(()),
        Some(fault) => format!("another fault: {fault}"),
        None => format!("no fault within {}", spell(limit)),
    };
    Err(Mismatch::new(format!("a fault with `{words}`"), found))
}
