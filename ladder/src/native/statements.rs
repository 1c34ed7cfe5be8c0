//! Statements to Cranelift's IR.
//!
//! A short `If` becomes conditional moves. Rungs depend on inputs that no branch predictor knows,
//! and code with no branches takes the same time in every scan.

use std::collections::HashMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, Block, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};

use super::expressions::{Operand, machine_type};
use super::{CONTINUE, Context, FAULT, RETURN, carried, run_text};
use crate::ir::{
    Address, Binary, Expr, Label, Locals, Node, Register, Scalar, SiteId, Statement, Step,
    TextStatement, Unary,
};

/// The most that is computed in vain to avoid a branch.
const CHEAP_WEIGHT: usize = 48;

/// For how many stores a value that was read or written is used again, and so stays in a register.
const REMEMBERED: u32 = 8;

pub(super) struct Translator<'a> {
    pub(super) isa: &'a dyn TargetIsa,
    pub(super) builder: FunctionBuilder<'a>,
    memory: clif::Value,
    context: clif::Value,
    pub(super) now: clif::Value,
    pub(super) temporaries: Vec<Operand>,
    locals: &'a Locals,
    /// The variables of the registers that this step has set.
    registers: HashMap<u32, Variable>,
    /// By offset: a value in memory, and the count of stores when it was last used.
    known: HashMap<u32, (Scalar, Operand, u32)>,
    stores: u32,
    /// In an innermost loop, the tags that it keeps in registers, by offset and type.
    carried: HashMap<(u32, Scalar), Variable>,
    exits: Vec<(Label, Block)>,
}

pub(super) fn signature(isa: &dyn TargetIsa) -> Signature {
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params = vec![AbiParam::new(I64); 2];
    signature.returns = vec![AbiParam::new(I32)];
    signature
}

pub(super) fn translate(
    isa: &dyn TargetIsa,
    locals: &Locals,
    steps: &[Step],
    function: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    function.signature = signature(isa);
    let mut builder = FunctionBuilder::new(function, scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let (memory, context) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let mut translator = Translator {
        isa,
        memory,
        context,
        now: builder.ins().load(
            I64,
            MemFlagsData::trusted(),
            context,
            offset_of!(Context, now) as i32,
        ),
        builder,
        temporaries: vec![Operand::Constant(0); locals.temporaries],
        locals,
        registers: HashMap::new(),
        known: HashMap::new(),
        stores: 0,
        carried: HashMap::new(),
        exits: Vec::new(),
    };
    for step in steps {
        translator.registers.clear();
        translator.run(step, None);
    }
    translator.finish(CONTINUE);
    translator.builder.finalize(isa.frontend_config());
    if cfg!(target_arch = "x86_64") {
        super::rebase::shorten(function, memory, context);
    }
}

/// Memory is always there, but a `Vec<u8>` promises no alignment.
fn plain() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// Whether both sides of an `If` are better computed than branched over.
pub(super) fn needs_no_branch(statement: &Statement) -> bool {
    is_cheap(statement) && statement.weight() <= CHEAP_WEIGHT
}

fn is_cheap(statement: &Statement) -> bool {
    let quick = |value: &Expr| {
        let mut quick = true;
        value.visit(&mut |part| match &part.node {
            Node::Math(..) | Node::Unary(Unary::SquareRoot, _) => quick = false,
            Node::Binary(Binary::Divide | Binary::Remainder, operands) => {
                quick &= operands[1].bits().is_some()
            }
            _ => {}
        });
        quick
    };
    match statement {
        Statement::Let(_, value) | Statement::Set(_, value) | Statement::Store(_, value) => {
            quick(value)
        }
        Statement::If(condition, then, otherwise) => {
            quick(condition) && then.iter().chain(otherwise).all(is_cheap)
        }
        _ => false,
    }
}

impl Translator<'_> {
    /// With `only_if`, the statements are all cheap, and take effect only if it is TRUE.
    fn run(&mut self, statements: &[Statement], only_if: Option<Operand>) {
        for statement in statements {
            match statement {
                Statement::Let(name, value) => {
                    self.temporaries[name.0 as usize] = self.operand(value)
                }
                Statement::Set(register, value) => self.set(*register, value, only_if),
                Statement::Store(address, value) => self.store(address, value, only_if),
                Statement::Copy { to, from, bytes } => self.copy(to, from, *bytes),
                Statement::Text(statement) => self.text(statement),
                Statement::If(condition, then, otherwise) => {
                    let condition = self.operand(condition);
                    if only_if.is_some() || needs_no_branch(statement) {
                        self.both(condition, then, otherwise, only_if);
                    } else {
                        self.branch(condition, then, otherwise);
                    }
                }
                Statement::Block(label, body) => {
                    let exit = self.builder.create_block();
                    self.exits.push((*label, exit));
                    self.run(body, None);
                    self.exits.pop();
                    self.join(exit);
                }
                Statement::Break(label) => {
                    if let Some(&(_, exit)) = self.exits.iter().rfind(|(open, _)| open == label) {
                        self.builder.ins().jump(exit, &[]);
                        self.unreachable();
                    }
                }
                Statement::Loop(site, body) => self.repeat(*site, body),
                Statement::Check { holds, site, detail } => {
                    let holds = self.value(holds);
                    self.fault_unless(holds, *site, detail);
                }
                Statement::Return => {
                    self.finish(RETURN);
                    self.unreachable();
                }
            }
        }
    }

    fn finish(&mut self, status: u32) {
        let status = self.builder.ins().iconst(I32, i64::from(status));
        self.builder.ins().return_(&[status]);
    }

    /// Goes on in `block`, to which every jump has been made.
    fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    fn unreachable(&mut self) {
        let block = self.builder.create_block();
        self.enter(block);
    }

    fn join(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
        self.enter(block);
        self.known.clear();
    }

    fn both(
        &mut self,
        condition: Operand,
        then: &[Statement],
        otherwise: &[Statement],
        only_if: Option<Operand>,
    ) {
        for (holds, body) in
            [(true, then), (false, otherwise)].into_iter().filter(|(_, body)| !body.is_empty())
        {
            let own =
                if holds { condition } else { self.unary(Unary::Not, Scalar::Bool, condition) };
            let all =
                only_if.map_or(own, |outer| self.binary(Binary::And, Scalar::Bool, outer, own));
            self.run(body, Some(all));
        }
    }

    fn branch(&mut self, condition: Operand, then: &[Statement], otherwise: &[Statement]) {
        let condition = self.materialise(Scalar::Bool, condition);
        let [yes, no, after] = [(); 3].map(|()| self.builder.create_block());
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.enter(yes);
        self.run(then, None);
        self.builder.ins().jump(after, &[]);
        self.enter(no);
        self.known.clear();
        self.run(otherwise, None);
        self.join(after);
    }

    fn repeat(&mut self, site: SiteId, body: &[Statement]) {
        let tags = carried::tags(body);
        let passes = tags.is_some().then(|| {
            let before = self.context_field(offset_of!(Context, passes));
            self.variable(Scalar::U64, before)
        });
        for (offset, scalar) in tags.into_iter().flatten() {
            let before = self.value(&Expr::load(scalar, Address::at(offset)));
            let variable = self.variable(scalar, before);
            self.carried.insert((offset, scalar), variable);
        }
        let head = self.builder.create_block();
        self.builder.ins().jump(head, &[]);
        self.builder.switch_to_block(head);
        self.known.clear();
        self.run(body, None);
        self.carried.clear();
        let passes = self.count_pass(passes);
        let limit = self.context_field(offset_of!(Context, limit));
        let limit = self.builder.ins().atomic_load(I64, MemFlagsData::trusted(), limit);
        let within = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, passes, limit);
        self.fault_unless(within, site, &Expr::constant(Scalar::I64, 0));
        self.builder.ins().jump(head, &[]);
        self.builder.seal_block(head);
        self.unreachable();
    }

    fn variable(&mut self, scalar: Scalar, value: clif::Value) -> Variable {
        let variable = self.builder.declare_var(machine_type(scalar));
        self.builder.def_var(variable, value);
        variable
    }

    /// The scan's count of passes, with this one. An innermost loop has the count in `kept`.
    fn count_pass(&mut self, kept: Option<Variable>) -> clif::Value {
        let field = offset_of!(Context, passes);
        let before = match kept {
            Some(variable) => self.builder.use_var(variable),
            None => self.context_field(field),
        };
        let passes = self.builder.ins().iadd_imm_s(before, 1);
        if let Some(variable) = kept {
            self.builder.def_var(variable, passes);
        }
        self.builder.ins().store(MemFlagsData::trusted(), passes, self.context, field as i32);
        passes
    }

    fn carrier(&self, scalar: Scalar, address: &Address) -> Option<Variable> {
        self.carried.get(&(address.fixed()?, scalar)).copied()
    }

    fn context_field(&mut self, offset: usize) -> clif::Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), self.context, offset as i32)
    }

    fn fault_unless(&mut self, holds: clif::Value, site: SiteId, detail: &Expr) {
        let detail = self.value(detail);
        let [onward, fault] = [(); 2].map(|()| self.builder.create_block());
        self.builder.set_cold_block(fault);
        self.builder.ins().brif(holds, onward, &[], fault, &[]);
        self.enter(fault);
        self.builder.ins().store(
            MemFlagsData::trusted(),
            detail,
            self.context,
            offset_of!(Context, detail) as i32,
        );
        self.finish(FAULT + site.0);
        self.enter(onward);
    }

    /// A register is set before it is read, except in code that nothing reaches.
    pub(super) fn register(&mut self, register: Register) -> Operand {
        match self.registers.get(&register.0) {
            Some(variable) => Operand::Computed(self.builder.use_var(*variable)),
            None => Operand::Constant(0),
        }
    }

    fn set(&mut self, register: Register, value: &Expr, only_if: Option<Operand>) {
        let (scalar, mut value) = (self.locals.registers[register.0 as usize], self.operand(value));
        if let Some(condition) = only_if.filter(|_| self.registers.contains_key(&register.0)) {
            let old = self.register(register);
            value = self.select(scalar, condition, value, old);
        }
        let value = self.materialise(scalar, value);
        let variable = self
            .registers
            .entry(register.0)
            .or_insert_with(|| self.builder.declare_var(machine_type(scalar)));
        self.builder.def_var(*variable, value);
    }

    /// `base` plus each index of `address` times its stride.
    fn indexed(&mut self, base: clif::Value, address: &Address) -> clif::Value {
        address.indices.iter().fold(base, |base, index| {
            let position =
                self.materialise(Scalar::U64, self.temporaries[index.position.0 as usize]);
            let bytes = self.builder.ins().imul_imm_s(position, i64::from(index.stride));
            self.builder.ins().iadd(base, bytes)
        })
    }

    fn offset(&mut self, address: &Address) -> clif::Value {
        let fixed = self.builder.ins().iconst(I64, i64::from(address.offset));
        self.indexed(fixed, address)
    }

    pub(super) fn load(&mut self, scalar: Scalar, address: &Address) -> Operand {
        if let Some(variable) = self.carrier(scalar, address) {
            return Operand::Computed(self.builder.use_var(variable));
        }
        if let Some((known, value, used)) =
            address.fixed().and_then(|offset| self.known.get_mut(&offset))
            && *known == scalar
            && self.stores - *used <= REMEMBERED
        {
            *used = self.stores;
            return *value;
        }
        let base = self.indexed(self.memory, address);
        let value = Operand::Computed(self.builder.ins().load(
            machine_type(scalar),
            plain(),
            base,
            address.offset as i32,
        ));
        if let Some(offset) = address.fixed() {
            self.known.insert(offset, (scalar, value, self.stores));
        }
        value
    }

    fn store(&mut self, address: &Address, value: &Expr, only_if: Option<Operand>) {
        let (scalar, value) = (value.scalar, self.operand(value));
        let mut value = self.canonical(scalar, value);
        if let Some(condition) = only_if {
            let old = self.load(scalar, address);
            value = self.select(scalar, condition, value, old);
        }
        let (base, bits) = (self.indexed(self.memory, address), self.materialise(scalar, value));
        self.builder.ins().store(plain(), bits, base, address.offset as i32);
        if let Some(variable) = self.carrier(scalar, address) {
            self.builder.def_var(variable, bits);
        }
        self.stores += 1;
        // Two scalars overlap only if they start together. Memory changes its type only by a copy
        // or a text operation, and those forget everything.
        match address.fixed() {
            Some(offset) => drop(self.known.insert(offset, (scalar, value, self.stores))),
            None => self.known.clear(),
        }
    }

    fn copy(&mut self, to: &Address, from: &Address, bytes: u32) {
        let [to, from] = [to, from].map(|address| {
            let offset = self.offset(address);
            self.builder.ins().iadd(self.memory, offset)
        });
        let bytes = self.builder.ins().iconst(I64, i64::from(bytes));
        self.builder.call_memmove(self.isa.frontend_config(), to, from, bytes);
        self.known.clear();
    }

    fn text(&mut self, statement: &TextStatement) {
        let operation =
            self.builder.ins().iconst(I64, std::ptr::from_ref(&statement.operation) as i64);
        let [first, second] = statement.texts.each_ref().map(|address| self.offset(address));
        let [from, to] = statement.numbers.each_ref().map(|number| {
            let value = self.value(number);
            self.widen_bits(number.scalar, value)
        });
        let result = self.call(
            run_text as *const (),
            &[self.context, operation, first, second, from, to],
            I64,
        );
        let (name, scalar) = statement.result;
        self.temporaries[name.0 as usize] = Operand::Computed(self.narrow_bits(scalar, result));
        self.known.clear();
    }
}
