//! Compiles a command's text for the arguments of one request.

use std::collections::BTreeSet;

use takt_ladder::{Diagnostic, Expression, Kind, Tag};

use super::pattern::is_name_char;
use super::template::Hole;
use super::{Action, BAD_TEMPLATE, Call, Condition, Exit, NOT_WRITABLE, Plan, Step, Template};

/// Something that kept a call from compiling.
pub(super) struct Problem {
    pub(super) diagnostic: Diagnostic,
    /// Whether it is a number out of range that other arguments might put right.
    pub(super) by_value: bool,
}

/// Compiles text for one call, and notes what it touches and what goes wrong.
pub(super) struct Binder<'a> {
    call: &'a Call,
    pub(super) problems: Vec<Problem>,
    pub(super) reads: BTreeSet<usize>,
    pub(super) written: Vec<Tag>,
}

impl<'a> Binder<'a> {
    pub(super) fn new(call: &'a Call) -> Self {
        Self { call, problems: Vec::new(), reads: BTreeSet::new(), written: Vec::new() }
    }

    /// Goes on after a problem, so that all are found; the plan is whole only if there were none.
    pub(super) fn plan(&mut self) -> Plan {
        let command = &self.call.command;
        if let Some(require) = &command.require {
            self.condition(require);
        }
        self.replies(command.reply.iter().chain(&command.error));
        Plan {
            call: self.call.clone(),
            timeout: command.timeout,
            watch: command.watch.iter().filter_map(|exit| self.exit(exit)).collect(),
            steps: command.steps.iter().filter_map(|step| self.step(step)).collect(),
        }
    }

    fn step(
        &mut self,
        step: &Step<Template, Template, Template>,
    ) -> Option<Step<Tag, Condition, Expression>> {
        let action = match &step.action {
            Action::Set(names) => Action::Set(self.coils(names)),
            Action::Reset(names) => Action::Reset(self.coils(names)),
            Action::Pulse(names) => Action::Pulse(self.coils(names)),
            Action::Write(pairs) => {
                Action::Write(pairs.iter().filter_map(|pair| self.assignment(pair)).collect())
            }
            Action::Wait { condition, timeout } => {
                Action::Wait { condition: self.condition(condition)?, timeout: *timeout }
            }
            Action::Delay(time) => Action::Delay(*time),
            Action::Exit(exit) => Action::Exit(self.exit(exit)?),
        };
        Some(Step { place: step.place.clone(), action })
    }

    fn exit(&mut self, exit: &Exit<Template>) -> Option<Exit<Condition>> {
        self.replies(exit.fail.iter().chain(&exit.reply));
        let condition = self.condition(&exit.condition)?;
        Some(Exit { condition, fail: exit.fail.clone(), reply: exit.reply.clone() })
    }

    fn replies<'t>(&mut self, replies: impl IntoIterator<Item = &'t Template>) {
        for reply in replies {
            for hole in reply.holes() {
                if self.call.arguments.digits(&hole.name).is_none() {
                    self.shown(reply, hole);
                }
            }
        }
    }

    pub(super) fn shown(&mut self, reply: &Template, hole: &Hole) -> Option<Expression> {
        let constants = self.call.arguments.constants();
        let compiled = self.call.command.program.expression(&hole.name, &constants, None);
        let place = reply.text.part(hole.range.clone());
        self.keep(compiled, &hole.name, |problem| problem.relocate(|_| place))
    }

    pub(super) fn condition(&mut self, source: &Template) -> Option<Condition> {
        let text = self.fill(source)?;
        let compiled = self.call.command.program.condition(&text, &self.constants(source));
        let expression =
            self.keep(compiled, source.text.as_str(), |it| locate(source, &text, it))?;
        Some(Condition::new(&text, expression))
    }

    fn assignment(&mut self, (name, source): &(Template, Template)) -> Option<(Tag, Expression)> {
        let tag = self.target(name);
        let text = self.fill(source)?;
        let constants = self.constants(source);
        let compiled = self.call.command.program.expression(&text, &constants, tag.as_ref());
        tag.zip(self.keep(compiled, source.text.as_str(), |it| locate(source, &text, it)))
    }

    /// Whether `source` names a parameter.
    fn varies(&self, source: &str) -> bool {
        source.split(|c| !is_name_char(c)).any(|word| self.call.arguments.digits(word).is_some())
    }

    /// None where `source` has no use for them, so that it wraps as the logic does.
    fn constants(&self, source: &Template) -> Vec<(&'a str, i128)> {
        if self.varies(source.text.as_str()) { self.call.arguments.constants() } else { Vec::new() }
    }

    fn coils(&mut self, names: &[Template]) -> Vec<Tag> {
        let coil = |name: &Template| {
            let tag = self.target(name)?;
            if tag.kind() == Kind::Bool {
                return Some(tag);
            }
            let message = format!("`{}` is {}, not BOOL", tag.name(), tag.type_name());
            let problem = Diagnostic::new(NOT_WRITABLE, name.span(), message);
            self.refuse(problem.help("give it a value with `write`"))
        };
        names.iter().filter_map(coil).collect()
    }

    fn target(&mut self, name: &Template) -> Option<Tag> {
        let text = self.fill(name)?;
        match self.call.command.program.tag(&text) {
            Ok(tag) if tag.is_constant() => {
                let message = format!("`{}` is a constant", tag.name());
                self.refuse(Diagnostic::new(NOT_WRITABLE, name.span(), message))
            }
            Ok(tag) => {
                self.written.push(tag.clone());
                Some(tag)
            }
            Err(problem) => self.keep_problems([locate(name, &text, problem)], name.text.as_str()),
        }
    }

    fn fill(&mut self, source: &Template) -> Option<String> {
        let arguments = &self.call.arguments;
        let filled = source.fill(|hole| match arguments.number(&hole.name) {
            Some(number) => Ok(format!("{number:0width$}", width = hole.width.unwrap_or(0))),
            None => {
                let message = format!("the request has no parameter `{}`", hole.name);
                Err(Diagnostic::new(BAD_TEMPLATE, source.text.part(hole.range.clone()), message)
                    .suggest(&hole.name, arguments.names()))
            }
        });
        filled.map_or_else(|problem| self.refuse(problem), Some)
    }

    fn keep(
        &mut self,
        compiled: Result<Expression, Vec<Diagnostic>>,
        source: &str,
        place: impl Fn(Diagnostic) -> Diagnostic,
    ) -> Option<Expression> {
        match compiled {
            Ok(expression) => {
                self.reads.extend(expression.reads().iter().cloned().flatten());
                Some(expression)
            }
            Err(problems) => self.keep_problems(problems.into_iter().map(place), source),
        }
    }

    fn keep_problems<T>(
        &mut self,
        problems: impl IntoIterator<Item = Diagnostic>,
        source: &str,
    ) -> Option<T> {
        let varies = self.varies(source);
        self.problems.extend(problems.into_iter().map(|diagnostic| Problem {
            by_value: varies && diagnostic.code().depends_on_value(),
            diagnostic,
        }));
        None
    }

    fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.problems.push(Problem { diagnostic, by_value: false });
        None
    }

    /// The first problem, on one line.
    pub(super) fn why(&self) -> String {
        self.problems.first().map(|problem| problem.diagnostic.summary()).unwrap_or_default()
    }
}

/// Filling holes moves the text after them, so such a problem marks the whole string.
fn locate(source: &Template, filled: &str, problem: Diagnostic) -> Diagnostic {
    if filled == source.text.as_str() {
        source.text.locate(problem)
    } else {
        problem.relocate(|_| source.span())
    }
}
