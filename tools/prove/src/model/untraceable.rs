//! What can really happen, and so is in the model, although no trace can make it happen.

use takt_reach::{Circuit, Lit, Witness};

use super::word::{Arithmetic, Word};

#[derive(Debug, Default)]
pub(super) struct Untraceable(Vec<Case>);

#[derive(Debug)]
struct Case {
    /// What follows "it needs", as in `Temp to be NaN`.
    words: String,
    happens: Lit,
    /// The inputs that decide it.
    inputs: Word,
}

impl Untraceable {
    pub(super) fn add(&mut self, words: String, happens: Lit, inputs: &[Lit]) {
        self.0.push(Case { words, happens, inputs: inputs.to_vec() });
    }

    /// On in a scan that has none of it.
    pub(super) fn absent(&self, circuit: &mut Circuit) -> Lit {
        !circuit.any(&self.0.iter().map(|case| case.happens).collect::<Word>())
    }

    /// What `witness` makes use of, each once.
    pub(super) fn within(&self, witness: &Witness) -> Vec<String> {
        let is_used = |case: &&Case| {
            (0..witness.steps()).any(|step| {
                witness.value(step, case.happens)
                    && case.inputs.iter().any(|&input| witness.input(step, input).is_some())
            })
        };
        let mut words: Vec<_> = self.0.iter().filter(is_used).map(|it| it.words.clone()).collect();
        words.dedup();
        words
    }
}
