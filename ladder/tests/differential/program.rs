//! A whole source text: types, globals, functions, blocks, programs and their tasks.

use fastrand::Rng;

use super::calls::{Callee, Parameters};
use super::scope::{Generator, Scope, prelude};
use super::types::{ALL, BOOL};

pub(crate) fn generate(mut rng: Rng) -> String {
    // Native code splits a long program into several functions.
    let size = if rng.u8(..50) == 0 { rng.usize(450..900) } else { rng.usize(2..25) };
    // A fault hides the code after it, so a program has only a few places that can fault.
    let risk = rng.choice([0.0, 0.5, 2.0]).unwrap() / (size + 10) as f64;
    let focus = rng.choice(ALL).filter(|_| rng.u8(..3) == 0);
    let mut source = prelude(&mut rng);
    let mut generator =
        Generator { rng, risk, focus, callees: Vec::new(), scope: Scope::default(), names: 0 };
    for _ in 0..generator.rng.u8(..7) {
        source += &generator.callable();
    }
    source += &generator.program("Main", size);
    if generator.one_in(4) {
        source += &generator.program("Other", 4);
        source += "CONFIGURATION Plc\n\
            TASK Fast(INTERVAL := T#10ms, PRIORITY := 0);\n\
            TASK Slow(INTERVAL := T#30ms, PRIORITY := 1);\n\
            PROGRAM First WITH Fast : Main;\n\
            PROGRAM Second WITH Fast : Other;\n\
            PROGRAM Third WITH Slow : Other;\n\
            END_CONFIGURATION\n";
    }
    source
}

impl Generator {
    fn program(&mut self, name: &str, size: usize) -> String {
        self.scope = Scope { calls_left: 4 + size / 40, returns_left: 2, ..Scope::default() };
        let body = if self.one_in(3) { self.statements(size, 2) } else { self.rungs(size) };
        format!(
            "PROGRAM {name}\nVAR\n{}END_VAR\n{body}END_PROGRAM\n",
            self.scope.declarations.concat()
        )
    }

    fn callable(&mut self) -> String {
        let is_function = self.one_in(2);
        self.scope = Scope { is_function, calls_left: 1, returns_left: 2, ..Scope::default() };
        let mut callee = Callee {
            name: self.name("Unit"),
            result: is_function.then(|| self.any_type()),
            inputs: self.parameters(3),
            in_outs: self.parameters(2),
            outputs: self.parameters(2),
            takes_item: self.one_in(4),
        };
        if !is_function && self.one_in(2) {
            callee.inputs.insert(0, (BOOL, self.name("p")));
            callee.outputs.push((BOOL, self.name("p")));
        }
        let temporaries = self.parameters(2);
        let mut sections = self.section("VAR_INPUT", &callee.inputs)
            + &self.section("VAR_IN_OUT", &callee.in_outs)
            + &self.section("VAR_OUTPUT", &callee.outputs)
            + &self.section("VAR_TEMP", &temporaries);
        let mut results = [&callee.in_outs[..], &callee.outputs].concat();
        results.extend(callee.result.map(|kind| (kind, callee.name.clone())));
        self.scope.writable = [&results[..], &temporaries].concat();
        if callee.takes_item {
            sections += "VAR_IN_OUT Thing : Item; END_VAR\n";
            self.scope.writable.extend(ALL.map(|kind| (kind, format!("Thing.Of_{kind}"))));
        }
        self.scope.readable = [&self.scope.writable[..], &callee.inputs].concat();

        let (size, as_rungs) = (self.rng.usize(1..4), self.one_in(2));
        let mut body = if as_rungs { self.rungs(size) } else { self.statements(size, 2) };
        for (kind, name) in results {
            let assignment = format!("{name} := {}", self.expression(kind, 2));
            body += &if as_rungs { format!("RUNG ({assignment})\n") } else { assignment + ";\n" };
        }
        let (keyword, result) = match callee.result {
            Some(kind) => ("FUNCTION", format!(" : {}", kind.declared(&mut self.rng))),
            None => ("FUNCTION_BLOCK", String::new()),
        };
        let (name, locals) = (callee.name.clone(), self.scope.declarations.concat());
        self.callees.push(callee);
        format!("{keyword} {name}{result}\n{sections}VAR\n{locals}END_VAR\n{body}END_{keyword}\n")
    }

    fn parameters(&mut self, most: usize) -> Parameters {
        (0..self.rng.usize(..=most)).map(|_| (self.any_type(), self.name("p"))).collect()
    }

    fn section(&mut self, keyword: &str, variables: &Parameters) -> String {
        let mut text = format!("{keyword}\n");
        for (kind, name) in variables {
            text += &format!("  {name} : {}", kind.declared(&mut self.rng));
            if keyword != "VAR_IN_OUT" && self.one_in(3) {
                text += &format!(" := {}", kind.literal(&mut self.rng));
            }
            text += ";\n";
        }
        text + "END_VAR\n"
    }
}
