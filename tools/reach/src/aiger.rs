//! Writes a question in the binary AIGER format, for other model checkers.

use crate::circuit::{Circuit, Lit, Node};

impl Circuit {
    /// The cone of `bad` and `constraint` as a binary AIGER file with one output, which can come on
    /// exactly if [`search`](crate::search) can reach `bad`.
    ///
    /// `names` label inputs and latches. Every latch in the file starts off, so one that starts on
    /// is stored inverted, and `!` goes before its name.
    pub fn aiger(&self, bad: Lit, constraint: Lit, names: &[(Lit, String)]) -> Vec<u8> {
        let mut circuit = self.clone();
        let broken = circuit.latch(false);
        let kept = circuit.and(!broken, constraint);
        circuit.set_next(broken, !kept);
        let output = circuit.and(kept, bad);

        // The latch stays even if the output is constant: some checkers refuse a file without one.
        let roots = [output, broken];
        let support = circuit.support(&roots);
        let gates: Vec<_> = (circuit.cone(&roots).into_iter())
            .filter_map(|node| match circuit.nodes[node] {
                Node::And(a, b) => Some((Lit::of(node), a, b)),
                _ => None,
            })
            .collect();
        let mut numbers = vec![0; circuit.nodes.len()];
        let leaves = support.inputs.iter().chain(&support.latches);
        for (index, &signal) in leaves.chain(gates.iter().map(|gate| &gate.0)).enumerate() {
            numbers[signal.node()] = 2 * (index + 1) + usize::from(circuit.initially(signal));
        }
        let number = |signal: Lit| numbers[signal.node()] ^ usize::from(signal.negated());

        let (inputs, latches, ands) = (support.inputs.len(), support.latches.len(), gates.len());
        let mut text = format!("aig {} {inputs} {latches} 1 {ands}\n", inputs + latches + ands);
        for &latch in &support.latches {
            let stored = latch.negate_if(circuit.initially(latch));
            text += &format!("{}\n", number(circuit.next(stored)));
        }
        text += &format!("{}\n", number(output));
        let mut file = text.into_bytes();
        for (gate, a, b) in gates {
            let (high, low) = (number(a).max(number(b)), number(a).min(number(b)));
            push_varint(&mut file, number(gate) - high);
            push_varint(&mut file, high - low);
        }

        let mut names: Vec<_> = names.iter().collect();
        names.sort_by_key(|(signal, _)| signal.node());
        names.dedup_by_key(|(signal, _)| signal.node());
        for (kind, signals) in [('i', &support.inputs), ('l', &support.latches)] {
            for (signal, name) in &names {
                if let Ok(index) = signals.binary_search(&Lit::of(signal.node())) {
                    let sign = if circuit.initially(*signal) { "!" } else { "" };
                    let name = name.replace(char::is_control, " ");
                    file.extend(format!("{kind}{index} {sign}{name}\n").bytes());
                }
            }
        }
        file
    }
}

fn push_varint(file: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        file.push(value as u8 | 0x80);
        value >>= 7;
    }
    file.push(value as u8);
}
