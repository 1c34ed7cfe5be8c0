//! Compiles the `data-` attributes that tie a picture's elements to the program.

use std::ops::Range;
use std::time::{Duration, Instant};

use roxmltree::{Attribute, Node};
use serde::Serialize;
use takt_ladder::internal::join;
use takt_ladder::{Diagnostic, Memory, Program, Value, nearest};

use super::live::{Live, Probe, Shown};
use super::problems::Problems;

const CONDITIONS: [&str; 1] = ["show"];
const NUMBERS: [&str; 5] = ["x", "y", "rotate", "width", "height"];
const WORDS: [&str; 2] = ["text", "class"];
const SETTINGS: [&str; 5] = ["repeat", "decimals", "pivot", "why", "preview"];
const MOST_EXPRESSIONS: usize = 10_000;
const MOST_REPEATS: i128 = 1000;
/// A binding may call a function that loops, and the machine is waiting to start.
const LONGEST: Duration = Duration::from_secs(10);

/// One `data-` attribute. With no source at all, it is wrong, and the page marks its element.
#[derive(Serialize)]
pub(super) struct Binding {
    /// The attribute's name, without `data-` and `plant-`.
    kind: String,
    /// Whether it applies only while the plant is simulated, and then in place of the plain one.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    plant: bool,
    #[serde(flatten)]
    source: Option<Source>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Source {
    /// A place in the live values.
    Index(usize),
    /// A value that depends on no tag.
    Value(serde_json::Value),
}

/// A repeat's name, and its value in one copy.
type Counter = (String, i128);
/// What is wrong, and with which bytes of the attribute's value if that is known.
pub(super) type Mistake = (String, Option<Range<usize>>);

pub(super) struct Binder<'a> {
    controller: (&'a Program, Memory),
    /// The controller's tags and the plant's, with their initial values.
    joint: Option<(Program, Memory)>,
    counters: Vec<Counter>,
    probes: Vec<Probe>,
    compiled: usize,
    pub(super) deadline: Instant,
}

impl<'a> Binder<'a> {
    pub(super) fn new(program: &'a Program, plant: Option<&Program>) -> Self {
        let joint = plant.map(|plant| join(program, "plant", plant));
        Self {
            controller: (program, program.memory()),
            joint: joint.map(|it| (it.clone(), it.memory())),
            counters: Vec::new(),
            probes: Vec::new(),
            compiled: 0,
            deadline: Instant::now() + LONGEST,
        }
    }

    pub(super) fn finish(self) -> Live {
        Live::new(self.probes, self.joint.map(|(_, memory)| memory))
    }

    /// One item for each copy of `node` that is to be drawn.
    pub(super) fn repeats(&self, node: Node, problems: &mut Problems) -> Vec<Option<Counter>> {
        let Some(attribute) = node.attribute_node("data-repeat") else { return vec![None] };
        let words = attribute.value().split_once(":=").and_then(|(name, range)| {
            let at = range.to_ascii_uppercase().find(" TO ")?;
            Some((name.trim(), self.constant(&range[..at])?, self.constant(&range[at + 4..])?))
        });
        match words {
            Some((name, first, last)) if (0..MOST_REPEATS).contains(&(last - first)) => {
                (first..=last).map(|it| Some((name.to_owned(), it))).collect()
            }
            _ => {
                let why = format!(
                    "a repeat reads like `Column := 1 TO 12`, with constants, and makes 1 to {MOST_REPEATS} copies"
                );
                problems.unbound(attribute.range_value(), why);
                Vec::new()
            }
        }
    }

    /// Returns what to give to [`Self::leave`].
    pub(super) fn enter(&mut self, counter: Option<Counter>) -> usize {
        let outer = self.counters.len();
        self.counters.extend(counter);
        outer
    }

    pub(super) fn leave(&mut self, outer: usize) {
        self.counters.truncate(outer);
    }

    pub(super) fn bind(
        &mut self,
        node: Node,
        problems: &mut Problems,
    ) -> Result<Vec<Binding>, String> {
        if Instant::now() >= self.deadline {
            return Err(format!("its bindings take more than {} s to check", LONGEST.as_secs()));
        }
        let mut bindings = Vec::new();
        for attribute in node.attributes().filter(|it| it.namespace().is_none()) {
            let Some(name) = attribute.name().strip_prefix("data-") else { continue };
            let (kind, plant) = name.strip_prefix("plant-").map_or((name, false), |it| (it, true));
            // A project is often deployed without its plant.
            if plant && self.joint.is_none() {
                continue;
            }
            let source = match (kind, shown(kind, node)) {
                (_, Some(shown)) => shown.and_then(|it| self.compile(attribute.value(), it, plant)),
                ("pivot", _) => pivot(attribute.value()),
                ("why", _) => self.tag(attribute.value()),
                _ => {
                    misspelt(attribute, kind, plant, problems);
                    continue;
                }
            };
            if self.compiled > MOST_EXPRESSIONS {
                return Err(format!(
                    "with its repeats it has more than {MOST_EXPRESSIONS} bindings"
                ));
            }
            let source = source.map_err(|(why, at)| problems.unbound(place(attribute, at), why));
            bindings.push(Binding { kind: kind.to_owned(), plant, source: source.ok() });
        }
        Ok(bindings)
    }

    /// Innermost first, so that it hides an outer repeat of the same name.
    fn constants(&self) -> Vec<(&str, i128)> {
        self.counters.iter().rev().map(|(name, value)| (name.as_str(), *value)).collect()
    }

    fn constant(&self, text: &str) -> Option<i128> {
        let (program, memory) = &self.controller;
        let expression = program.expression(text, &self.constants(), None).ok()?;
        match expression.evaluate(memory) {
            Ok(Value::Integer(value)) if expression.reads().is_empty() => Some(value),
            _ => None,
        }
    }

    fn tag(&self, name: &str) -> Result<Source, Mistake> {
        let tag = self.controller.0.tag(name.trim()).map_err(|why| (why.summary(), None))?;
        Ok(Source::Value(tag.name().into()))
    }

    fn compile(&mut self, text: &str, shown: Shown, plant: bool) -> Result<Source, Mistake> {
        self.compiled += 1;
        let (program, memory) = match &self.joint {
            Some((program, memory)) if plant => (program, memory),
            _ => (self.controller.0, &self.controller.1),
        };
        let expression = match shown {
            Shown::Condition => program.condition(text, &self.constants()),
            _ => program.expression(text, &self.constants(), None),
        };
        let expression = expression.map_err(|errors| mistake(text, &errors))?;
        let probe = Probe { expression, shown, plant };
        let (initial, constant) = (probe.expression.evaluate(memory), probe.is_constant());
        match initial {
            Ok(Value::Integer(_) | Value::Real(_) | Value::LongReal(_)) => {}
            Ok(_) if shown == Shown::Number => return Err(("this is not a number".into(), None)),
            // A tag that is zero only at the start may well be a divisor.
            Err(why) if constant => return Err((why, None)),
            _ => {}
        }
        if constant {
            return Ok(Source::Value(probe.read(memory)));
        }
        self.probes.push(probe);
        Ok(Source::Index(self.probes.len() - 1))
    }
}

/// How the value of a binding of this kind is shown. `None` if it holds no expression.
pub(super) fn shown(kind: &str, node: Node) -> Option<Result<Shown, Mistake>> {
    Some(match kind {
        _ if CONDITIONS.contains(&kind) => Ok(Shown::Condition),
        _ if kind.strip_prefix("class-").is_some_and(|it| !it.is_empty()) => Ok(Shown::Condition),
        _ if NUMBERS.contains(&kind) => Ok(Shown::Number),
        _ if WORDS.contains(&kind) => match node.attribute("data-decimals").map(str::parse) {
            None => Ok(Shown::Words(None)),
            Some(Ok(decimals @ 0..=9)) => Ok(Shown::Words(Some(decimals))),
            Some(_) => Err(("`data-decimals` is a number from 0 to 9".into(), None)),
        },
        _ => return None,
    })
}

fn pivot(text: &str) -> Result<Source, Mistake> {
    let numbers = text.split([' ', ',']).filter(|it| !it.is_empty());
    let numbers = numbers.map(|it| it.parse().ok().filter(|it: &f64| it.is_finite()));
    match numbers.collect::<Option<Vec<_>>>() {
        Some(point) if point.len() == 2 => Ok(Source::Value(point.into())),
        _ => Err(("a pivot is two numbers, such as `40 25`".into(), None)),
    }
}

/// Editors have `data-` attributes of their own, so only a near miss is reported.
fn misspelt(attribute: Attribute, kind: &str, plant: bool, problems: &mut Problems) {
    let known = [&CONDITIONS[..], &NUMBERS, &WORDS, &SETTINGS].concat();
    let hint = match nearest(kind, known) {
        _ if SETTINGS.contains(&kind) && !plant => return,
        _ if matches!(kind, "fill" | "color" | "colour" | "on" | "fault") => {
            "; colour comes from a class, as with `data-class-on`".into()
        }
        _ if matches!(kind, "visible" | "hide" | "hidden") => "; did you mean `data-show`?".into(),
        Some(near) => format!("; did you mean `data-{near}`?"),
        None if plant => String::new(),
        None => return,
    };
    problems
        .unbound(attribute.range_qname(), format!("`{}` is no binding{hint}", attribute.name()));
}

fn mistake(text: &str, errors: &[Diagnostic]) -> Mistake {
    let Some(first) = errors.first() else { return ("this is no expression".into(), None) };
    let at = first.span().map(|span| span.range()).filter(|at| at.end <= text.len());
    let word = at.clone().and_then(|at| text.get(at));
    if word.is_some_and(|it| it.eq_ignore_ascii_case("plant")) {
        return ("only a `data-plant-` binding can read the plant".into(), at);
    }
    (first.summary(), at)
}

/// Where a part of the value stands in the file. Escapes such as `&lt;` shift it, and then the
/// whole value will have to do.
fn place(attribute: Attribute, part: Option<Range<usize>>) -> Range<usize> {
    let whole = attribute.range_value();
    match part {
        Some(part) if whole.len() == attribute.value().len() => {
            whole.start + part.start..whole.start + part.end
        }
        _ => whole,
    }
}
