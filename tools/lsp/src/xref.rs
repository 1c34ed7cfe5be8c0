//! Every use of every name in one project: in its logic, `plc.toml`, `commands.toml` and mimic.

use std::ops::Range;

use takt_ladder::{Access, FileId, Index, Reference, Sources, Span, SymbolId, SymbolKind, nearest};
use takt_runtime::Loaded;
use takt_runtime::internal::mimic;

use crate::settings::{self, COMMANDS, Form, Mention, SETTINGS};
use crate::template;

/// One place where a name is used.
pub(crate) struct Use {
    pub(crate) symbol: SymbolId,
    pub(crate) span: Span,
    pub(crate) role: &'static str,
    pub(crate) detail: String,
    /// Whether `span` is the name and nothing else, and not `C{n}` or a string with escapes.
    pub(crate) spelt: bool,
}

/// Where each tag of a project is read, written, wired and commanded.
pub struct CrossReference {
    pub(crate) sources: Sources,
    pub(crate) logic: Vec<FileId>,
    pub(crate) index: Index,
    pub(crate) uses: Vec<Use>,
    /// The uses of pins that no text names, and that a rename must therefore leave alone.
    implied: Vec<Use>,
    /// The names with holes in `commands.toml`.
    pub(crate) patterns: Vec<(String, Span)>,
}

/// One tag of a [`CrossReference`].
#[non_exhaustive]
pub struct Entry {
    /// As in `Conveyor.Blocked : TON`.
    pub title: String,
    /// Its declaration, then its uses in the order of the files.
    pub rows: Vec<Row>,
}

/// One line of an [`Entry`].
#[derive(PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// What happens there, such as `read` or `wired`.
    pub role: &'static str,
    /// As `file:line`.
    pub position: String,
    /// The rung, the point or the command.
    pub detail: String,
}

impl CrossReference {
    /// Covers what was loaded, errors or not, without its plant.
    pub fn new(loaded: &Loaded) -> Self {
        let (sources, logic) = (loaded.sources.clone(), loaded.logic.clone());
        let index = Index::new(&sources, &logic);
        let (uses, implied, patterns) = Default::default();
        let mut this = Self { sources, logic, index, uses, implied, patterns };
        this.implied = this.index.implied().iter().map(|it| this.in_logic(it)).collect();
        this.uses = this.index.references().iter().map(|it| this.in_logic(it)).collect();
        for name in [SETTINGS, COMMANDS] {
            let Some(file) = this.sources.find(name) else { continue };
            for mention in settings::mentions(name, this.sources.text(file)) {
                this.add(file, &mention);
            }
        }
        if let Some(file) = this.sources.find(mimic::FILE) {
            for found in mimic::mentions(this.sources.text(file)) {
                let mimic::Mention { attribute: detail, text, range, counters: parameters } = found;
                let (form, role) = (Form::Expression, "read");
                this.add(file, &Mention { text, range, form, role, detail, parameters });
            }
        }
        this
    }

    /// Every tag that the project declares, by name.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries: Vec<_> = self.tags().map(|id| self.entry(id)).collect();
        entries.sort_by_key(|entry| entry.title.to_lowercase());
        entries
    }

    /// Every tag called `name`, or else the one that the path `name` leads to.
    ///
    /// # Errors
    /// Says that there is none, and what may have been meant.
    pub fn find(&self, name: &str) -> Result<Vec<Entry>, String> {
        let own = |id: &SymbolId| self.index.symbol(*id).span.is_some();
        let named = |id: &SymbolId| {
            let spellings = [&self.index.symbol(*id).name, &self.full_name(*id)];
            spellings.iter().any(|it| it.to_lowercase() == name.to_lowercase())
        };
        let all = self.index.symbols().map(|(id, _)| id);
        let mut found: Vec<_> = all.filter(own).filter(named).collect();
        if found.is_empty() {
            let path = self.index.resolve(name, None, Access::Write);
            let path: Vec<_> = path.iter().filter(|it| it.access == Access::Write).collect();
            let rest = path.last().map(|last| &name[last.span.range().end..]);
            // An unknown member must not pass for the tag before it.
            if rest.is_some_and(|it| {
                !it.rsplit(']').next().unwrap_or(it).contains(char::is_alphabetic)
            }) {
                found.extend(path.iter().map(|it| it.symbol).rfind(own));
            }
        }
        if found.is_empty() {
            let known = self.tags().map(|id| self.index.symbol(id).name.as_str());
            let hint = nearest(name, known).map(|it| format!("; did you mean `{it}`?"));
            return Err(format!(
                "no tag is named `{}`{}",
                name.escape_debug(),
                hint.unwrap_or_default()
            ));
        }
        Ok(found.into_iter().map(|id| self.entry(id)).collect())
    }

    fn tags(&self) -> impl Iterator<Item = SymbolId> {
        let tags = self.index.symbols().filter(|(id, it)| match it.kind {
            SymbolKind::Variable => it.span.is_some(),
            SymbolKind::Location => self.uses.iter().any(|it| it.symbol == *id),
            _ => false,
        });
        tags.map(|(id, _)| id)
    }

    pub(crate) fn full_name(&self, id: SymbolId) -> String {
        let symbol = self.index.symbol(id);
        let owner = symbol.owner.map(|owner| format!("{}.", self.index.symbol(owner).name));
        owner.unwrap_or_default() + &symbol.name
    }

    pub(crate) fn title(&self, id: SymbolId) -> String {
        let symbol = self.index.symbol(id);
        let at = symbol.location.map(|at| format!(" AT {}", self.index.symbol(at).name));
        let colon = if symbol.type_name.is_empty() { "" } else { " : " };
        format!("{}{}{colon}{}", self.full_name(id), at.unwrap_or_default(), symbol.type_name)
    }

    /// The uses of `id`, and of every other name for its location.
    pub(crate) fn uses_of(&self, id: SymbolId) -> impl Iterator<Item = &Use> {
        let home = |id| self.index.symbol(id).location.unwrap_or(id);
        self.uses.iter().filter(move |it| home(it.symbol) == home(id))
    }

    /// As [`Self::uses_of`], with those that do not name it.
    pub(crate) fn all_uses_of(&self, id: SymbolId) -> Vec<&Use> {
        let implied = self.implied.iter().filter(|it| it.symbol == id);
        let (mut in_logic, others): (Vec<_>, Vec<_>) =
            self.uses_of(id).chain(implied).partition(|it| self.logic.contains(&it.span.file()));
        in_logic.sort_by_key(|it| it.span);
        [in_logic, others].concat()
    }

    fn entry(&self, id: SymbolId) -> Entry {
        let row = |role, span, detail: &str| Row {
            role,
            position: self.sources.position(span),
            detail: detail.replace(char::is_control, " "),
        };
        let symbol = self.index.symbol(id);
        let declared = symbol.span.filter(|_| symbol.kind != SymbolKind::Location);
        let declared = declared.map(|span| row("declared", span, &symbol.heading));
        let uses = self.all_uses_of(id).into_iter().map(|it| row(it.role, it.span, &it.detail));
        let mut rows: Vec<_> = declared.into_iter().chain(uses).collect();
        rows.dedup();
        Entry { title: self.title(id), rows }
    }

    fn in_logic(&self, reference: &Reference) -> Use {
        let role = match reference.access {
            Access::Read => "read",
            Access::Write => "written",
            Access::Set => "set",
            Access::Reset => "reset",
            Access::Call => "called",
            _ => "named",
        };
        let mut detail = reference.within.map(|id| self.full_name(id)).unwrap_or_default();
        if let Some((number, title)) = &reference.rung {
            detail += &format!(", rung {number}");
            detail.extend(title.iter().map(|title| format!(" \"{title}\"")));
        }
        if reference.path != reference.span {
            detail += &format!(", as {}", self.sources.slice(reference.path));
        }
        let detail = detail.trim_start_matches(", ").to_owned();
        Use { symbol: reference.symbol, span: reference.span, role, detail, spelt: true }
    }

    fn add(&mut self, file: FileId, mention: &Mention) {
        let text = &mention.text;
        let whole = Span::new(file, mention.range.clone());
        let exact = self.sources.slice(whole) == text;
        let place = |at: Range<usize>| match exact {
            true => Span::new(file, mention.range.start + at.start..mention.range.start + at.end),
            false => whole,
        };
        let mut found = self.names(mention);
        found.sort_by_key(|(symbol, at, _)| (at.start, *symbol));
        found.dedup();
        for (symbol, at, head) in found {
            let written = &text[at.clone()];
            let computed = written.contains('{');
            let through = if computed { format!(", through {written}") } else { String::new() };
            self.uses.push(Use {
                symbol,
                span: place(at),
                role: if head { mention.role } else { "read" },
                detail: format!("{}{through}", mention.detail),
                spelt: exact && !computed,
            });
        }
        if mention.form == Form::Expression {
            let names = template::computed_names(text).into_iter();
            self.patterns.extend(names.map(|at| (text[at.clone()].to_owned(), place(at))));
        }
    }

    /// Each name in the mention, where it stands, and whether it is part of the tag that is meant.
    fn names(&self, mention: &Mention) -> Vec<(SymbolId, Range<usize>, bool)> {
        let text = &mention.text;
        let resolve = |text: &str, place: &dyn Fn(usize) -> usize| -> Vec<_> {
            let mut found = self.index.resolve(text, None, Access::Write);
            found.retain(|it| {
                let hides = |name: &String| name.eq_ignore_ascii_case(&text[it.path.range()]);
                !mention.parameters.iter().any(hides)
            });
            let at = |span: Span| place(span.range().start)..place(span.range().end);
            found.iter().map(|it| (it.symbol, at(it.span), it.access == Access::Write)).collect()
        };
        match mention.form {
            Form::Program => {
                let found = resolve(text, &|at| at);
                let is_instance = |id| self.index.symbol(id).kind == SymbolKind::Instance;
                if found.iter().any(|(id, ..)| is_instance(*id)) {
                    return found;
                }
                self.index
                    .definition(text)
                    .map(|id| (id, 0..text.len(), true))
                    .into_iter()
                    .collect()
            }
            Form::Message => {
                let holes = template::holes(text).into_iter();
                holes.flat_map(|(_, at)| resolve(&text[at.clone()], &|n| at.start + n)).collect()
            }
            Form::Expression => {
                let filled = template::filled(text);
                let computed = template::computed_names(text);
                let mut found = resolve(&filled, &|at| at);
                found.retain(|(_, at, _)| !computed.contains(at));
                for word in &computed {
                    let names = self.index.symbols().map(|(_, symbol)| &symbol.name);
                    for name in names.filter(|name| template::fits(&text[word.clone()], name)) {
                        let tried = [&filled[..word.start], name, &filled[word.end..]].concat();
                        let back =
                            |at| if at > word.start { at + word.len() - name.len() } else { at };
                        let others = |at: &Range<usize>| at != word && computed.contains(at);
                        found
                            .extend(resolve(&tried, &back).into_iter().filter(|it| !others(&it.1)));
                    }
                }
                found
            }
        }
    }
}
