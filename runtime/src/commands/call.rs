//! A command with the arguments of one request: what the supervisor runs, and what it replies.

use std::sync::Arc;

use takt_ladder::{Expression, Memory, Tag, Value};

use super::bind::Binder;
use super::pattern::Arguments;
use super::{Command, Exit, Step, Template};

/// A command with its arguments.
#[derive(Clone)]
pub(crate) struct Call {
    pub(super) command: Arc<Command>,
    pub(super) arguments: Arguments,
}

/// A call, compiled and ready to run.
pub(crate) struct Plan {
    pub(super) call: Call,
    pub(crate) timeout: Option<i64>,
    pub(crate) watch: Vec<Exit<Condition>>,
    pub(crate) steps: Vec<Step<Tag, Condition, Expression>>,
}

impl Plan {
    /// How `exit` ends the command, if its condition holds.
    pub(crate) fn try_exit(
        &self,
        exit: &Exit<Condition>,
        memory: &Memory,
    ) -> Result<Option<Outcome>, String> {
        if !exit.condition.holds(memory)? {
            return Ok(None);
        }
        let failure = exit.fail.as_ref().map(|why| self.call.render(why, Some(memory)));
        Ok(Some(Outcome { failure: failure.transpose()?, reply: exit.reply.clone() }))
    }
}

/// How a command ends; by default, in success.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) failure: Option<String>,
    /// Replaces the command's `reply` or `error`.
    reply: Option<Template>,
}

impl Outcome {
    pub(crate) fn failure(why: String) -> Self {
        Self { failure: Some(why), reply: None }
    }
}

/// A compiled BOOL expression, with its text for messages.
pub(crate) struct Condition {
    text: String,
    expression: Expression,
}

impl Condition {
    pub(super) fn new(text: &str, expression: Expression) -> Self {
        Self { text: tidy(text), expression }
    }

    pub(crate) fn holds(&self, memory: &Memory) -> Result<bool, String> {
        self.expression.holds(memory).map_err(|why| format!("{why} in `{}`", self.text))
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn false_terms(&self, memory: &Memory) -> Vec<String> {
        self.expression.unmet(memory).iter().map(|it| tidy(it)).collect()
    }

    /// The terms that keep the condition false, each in backticks.
    pub(crate) fn unmet(&self, memory: &Memory) -> String {
        let terms = self.false_terms(memory);
        format!("`{}`", if terms.is_empty() { self.text.clone() } else { terms.join("`, `") })
    }
}

/// An expression may span lines in the file, but a reason is one line.
fn tidy(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Call {
    pub(crate) fn name(&self) -> &str {
        &self.command.name
    }

    /// Checks the command's `require`.
    pub(crate) fn admit(&self, memory: &Memory) -> Result<(), String> {
        let Some(require) = &self.command.require else { return Ok(()) };
        let mut binder = Binder::new(self);
        let condition = binder.condition(require).ok_or_else(|| binder.why())?;
        match condition.holds(memory)? {
            true => Ok(()),
            false => Err(format!("it requires {}", condition.unmet(memory))),
        }
    }

    /// The reply for `outcome`. Without `memory`, a reply that shows tags cannot be made.
    pub(crate) fn reply(
        &self,
        outcome: &Outcome,
        memory: Option<&Memory>,
    ) -> Result<String, String> {
        let (usual, plain) = match &outcome.failure {
            Some(why) => (&self.command.error, format!("ERR {why}")),
            None => (&self.command.reply, "OK".to_owned()),
        };
        outcome.reply.as_ref().or(usual.as_ref()).map_or(Ok(plain), |it| self.render(it, memory))
    }

    fn render(&self, template: &Template, memory: Option<&Memory>) -> Result<String, String> {
        template.fill(|hole| {
            let width = hole.width.unwrap_or(0);
            if let Some(digits) = self.arguments.digits(&hole.name) {
                return Ok(format!("{digits:0>width$}"));
            }
            let mut binder = Binder::new(self);
            let shown = binder.shown(template, hole).ok_or_else(|| binder.why())?;
            Ok(match shown.evaluate(memory.ok_or("no scan is left to read")?)? {
                Value::Integer(number) => format!("{number:0width$}"),
                Value::Real(number) => format!("{number:0width$}"),
                Value::LongReal(number) => format!("{number:0width$}"),
                // A STRING must not be able to forge a second line of reply or log.
                Value::Text(text) => format!("{:0>width$}", text.replace(char::is_control, " ")),
                other => format!("{:0>width$}", other.to_string()),
            })
        })
    }
}
