//! Structured Text statements.

use super::probes::Mark;
use super::{Lowering, Operand};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::fault::Cause;
use crate::ir::{Binary, Expr, Label, Statement};
use crate::lint::Effect;
use crate::monitor::graph::{Kind, Writing};
use crate::source::Span;
use crate::syntax::ast::{self, Block, CaseLabel, For, Path, StatementKind};
use crate::types::Type;

impl Lowering<'_> {
    pub(super) fn statement(&mut self, statement: &ast::Statement) {
        let span = statement.span;
        self.scoped(|this| {
            this.deeper(span, |this| match &statement.kind {
                StatementKind::Assign(target, value) => this.assignment(target, value),
                StatementKind::Call(call) => this.call(call, None).map(drop),
                StatementKind::If(arms, otherwise) => {
                    this.arms((this.mark(), span), arms, otherwise, Self::condition)
                }
                StatementKind::Case(selector, arms, otherwise) => {
                    this.case(selector, arms, otherwise)
                }
                StatementKind::For(counted) => this.counted_loop(counted, span),
                StatementKind::While(condition, body) => this.repeat(span, |this, exit| {
                    let condition = this.condition(condition).unwrap_or(Expr::boolean(false));
                    this.break_if(condition.inverted(), exit);
                    this.block(body);
                }),
                StatementKind::Repeat(body, condition) => this.repeat(span, |this, exit| {
                    this.block(body);
                    let condition = this.condition(condition).unwrap_or(Expr::boolean(true));
                    this.break_if(condition, exit);
                }),
                StatementKind::Exit => {
                    let exit = this.frames.last()?.loops.last().copied();
                    let exit = exit.or_else(|| {
                        this.error(codes::MISPLACED, span, "EXIT stands outside any loop")
                    })?;
                    this.emit(Statement::Break(exit));
                    Some(())
                }
                StatementKind::Return => this.leave(),
            })
        });
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn assignment(&mut self, target: &Path, value: &ast::Expr) -> Option<()> {
        let mark = self.mark();
        let place = self.target(target, Effect::Assign);
        let value = self.spanned(value, place.as_ref().map(|place| &place.ty));
        let place = place?;
        self.assign(&place, value?)?;
        self.note_place(mark, Kind::Write(Writing::Assign), target.span, &place);
        Some(())
    }

    fn leave(&mut self) -> Option<()> {
        if self.frames.len() == 1 {
            self.emit(Statement::Return);
        } else {
            let label = self.label();
            let exit = *self.frames.last_mut()?.exit.get_or_insert(label);
            self.emit(Statement::Break(exit));
        }
        Some(())
    }

    /// Runs the first arm whose test holds. Many arms become a flat list, not a deep tree.
    fn arms<T>(
        &mut self,
        (start, span): (Mark, Span),
        arms: &[(T, Block)],
        otherwise: &Block,
        mut test: impl FnMut(&mut Self, &T) -> Option<Expr>,
    ) -> Option<()> {
        let done = self.label();
        let (all, ()) = self.apart(|this| {
            for (n, (heading, body)) in arms.iter().enumerate() {
                let mark = this.mark();
                let condition = test(this, heading).unwrap_or(Expr::boolean(false));
                let probe = this.note_test(start, mark, span, &condition);
                this.note_guard(mark, probe, true);
                let (mut then, ()) = this.apart(|this| this.block(body));
                this.note_guard(mark, probe, false);
                let is_last = n + 1 == arms.len();
                then.extend((!is_last).then_some(Statement::Break(done)));
                let (otherwise, _) = this.apart(|this| is_last.then(|| this.block(otherwise)));
                this.emit_if(condition, then, otherwise);
            }
            if arms.is_empty() {
                this.block(otherwise);
            }
        });
        if arms.len() > 1 {
            self.emit(Statement::Block(done, all));
        } else {
            self.out.extend(all);
        }
        Some(())
    }

    fn case(
        &mut self,
        selector: &ast::Expr,
        arms: &[(Vec<CaseLabel>, Block)],
        otherwise: &Block,
    ) -> Option<()> {
        let start = (self.mark(), selector.span);
        let selected = self.spanned(selector, None).and_then(|operand| self.scalar(operand, None));
        let selected = selected.and_then(|(ty, value)| {
            if ty.is_integer() || matches!(ty, Type::Enumeration(_)) {
                return Some((ty, self.hold(value)));
            }
            let message = format!("CASE takes an integer or an enumeration, and this is {ty}");
            self.error(codes::MISMATCH, selector.span, message)
        });
        // By their first value: the last value and the place of the labels so far.
        let mut taken = std::collections::BTreeMap::<i128, (i128, Span)>::new();
        self.arms(start, arms, otherwise, |this, labels| {
            let (ty, value) = selected.as_ref()?;
            let mut matches = Expr::boolean(false);
            for (n, (first, last)) in labels.iter().enumerate() {
                let last = last.as_ref().unwrap_or(first);
                let (low, high) = this.label_value(first, ty).zip(this.label_value(last, ty))?;
                let span = first.span.to(last.span);
                if low > high {
                    return this.error(
                        codes::OUT_OF_RANGE,
                        span,
                        format!("no value lies in {low}..{high}"),
                    );
                }
                if let Some((_, (_, earlier))) =
                    taken.range(..=high).next_back().filter(|(_, (end, _))| *end >= low)
                {
                    let error = Diagnostic::new(
                        codes::DUPLICATE,
                        span,
                        "a value has two labels in this CASE",
                    );
                    return this.fail(error.also(*earlier, "this one has it too"));
                }
                taken.insert(low, (high, span));
                let is = |operator, bound| value.clone().with(operator, bound);
                let within = if low == high {
                    is(Binary::Equal, low)
                } else {
                    is(Binary::AtLeast, low).and(is(Binary::AtMost, high))
                };
                matches = this.hold_at(n, matches.or(within));
            }
            Some(matches)
        })
    }

    fn label_value(&mut self, label: &ast::Expr, ty: &Type) -> Option<i128> {
        self.typed(label, ty)?.known().or_else(|| self.not_constant(label.span))
    }

    fn repeat(&mut self, span: Span, pass: impl FnOnce(&mut Self, Label)) -> Option<()> {
        let (exit, site) = (self.label(), self.site(Cause::Watchdog, span));
        self.frames.last_mut()?.loops.push(exit);
        let (body, ()) = self.apart(|this| pass(this, exit));
        self.frames.last_mut()?.loops.pop();
        self.emit(Statement::Block(exit, vec![Statement::Loop(site, body)]));
        Some(())
    }

    /// The end and the step are computed once. A counter that would wrap ends the loop.
    fn counted_loop(&mut self, counted: &For, span: Span) -> Option<()> {
        let heading = self.target(&counted.counter, Effect::Assign).and_then(|counter| {
            if !counter.ty.is_integer() {
                let message = format!("FOR counts with an integer, and this is {}", counter.ty);
                return self.error(codes::MISMATCH, counted.counter.span, message);
            }
            let mut bound = |value| self.typed(value, &counter.ty).map(|value| self.hold(value));
            let (from, to, by) =
                (bound(&counted.from), bound(&counted.to), counted.by.as_ref().map(bound));
            let by = by.unwrap_or_else(|| self.coerce((Operand::Integer(1), span), &counter.ty))?;
            if by.bits() == Some(0) {
                return self.error(
                    codes::OUT_OF_RANGE,
                    counted.by.as_ref()?.span,
                    "a step of zero never gets anywhere",
                );
            }
            self.store(&counter, from?);
            Some((counter, to?, by))
        });
        self.repeat(span, |this, exit| {
            let Some((counter, to, by)) = heading else { return this.block(&counted.body) };
            let beyond = |value: &Expr, limit: &Expr| {
                let is = |operator| value.clone().binary(operator, limit.clone());
                by.clone().with(Binary::Less, 0).select(is(Binary::Less), is(Binary::Greater))
            };
            this.break_if(beyond(&counter.value(), &to), exit);
            this.block(&counted.body);
            let before = this.hold(counter.value());
            let after = this.hold(before.clone().binary(Binary::Add, by.clone()));
            this.store(&counter, after.clone());
            let write = Kind::Write(Writing::Assign);
            this.note_place(this.mark(), write, counted.counter.span, &counter);
            this.break_if(beyond(&before, &after), exit);
        })
    }
}
