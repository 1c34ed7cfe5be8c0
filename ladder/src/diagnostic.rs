//! Errors and warnings: what is wrong, where, and what to do about it.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

/// The stable name of one kind of problem. Those that start with `W` are warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Code(pub &'static str);

/// One problem in a project.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    code: Code,
    message: String,
    /// The first is where the problem is; the others explain it.
    labels: Vec<(Span, String)>,
    help: Option<String>,
}

impl Diagnostic {
    /// A problem at `span`.
    #[doc(hidden)]
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self::unplaced(code, message).also(span, "")
    }

    /// A problem with no place in a file.
    #[doc(hidden)]
    pub fn unplaced(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), labels: Vec::new(), help: None }
    }

    /// Words under the place of the problem.
    #[doc(hidden)]
    #[must_use]
    pub fn label(mut self, text: impl Into<String>) -> Self {
        if let Some((_, label)) = self.labels.first_mut() {
            *label = text.into();
        }
        self
    }

    /// Another place that explains the problem.
    #[doc(hidden)]
    #[must_use]
    pub fn also(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// What to do about it.
    #[doc(hidden)]
    #[must_use]
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// Asks "did you mean" if one of `known` is close to `wrong`.
    #[doc(hidden)]
    #[must_use]
    pub fn suggest<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(wrong, known) {
            Some(name) => self.label(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Moves a problem found in detached text to where that text stands in a file.
    #[doc(hidden)]
    #[must_use]
    pub fn relocate(mut self, place: impl Fn(Span) -> Span) -> Self {
        for (span, _) in &mut self.labels {
            if span.file() == crate::FileId::DETACHED {
                *span = place(*span);
            }
        }
        self
    }

    /// The kind of problem.
    pub fn code(&self) -> Code {
        self.code
    }

    /// Whether the problem keeps the project from running.
    pub fn is_error(&self) -> bool {
        !self.code.0.starts_with('W')
    }

    /// Where the problem is.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|(span, _)| *span)
    }

    /// The other places that explain the problem, each with its words.
    pub fn related(&self) -> impl Iterator<Item = (Span, &str)> {
        self.labels.iter().skip(1).map(|(span, text)| (*span, text.as_str()))
    }

    /// The problem on one line, without its place.
    pub fn summary(&self) -> String {
        let label = self.labels.first().map(|(_, text)| text).filter(|text| !text.is_empty());
        match label.or(self.help.as_ref()) {
            Some(hint) => format!("{}; {hint}", self.message),
            None => self.message.clone(),
        }
    }

    /// The problem with the source lines it concerns, in ANSI colour if `colour`.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message).id(self.code.0));
        let mut files = Vec::new();
        for (span, _) in &self.labels {
            if !files.contains(&span.file()) && !sources.text(span.file()).is_empty() {
                files.push(span.file());
            }
        }
        for file in files {
            let text = sources.text(file);
            let labels =
                self.labels.iter().enumerate().filter(|(_, (span, _))| span.file() == file);
            let marks = labels.map(|(n, (span, label))| {
                let kind = if n == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let range = span.range();
                kind.span(text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end))
                    .label((!label.is_empty()).then_some(label.as_str()))
            });
            group =
                group.element(Snippet::source(text).path(sources.name(file)).annotations(marks));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

/// The one of `known` that `wrong` is most likely a slip for, if any is close.
pub fn nearest<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let allowed = (wrong.len() / 3).clamp(1, 4);
    known
        .into_iter()
        .filter(|name| name.len().abs_diff(wrong.len()) <= allowed)
        .map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed && 2 * distance < wrong.len())
        .min()
        .map(|(_, name)| name)
}
