//! A plain step as the values that it leaves in memory, each computed from the memory before it.

use std::ops::{Not, Range};

use crate::ir::{self, Address, Binary, Expr, Locals, Scalar, Statement, Unary};
use crate::native::statements::needs_no_branch;

/// A larger step is declined. This bounds the searches and the recursion here and in the selector.
const NODES: usize = 400;
const DEPTH: usize = 100;
/// How far back an equal node is looked for.
const RECENT: usize = 24;

/// A node, or the opposite of a node that is a BOOL and no constant.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Value {
    index: u16,
    pub(super) inverted: bool,
}

impl Value {
    pub(super) fn node(self) -> usize {
        self.index.into()
    }

    pub(super) fn inverted_if(self, invert: bool) -> Self {
        Self { inverted: self.inverted != invert, ..self }
    }
}

impl Not for Value {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Constant(u64),
    Load(u32),
    Now,
    /// AND of BOOLs. With inverted values it is OR too.
    Both([Value; 2]),
    /// Of BOOLs, only `Xor`. It does not divide, and a shift's count is a constant.
    Binary(Binary, [Value; 2]),
    /// The sign bit, in every bit.
    Sign(Value),
    /// Between integers.
    Select([Value; 3]),
    /// To an integer.
    Convert(Value),
}

impl Operation {
    pub(super) fn operands(&self) -> &[Value] {
        match self {
            Self::Constant(_) | Self::Load(_) | Self::Now => &[],
            Self::Sign(operand) | Self::Convert(operand) => std::slice::from_ref(operand),
            Self::Both(operands) | Self::Binary(_, operands) => operands,
            Self::Select(operands) => operands,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) scalar: Scalar,
    pub(super) operation: Operation,
}

/// A place that the step reads or writes. No two overlap.
pub(super) struct Cell {
    pub(super) offset: u32,
    pub(super) scalar: Scalar,
    pub(super) before: Value,
    pub(super) after: Value,
}

pub(super) struct Graph {
    /// Each comes after its operands.
    pub(super) nodes: Vec<Node>,
    pub(super) cells: Vec<Cell>,
    /// The cells that are written, in the order of their last writes.
    pub(super) written: Vec<usize>,
    temporaries: Vec<Value>,
    registers: Vec<(ir::Register, Value)>,
    /// Room for [`feeds`](Self::feeds).
    reads: Vec<Range<u32>>,
}

impl Graph {
    pub(super) fn new(locals: &Locals) -> Self {
        Self {
            nodes: Vec::new(),
            cells: Vec::new(),
            written: Vec::new(),
            temporaries: vec![Value::default(); locals.temporaries],
            registers: Vec::new(),
            reads: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.cells.clear();
        self.written.clear();
    }

    /// Whether `step` may read something that is written here.
    pub(super) fn feeds(&mut self, step: &[Statement]) -> bool {
        self.reads.clear();
        step.iter().for_each(|statement| statement.reads(&mut self.reads));
        let mut written = self.written.iter().map(|n| self.cells[*n].offset);
        written.any(|offset| self.reads.iter().any(|bytes| bytes.contains(&offset)))
    }

    /// Adds `step`. If that is not plain, the graph is of no use until it is cleared.
    pub(super) fn read(&mut self, step: &[Statement]) -> Option<()> {
        self.registers.clear();
        let always = self.constant(Scalar::Bool, 1)?;
        self.run(step, always)
    }

    pub(super) fn scalar(&self, value: Value) -> Scalar {
        self.nodes[value.node()].scalar
    }

    pub(super) fn operation(&self, value: Value) -> Operation {
        self.nodes[value.node()].operation
    }

    pub(super) fn bits(&self, value: Value) -> Option<u64> {
        if let Operation::Constant(bits) = self.operation(value) { Some(bits) } else { None }
    }

    fn run(&mut self, statements: &[Statement], only_if: Value) -> Option<()> {
        for statement in statements {
            match statement {
                Statement::Let(name, value) => {
                    self.temporaries[name.0 as usize] = self.value(value, 0)?;
                }
                Statement::Set(register, value) => {
                    let new = self.value(value, 0)?;
                    let new = self.select(only_if, new, self.register(*register).unwrap_or(new))?;
                    self.registers.retain(|(other, _)| other != register);
                    self.registers.push((*register, new));
                }
                Statement::Store(address, value) => {
                    let (new, cell) = (self.value(value, 0)?, self.cell(value.scalar, address)?);
                    self.cells[cell].after = self.select(only_if, new, self.cells[cell].after)?;
                    self.written.retain(|other| *other != cell);
                    self.written.push(cell);
                }
                Statement::If(condition, then, otherwise) if needs_no_branch(statement) => {
                    let holds = self.value(condition, 0)?;
                    for (holds, body) in [(holds, then), (self.not(holds)?, otherwise)] {
                        let all = self.both(only_if, holds)?;
                        self.run(body, all)?;
                    }
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn register(&self, register: ir::Register) -> Option<Value> {
        self.registers.iter().find(|(other, _)| *other == register).map(|(_, value)| *value)
    }

    fn cell(&mut self, scalar: Scalar, address: &Address) -> Option<usize> {
        let offset = address.fixed()?;
        let overlaps = |cell: &Cell| {
            cell.offset < offset + scalar.size() && offset < cell.offset + cell.scalar.size()
        };
        if let Some(n) = self.cells.iter().position(overlaps) {
            return (self.cells[n].offset == offset && self.cells[n].scalar == scalar).then_some(n);
        }
        let before = self.push(Node { scalar, operation: Operation::Load(offset) })?;
        self.cells.push(Cell { offset, scalar, before, after: before });
        Some(self.cells.len() - 1)
    }

    fn value(&mut self, expr: &Expr, depth: usize) -> Option<Value> {
        let scalar = expr.scalar;
        if scalar.is_real() || depth > DEPTH {
            return None;
        }
        let mut operand = |expr| self.value(expr, depth + 1);
        match &expr.node {
            ir::Node::Constant(bits) => self.constant(scalar, *bits),
            ir::Node::Load(address) => self.cell(scalar, address).map(|n| self.cells[n].after),
            ir::Node::Temporary(name) => Some(self.temporaries[name.0 as usize]),
            ir::Node::Register(name) => self.register(*name),
            ir::Node::Now => self.node(scalar, Operation::Now),
            ir::Node::Unary(Unary::Not, value) => operand(value).and_then(|it| self.not(it)),
            ir::Node::Unary(Unary::Negate, value) => {
                let (value, zero) = (operand(value)?, self.constant(scalar, 0)?);
                self.binary(Binary::Subtract, zero, value)
            }
            ir::Node::Binary(operator, operands) => {
                let (left, right) = (operand(&operands[0])?, operand(&operands[1])?);
                self.binary(*operator, left, right)
            }
            ir::Node::Select(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(operand);
                self.select(condition?, then?, otherwise?)
            }
            ir::Node::Convert(value) => operand(value).and_then(|it| self.convert(it, scalar)),
            ir::Node::Unary(..) | ir::Node::Math(..) => None,
        }
    }

    fn push(&mut self, node: Node) -> Option<Value> {
        let index = self.nodes.len();
        self.nodes.push(node);
        (index < NODES).then_some(Value { index: index as u16, inverted: false })
    }

    pub(super) fn node(&mut self, scalar: Scalar, operation: Operation) -> Option<Value> {
        let node = Node { scalar, operation };
        let start = self.nodes.len().saturating_sub(RECENT);
        match self.nodes[start..].iter().position(|it| *it == node) {
            Some(n) => Some(Value { index: (start + n) as u16, inverted: false }),
            None => self.push(node),
        }
    }
}
