//! Statements, memory and calls.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Function, InstBuilder, MemFlagsData, Signature, StackSlotData, StackSlotKind,
    Type, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};
use rasm_plan::ir::{
    Address, Area, Block, Callee, Expr, Loop, Operand, Register, Routine, Stmt, Ty,
};
use rasm_plan::layout::Element;
use rasm_syntax::deeper;

use crate::{Context, Linked, STOP};

/// Of the [`Context`] and its tables, which Cranelift may load wherever it likes.
const FIXED: MemFlagsData = MemFlagsData::trusted().with_readonly().with_can_move();

/// The translation of one routine.
pub(crate) struct Translator<'a> {
    pub(crate) b: FunctionBuilder<'a>,
    pub(crate) routine: &'a Routine,
    pub(crate) vars: Vec<Variable>,
    regs: Vec<Option<Value>>,
    module: &'a mut JITModule,
    /// The routines of the same unit.
    locals: &'a [FuncId],
    context: Value,
    stop: ir::Block,
    /// Where the innermost loop goes on.
    exit: Option<ir::Block>,
    /// The stack slot for the arguments of helpers.
    arguments: ir::StackSlot,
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
    locals: &[FuncId],
    module: &mut JITModule,
    function: &mut Function,
    scratch: &mut FunctionBuilderContext,
) {
    let config = module.target_config();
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
    let mut this =
        Translator { b, routine, vars, regs, module, locals, context, stop, exit: None, arguments };
    this.block(&routine.body);
    this.give(Operand::ZERO);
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
        block.0.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(reg, expr) => self.regs[reg.index()] = Some(self.expression(expr)),
            Stmt::Set(var, value) => {
                let value = self.operand(*value);
                self.b.def_var(self.vars[var.index()], value);
            }
            Stmt::Store(address, value) => self.store(*address, *value),
            Stmt::Copy(from, to) => {
                let (source, target) = (self.base(from.area), self.base(to.area));
                let bytes = self.operand(Operand::index(from.len * from.element.bytes()));
                self.b.call_memcpy(self.module.target_config(), target, source, bytes);
            }
            Stmt::Check(condition) => {
                let condition = self.operand(*condition);
                self.check(condition);
            }
            Stmt::If(condition, then, otherwise) => {
                deeper(|| self.conditional(*condition, then, otherwise))
            }
            Stmt::For(each) => deeper(|| self.counted(each)),
            Stmt::BreakIf(condition) => {
                let (condition, exit) = (self.operand(*condition), self.exit.unwrap_or(self.stop));
                self.leave_if(condition, exit);
            }
            Stmt::Kernel(kernel) => self.kernel(kernel),
            Stmt::Call(callee, arguments, [tag, payload]) => {
                let result = self.call(*callee, arguments);
                let has_stopped = self.b.ins().icmp_imm_s(IntCC::Equal, result, STOP);
                self.stop_if(has_stopped);
                self.regs[tag.index()] = Some(result);
                self.regs[payload.index()] = Some(self.load(Register::Payload.into()));
            }
            Stmt::Return([tag, payload]) => {
                self.store(Register::Payload.into(), *payload);
                self.give(*tag);
                let unreachable = self.b.create_block();
                self.enter(unreachable);
            }
        }
    }

    fn give(&mut self, tag: Operand) {
        let tag = self.operand(tag);
        self.b.ins().return_(&[tag]);
    }

    /// Goes on in a block to which every jump has been made.
    pub(crate) fn enter(&mut self, block: ir::Block) {
        self.b.switch_to_block(block);
        self.b.seal_block(block);
    }

    pub(crate) fn check(&mut self, condition: Value) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, next, &[], self.stop, &[]);
        self.enter(next);
    }

    pub(crate) fn stop_if(&mut self, condition: Value) {
        self.leave_if(condition, self.stop);
    }

    fn leave_if(&mut self, condition: Value, target: ir::Block) {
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
            self.enter(start);
            if arm.is_rare() {
                self.b.set_cold_block(start);
            }
            self.block(arm);
            self.b.ins().jump(after, &[]);
        }
        self.enter(after);
    }

    fn counted(&mut self, each: &Loop) {
        let [from, to] = [each.from, each.to].map(|end| self.operand(end));
        let (body, after) = (self.b.create_block(), self.b.create_block());
        let (index, has_any) = (
            self.b.append_block_param(body, I64),
            self.b.ins().icmp(IntCC::SignedLessThan, from, to),
        );
        self.b.ins().brif(has_any, body, &[from.into()], after, &[]);
        self.b.switch_to_block(body);
        self.regs[each.index.index()] = Some(index);
        let outer = self.exit.replace(after);
        self.block(&each.body);
        self.exit = outer;
        let next = self.b.ins().iadd_imm_s(index, 1);
        let has_more = self.b.ins().icmp(IntCC::SignedLessThan, next, to);
        self.b.ins().brif(has_more, body, &[next.into()], after, &[]);
        self.b.seal_block(body);
        self.enter(after);
    }

    pub(crate) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => {
                self.regs[reg.index()].expect("a register is defined before it is used")
            }
            Operand::Bool(truth) => self.b.ins().iconst(I8, i64::from(truth)),
            Operand::Int(number) => self.b.ins().iconst(I64, number),
            Operand::Float(bits) => self.b.ins().f64const(ir::immediates::Ieee64::with_bits(bits)),
        }
    }

    fn expression(&mut self, expr: &Expr) -> Value {
        match *expr {
            Expr::Get(var) => self.b.use_var(self.vars[var.index()]),
            Expr::Load(address) => self.load(address),
            Expr::Unary(operation, a) => {
                let a = self.operand(a);
                self.unary(operation, a)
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
            Expr::Find(function, ref key) => {
                self.call_runtime(offset_of!(Linked, find), function.index(), key)
            }
            Expr::StackAddress => self.b.ins().get_stack_pointer(I64),
        }
    }

    fn field(&mut self, offset: usize) -> Value {
        self.b.ins().load(I64, FIXED, self.context, offset as i32)
    }

    fn linked(&mut self, offset: usize) -> Value {
        let linked = self.field(offset_of!(Context, linked));
        self.b.ins().load(I64, FIXED, linked, offset as i32)
    }

    fn entry_of(&mut self, table: Value, position: usize) -> Value {
        let entry = self.b.ins().iadd_imm_s(table, 8 * position as i64);
        self.b.ins().load(I64, FIXED, entry, 0)
    }

    fn base(&mut self, area: Area) -> Value {
        match area {
            Area::Registers => self.field(offset_of!(Context, registers)),
            Area::Words => self.field(offset_of!(Context, words)),
            Area::NextWords => self.field(offset_of!(Context, next_words)),
            Area::Status => self.field(offset_of!(Context, status)),
            Area::Literals => self.linked(offset_of!(Linked, literals)),
            _ => {
                let arrays = self.field(offset_of!(Context, arrays));
                self.entry_of(arrays, area.slot())
            }
        }
    }

    /// A pointer to an element, and a displacement in bytes.
    pub(crate) fn pointer(&mut self, Address { array, index, offset }: Address) -> (Value, i32) {
        let (mut pointer, bytes) = (self.base(array.area), array.element.bytes() as i64);
        if index != Operand::ZERO {
            let index = self.operand(index);
            let scaled = self.b.ins().ishl_imm_s(index, i64::from(bytes.trailing_zeros()));
            pointer = self.b.ins().iadd(pointer, scaled);
        }
        // Room is left for a kernel to add its own displacements.
        match offset.wrapping_mul(bytes) {
            near @ -0x4000_0000..0x4000_0000 => (pointer, near as i32),
            far => (self.b.ins().iadd_imm_s(pointer, far), 0),
        }
    }

    fn load(&mut self, address: Address) -> Value {
        let ((pointer, offset), element) = (self.pointer(address), address.array.element);
        let stored = if element == Element::F64 { F64 } else { integer_type(element.bytes()) };
        let value = self.b.ins().load(stored, MemFlagsData::trusted(), pointer, offset);
        self.extended(value, element)
    }

    /// An element or a lane as 64 bits.
    pub(crate) fn extended(&mut self, value: Value, element: Element) -> Value {
        match element.bytes() {
            8 => value,
            _ if element.is_signed() => self.b.ins().sextend(I64, value),
            _ => self.b.ins().uextend(I64, value),
        }
    }

    /// The low bits of an integer, as many as an element or a lane has.
    pub(crate) fn reduced(&mut self, value: Value, element: Element) -> Value {
        if element.bytes() == 8 {
            value
        } else {
            self.b.ins().ireduce(integer_type(element.bytes()), value)
        }
    }

    fn store(&mut self, address: Address, value: Operand) {
        let ((pointer, offset), value) = (self.pointer(address), self.operand(value));
        let value = self.reduced(value, address.array.element);
        let value = self.uncast(value);
        self.b.ins().store(MemFlagsData::trusted(), value, pointer, offset);
    }

    fn call(&mut self, callee: Callee, operands: &[Operand]) -> Value {
        if let Callee::Helper(helper) = callee {
            return self.call_runtime(offset_of!(Linked, helper), helper as usize, operands);
        }
        let mut arguments = vec![self.context];
        arguments.extend(operands.iter().map(|&operand| self.operand(operand)));
        let address = match callee {
            Callee::Local(routine, _) => {
                let local = self.module.declare_func_in_func(self.locals[routine], self.b.func);
                self.b.func.dfg.ext_funcs[local].colocated = false;
                self.b.ins().func_addr(I64, local)
            }
            Callee::Unit(function, _) => {
                let units = self.linked(offset_of!(Linked, units));
                self.entry_of(units, function.index())
            }
            Callee::Helper(_) => unreachable!("helpers were dealt with"),
        };
        self.call_at(address, &arguments, I64)
    }

    /// Calls the function in a field of [`Linked`] with a number and a slice of words.
    fn call_runtime(&mut self, field: usize, number: usize, words: &[Operand]) -> Value {
        let slot = &mut self.b.func.sized_stack_slots[self.arguments];
        slot.size = slot.size.max(8 * words.len().max(1) as u32);
        for (position, &word) in words.iter().enumerate() {
            let word = self.operand(word);
            self.b.ins().stack_store(I64, word, self.arguments, 8 * position as i32);
        }
        let [number, len] = [number, words.len()].map(|count| self.operand(Operand::index(count)));
        let (address, start) =
            (self.linked(field), self.b.ins().stack_addr(I64, self.arguments, 0));
        self.call_at(address, &[self.context, number, start, len], I64)
    }

    fn call_at(&mut self, address: Value, arguments: &[Value], result: Type) -> Value {
        let params = arguments
            .iter()
            .map(|&argument| AbiParam::new(self.b.func.dfg.value_type(argument)))
            .collect();
        let signature = Signature {
            params,
            returns: vec![AbiParam::new(result)],
            call_conv: self.b.func.signature.call_conv,
        };
        let signature = self.b.import_signature(signature);
        let call = self.b.ins().call_indirect(signature, address, arguments);
        self.b.inst_results(call)[0]
    }
}
