//! Statements and expressions.

use std::collections::HashMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Function, InstBuilder, Signature, StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};
use rasm_plan::ir::{
    Address, Area, Binary, Block, Expr, Linkage, Loop, Operand, Register, Routine, Stmt, Ty,
};
use rasm_syntax::deeper;

use crate::bounds::Bounds;
use crate::memory::{Entries, FIXED};
use crate::{Context, Linked, ObjectLayout, STOP, Slots};

/// What a routine is translated for.
pub(crate) struct Target<'a> {
    pub(crate) module: &'a mut JITModule,
    /// The routines of the same unit.
    pub(crate) locals: &'a [FuncId],
    pub(crate) slots: &'a mut Slots,
    pub(crate) objects: ObjectLayout,
    /// The address of the [trampoline](crate::trampoline).
    pub(crate) trampoline: usize,
}

/// The translation of one routine.
pub(crate) struct Translator<'a> {
    pub(crate) b: FunctionBuilder<'a>,
    pub(crate) routine: &'a Routine,
    pub(crate) vars: Vec<Variable>,
    regs: Vec<Option<Value>>,
    /// What the registers that have been defined by a comparison compare.
    comparisons: HashMap<Operand, Expr>,
    /// The constant doubles of each block. Cranelift makes one instruction of a choice of the lesser
    /// of two doubles only if it has the very values that were compared.
    doubles: HashMap<(Option<ir::Block>, u64), Value>,
    pub(crate) target: Target<'a>,
    pub(crate) context: Value,
    /// The addresses of the registers and of the scalars, which nearly all code uses again and again.
    pub(crate) registers: Value,
    pub(crate) words: Value,
    /// The addresses of arrays that were loaded before the loop around this point, which moves none.
    pub(crate) bases: HashMap<Area, Value>,
    /// The objects that the code on every way to this point has found, by their handles.
    pub(crate) found: Vec<(Operand, Entries)>,
    /// Whether this point is in a block that seldom runs.
    is_cold: bool,
    stop: ir::Block,
    /// Whether an operation has overflowed since the last branch on that. Cranelift tests such a flag
    /// in a register anyway, so several are joined for one branch, which saves it blocks to compile.
    overflow: Option<Value>,
    /// Where the innermost loop goes on.
    exit: Option<ir::Block>,
    /// The stack slot for the arguments of helpers.
    pub(crate) arguments: ir::StackSlot,
}

/// Whether the code of `routine` reads no more of its context than a [`LeafContext`](crate::LeafContext).
pub fn is_leaf(routine: &Routine) -> bool {
    let is_at_hand = |address: &Address| {
        matches!(address.array.area, Area::Registers | Area::Words | Area::Literals)
    };
    routine.body.walk().all(|stmt| match stmt {
        Stmt::Let(_, Expr::Load(address)) | Stmt::Store(address, _) => is_at_hand(address),
        Stmt::Let(_, Expr::Find(..) | Expr::Length(_) | Expr::Element(..)) => false,
        Stmt::Call(..) | Stmt::Kernel(_) | Stmt::Copy { .. } => false,
        Stmt::Let(_, Expr::Get(_) | Expr::Unary(..) | Expr::Binary(..) | Expr::Select(..))
        | Stmt::Let(_, Expr::Math(..) | Expr::StackAddress)
        | Stmt::Set(..)
        | Stmt::Check(_)
        | Stmt::If(..)
        | Stmt::For(_)
        | Stmt::BreakIf(_)
        | Stmt::Return(_)
        | Stmt::Rare => true,
    })
}

/// Whether `routine` has a loop, other than the one that takes steps.
pub(crate) fn has_loop_within_step(routine: &Routine) -> bool {
    let mut loops =
        routine.body.walk().filter(|stmt| matches!(stmt, Stmt::For(_) | Stmt::Kernel(_)));
    loops.nth(usize::from(routine.linkage == Linkage::Steps)).is_some()
}

/// Whether `stmt` does no harm if a check before it has failed.
fn is_harmless(stmt: &Stmt) -> bool {
    match *stmt {
        Stmt::Let(_, Expr::Binary(operation, _, divisor))
            if operation.divides_by_positive() || operation == Binary::SignedDivide =>
        {
            matches!(divisor, Operand::Int(1..) | Operand::Float(_))
        }
        Stmt::Let(_, Expr::Get(_) | Expr::Unary(..) | Expr::Binary(..) | Expr::Select(..)) => true,
        Stmt::Let(_, Expr::Load(address)) => {
            address.array.area == Area::Words && address.index == Operand::ZERO
        }
        Stmt::Store(Address { array, index, offset }, _) => {
            array.area == Area::Registers
                && index == Operand::ZERO
                && offset >= Register::NEXT_VALUES as i64
        }
        Stmt::Set(..) | Stmt::Check(_) => true,
        _ => false,
    }
}

pub(crate) fn signature(convention: CallConv, parameters: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 1 + parameters],
        returns: vec![AbiParam::new(I64)],
        call_conv: convention,
    }
}

pub(crate) fn translate(
    routine: &Routine,
    target: Target,
    function: &mut Function,
    scratch: &mut FunctionBuilderContext,
) {
    let config = target.module.target_config();
    function.signature = signature(config.default_call_conv, routine.parameters.len());
    let mut b = FunctionBuilder::new(function, scratch);
    let (entry, stop) = (b.create_block(), b.create_block());
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    b.seal_block(entry);
    b.set_cold_block(stop);
    let (context, mut regs) = (b.block_params(entry)[0], vec![None; routine.regs.len()]);
    routine
        .parameters
        .iter()
        .zip(&b.block_params(entry)[1..])
        .for_each(|(reg, &value)| regs[reg.index()] = Some(value));
    let vars = routine.vars.iter().map(|var| b.declare_var(scalar_type(var.ty))).collect();
    let arguments =
        b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3));
    let [registers, words] = [offset_of!(Context, leaf.registers), offset_of!(Context, leaf.words)]
        .map(|offset| b.ins().load(I64, FIXED, context, offset as i32));
    let mut this = Translator {
        b,
        routine,
        vars,
        regs,
        target: Target { module: target.module, slots: target.slots, ..target },
        comparisons: HashMap::new(),
        doubles: HashMap::new(),
        is_cold: false,
        bases: HashMap::new(),
        found: Vec::new(),
        context,
        registers,
        words,
        stop,
        exit: None,
        overflow: None,
        arguments,
    };
    this.block(&routine.body);
    this.give_results(&vec![Operand::ZERO; routine.results]);
    this.b.switch_to_block(stop);
    this.b.seal_block(stop);
    this.give(Operand::Int(STOP));
    this.b.finalize(config);
}

fn scalar_type(ty: Ty) -> Type {
    match ty {
        Ty::Bool => I8,
        Ty::Int => I64,
        Ty::Float => F64,
    }
}

pub(crate) fn integer_type(bytes: usize) -> Type {
    match bytes {
        1 => I8,
        2 => I16,
        4 => I32,
        _ => I64,
    }
}

impl Translator<'_> {
    fn block(&mut self, block: &Block) {
        let found_before = self.found.len();
        let mut rest = &block.0[..];
        while let [stmt, after @ ..] = rest {
            let Some(bounds) = Bounds::checked_by(rest) else {
                if !is_harmless(stmt) {
                    self.stop_on_overflow();
                }
                self.statement(stmt);
                if let Stmt::For(each) = stmt {
                    self.split_live_ranges(each, after);
                }
                rest = after;
                continue;
            };
            let is_within = self.is_within(bounds);
            self.check(is_within);
            // The two comparisons may have other uses. If not, Cranelift drops them.
            [&rest[0], &rest[2]].into_iter().for_each(|comparison| self.statement(comparison));
            rest = &rest[4..];
        }
        self.stop_on_overflow();
        self.found.truncate(found_before);
    }

    fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(reg, expr) => {
                self.regs[reg.index()] = Some(self.expression(expr));
                if matches!(expr, Expr::Binary(operation, ..) if operation.is_comparison()) {
                    self.comparisons.insert(Operand::Reg(*reg), expr.clone());
                }
            }
            Stmt::Set(var, value) => {
                let value = self.operand(*value);
                self.b.def_var(self.vars[var.index()], value);
            }
            Stmt::Store(address, value) => self.store(*address, *value),
            Stmt::Copy { from, to } => self.copy(*from, *to),
            Stmt::Rare => {}
            Stmt::Check(condition) => {
                let condition = self.operand(*condition);
                self.check(condition);
            }
            Stmt::If(condition, then, otherwise) => {
                deeper(|| self.conditional(*condition, then, otherwise))
            }
            Stmt::For(each) => deeper(|| self.with_bases(stmt, |this| this.counted(each))),
            Stmt::BreakIf(condition) => {
                let (condition, exit) = (self.operand(*condition), self.exit.unwrap_or(self.stop));
                self.leave_if(condition, exit);
            }
            Stmt::Kernel(kernel) => self.kernel(kernel),
            Stmt::Call(callee, arguments, results) => {
                let values = self.call(*callee, arguments, results.len());
                if stmt.changes_state() {
                    self.forget_objects();
                }
                results
                    .iter()
                    .zip(values)
                    .for_each(|(reg, value)| self.regs[reg.index()] = Some(value));
            }
            Stmt::Return(results) => {
                self.give_results(results);
                let unreachable = self.b.create_block();
                self.enter(unreachable);
            }
        }
    }

    fn give_results(&mut self, results: &[Operand]) {
        results
            .iter()
            .enumerate()
            .for_each(|(position, &result)| self.store(Address::result(position), result));
        self.give(Operand::ZERO);
    }

    fn give(&mut self, status: Operand) {
        let status = self.operand(status);
        self.b.ins().return_(&[status]);
    }

    /// Goes on in a block to which every jump has been made.
    pub(crate) fn enter(&mut self, block: ir::Block) {
        self.b.switch_to_block(block);
        self.b.seal_block(block);
        if self.is_cold {
            self.b.set_cold_block(block);
        }
    }

    pub(crate) fn check(&mut self, condition: Value) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, next, &[], self.stop, &[]);
        self.enter(next);
    }

    /// Stops if `overflows`, at the latest before the next statement that is not harmless.
    pub(crate) fn note_overflow(&mut self, overflows: Value) {
        self.overflow = Some(match self.overflow {
            Some(earlier) => self.b.ins().bor(earlier, overflows),
            None => overflows,
        });
    }

    fn has_noted_overflow(&self) -> bool {
        self.overflow.is_some()
    }

    fn stop_on_overflow(&mut self) {
        if let Some(overflows) = self.overflow.take() {
            self.stop_if(overflows);
        }
    }

    pub(crate) fn stop_if(&mut self, condition: Value) {
        self.leave_if(condition, self.stop);
    }

    pub(crate) fn leave_if(&mut self, condition: Value, target: ir::Block) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, target, &[], next, &[]);
        self.enter(next);
    }

    fn conditional(&mut self, condition: Operand, then: &Block, otherwise: &Block) {
        let (condition, after) = (self.operand(condition), self.b.create_block());
        let arms = [then, otherwise]
            .map(|arm| (arm, if arm.0.is_empty() { after } else { self.b.create_block() }));
        self.b.ins().brif(condition, arms[0].1, &[], arms[1].1, &[]);
        for (arm, start) in arms.into_iter().filter(|&(_, start)| start != after) {
            let was_cold = self.is_cold;
            self.is_cold |= arm.is_rare();
            self.enter(start);
            self.block(arm);
            self.is_cold = was_cold;
            self.b.ins().jump(after, &[]);
        }
        self.enter(after);
    }

    fn counted(&mut self, each: &Loop) {
        self.find_objects_of(each);
        let [from, to] = [each.from, each.to].map(|end| self.operand(end));
        let [body, after] = [(); 2].map(|()| self.b.create_block());
        // As a variable, an index that nothing uses takes no register.
        let index = self.b.declare_var(I64);
        self.b.def_var(index, from);
        let has_any = self.b.ins().icmp(IntCC::SignedLessThan, from, to);
        self.b.ins().brif(has_any, body, &[], after, &[]);
        self.b.switch_to_block(body);
        // No loop gets that far.
        let is_endless = (each.from, each.to) == (Operand::ZERO, Operand::Int(i64::MAX));
        let is_counted = !is_endless || each.body.walk().any(|stmt| stmt.uses(each.index));
        let current = if is_counted { self.b.use_var(index) } else { from };
        self.regs[each.index.index()] = Some(current);
        let outer = self.exit.replace(after);
        self.block(&each.body);
        self.exit = outer;
        let next = self.b.ins().iadd_imm_s(current, 1);
        self.b.def_var(index, next);
        if is_endless {
            self.b.ins().jump(body, &[]);
        } else {
            let has_more = self.b.ins().icmp(IntCC::SignedLessThan, next, to);
            self.b.ins().brif(has_more, body, &[], after, &[]);
        }
        self.b.seal_block(body);
        self.enter(after);
    }

    /// Whether the code so far has defined `operand`.
    pub(crate) fn is_defined(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Reg(reg) if self.regs[reg.index()].is_some())
    }

    pub(crate) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => {
                self.regs[reg.index()].expect("a register is defined before it is used")
            }
            Operand::Bool(truth) => self.b.ins().iconst(I8, i64::from(truth)),
            Operand::Int(number) => self.b.ins().iconst(I64, number),
            Operand::Float(bits) => {
                let key = (self.b.current_block(), bits);
                let define = || self.b.ins().f64const(ir::immediates::Ieee64::with_bits(bits));
                *self.doubles.entry(key).or_insert_with(define)
            }
        }
    }

    fn bounds_of(&self, lower: Operand, upper: Operand) -> Option<Bounds> {
        Bounds::of(self.comparisons.get(&lower)?, self.comparisons.get(&upper)?)
    }

    fn expression(&mut self, expr: &Expr) -> Value {
        match *expr {
            Expr::Get(var) => self.b.use_var(self.vars[var.index()]),
            Expr::Load(address) => self.load(address),
            Expr::Unary(operation, a) => {
                let a = self.operand(a);
                self.unary(operation, a)
            }
            Expr::Binary(Binary::And, a, b) if let Some(bounds) = self.bounds_of(a, b) => {
                self.is_within(bounds)
            }
            Expr::Binary(Binary::CheckedAdd, a, Operand::Int(addend))
                if !self.has_noted_overflow() =>
            {
                self.checked_add_constant(a, addend)
            }
            Expr::Binary(Binary::CheckedSubtract, a, Operand::Int(number))
                if let Some(addend) = number.checked_neg()
                    && !self.has_noted_overflow() =>
            {
                self.checked_add_constant(a, addend)
            }
            Expr::Binary(operation, a, b)
                if operation.divides_by_positive() && a.ty(&self.routine.regs) == Ty::Int =>
            {
                self.divided(operation, a, b)
            }
            Expr::Binary(operation, a, b) => {
                let [a, b] = [a, b].map(|operand| self.operand(operand));
                self.binary(operation, a, b, true)
            }
            Expr::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|operand| self.operand(operand));
                self.b.ins().select(condition, a, b)
            }
            Expr::Math(function, a, b) => {
                let arguments =
                    [Operand::index(function as usize), a, b].map(|operand| self.operand(operand));
                let math = self.linked(offset_of!(Linked, math));
                self.call_at(math, &arguments, F64)
            }
            Expr::Find(function, ref key) => self.find(function, key),
            Expr::Length(object) => self.length(object),
            Expr::Element(object, position) => self.element(object, position),
            Expr::StackAddress => self.b.ins().get_stack_pointer(I64),
        }
    }
}
