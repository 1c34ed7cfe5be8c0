//! The reference executor: a plain walk over the IR, with no cleverness to get wrong.

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering;

use crate::fault::{Fault, Watchdog};
use crate::ir::{Address, Expr, Label, Locals, Node, Statement, Temporary, eval, text};

/// Memory as the interpreter needs it.
pub(crate) trait Storage {
    fn read(&self) -> &[u8];
    fn write(&mut self) -> &mut [u8];
    /// Called after each `Let`.
    fn computed(&mut self, _: Temporary) {}
}

impl Storage for &mut [u8] {
    fn read(&self) -> &[u8] {
        self
    }

    fn write(&mut self) -> &mut [u8] {
        self
    }
}

/// For code that must leave the memory it is given as it is.
impl Storage for Cow<'_, [u8]> {
    fn read(&self) -> &[u8] {
        self
    }

    fn write(&mut self) -> &mut [u8] {
        self.to_mut()
    }
}

/// Room for the values that are not in memory.
#[derive(Clone, Debug)]
pub(crate) struct Values {
    temporaries: Vec<u64>,
    registers: Vec<u64>,
}

impl Values {
    pub(crate) fn new(locals: &Locals) -> Self {
        Self {
            temporaries: vec![0; locals.temporaries],
            registers: vec![0; locals.registers.len()],
        }
    }

    pub(crate) fn temporary(&self, name: Temporary) -> u64 {
        self.temporaries[name.0 as usize]
    }
}

/// Why statements did not run to their end.
pub(crate) enum Exit {
    Block(Label),
    Return,
    Fault(Fault),
}

pub(crate) struct Interpreter<'a, S> {
    pub(crate) memory: S,
    pub(crate) values: &'a mut Values,
    pub(crate) now: i64,
    pub(crate) watchdog: &'a Watchdog,
    pub(crate) passes: u64,
}

impl<S: Storage> Interpreter<'_, S> {
    pub(crate) fn run(&mut self, statements: &[Statement]) -> ControlFlow<Exit> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> ControlFlow<Exit> {
        match statement {
            Statement::Let(name, value) => {
                self.values.temporaries[name.0 as usize] = self.value(value);
                self.memory.computed(*name);
            }
            Statement::Set(name, value) => {
                self.values.registers[name.0 as usize] = self.value(value)
            }
            Statement::Store(address, value) => {
                let (at, bits) = (self.offset(address), value.scalar.canonical(self.value(value)));
                value.scalar.store(self.memory.write(), at, bits);
            }
            Statement::Copy { to, from, bytes } => {
                let (to, from) = (self.offset(to), self.offset(from));
                self.memory.write().copy_within(from..from + *bytes as usize, to);
            }
            Statement::Text(statement) => {
                let at = statement.texts.each_ref().map(|address| self.offset(address));
                let numbers = statement.numbers.each_ref().map(|number| self.value(number));
                let (name, scalar) = statement.result;
                let result = text::run(statement.operation, self.memory.write(), at, numbers);
                self.values.temporaries[name.0 as usize] = result & scalar.mask();
            }
            Statement::If(condition, then, otherwise) => {
                self.run(if self.value(condition) != 0 { then } else { otherwise })?;
            }
            Statement::Block(label, body) => match self.run(body) {
                Break(Exit::Block(left)) if left == *label => {}
                outcome => outcome?,
            },
            Statement::Break(label) => return Break(Exit::Block(*label)),
            Statement::Loop(site, body) => loop {
                self.run(body)?;
                self.passes += 1;
                if self.passes > self.watchdog.limit.load(Ordering::Relaxed) {
                    return Break(Exit::Fault(Fault { site: *site, detail: 0 }));
                }
            },
            Statement::Check { holds, site, detail } => {
                if self.value(holds) == 0 {
                    return Break(Exit::Fault(Fault {
                        site: *site,
                        detail: self.value(detail) as i64,
                    }));
                }
            }
            Statement::Return => return Break(Exit::Return),
        }
        Continue(())
    }

    pub(crate) fn offset(&self, address: &Address) -> usize {
        address.indices.iter().fold(address.offset as usize, |offset, index| {
            offset
                + self.values.temporaries[index.position.0 as usize] as usize
                    * index.stride as usize
        })
    }

    pub(crate) fn value(&self, expr: &Expr) -> u64 {
        match &expr.node {
            Node::Constant(bits) => *bits,
            Node::Load(address) => expr.scalar.load(self.memory.read(), self.offset(address)),
            Node::Temporary(name) => self.values.temporaries[name.0 as usize],
            Node::Register(name) => self.values.registers[name.0 as usize],
            Node::Now => self.now as u64,
            Node::Unary(operator, operand) => {
                eval::unary(*operator, expr.scalar, self.value(operand))
            }
            Node::Binary(operator, operands) => {
                let [left, right] = &**operands;
                eval::binary(*operator, left.scalar, self.value(left), self.value(right))
            }
            Node::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                self.value(if self.value(condition) != 0 { then } else { otherwise })
            }
            Node::Convert(operand) => {
                eval::convert(operand.scalar, expr.scalar, self.value(operand))
            }
            Node::Math(function, operands) => {
                let [first, second] = operands.each_ref().map(|x| f64::from_bits(self.value(x)));
                eval::math(*function, first, second).to_bits()
            }
        }
    }
}
