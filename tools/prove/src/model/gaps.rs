//! The inputs that stand in for what is not modelled, and the words for each.

use std::collections::HashMap;

use takt_reach::{Circuit, Lit, Support};

use super::word::{Arithmetic, Word};

#[derive(Debug, Default)]
pub(super) struct Gaps {
    /// Where the code that runs stands, as in `at main.ld:3`. The last is the present one.
    places: Vec<String>,
    /// What the inputs stand for, and the position of their place.
    inputs: Vec<(&'static str, usize, Vec<Lit>)>,
    results: HashMap<(String, Word), Word>,
}

impl Gaps {
    pub(super) fn enter(&mut self, place: String) {
        self.places.push(place);
    }

    /// A value that can be anything, in each scan anew.
    pub(super) fn anything(
        &mut self,
        circuit: &mut Circuit,
        what: &'static str,
        width: usize,
    ) -> Word {
        let (value, place) = (circuit.inputs(width), self.places.len().saturating_sub(1));
        match self.inputs.last_mut().filter(|last| (last.0, last.1) == (what, place)) {
            Some((.., inputs)) => inputs.extend(&value),
            None => self.inputs.push((what, place, value.clone())),
        }
        value
    }

    /// The same, but one operation on the same operands gives one result in a scan.
    pub(super) fn function(
        &mut self,
        circuit: &mut Circuit,
        what: &'static str,
        call: (String, Word),
        width: usize,
    ) -> Word {
        if let Some(result) = self.results.get(&call) {
            return result.clone();
        }
        let result = self.anything(circuit, what, width);
        self.results.insert(call, result.clone());
        result
    }

    /// Those that matter to `support`, each once.
    pub(super) fn within(&self, support: &Support) -> Vec<String> {
        let mut found = Vec::new();
        for (what, place, inputs) in &self.inputs {
            if inputs.iter().any(|&input| support.contains(input)) {
                let words = format!("{what} {}", self.places[*place]);
                if !found.contains(&words) {
                    found.push(words);
                }
            }
        }
        found
    }
}
