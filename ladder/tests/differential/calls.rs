//! Calls of users' functions and blocks, and of the standard blocks.

use super::scope::Generator;
use super::types::{BOOL, Class, INT, TIME, Type};

pub(crate) type Parameters = Vec<(Type, String)>;

#[derive(Clone, Default)]
pub(crate) struct Callee {
    pub(crate) name: String,
    /// `None` for a block.
    pub(crate) result: Option<Type>,
    pub(crate) inputs: Parameters,
    pub(crate) in_outs: Parameters,
    pub(crate) outputs: Parameters,
    /// It has `Thing : Item` as one more VAR_IN_OUT.
    pub(crate) takes_item: bool,
}

impl Generator {
    fn standard_block(&mut self) -> Callee {
        let (name, inputs, outputs) = self.pick(&[
            ("TON", "IN PT", "Q ET"),
            ("TOF", "IN PT", "Q ET"),
            ("TP", "IN PT", "Q ET"),
            ("RTO", "IN R PT", "Q ET"),
            ("CTU", "CU R PV", "Q CV"),
            ("CTD", "CD LD PV", "Q CV"),
            ("CTUD", "CU CD R LD PV", "QU QD CV"),
            ("R_TRIG", "CLK", "Q"),
            ("F_TRIG", "CLK", "Q"),
            ("SR", "S1 R", "Q1"),
            ("RS", "S R1", "Q1"),
        ]);
        let (name, count) = if name.starts_with("CT") && self.one_in(2) {
            let count = self.type_where(|kind| {
                matches!((kind.class, kind.width), (Class::Signed, 16..) | (Class::Unsigned, 32..))
            });
            (format!("{name}_{count}"), count)
        } else {
            (name.to_owned(), INT)
        };
        let [inputs, outputs] = [inputs, outputs].map(|pins| {
            let kind = |pin| match pin {
                "PT" | "ET" => TIME,
                "PV" | "CV" => count,
                _ => BOOL,
            };
            pins.split(' ').map(|pin| (kind(pin), pin.to_owned())).collect()
        });
        Callee { name, inputs, outputs, ..Callee::default() }
    }

    fn callee(&mut self, wanted: impl Fn(&Callee) -> bool) -> Option<Callee> {
        let found: Vec<_> = self.callees.iter().filter(|callee| wanted(callee)).collect();
        let callee = self.rng.choice(found)?.clone();
        self.scope.calls_left = self.scope.calls_left.checked_sub(1)?;
        Some(callee)
    }

    pub(crate) fn function_call(&mut self, result: Type, depth: u32) -> Option<String> {
        let callee = self.callee(|callee| callee.result == Some(result))?;
        let arguments = self.arguments(&callee, 0, depth);
        Some(format!("{}({arguments})", callee.name))
    }

    /// A call that reports a fault through ENO instead of stopping the scan.
    pub(crate) fn guarded_call(&mut self) -> (Type, String) {
        let kind = self.type_where(Type::is_integer);
        let (function, [a, b]) =
            (self.pick(&["DIV", "MOD"]), [(); 2].map(|()| self.unknown(kind, 1)));
        let enable = if self.one_in(2) {
            format!("EN := {}, ", self.varying(BOOL, 1))
        } else {
            String::new()
        };
        (kind, format!("{function}({enable}IN1 := {a}, IN2 := {b}, ENO => {})", self.target(BOOL)))
    }

    /// A call that stands alone. In a rung it may leave its first input to the power.
    pub(crate) fn call(&mut self, in_rung: bool) -> Option<String> {
        let is_function = self.scope.is_function;
        let callee = if is_function || self.one_in(2) {
            self.callee(|callee| callee.result.is_some() || !is_function)?
        } else {
            self.standard_block()
        };
        let powered = in_rung && callee.result.is_none() && !self.one_in(4);
        let arguments = self.arguments(&callee, usize::from(powered), 2);
        if callee.result.is_some() {
            return Some(format!("{}({arguments})", callee.name));
        }
        let instance = if self.one_in(5) {
            let array = self.declare("blocks", &format!("ARRAY[1..2] OF {}", callee.name));
            format!("{array}[{}]", self.index(1, 2, 1))
        } else {
            let instance = self.declare("block", &callee.name);
            let outputs =
                callee.outputs.iter().map(|(kind, pin)| (*kind, format!("{instance}.{pin}")));
            self.scope.readable.extend(outputs);
            instance
        };
        Some(format!("{instance}({arguments})"))
    }

    fn arguments(&mut self, callee: &Callee, skipped: usize, depth: u32) -> String {
        let mut arguments = Vec::new();
        if skipped == 0 && self.one_in(5) {
            arguments.push(format!("EN := {}", self.expression(BOOL, depth)));
        }
        for (kind, name) in callee.inputs.iter().skip(skipped) {
            if !self.one_in(10) {
                arguments.push(format!("{name} := {}", self.expression(*kind, depth)));
            }
        }
        for (kind, name) in &callee.in_outs {
            arguments.push(format!("{name} := {}", self.target(*kind)));
        }
        if callee.takes_item {
            arguments.push(format!("Thing := {}", self.item(depth)));
        }
        for (kind, name) in callee.outputs.iter().chain(&[(BOOL, "ENO".to_owned())]) {
            if self.one_in(3) {
                arguments.push(format!("{name} => {}", self.target(*kind)));
            }
        }
        arguments.join(", ")
    }
}
