//! Expressions of a wanted type, over every operator and standard function.

use super::scope::Generator;
use super::types::{BOOL, Class, DINT, INT, MODE, STRING, TIME, Type};

/// Operators that are also functions of any number of inputs.
const AS_FUNCTIONS: [(&str, &str); 7] = [
    ("+", "ADD"),
    ("*", "MUL"),
    ("AND", "AND"),
    ("XOR", "XOR"),
    ("=", "EQ"),
    ("<", "LT"),
    (">=", "GE"),
];

impl Generator {
    pub(crate) fn expression(&mut self, kind: Type, depth: u32) -> String {
        match self.rng.u8(..12) {
            0 => kind.literal(&mut self.rng),
            1 => kind.typed_literal(&mut self.rng),
            2 if self.one_in(2) => format!("Fixed_{kind}"),
            3 if kind.is_integer() || kind.class == Class::Real => {
                let narrower =
                    self.type_where(|other| other.class == kind.class && other.width <= kind.width);
                self.varying(narrower, depth)
            }
            _ => self.varying(kind, depth),
        }
    }

    /// An expression of exactly this type, with a variable in it.
    pub(crate) fn varying(&mut self, kind: Type, depth: u32) -> String {
        if depth == 0 || self.one_in(6) || (self.focus.is_some() && !self.one_in(4)) {
            return self.variable(kind, depth);
        }
        let depth = depth - 1;
        match (self.rng.u8(..10), kind.class) {
            (0, _) => self.function_call(kind, depth).unwrap_or_else(|| self.variable(kind, depth)),
            (1, _) | (_, Class::Enumeration) => self.selection(kind, depth),
            (2 | 3, _) => self.conversion(kind, depth),
            (_, Class::Bool) => self.boolean(depth),
            (_, Class::Signed | Class::Unsigned | Class::Bits) => self.integer(kind, depth),
            (_, Class::Real) => self.real(kind, depth),
            (_, Class::Time) => self.time(depth),
            (_, Class::Text) => self.text(depth),
        }
    }

    /// An expression that the compiler cannot fold, as it does `x AND 0`. It would refuse a divisor
    /// or an index that it knew to be wrong.
    pub(crate) fn unknown(&mut self, kind: Type, depth: u32) -> String {
        let variable = self.variable(kind, depth);
        if self.one_in(2) {
            return variable;
        }
        format!("SEL({}, {variable}, {})", self.variable(BOOL, 0), self.varying(kind, depth))
    }

    /// Two operands in either order, of which one may be a constant.
    fn pair(&mut self, kind: Type, depth: u32) -> [String; 2] {
        let mut pair = [self.varying(kind, depth), self.expression(kind, depth)];
        self.rng.shuffle(&mut pair);
        pair
    }

    fn binary(&mut self, kind: Type, operators: &[&str], depth: u32) -> String {
        let [left, right] = self.pair(kind, depth);
        let operator = self.pick(operators);
        match AS_FUNCTIONS.iter().find(|(sign, _)| *sign == operator) {
            Some((_, function)) if self.one_in(6) => {
                format!("({function}({left}, {right}, MOVE({})))", self.varying(kind, depth))
            }
            _ => format!("({left} {operator} {right})"),
        }
    }

    fn selection(&mut self, kind: Type, depth: u32) -> String {
        let [a, b] = self.pair(kind, depth);
        let ordered = !matches!(kind.class, Class::Enumeration | Class::Text);
        match self.rng.u8(..5) {
            0 => {
                format!("MUX({}, {a}, {b}, {})", self.selector(depth), self.expression(kind, depth))
            }
            1 if ordered => format!("LIMIT({a}, {}, {b})", self.expression(kind, depth)),
            2 | 3 if ordered => format!("{}({a}, {b})", self.pick(&["MIN", "MAX"])),
            _ => format!("SEL({}, {a}, {b})", self.varying(BOOL, depth)),
        }
    }

    fn selector(&mut self, depth: u32) -> String {
        let selector = self.unknown(INT, depth);
        if self.is_risky() { selector } else { format!("LIMIT(0, {selector}, 2)") }
    }

    fn conversion(&mut self, kind: Type, depth: u32) -> String {
        let from = self.type_where(|from| match (from, kind) {
            (MODE, _) | (STRING, TIME) => false,
            _ => from != kind,
        });
        let prefix = if self.one_in(4) { String::new() } else { format!("{from}_") };
        format!("{prefix}TO_{kind}({})", self.varying(from, depth))
    }

    fn boolean(&mut self, depth: u32) -> String {
        match self.rng.u8(..8) {
            0 => format!("(NOT {})", self.varying(BOOL, depth)),
            1 => self.bit(|this, kind| this.variable(kind, depth)),
            2 | 3 => self.binary(BOOL, &["AND", "&", "OR", "XOR"], depth),
            _ => match self.any_type() {
                kind @ (BOOL | MODE) => self.binary(kind, &["=", "<>"], depth),
                kind => self.binary(kind, &["=", "<>", "<", "<=", ">", ">="], depth),
            },
        }
    }

    fn integer(&mut self, kind: Type, depth: u32) -> String {
        let signed = kind.class == Class::Signed;
        match self.rng.u8(..12) {
            0 if signed => format!("{}({})", self.pick(&["-", "ABS"]), self.varying(kind, depth)),
            0 => format!("(NOT {})", self.varying(kind, depth)),
            1 | 2 if !signed => self.binary(kind, &["AND", "OR", "XOR"], depth),
            3 | 4 => {
                let count = if self.one_in(2) {
                    self.rng.u8(..70).to_string()
                } else {
                    self.any_integer(depth)
                };
                let shift = self.pick(&["SHL", "SHR", "ROL", "ROR"]);
                format!("{shift}({}, {count})", self.varying(kind, depth))
            }
            5..8 => self.division(kind, depth),
            8 if kind == INT => format!("LEN({})", self.varying(STRING, depth)),
            9 if kind == INT => format!("FIND({})", self.pair(STRING, depth).join(", ")),
            10 if kind == DINT => {
                let real = self.type_where(|real| real.class == Class::Real);
                format!("TO_DINT(TRUNC({}))", self.varying(real, depth))
            }
            _ => self.binary(kind, &["+", "-", "*"], depth),
        }
    }

    fn any_integer(&mut self, depth: u32) -> String {
        let kind = self.type_where(Type::is_integer);
        self.varying(kind, depth)
    }

    fn division(&mut self, kind: Type, depth: u32) -> String {
        let (mut dividend, divisor) = (self.varying(kind, depth), self.divisor(kind, depth));
        // Chance alone seldom brings the least value and -1 together.
        if kind.class == Class::Signed && self.one_in(3) {
            let least = kind.integer(1 << (kind.width - 1));
            dividend = format!("SEL({}, {dividend}, {least})", self.variable(BOOL, 0));
        }
        format!("({dividend} {} {divisor})", self.pick(&["/", "MOD"]))
    }

    fn divisor(&mut self, kind: Type, depth: u32) -> String {
        // Divisions are rarer than indices, so more of them may fault.
        let risky = (0..10).any(|_| self.is_risky());
        // Native code turns a division by a constant into shifts and multiplications.
        let constant = kind.integer(kind.bits(&mut self.rng));
        if self.one_in(2) && constant != 0 && (risky || constant != -1) {
            return constant.to_string();
        }
        let divisor = self.unknown(kind, depth);
        match (risky, kind.class == Class::Signed && self.one_in(2)) {
            (true, _) => divisor,
            (false, true) => format!("MIN({divisor}, -2)"),
            (false, false) => format!("MAX({divisor}, 1)"),
        }
    }

    fn real(&mut self, kind: Type, depth: u32) -> String {
        const FUNCTIONS: &[&str] =
            &["-", "ABS", "SQRT", "EXP", "LN", "LOG", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN"];
        match self.rng.u8(..8) {
            0..3 => format!("{}({})", self.pick(FUNCTIONS), self.varying(kind, depth)),
            3 => {
                let (dividend, divisor) = (self.varying(kind, depth), self.unknown(kind, depth));
                let divisor =
                    if self.is_risky() { divisor } else { format!("(ABS({divisor}) + 0.25)") };
                format!("({dividend} / {divisor})")
            }
            4 => format!(
                "{}({}, {})",
                self.pick(&["EXPT", "ATAN2"]),
                self.varying(kind, depth),
                self.varying(kind, depth)
            ),
            _ => self.binary(kind, &["+", "-", "*", "**"], depth),
        }
    }

    fn time(&mut self, depth: u32) -> String {
        match self.rng.u8(..4) {
            0 => {
                let factor = self.type_where(|kind| kind.is_integer() || kind.class == Class::Real);
                format!("({} * {})", self.varying(TIME, depth), self.expression(factor, depth))
            }
            1 => format!("({} / {})", self.varying(TIME, depth), self.divisor(DINT, depth)),
            _ => self.binary(TIME, &["+", "-"], depth),
        }
    }

    fn text(&mut self, depth: u32) -> String {
        // Each function with how many strings it takes, and then how many numbers.
        let (function, strings, numbers) = self.pick(&[
            ("CONCAT", 2, 0),
            ("CONCAT", 3, 0),
            ("LEFT", 1, 1),
            ("RIGHT", 1, 1),
            ("MID", 1, 2),
            ("INSERT", 2, 1),
            ("DELETE", 1, 2),
            ("REPLACE", 2, 2),
        ]);
        let mut arguments = vec![self.varying(STRING, depth)];
        arguments.extend((1..strings).map(|_| self.expression(STRING, depth)));
        arguments.extend((0..numbers).map(|_| self.expression(INT, depth)));
        format!("{function}({})", arguments.join(", "))
    }
}
