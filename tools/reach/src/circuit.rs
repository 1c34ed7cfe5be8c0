//! A sequential circuit as an and-inverter graph, with structural hashing and constant folding.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A signal of a [`Circuit`], or its negation. It means nothing in any other circuit but a clone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    /// The signal that is never on.
    pub const FALSE: Self = Self(0);
    /// The signal that is always on.
    pub const TRUE: Self = Self(1);

    /// The signal's value, if it is one of the two constants.
    pub fn constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self.negated())
    }

    pub(crate) fn of(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub(crate) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// This signal's value, given that of each node.
    pub(crate) fn on(self, values: &[bool]) -> bool {
        values[self.node()] != self.negated()
    }

    /// What this signal becomes where each node is replaced by its entry in `map`.
    pub(crate) fn through(self, map: &[Self]) -> Self {
        map[self.node()].negate_if(self.negated())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

impl From<bool> for Lit {
    fn from(value: bool) -> Self {
        Self::FALSE.negate_if(value)
    }
}

/// A gate comes after its operands, so the order of the nodes is an order of evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    False,
    Input,
    Latch { initial: bool, next: Lit },
    And(Lit, Lit),
}

/// Inputs, latches and the gates between them.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub(crate) nodes: Vec<Node>,
    gates: FxHashMap<(Lit, Lit), Lit>,
}

/// The inputs and latches on which some signals depend, in the order of their making.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Support {
    /// The inputs in the cone of influence.
    pub inputs: Vec<Lit>,
    /// The latches in the cone of influence.
    pub latches: Vec<Lit>,
    /// How many gates lie between them.
    pub gates: usize,
}

impl Support {
    /// Whether `signal`, negated or not, is one of these inputs or latches.
    pub fn contains(&self, signal: Lit) -> bool {
        let plain = Lit::of(signal.node());
        self.inputs.binary_search(&plain).is_ok() || self.latches.binary_search(&plain).is_ok()
    }
}

impl Default for Circuit {
    fn default() -> Self {
        Self { nodes: vec![Node::False], gates: FxHashMap::default() }
    }
}

impl Circuit {
    /// How many inputs, latches and gates it has.
    pub fn signals(&self) -> usize {
        self.nodes.len() - 1
    }

    /// A signal that may have any value in each step.
    pub fn input(&mut self) -> Lit {
        self.push(Node::Input)
    }

    /// A bit of memory. It keeps its initial value until [`Self::set_next`] says otherwise.
    pub fn latch(&mut self, initial: bool) -> Lit {
        self.push(Node::Latch { initial, next: Lit::of(self.nodes.len()) })
    }

    /// Gives `latch`, in the following step, the value that `next` has in this one.
    ///
    /// # Panics
    /// If `latch` did not come from [`Self::latch`].
    pub fn set_next(&mut self, latch: Lit, next: Lit) {
        let node = &mut self.nodes[latch.node()];
        assert!(matches!(node, Node::Latch { .. }), "only a latch has a next value");
        if let Node::Latch { next: slot, .. } = node {
            *slot = next.negate_if(latch.negated());
        }
    }

    /// On when both are.
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        // Only the later signal can be a gate over the earlier one.
        if let Node::And(x, y) = self.nodes[b.node()] {
            if a == !x || a == !y {
                return if b.negated() { a } else { Lit::FALSE };
            }
            if a == x || a == y {
                let other = if a == x { y } else { x };
                return if b.negated() { self.and(a, !other) } else { b };
            }
        }
        let fresh = Lit::of(self.nodes.len());
        let gate = *self.gates.entry((a, b)).or_insert(fresh);
        if gate == fresh {
            self.nodes.push(Node::And(a, b));
        }
        gate
    }

    /// On when either is.
    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// On when the two differ.
    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (x, y) = (Lit::of(a.node()), Lit::of(b.node()));
        self.select(x.min(y), !x.max(y), x.max(y)).negate_if(a.negated() != b.negated())
    }

    /// `then` while `condition` is on, and `otherwise` while it is off.
    pub fn select(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let (on, off) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(on, off)
    }

    /// The inputs and latches that can influence `signals`, in the same step or a later one.
    pub fn support(&self, signals: &[Lit]) -> Support {
        let mut support = Support::default();
        for node in self.cone(signals) {
            match self.nodes[node] {
                Node::False => {}
                Node::Input => support.inputs.push(Lit::of(node)),
                Node::Latch { .. } => support.latches.push(Lit::of(node)),
                Node::And(..) => support.gates += 1,
            }
        }
        support
    }

    /// The nodes that can influence `signals`, in order.
    pub(crate) fn cone(&self, signals: &[Lit]) -> Vec<usize> {
        let mut seen = vec![false; self.nodes.len()];
        let mut pending = signals.to_vec();
        while let Some(signal) = pending.pop() {
            if !std::mem::replace(&mut seen[signal.node()], true) {
                match self.nodes[signal.node()] {
                    Node::False | Node::Input => {}
                    Node::Latch { next, .. } => pending.push(next),
                    Node::And(a, b) => pending.extend([a, b]),
                }
            }
        }
        (0..seen.len()).filter(|&node| seen[node]).collect()
    }

    /// The signal whose value the latch literal `latch` takes in the following step.
    pub(crate) fn next(&self, latch: Lit) -> Lit {
        match self.nodes[latch.node()] {
            Node::Latch { next, .. } => next.negate_if(latch.negated()),
            _ => latch,
        }
    }

    /// The value of the latch literal or constant `latch` in the first step.
    pub(crate) fn initially(&self, latch: Lit) -> bool {
        matches!(self.nodes[latch.node()], Node::Latch { initial: true, .. }) != latch.negated()
    }

    fn push(&mut self, node: Node) -> Lit {
        self.nodes.push(node);
        Lit::of(self.nodes.len() - 1)
    }
}
