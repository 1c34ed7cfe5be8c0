//! A checked program, and what the world outside the logic may ask of it.

use std::sync::Arc;
use std::time::Duration;

use crate::check::body::Lowering;
use crate::check::report::Report;
use crate::check::scope::Scope;
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::fault::{Cause, Fault, Site};
use crate::ir::{Locals, Routine};
use crate::lint::{self, Use, Wiring};
use crate::memory::Memory;
use crate::source::{FileId, Sources, Span};
use crate::syntax::{self, ast};
use crate::tag::Tag;
use crate::types::{Field, Type};

/// What [`compile`](crate::compile) makes. A clone shares it.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Compiled>);

pub(crate) struct Compiled {
    pub(crate) sources: Sources,
    pub(crate) files: Vec<FileId>,
    pub(crate) scope: Scope,
    pub(crate) memory: Memory,
    pub(crate) variable_bytes: usize,
    pub(crate) routines: Vec<Routine>,
    pub(crate) locals: Locals,
    pub(crate) sites: Vec<Site>,
    pub(crate) uses: Vec<Use>,
    pub(crate) period: Duration,
    pub(crate) rungs: usize,
}

impl Program {
    /// The time from one scan to the next.
    pub fn period(&self) -> Duration {
        self.0.period
    }

    /// How many rungs the source has.
    pub fn rungs(&self) -> usize {
        self.0.rungs
    }

    /// A memory with every tag at its initial value.
    pub fn memory(&self) -> Memory {
        self.0.memory.clone()
    }

    /// Finds one value by its name in any letter case: `Motor`, `Belt.Delay.Q`, `Rack[1,2].Part`,
    /// `Status.3` or `%QX0.1`. A program's variable needs its program's name only if another has one too.
    ///
    /// # Errors
    /// Why there is no such value. Its spans count from the start of `name`: see [`Diagnostic::relocate`].
    pub fn tag(&self, name: &str) -> Result<Tag, Diagnostic> {
        let mut errors = Vec::new();
        let mut report = Report::default();
        let tag = match syntax::parse_expression(name, &mut errors).map(|parsed| parsed.kind) {
            Some(ast::ExprKind::Path(path)) if errors.is_empty() => {
                Lowering::new(&self.0.scope, &[], 0, &mut report).tag(&path)
            }
            _ => None,
        };
        tag.ok_or_else(|| {
            report.finish().into_iter().next().unwrap_or_else(|| {
                let span = Span::new(FileId::DETACHED, 0..name.len());
                Diagnostic::new(
                    codes::SYNTAX,
                    span,
                    format!("`{}` is not the name of a tag", name.escape_debug()),
                )
            })
        })
    }

    /// Every single value that is not inside an array: the globals, then each program's.
    pub fn tags(&self) -> Vec<Tag> {
        let scope = &self.0.scope;
        let mut names = Vec::new();
        scope.globals.iter().for_each(|global| leaves(global.name.clone(), global, &mut names));
        for instance in scope.instances.iter() {
            for field in instance.ty.block().into_iter().flat_map(|program| program.members()) {
                let owners = scope
                    .instances
                    .iter()
                    .filter(|it| it.ty.block().and_then(|it| it.member(&field.name)).is_some());
                let unique = owners.count() == 1 && scope.globals.get(&field.name).is_none();
                let name = if unique {
                    field.name.clone()
                } else {
                    format!("{}.{}", instance.name, field.name)
                };
                leaves(name, field, &mut names);
            }
        }
        names.iter().filter_map(|name| self.tag(name).ok()).collect()
    }

    /// Every variable's single values, those inside arrays too. A program's are named `Program.Tag`.
    #[doc(hidden)]
    pub fn elements(&self) -> Vec<Tag> {
        let scope = &self.0.scope;
        let mut names = Vec::new();
        for field in scope.globals.iter().chain(scope.instances.iter()) {
            elements(field.name.clone(), &field.ty, &mut names);
        }
        let tags = names.iter().filter_map(|name| self.tag(name).ok());
        tags.filter(|tag| !tag.is_constant()).collect()
    }

    /// Each location that the logic mentions, as a tag with a name such as `%QX0.1`.
    #[doc(hidden)]
    pub fn locations(&self) -> Vec<Tag> {
        self.0.scope.locations.keys().filter_map(|it| self.tag(&it.to_string()).ok()).collect()
    }

    /// The single values that the logic declares as inputs: `%I` locations, and the `VAR_INPUT`s
    /// of the programs that run.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<Tag> {
        let (scope, mut names) = (&self.0.scope, Vec::new());
        for (location, (_, ty)) in scope.locations.iter().filter(|(it, _)| it.area == 'I') {
            elements(location.to_string(), ty.as_ref().unwrap_or(&Type::BOOL), &mut names);
        }
        for instance in scope.instances.iter() {
            let program = instance.ty.block().into_iter();
            for field in program.flat_map(|it| it.section(ast::Section::Input)) {
                elements(format!("{}.{}", instance.name, field.name), &field.ty, &mut names);
            }
        }
        names.iter().filter_map(|name| self.tag(name).ok()).collect()
    }

    /// The name and text of each file that it was compiled from.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.files.iter().map(|&file| (self.0.sources.name(file), self.0.sources.text(file)))
    }

    /// Whether `fault` is the watchdog's, and so depends on more than memory and time.
    #[doc(hidden)]
    pub fn outlasted(&self, fault: &Fault) -> bool {
        let site = self.0.sites.get(fault.site.0 as usize);
        site.is_some_and(|site| matches!(site.cause, Cause::Watchdog))
    }

    /// The warnings that depend on how the program is wired to the world.
    #[doc(hidden)]
    pub fn lint(&self, wiring: &Wiring) -> Vec<Diagnostic> {
        let mut report = Report::default();
        lint::wired(&self.0, wiring).into_iter().for_each(|warning| report.add(warning));
        report.finish()
    }

    /// A fault in words, with its file, line and rung.
    pub fn explain(&self, fault: &Fault) -> String {
        fault.explain(&self.0.sites, &self.0.sources)
    }
}

fn leaves(name: String, field: &Field, names: &mut Vec<String>) {
    match &field.ty {
        Type::Array(_) => {}
        Type::Record(record) => {
            record.members().for_each(|it| leaves(format!("{name}.{}", it.name), it, names))
        }
        _ => names.push(name),
    }
}

fn elements(name: String, ty: &Type, names: &mut Vec<String>) {
    match ty {
        Type::Array(array) => {
            let indices = array.bounds.iter().fold(vec![String::new()], |outer, &(low, high)| {
                let longer = |start| (low..=high).map(move |index| format!("{start},{index}"));
                outer.into_iter().flat_map(longer).collect()
            });
            for index in indices {
                let index = index.trim_start_matches(',');
                elements(format!("{name}[{index}]"), &array.element, names);
            }
        }
        Type::Record(record) => {
            record.members().for_each(|it| elements(format!("{name}.{}", it.name), &it.ty, names))
        }
        _ => names.push(name),
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Program").field("rungs", &self.0.rungs).finish_non_exhaustive()
    }
}
