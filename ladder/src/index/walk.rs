//! Finds what each name in a syntax tree refers to.

use super::declare::base;
use super::{Access, Index, Reference, Space, SymbolId, SymbolKind};
use crate::source::Span;
use crate::syntax::ast::*;
use crate::syntax::literal;
use crate::types::key;

pub(super) struct Walk<'a> {
    index: &'a Index,
    within: Option<SymbolId>,
    rung: Option<(usize, Option<String>)>,
    pub(super) found: Vec<Reference>,
    pub(super) implied: Vec<Reference>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(index: &'a Index, within: Option<SymbolId>) -> Self {
        Self { index, within, rung: None, found: Vec::new(), implied: Vec::new() }
    }

    fn note(&mut self, symbol: Option<SymbolId>, span: Span, path: Span, access: Access) {
        let (within, rung) = (self.within, self.rung.clone());
        self.found.extend(symbol.map(|symbol| Reference {
            symbol,
            span,
            path,
            access,
            within,
            rung,
        }));
    }

    fn imply(&mut self, pin: Option<SymbolId>, span: Span, access: Access) {
        let before = self.found.len();
        self.note(pin, span, span, access);
        self.implied.extend(self.found.drain(before..));
    }

    fn named(&mut self, symbol: Option<SymbolId>, name: Name) {
        self.note(symbol, name.span, name.span, Access::Name);
    }

    fn member(&self, of: Option<SymbolId>, name: Name) -> Option<SymbolId> {
        self.index.find(Space::Within(self.index.container(of?)?), name.text)
    }

    pub(super) fn file(&mut self, file: &File) {
        self.declarations(&file.globals);
        for declared in &file.types {
            let id = self.index.definition(declared.name.text);
            match &declared.definition {
                Definition::Structure(members) => self.declarations(members),
                Definition::Enumeration(values) => {
                    values.iter().flat_map(|(_, value)| value).for_each(|it| self.read(it));
                }
                Definition::Alias(spec) => self.spec(spec),
            }
            declared.initial.iter().for_each(|initial| self.initial(initial, id));
        }
        for configuration in &file.configurations {
            let arguments = configuration.tasks.iter().flat_map(|(_, arguments)| arguments);
            arguments.for_each(|argument| self.read(&argument.value));
            for Instance { program, .. } in &configuration.instances {
                self.named(self.index.definition(program.text), *program);
            }
        }
        for pou in &file.pous {
            self.within = self.index.definition(pou.name.text);
            pou.result.iter().for_each(|spec| self.spec(spec));
            self.declarations(&pou.variables);
            match &pou.body {
                Body::Rungs(rungs) => {
                    for (n, rung) in rungs.iter().enumerate() {
                        self.rung = Some((n + 1, rung.title.map(str::to_owned)));
                        self.elements(&rung.elements);
                    }
                }
                Body::Statements(statements, _) => self.statements(statements),
            }
            (self.within, self.rung) = (None, None);
        }
    }

    fn declarations(&mut self, declarations: &[Declaration]) {
        let mut previous = None;
        for Declaration { name, section, spec, initial, .. } in declarations {
            if *section == Section::External {
                self.named(self.index.find(Space::Globals, name.text), *name);
            }
            // The variables of one line share their type, which is written once.
            if previous.replace(spec).is_none_or(|last| !std::rc::Rc::ptr_eq(last, spec)) {
                self.spec(spec);
                let ty = base(spec).and_then(|name| self.index.definition(name.text));
                initial.iter().for_each(|initial| self.initial(initial, ty));
            }
        }
    }

    fn spec(&mut self, spec: &TypeSpec) {
        match spec {
            TypeSpec::Named(name) => self.named(self.index.definition(name.text), *name),
            TypeSpec::String(length) => length.iter().for_each(|it| self.read(it)),
            TypeSpec::Array(bounds, element) => {
                bounds.iter().flat_map(|(low, high)| [low, high]).for_each(|it| self.read(it));
                self.spec(element);
            }
            TypeSpec::Invalid => {}
        }
    }

    fn initial(&mut self, initial: &Initial, ty: Option<SymbolId>) {
        match initial {
            Initial::Value(value) => self.read(value),
            Initial::Elements(items, _) => {
                items.iter().flat_map(|(_, item)| item).for_each(|it| self.initial(it, ty));
            }
            Initial::Fields(fields, _) => {
                for (name, value) in fields {
                    let member = self.member(ty, *name);
                    self.named(member, *name);
                    self.initial(value, member);
                }
            }
        }
    }

    fn elements(&mut self, elements: &[Element]) {
        for element in elements {
            match &element.kind {
                ElementKind::Contact(_, operand) => self.read(operand),
                ElementKind::Coil(action, target) => {
                    let access = match action {
                        Action::Follow(_) => Access::Write,
                        Action::Set => Access::Set,
                        Action::Reset => Access::Reset,
                    };
                    self.path(target, access);
                }
                ElementKind::Assign(target, value) => self.assign(target, value),
                ElementKind::Call(call) => self.rung_call(call),
                ElementKind::Branches(branches) => branches.iter().for_each(|it| self.elements(it)),
            }
        }
    }

    fn assign(&mut self, target: &Path, value: &Expr) {
        self.path(target, Access::Write);
        self.read(value);
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Assign(target, value) => self.assign(target, value),
                StatementKind::Call(call) => drop(self.call(call)),
                StatementKind::If(arms, otherwise) => {
                    for (condition, body) in arms {
                        self.read(condition);
                        self.statements(body);
                    }
                    self.statements(otherwise);
                }
                StatementKind::Case(selector, arms, otherwise) => {
                    self.read(selector);
                    for (labels, body) in arms {
                        for (first, last) in labels {
                            [first].into_iter().chain(last).for_each(|it| self.read(it));
                        }
                        self.statements(body);
                    }
                    self.statements(otherwise);
                }
                StatementKind::For(range) => {
                    self.assign(&range.counter, &range.from);
                    [&range.to].into_iter().chain(&range.by).for_each(|it| self.read(it));
                    self.statements(&range.body);
                }
                StatementKind::While(condition, body) | StatementKind::Repeat(body, condition) => {
                    self.read(condition);
                    self.statements(body);
                }
                StatementKind::Exit | StatementKind::Return => {}
            }
        }
    }

    fn read(&mut self, expression: &Expr) {
        self.operand(expression, Access::Read);
    }

    pub(super) fn operand(&mut self, expression: &Expr, access: Access) {
        match &expression.kind {
            ExprKind::Path(path) => drop(self.path(path, access)),
            ExprKind::Typed(name, inner) => {
                let ty = self.index.definition(name.text);
                self.named(ty, *name);
                match &inner.kind {
                    ExprKind::Path(Path { root, .. }) if ty.is_some() => {
                        self.note(self.member(ty, *root), root.span, expression.span, Access::Read);
                    }
                    _ => self.read(inner),
                }
            }
            ExprKind::Not(inner) | ExprKind::Negate(inner) => self.read(inner),
            ExprKind::Chain(first, rest) => {
                self.read(first);
                rest.iter().for_each(|(_, operand)| self.read(operand));
            }
            ExprKind::Call(call) => drop(self.call(call)),
            _ => {}
        }
    }

    fn root(&self, path: &Path, access: Access) -> Option<SymbolId> {
        let (index, name) = (self.index, path.root.text);
        if name.starts_with('%') {
            return index.locations.get(&literal::location(name).ok()?).copied();
        }
        let is = |kind| move |id: &SymbolId| index.symbol(*id).kind == kind;
        let definition = index.definition(name);
        let function = definition.filter(is(SymbolKind::Function));
        let local = self.within.and_then(|body| index.find(Space::Within(body), name));
        let result = function.filter(|_| function == self.within);
        let variable = local.or(result).or(index.find(Space::Globals, name));
        if access == Access::Call && path.selectors.is_empty() {
            // A tag that is no block does not hide the function of its name.
            let block =
                |id: &SymbolId| index.container(*id).filter(is(SymbolKind::Block)).is_some();
            return variable.filter(block).or(function);
        }
        // From outside, a program's variable needs no prefix if no other program has its name.
        variable.or(definition.filter(is(SymbolKind::Program))).or_else(|| {
            let outside = index.symbols().take_while(|_| self.within.is_none());
            let programs = outside.map(|(id, _)| id).filter(is(SymbolKind::Program));
            let mut found = programs.filter_map(|id| index.find(Space::Within(id), name));
            found.next().filter(|_| found.next().is_none())
        })
    }

    /// Gives what the path ends at.
    fn path(&mut self, path: &Path, access: Access) -> Option<SymbolId> {
        let mut symbol = self.root(path, access);
        self.note(symbol, path.root.span, path.span, access);
        if symbol.is_none() && access != Access::Call {
            for value in self.index.enumerators.get(&key(path.root.text)).into_iter().flatten() {
                self.note(Some(*value), path.root.span, path.span, access);
            }
        }
        for selector in &path.selectors {
            match selector {
                Selector::Member(name) => {
                    symbol = self.member(symbol, *name);
                    self.note(symbol, name.span, path.span, access);
                }
                Selector::Index(indices, _) => indices.iter().for_each(|it| self.read(it)),
                Selector::Bit(..) => {}
            }
        }
        symbol
    }

    /// Power feeds a block's first input, if that is a `BOOL` that the call leaves out, and then
    /// leaves by its first `BOOL` output.
    fn rung_call(&mut self, call: &Call) {
        let index = self.index;
        let block = self.call(call).filter(|id| index.symbol(*id).kind == SymbolKind::Block);
        let Some(block) = block else { return };
        let given = |pin: SymbolId| {
            call.arguments.iter().flat_map(|it| it.name).any(|it| it.is(&index.symbol(pin).name))
        };
        let mut inputs = index.inputs.get(&block).into_iter().flatten().copied();
        let first = inputs.find(|pin| index.symbol(*pin).section == Some(Section::Input));
        let fed = first.filter(|pin| index.is_bool(*pin) && !given(*pin));
        let mut outputs = index.outputs.get(&block).into_iter().flatten().copied();
        self.imply(fed, call.callee.span, Access::Write);
        self.imply(
            fed.and(outputs.find(|pin| index.is_bool(*pin))),
            call.callee.span,
            Access::Read,
        );
    }

    /// Gives the block or function that is called.
    fn call(&mut self, call: &Call) -> Option<SymbolId> {
        let index = self.index;
        let callee = self.path(&call.callee, Access::Call).and_then(|id| {
            if index.symbol(id).kind == SymbolKind::Function {
                Some(id)
            } else {
                index.container(id)
            }
        });
        let mut inputs = callee.and_then(|id| index.inputs.get(&id)).into_iter().flatten();
        for Argument { name, output, value } in &call.arguments {
            let pin = match name {
                Some(name) => {
                    let pin = callee.and_then(|id| index.find(Space::Within(id), name.text));
                    let access = if *output { Access::Read } else { Access::Write };
                    self.note(pin, name.span, name.span, access);
                    pin
                }
                None => {
                    let pin = inputs.next().copied();
                    self.imply(pin, value.span, Access::Write);
                    pin
                }
            };
            let shared = pin.is_some_and(|pin| index.symbol(pin).section == Some(Section::InOut));
            self.operand(value, if *output || shared { Access::Write } else { Access::Read });
        }
        callee
    }
}
