//! Why a tag has its value: what wrote it, what decided that, and so on back to the inputs.
//!
//! The tree grows along the fewest detours first, and then breadth first, so the likeliest causes
//! are the last to be left out.

mod causes;
mod writers;

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::graph::{Kind, Probe};
use super::places::bits_of;
use super::trace::brief;
use super::{Monitor, Trace, deep};
use crate::syntax::{self, ast};
use crate::tag::Tag;
use crate::value::Value;

const MOST_REASONS: usize = 600;
const DEEPEST: usize = 40;

/// One step of an explanation.
#[derive(Debug)]
pub struct Reason {
    /// What kind of step it is.
    pub cause: Cause,
    /// Such as `Motor is off`.
    pub fact: String,
    /// Such as `its coil has no power`, or nothing.
    pub detail: String,
    /// The tag's full name, if it is about one.
    pub tag: Option<String>,
    /// As the logic would spell it.
    pub value: Option<String>,
    /// Its value, if it is a BOOL.
    pub truth: Option<bool>,
    /// The contact that it decides, as written.
    pub contact: Option<String>,
    /// A body, and a row's number in it.
    pub place: Option<(String, usize)>,
    /// How many steps on the way here took the less likely of several ways, such as a branch that
    /// is not selected. What lies behind a detour is as true as the rest.
    pub detours: usize,
    /// The next steps.
    pub because: Vec<Reason>,
}

/// The kinds of [`Reason`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The logic wrote it.
    Written,
    /// Nothing that writes it ran.
    Held,
    /// A writer that did not run.
    Blocked,
    /// An expression.
    Condition,
    /// The output of a standard block.
    Block,
    /// The output of a timer that is running.
    Timing,
    /// The logic never writes it.
    Outside,
    /// It is explained elsewhere in the tree.
    Repeated,
    /// The tree is full.
    More,
}

/// A value to be explained.
struct Question {
    bits: Range<u64>,
    value: Value,
    /// When it was read.
    when: u64,
    /// Whether what lies behind it is a detour.
    role: Role,
}

/// What a tag does in the step before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    /// It is off and lets power through, beside a contact that is on: a guard in its healthy state.
    Healthy,
    /// It blocks one of several resets. If it is a latch that is off, such as a fault or a sequence
    /// that has not begun, that reset is not the one to wait for.
    Alternative,
}

/// A reason, and what lies behind it.
struct Draft<'m>(Reason, Behind<'m>);

enum Behind<'m> {
    Tag(Question),
    Causes(Vec<causes::Lead<'m>>, Role),
}

struct Inquiry<'m> {
    monitor: &'m Monitor,
    trace: &'m Trace,
    writers: Vec<&'m Probe>,
    /// Whether a tag gets its value from outside, whatever the logic writes.
    is_imposed: &'m (dyn Fn(&str) -> bool + Sync),
}

impl Monitor {
    /// Why `tag` has the value that it has at the end of `trace`. The search ends at each tag that
    /// `is_imposed` from outside, as a forced one is.
    pub fn why(
        &self,
        trace: &Trace,
        tag: &Tag,
        is_imposed: &(dyn Fn(&str) -> bool + Sync),
    ) -> Result<Reason, String> {
        let value = tag.read(&trace.memory);
        let root = Reason::about(tag.name(), Some(tag.name().into()), &value);
        let question = Question { bits: bits_of(tag), value, when: u64::MAX, role: Role::Plain };
        let writers = self.graph.probes.iter().filter(|it| matches!(it.kind, Kind::Write(_)));
        let inquiry = Inquiry { monitor: self, trace, writers: writers.collect(), is_imposed };
        deep(|| inquiry.grow(Draft(root, Behind::Tag(question))))?
            .ok_or_else(|| format!("`{}` has no explanation", tag.name()))
    }

    /// The tags that an expression names.
    pub fn tags_in(&self, expression: &str) -> Vec<Tag> {
        let mut tags: Vec<Tag> = Vec::new();
        let Some(parsed) = syntax::parse_expression(expression, &mut Vec::new()) else {
            return tags;
        };
        parsed.visit(&mut |part| {
            if let ast::ExprKind::Path(path) = &part.kind
                && let Some(Ok(tag)) =
                    expression.get(path.span.range()).map(|it| self.program.tag(it))
                && !tag.is_constant()
                && tags.iter().all(|known| known.name() != tag.name())
            {
                tags.push(tag);
            }
        });
        tags
    }
}

impl<'m> Inquiry<'m> {
    fn grow(&self, root: Draft<'m>) -> Option<Reason> {
        let mut reasons: Vec<(Reason, usize, usize)> = Vec::new();
        let mut queue = BTreeMap::from([((0, 0), (root, 0, 0))]);
        let mut drafted = 0;
        let mut asked = HashSet::new();
        while let Some(((_, order), (Draft(mut reason, behind), parent, depth))) = queue.pop_first()
        {
            let mut is_detour = false;
            let mut next = match behind {
                Behind::Causes(leads, role) => self.drafts(&leads, role),
                Behind::Tag(_) if reason.tag.as_deref().is_some_and(self.is_imposed) => Vec::new(),
                Behind::Tag(question) => {
                    let next = self.answer(&question, &mut reason);
                    is_detour = match question.value {
                        Value::Bool(on) => {
                            let is_idle = !on && reason.cause == Cause::Held;
                            question.role == Role::Healthy
                                || (question.role == Role::Alternative && is_idle)
                        }
                        _ => depth > 0 && reason.cause == Cause::Held,
                    };
                    if next.is_empty() || asked.insert((question.bits, reason.value.clone())) {
                        next
                    } else {
                        (reason.cause, reason.detail) =
                            (Cause::Repeated, "explained already".into());
                        Vec::new()
                    }
                }
            };
            if reason.cause == Cause::Blocked {
                self.put_latches_first(&mut next);
            }
            let room = MOST_REASONS.saturating_sub(reasons.len() + queue.len());
            let room = if depth < DEEPEST { room } else { 0 };
            if next.len() > room {
                let more = Reason::new(Cause::More, format!("and {} more", next.len() - room));
                next.truncate(room);
                next.push(Draft(more, Behind::Causes(Vec::new(), Role::Plain)));
            }
            for mut draft in next {
                draft.0.detours += reason.detours + usize::from(is_detour);
                drafted += 1;
                queue.insert((draft.0.detours, drafted), (draft, reasons.len(), depth + 1));
            }
            reasons.push((reason, parent, order));
        }
        // Siblings go back into the order of the text.
        let mut behind: Vec<BTreeMap<usize, Reason>> =
            reasons.iter().map(|_| BTreeMap::new()).collect();
        loop {
            let (mut reason, parent, order) = reasons.pop()?;
            reason.because = behind.pop()?.into_values().collect();
            let Some(siblings) = behind.get_mut(parent) else { return Some(reason) };
            siblings.insert(order, reason);
        }
    }

    fn place(&self, probe: &Probe) -> Option<(String, usize)> {
        let body = self.monitor.body_at(probe.body);
        Some((body.name().into(), body.sheet().row_of(probe.span) + 1))
    }
}

impl Reason {
    fn new(cause: Cause, fact: String) -> Self {
        let (detail, detours, because) = Default::default();
        Self {
            cause,
            fact,
            detail,
            tag: None,
            value: None,
            truth: None,
            contact: None,
            place: None,
            detours,
            because,
        }
    }

    fn about(subject: &str, tag: Option<String>, value: &Value) -> Self {
        let fact = match value {
            Value::Bool(true) => format!("{subject} is on"),
            Value::Bool(false) => format!("{subject} is off"),
            other => format!("{subject} is {}", brief(other)),
        };
        let truth = if let Value::Bool(truth) = value { Some(*truth) } else { None };
        Self { tag, truth, value: Some(value.to_string()), ..Self::new(Cause::Outside, fact) }
    }
}
