//! Checks written scenarios against the logic: finds their tags, expands their sequences, and
//! pairs each reply with its request.

use std::collections::VecDeque;

use takt_ladder::internal::{join, overlap, tags_in};
use takt_ladder::{Diagnostic, Kind, Program, Span, Tag};
use takt_runtime::Project;
use takt_runtime::internal::scripted::sensed;
use takt_runtime::internal::settings::{BAD_VALUE, CONFLICT, MISSING_KEY, Text};

use crate::edges::Order;
use crate::read;
use crate::scenario::{Action, Condition, PLANT, Scenario, Setting, Step};

/// The written steps that one scenario may go through, with its sequences expanded.
const MOST_STEPS: usize = 10_000;
const DEEPEST: usize = 32;

type Sequence = (Text, Vec<read::Step>);

/// `intact` says that nothing was dropped from `files` for an error, so that what is missing from
/// them is worth reporting.
pub(crate) fn scenarios(
    project: &Project,
    files: &[read::File],
    intact: bool,
    problems: &mut Vec<Diagnostic>,
) -> Vec<Scenario> {
    let sequences: Vec<_> = files.iter().flat_map(|file| &file.sequences).collect();
    duplicates("sequences", sequences.iter().map(|(name, _)| name), problems);
    let joint = project.plant().map(|plant| join(project.program(), PLANT, plant.program()));
    let sensed = sensed(project);
    let binder = |plant: bool| Binder {
        names: joint.as_ref().filter(|_| plant).unwrap_or(project.program()),
        controller_words: project.program().memory().words(),
        sensed: if plant { &sensed } else { &[] },
        plant,
        sequences: &sequences,
        intact,
        problems: Vec::new(),
        steps: Vec::new(),
        visited: 0,
        sent: 0,
        unread: VecDeque::new(),
        forced: Vec::new(),
    };
    let (mut found, mut scenarios) = (Vec::new(), Vec::new());
    for file in files {
        duplicates("scenarios", file.scenarios.iter().map(|it| &it.name), problems);
        for written in &file.scenarios {
            if let (Some((true, span)), None) = (written.plant, &joint) {
                found.push(Diagnostic::new(BAD_VALUE, span, "the project has no plant/ folder"));
            }
            let mut binder = binder(joint.is_some() && written.plant.is_none_or(|(on, _)| on));
            scenarios.push(binder.scenario(written, &file.always));
            found.append(&mut binder.problems);
        }
    }
    // One that nothing runs is checked all the same, as far as it can be on its own.
    for (_, steps) in &sequences {
        let mut binder = Binder { sensed: &[], intact: false, ..binder(joint.is_some()) };
        binder.steps(steps, &mut Vec::new());
        found.append(&mut binder.problems);
    }
    found.sort_by_key(Diagnostic::span);
    found.dedup_by_key(|problem| (problem.span(), problem.code()));
    problems.append(&mut found);
    scenarios
}

fn duplicates<'a>(what: &str, names: impl Iterator<Item = &'a Text>, to: &mut Vec<Diagnostic>) {
    let mut first = std::collections::HashMap::new();
    for name in names {
        if let Some(other) = first.insert(name.as_str(), name.span()) {
            let message = format!("two {what} are named `{}`", name.as_str().escape_debug());
            to.push(Diagnostic::new(CONFLICT, name.span(), message).also(other, "the other one"));
        }
    }
}

struct Binder<'a> {
    names: &'a Program,
    /// Where the plant's part of the joint memory starts.
    controller_words: usize,
    sensed: &'a [Tag],
    plant: bool,
    sequences: &'a [&'a Sequence],
    intact: bool,
    problems: Vec<Diagnostic>,
    steps: Vec<Step>,
    visited: usize,
    sent: usize,
    /// The requests whose replies no step has taken yet.
    unread: VecDeque<(usize, Span)>,
    /// The forces that stand after the steps so far, each with its step.
    forced: Vec<(Tag, Span)>,
}

impl Binder<'_> {
    fn scenario(&mut self, written: &read::Scenario, shared: &[Text]) -> Scenario {
        let span = written.name.span();
        let initial = self.settings(&written.initial, Self::settable);
        let always: Vec<_> =
            shared.iter().chain(&written.always).filter_map(|it| self.condition(it)).collect();
        self.steps(&written.steps, &mut Vec::new());
        if self.intact && self.problems.is_empty() {
            for (_, send) in &self.unread {
                let problem = Diagnostic::new(MISSING_KEY, *send, "no step looks at the reply");
                let help = "give this step a `reply`, or add a step `{ reply = \"...\" }` after it";
                self.problems.push(problem.help(help));
            }
            let expects = !always.is_empty() || self.steps.iter().any(|it| it.action.expects());
            if !expects && self.unread.is_empty() {
                let problem = Diagnostic::new(MISSING_KEY, span, "this scenario expects nothing");
                self.problems.push(problem.help("add an `expect`, `reply`, `edges` or `always`"));
            }
        }
        Scenario {
            name: written.name.as_str().to_owned(),
            span,
            plant: self.plant,
            names: self.names.clone(),
            initial,
            always,
            steps: std::mem::take(&mut self.steps),
        }
    }

    fn steps(&mut self, steps: &[read::Step], callers: &mut Vec<Span>) {
        for step in steps {
            self.visited += 1;
            if self.visited > MOST_STEPS {
                let message = format!("this makes the scenario longer than {MOST_STEPS} steps");
                self.refuse::<()>(*callers.first().unwrap_or(&step.span), message);
                return;
            }
            for action in self.actions(step, callers).unwrap_or_default() {
                let (span, within) = (step.span, step.within);
                self.steps.push(Step { span, callers: callers.clone(), action, within });
            }
        }
    }

    fn actions(&mut self, step: &read::Step, callers: &mut Vec<Span>) -> Option<Vec<Action>> {
        use read::Action as Written;
        Some(match &step.action {
            Written::Set(settings) => vec![Action::Set(self.settings(settings, Self::settable))],
            Written::Pulse(names) => {
                let find = |name: &Text| {
                    let tag = self.boolean(name.as_str(), name.span())?;
                    self.settable(&tag, name.span())?;
                    self.setting(tag, "TRUE", name.span())
                };
                vec![Action::Pulse(names.iter().filter_map(find).collect())]
            }
            Written::Force(settings) => {
                let settings = self.settings(settings, Self::forcible);
                self.forced.extend(settings.iter().map(|it| (it.tag.clone(), step.span)));
                vec![Action::Force(settings)]
            }
            Written::Unforce(names) => {
                let find = |name: &Text| {
                    let tag = self.tag(name.as_str(), name.span())?;
                    self.forcible(&tag, name.span()).map(|()| tag)
                };
                let tags: Vec<_> = names.iter().filter_map(find).collect();
                self.forced.retain(|(held, _)| !tags.iter().any(|tag| overlap(tag, held)));
                vec![Action::Unforce(tags)]
            }
            Written::Send(line, reply) => {
                let number = self.sent;
                self.sent += 1;
                // These are answered out of turn. A client of its own tells whose reply is whose.
                let client = if line.starts_with(['@', '!']) { self.sent as u64 } else { 0 };
                self.unread.extend(reply.is_none().then_some((number, step.span)));
                let reply = reply.clone().map(|reply| Action::Reply(number, reply));
                [Action::Send(line.clone(), client)].into_iter().chain(reply).collect()
            }
            Written::Reply(reply) => match self.unread.pop_front() {
                Some((number, _)) => vec![Action::Reply(number, reply.clone())],
                None if self.intact => self.refuse(step.span, "no `send` is left to answer")?,
                None => Vec::new(),
            },
            Written::Expect(text, lasts) => {
                vec![Action::Expect(self.condition(text)?.into(), *lasts)]
            }
            Written::Edges(text) => {
                let find = |at: std::ops::Range<usize>| {
                    self.boolean(&text.as_str()[at.clone()], text.part(at))
                };
                match Order::parse(text.as_str(), find) {
                    Ok(order) => vec![Action::Edges(order?)],
                    Err((at, why)) => self.refuse(text.part(at), why)?,
                }
            }
            Written::Fault(words) => vec![Action::Fault(words.clone())],
            Written::Delay(time) => vec![Action::Delay(*time)],
            Written::Stop => vec![Action::Stop],
            Written::Start => vec![Action::Start],
            Written::Run(name) => self.run(name, step.span, callers).map(|()| Vec::new())?,
        })
    }

    fn run(&mut self, name: &Text, step: Span, callers: &mut Vec<Span>) -> Option<()> {
        let (sequences, wanted) = (self.sequences, name.as_str());
        let Some((_, steps)) = sequences.iter().find(|(known, _)| known.as_str() == wanted) else {
            let message = format!("no sequence is named `{}`", wanted.escape_debug());
            let known = sequences.iter().map(|(known, _)| known.as_str());
            self.problems
                .push(Diagnostic::new(BAD_VALUE, name.span(), message).suggest(wanted, known));
            return None;
        };
        if callers.contains(&step) {
            return self.refuse(name.span(), "this sequence ends up running itself");
        } else if callers.len() == DEEPEST {
            return self
                .refuse(name.span(), format!("sequences are nested more than {DEEPEST} deep"));
        }
        callers.push(step);
        self.steps(steps, callers);
        callers.pop().map(drop)
    }

    fn condition(&mut self, text: &Text) -> Option<Condition> {
        match self.names.condition(text.as_str(), &[]) {
            Ok(expression) => Some(Condition {
                text: text.as_str().to_owned(),
                span: text.span(),
                expression,
                tags: tags_in(self.names, text.as_str()),
            }),
            Err(problems) => {
                problems.into_iter().for_each(|problem| self.report(text.locate(problem)));
                None
            }
        }
    }

    fn settings(
        &mut self,
        written: &[read::Setting],
        allowed: fn(&mut Self, &Tag, Span) -> Option<()>,
    ) -> Vec<Setting> {
        let bind = |read::Setting { name, span, value }: &read::Setting| {
            let tag = self.tag(name, *span)?;
            allowed(self, &tag, *span)?;
            self.setting(tag, value.as_str(), value.span())
        };
        written.iter().filter_map(bind).collect()
    }

    fn setting(&mut self, tag: Tag, value: &str, span: Span) -> Option<Setting> {
        let value = tag.parse(value).and_then(|value| tag.writes(&value).map(|_| value));
        let value = value.map_or_else(|why| self.refuse(span, why), Some)?;
        let in_plant = tag.name().get(PLANT.len() + 1..).filter(|_| self.is_the_plants(&tag));
        Some(Setting { in_plant: in_plant.map(str::to_owned), tag, value })
    }

    fn is_the_plants(&self, tag: &Tag) -> bool {
        tag.words().start >= self.controller_words
    }

    /// Refuses a write that the logic would never see.
    fn settable(&mut self, tag: &Tag, span: Span) -> Option<()> {
        let lost = |by| {
            let message = format!("{by} would overwrite `{}` before the logic saw it", tag.name());
            Diagnostic::new(CONFLICT, span, message)
        };
        let problem = if let Some((held, step)) = self.forced.iter().find(|it| overlap(&it.0, tag))
        {
            let help =
                format!("use `force` for the new value, or `unforce` `{}` first", held.name());
            lost("a force").also(*step, "forced here").help(help)
        } else if self.sensed.iter().any(|input| overlap(input, tag)) {
            let help =
                "use `force`, set one of the plant's tags, or give the scenario `plant = false`";
            lost("the plant").help(help)
        } else {
            return Some(());
        };
        self.problems.push(problem);
        None
    }

    fn forcible(&mut self, tag: &Tag, span: Span) -> Option<()> {
        if self.is_the_plants(tag) {
            return self.refuse(span, "only the controller's tags can be forced");
        }
        Some(())
    }

    fn boolean(&mut self, name: &str, span: Span) -> Option<Tag> {
        let tag = self.tag(name, span)?;
        if tag.kind() != Kind::Bool {
            return self.refuse(span, format!("`{}` is {}, not BOOL", tag.name(), tag.type_name()));
        }
        Some(tag)
    }

    fn tag(&mut self, name: &str, span: Span) -> Option<Tag> {
        self.names.tag(name).map_err(|problem| self.report(problem.relocate(|_| span))).ok()
    }

    fn report(&mut self, problem: Diagnostic) {
        let wants_plant = !self.plant && problem.summary().contains(&format!("named `{PLANT}`"));
        self.problems.push(match wants_plant {
            true => problem.help("this is used in a scenario that runs without a plant"),
            false => problem,
        });
    }

    fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.problems.push(Diagnostic::new(BAD_VALUE, span, message));
        None
    }
}
