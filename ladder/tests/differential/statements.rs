//! Structured Text bodies.

use super::scope::Generator;
use super::types::{BOOL, Class, MODE, MODES, Type};

impl Generator {
    pub(crate) fn statements(&mut self, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.statement(depth) + ";\n").collect()
    }

    fn block(&mut self, depth: u32) -> String {
        let count = self.rng.usize(..4);
        self.statements(count, depth - 1)
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.rng.u8(..20) {
            0..3 if depth > 0 => self.conditional(depth),
            3 if depth > 0 => self.case(depth),
            4 | 5 if depth > 0 => self.repetition(depth),
            6 | 7 if self.scope.loops > 0 => {
                format!("IF {} THEN EXIT; END_IF", self.varying(BOOL, 1))
            }
            8 if self.scope.returns_left > 0 && self.one_in(2) => {
                self.scope.returns_left -= 1;
                format!(
                    "IF {} AND {} THEN RETURN; END_IF",
                    self.varying(BOOL, 1),
                    self.varying(BOOL, 0)
                )
            }
            9..12 => self.call(false).unwrap_or_else(|| self.assignment()),
            12 => self.overwrite().join(";\n"),
            13 if depth > 0 => {
                let [outer, inner] = [(); 2].map(|()| self.variable(BOOL, 0));
                let (nested, other) = (self.assignment(), self.assignment());
                format!("IF {outer} THEN IF {inner} THEN {nested}; END_IF; ELSE {other}; END_IF")
            }
            _ => self.assignment(),
        }
    }

    /// Three assignments: a value is written, perhaps overwritten by another name, and read again.
    pub(crate) fn overwrite(&mut self) -> [String; 3] {
        let kind = self.any_type();
        let (place, alias) = if self.one_in(2) {
            (format!("Spare.Of_{kind}"), format!("Spare := {}", self.item(1)))
        } else {
            let (index, value) = (self.index(0, 1, 1), self.expression(kind, 1));
            (format!("Row_{kind}[1]"), format!("Row_{kind}[{index}] := {value}"))
        };
        let first = format!("{place} := {}", self.expression(kind, 1));
        [first, alias, format!("{} := {place}", self.target(kind))]
    }

    pub(crate) fn assignment(&mut self) -> String {
        let depth = self.rng.u32(1..4);
        let (value, target) = match self.rng.u8(..20) {
            0 => (self.item(1), self.item(1)),
            1 => (format!("{}.Cells", self.item(1)), format!("{}.Cells", self.item(1))),
            2 | 3 => (self.expression(BOOL, depth), self.coil()),
            4 => {
                let (kind, call) = self.guarded_call();
                (call, self.target(kind))
            }
            _ => {
                let kind = self.any_type();
                (self.expression(kind, depth), self.target(kind))
            }
        };
        format!("{target} := {value}")
    }

    fn conditional(&mut self, depth: u32) -> String {
        let arms = (0..self.rng.u8(1..4))
            .map(|_| format!("{} THEN\n{}", self.expression(BOOL, 2), self.block(depth)));
        let arms: Vec<_> = arms.collect();
        format!("IF {}{}END_IF", arms.join("ELSIF "), self.otherwise(depth))
    }

    fn otherwise(&mut self, depth: u32) -> String {
        if self.one_in(2) { format!("ELSE\n{}", self.block(depth)) } else { String::new() }
    }

    fn case(&mut self, depth: u32) -> String {
        let kind = self.type_where(|kind| kind.is_integer() || kind == MODE);
        let mut labels =
            if kind == MODE { MODES.map(String::from).into() } else { self.labels(kind) };
        self.rng.shuffle(&mut labels);
        let selector = self.varying(kind, 2);
        let arms = labels[1..].chunks(self.rng.usize(1..3));
        let arms: String =
            arms.map(|labels| format!("{}:\n{}", labels.join(", "), self.block(depth))).collect();
        format!("CASE {selector} OF\n{arms}{}END_CASE", self.otherwise(depth))
    }

    /// At least two values and ranges, none of which overlap.
    fn labels(&mut self, kind: Type) -> Vec<String> {
        let mut values: Vec<_> =
            (0..4).map(|_| kind.integer(kind.bits(&mut self.rng))).chain(0..3).collect();
        values.sort_unstable();
        values.dedup();
        let label = |pair: &[i128]| match pair {
            [low, high] if self.rng.bool() => format!("{low}..{high}"),
            _ => pair[0].to_string(),
        };
        values.chunks(2).map(label).collect()
    }

    fn repetition(&mut self, depth: u32) -> String {
        let kind = self.type_where(|kind| matches!(kind.class, Class::Signed | Class::Unsigned));
        let counter = self.declare("i", &kind.to_string());
        self.scope.readable.push((kind, counter.clone()));
        self.scope.loops += 1;
        let mut body = self.block(depth);
        // Native code keeps a loop's tags in registers, unless another name may write them.
        if self.one_in(3) {
            body += &(self.overwrite().join(";\n") + ";\n");
        }
        self.scope.loops -= 1;
        let condition = self.varying(BOOL, 2);
        let (start, step) =
            (format!("{counter} := 0;\n"), format!("{counter} := {counter} + 1;\n"));
        match (self.rng.u8(..4), self.is_risky()) {
            (0, true) => format!("WHILE {condition} DO\n{step}{body}END_WHILE"),
            (1, true) => format!("REPEAT\n{step}{body}UNTIL {condition} END_REPEAT"),
            (0, false) => {
                format!("{start}WHILE {counter} < 4 AND {condition} DO\n{step}{body}END_WHILE")
            }
            (1, false) => {
                format!("{start}REPEAT\n{step}{body}UNTIL {counter} > 3 OR {condition} END_REPEAT")
            }
            (_, risky) => format!("FOR {counter} := {} DO\n{body}END_FOR", self.range(kind, risky)),
        }
    }

    fn range(&mut self, kind: Type, risky: bool) -> String {
        let [from, to, by] = [(); 3].map(|()| self.unknown(kind, 1));
        let signed = kind.class == Class::Signed;
        let greatest = (1i128 << (kind.width - u32::from(signed))) - 1;
        match self.rng.u8(..5) {
            _ if risky => format!("{from} TO {to} BY {by}"),
            // The counter would wrap if it stepped beyond these ends.
            0 => format!("{} TO {greatest} BY {}", greatest - 3, self.rng.u8(1..4)),
            1 if signed => format!("{} TO {} BY -2", 3 - greatest, -1 - greatest),
            2 if signed => format!("2 TO LIMIT(-3, {to}, 6) BY SEL({by} > 0, {kind}#-2, 1)"),
            _ => format!("LIMIT(0, {from}, 3) TO LIMIT(0, {to}, 4)"),
        }
    }
}
