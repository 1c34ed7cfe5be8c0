//! Programs of steps with no branch, fault, real or computed index, which native code writes
//! without Cranelift. Each rung works on a few tags, so that it reads what it also overwrites.

use fastrand::Rng;

use super::scope::{Generator, Scope, inputs, prelude};
use super::types::{BOOL, Class, INT, TIME, Type};

pub(crate) fn generate(mut rng: Rng) -> String {
    let (prelude, size) = (prelude(&mut rng), rng.usize(5..80));
    let (callees, scope) = (Vec::new(), Scope::default());
    let mut generator = Generator { rng, risk: 0.0, focus: None, callees, scope, names: 0 };
    let rungs: String = (0..size).map(|_| generator.plain_rung()).collect();
    let declarations = generator.scope.declarations.concat();
    format!("{prelude}PROGRAM Main\nVAR\n{declarations}END_VAR\n{rungs}END_PROGRAM\n")
}

impl Generator {
    fn plain_rung(&mut self) -> String {
        self.focus = Some(self.type_where(Type::is_integer));
        // Gaps put tags within the reach of different base registers, and of none.
        if self.one_in(4) {
            let gap = format!("ARRAY[0..{}] OF {}", self.rng.u8(..), self.plain_type());
            self.declare("gap", &gap);
        }
        self.scope.writable.clear();
        let length = self.rng.usize(..7);
        format!("RUNG {} {}\n", self.plain_series(length, 2), self.plain_output())
    }

    fn plain_series(&mut self, length: usize, depth: u32) -> String {
        let element = |_| match self.rng.u8(..16) {
            0..3 if depth > 0 => {
                let lengths: Vec<_> =
                    (0..self.rng.u8(2..4)).map(|_| self.rng.usize(1..3)).collect();
                let branches = lengths.iter().map(|&length| self.plain_series(length, depth - 1));
                format!("{{{}}}", branches.collect::<Vec<_>>().join(" | "))
            }
            3 | 4 => self.plain_output(),
            5 => self.plain_block(),
            _ => {
                let sense = self.pick(&["", "", "", "/", "/", "/", "P ", "N "]);
                let depth = self.pick(&[0, 0, 0, 1, 2]);
                format!("[{sense}{}]", self.plain_value(BOOL, depth))
            }
        };
        (0..length).map(element).collect::<Vec<_>>().join(" ")
    }

    fn plain_block(&mut self) -> String {
        let (block, pin, kind) = self.pick(&[
            ("TON", "PT", TIME),
            ("TOF", "PT", TIME),
            ("TP", "PT", TIME),
            ("RTO", "PT", TIME),
            ("CTU", "PV", INT),
            ("CTD", "PV", INT),
            ("CTUD", "CD", BOOL),
            ("SR", "R", BOOL),
        ]);
        format!("{}({pin} := {})", self.declare("b", block), self.plain_operand(kind, 0))
    }

    fn plain_output(&mut self) -> String {
        if self.one_in(2) {
            return format!(
                "({}{})",
                self.pick(&["", "", "/", "S ", "R "]),
                self.plain_target(BOOL)
            );
        }
        let kind = self.plain_type();
        let (target, depth) = (self.plain_target(kind), self.rng.u32(..3));
        format!("({target} := {})", self.plain_operand(kind, depth))
    }

    fn plain_type(&mut self) -> Type {
        let usual = self.focus.filter(|_| !self.one_in(3));
        usual.unwrap_or_else(|| self.type_where(|kind| kind.is_integer() || kind == BOOL))
    }

    fn written(&mut self, kind: Type) -> Option<String> {
        let found: Vec<_> = self.scope.writable.iter().filter(|(it, _)| *it == kind).collect();
        self.rng.choice(found).map(|(_, name)| name.clone())
    }

    fn plain_target(&mut self, kind: Type) -> String {
        self.written(kind).filter(|_| self.one_in(3)).unwrap_or_else(|| {
            let name = self.declare("v", &kind.to_string());
            self.scope.readable.push((kind, name.clone()));
            self.scope.writable.push((kind, name.clone()));
            name
        })
    }

    fn plain_variable(&mut self, kind: Type) -> String {
        let earlier: Vec<_> = self.scope.readable.iter().filter(|(it, _)| *it == kind).collect();
        let earlier = self.rng.choice(earlier).map(|(_, name)| name.clone());
        let found = match self.rng.u8(..8) {
            0 | 1 => self.written(kind),
            2 => earlier,
            3 => Some(self.plain_target(kind)),
            _ => None,
        };
        found.unwrap_or_else(|| self.rng.choice(inputs(kind)).unwrap())
    }

    fn plain_operand(&mut self, kind: Type, depth: u32) -> String {
        if self.one_in(3) {
            kind.typed_literal(&mut self.rng)
        } else {
            self.plain_value(kind, depth)
        }
    }

    fn plain_value(&mut self, kind: Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.plain_variable(kind) };
        let (choice, other) = (self.rng.u8(..10), self.plain_type());
        let operands = if choice == 0 || (kind == BOOL && choice > 5) { other } else { kind };
        let value = self.plain_value(operands, depth);
        let mut pair = [value.clone(), self.plain_operand(operands, depth)];
        self.rng.shuffle(&mut pair);
        let [a, b] = pair;
        let signed = kind.class == Class::Signed;
        let operators: &[&str] = match (choice, kind) {
            (0, _) if other != kind => return format!("TO_{kind}({value})"),
            (1, _) => return format!("SEL({}, {a}, {b})", self.plain_value(BOOL, depth)),
            (2, _) => return format!("({} {value})", if signed { "-" } else { "NOT" }),
            (_, BOOL) if operands == BOOL => &["AND", "OR", "XOR", "=", "<>"],
            (_, BOOL) => &["=", "<>", "<", "<=", ">", ">="],
            (3, _) => return format!("{}({a}, {b})", self.pick(&["MIN", "MAX"])),
            (4, _) => {
                let shift = self.pick(&["SHL", "SHR", "ROL", "ROR"]);
                return format!("{shift}({value}, {})", self.rng.u32(..=kind.width));
            }
            (5, _) => {
                let power = 1u64 << self.rng.u32(1..kind.width - u32::from(signed));
                return format!(
                    "({value} {} {power})",
                    if signed || self.one_in(2) { "MOD" } else { "/" }
                );
            }
            (6, _) if !signed => &["AND", "OR", "XOR"],
            _ => &["+", "-", "*"],
        };
        format!("({a} {} {b})", self.pick(operators))
    }
}
