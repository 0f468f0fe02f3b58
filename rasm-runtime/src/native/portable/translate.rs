//! From the IR to bytecode.
//!
//! Each statement becomes about one instruction. Since a dispatch costs more than most operations,
//! three patterns are fused: a comparison with the branch on it, an operation with the assignment
//! of its result, and the read of a variable with its uses.

use rasm_plan::ir::{self, Address, Area, Block, Expr, Loop, Operand, Reg, Stmt, Ty, Unary, Var};
use rasm_syntax::deeper;

use super::instruction::{Binary, Branch, Call, Instruction, Label, Position, Routine, STOP, Slot};
use super::uses::{Uses, word_of};

const ZERO: Slot = 0;
const ONE: Slot = 1;

struct Translator<'a> {
    routine: &'a ir::Routine,
    uses: Uses,
    /// The slot of each register that has been defined.
    slots: Vec<Slot>,
    /// The first slot that no register in sight has.
    free: Slot,
    frame_size: Slot,
    instructions: Vec<Instruction>,
    calls: Vec<Call>,
    keys: Vec<Box<[Slot]>>,
    /// The jumps out of the innermost loop, whose target is still to come.
    breaks: Vec<usize>,
}

/// A comparison of two integers or truth values.
#[derive(Clone, Copy)]
struct Condition {
    comparison: ir::Binary,
    a: Slot,
    b: Slot,
}

pub(super) fn routine(routine: &ir::Routine) -> Routine {
    let uses = Uses::of(routine);
    let variables = routine.vars.iter().map(|_| 0);
    let image: Box<[i64]> = uses.constants.iter().copied().chain(variables).collect();
    let mut translator = Translator {
        routine,
        uses,
        slots: vec![ZERO; routine.regs.len()],
        free: image.len() as Slot,
        frame_size: image.len() as Slot,
        instructions: vec![Instruction::Stop],
        calls: Vec::new(),
        keys: Vec::new(),
        breaks: Vec::new(),
    };
    routine.parameters.iter().for_each(|&parameter| _ = translator.define(parameter));
    translator.block(&routine.body);
    translator.give(&vec![Operand::ZERO; routine.results]);
    Routine {
        instructions: translator.instructions.into(),
        image,
        frame_size: translator.frame_size as usize,
        calls: translator.calls.into(),
        keys: translator.keys.into(),
    }
}

impl Translator<'_> {
    fn block(&mut self, block: &Block) {
        let free = self.free;
        let mut rest = &block.0[..];
        while let [stmt, after @ ..] = rest {
            let is_fused = after.first().is_some_and(|next| self.fuse(stmt, next));
            if !is_fused {
                self.statement(stmt);
            }
            rest = &after[usize::from(is_fused)..];
        }
        self.free = free;
    }

    /// Translates two statements as one, if the first only computes the operand of the `next`.
    fn fuse(&mut self, stmt: &Stmt, next: &Stmt) -> bool {
        let Stmt::Let(reg, expr) = stmt else { return false };
        if !self.uses.is_used_once(*reg) || !next.uses(*reg) {
            return false;
        }
        match (next, self.condition(expr)) {
            (Stmt::Set(var, _), _) => self.expression(expr, self.variable(*var)),
            (Stmt::Check(_) | Stmt::BreakIf(_) | Stmt::If(..), Some(condition)) => {
                self.branch(next, condition)
            }
            _ => return false,
        }
        true
    }

    fn condition(&self, expr: &Expr) -> Option<Condition> {
        match *expr {
            Expr::Unary(Unary::Not, a) => Some(Condition::is_true(self.slot(a)).negated()),
            Expr::Binary(comparison, a, b) if comparison.is_comparison() && !self.is_float(a) => {
                Some(Condition { comparison, a: self.slot(a), b: self.slot(b) })
            }
            _ => None,
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(reg, Expr::Get(var)) if self.uses.is_steady(*var, *reg) => {
                self.slots[reg.index()] = self.variable(*var)
            }
            Stmt::Let(reg, expr) => {
                let to = self.define(*reg);
                self.expression(expr, to);
            }
            Stmt::Set(var, value) => {
                self.emit(Instruction::Copy { to: self.variable(*var), from: self.slot(*value) })
            }
            Stmt::Store(address, value) => self.store(*address, self.slot(*value)),
            Stmt::Check(operand) | Stmt::BreakIf(operand) | Stmt::If(operand, ..) => {
                self.branch(stmt, Condition::is_true(self.slot(*operand)))
            }
            Stmt::For(each) => deeper(|| self.counted(each)),
            Stmt::Call(callee, arguments, results) => {
                let arguments = self.all_slots(arguments);
                let first_result = self.free;
                results.iter().for_each(|&result| _ = self.define(result));
                self.emit(Instruction::Call(self.calls.len() as u32));
                let results = results.len();
                self.calls.push(Call { callee: *callee, arguments, first_result, results });
            }
            Stmt::Return(results) => self.give(results),
            Stmt::Rare => {}
            Stmt::Kernel(_) | Stmt::Copy { .. } => {
                unreachable!("the plan uses no vectors for this back end")
            }
        }
    }

    /// Translates a check, a break or an `if`, whose operand is true if `condition` holds.
    fn branch(&mut self, stmt: &Stmt, condition: Condition) {
        match stmt {
            Stmt::If(_, then, otherwise) => deeper(|| self.conditional(condition, then, otherwise)),
            Stmt::BreakIf(_) => {
                let jump = self.jump_if(condition);
                self.breaks.push(jump);
            }
            _ => _ = self.jump_if(condition.negated()),
        }
    }

    fn conditional(&mut self, condition: Condition, then: &Block, otherwise: &Block) {
        let mut to_end = self.jump_if(condition.negated());
        self.block(then);
        if !otherwise.0.is_empty() {
            let to_otherwise = std::mem::replace(&mut to_end, self.instructions.len());
            self.emit(Instruction::Jump(STOP));
            self.land(to_otherwise);
            self.block(otherwise);
        }
        self.land(to_end);
    }

    fn counted(&mut self, each: &Loop) {
        let index = self.define(each.index);
        let end = self.slot(each.to);
        self.emit(Instruction::Copy { to: index, from: self.slot(each.from) });
        let is_empty = Condition { comparison: ir::Binary::LessOrEqual, a: end, b: index };
        let skip = self.jump_if(is_empty);
        let outer_breaks = std::mem::replace(&mut self.breaks, vec![skip]);
        let start = self.instructions.len() as Label;
        self.block(&each.body);
        self.emit(Instruction::Repeat(Branch { a: index, b: end, target: start }));
        for jump in std::mem::replace(&mut self.breaks, outer_breaks) {
            self.land(jump);
        }
    }

    fn give(&mut self, results: &[Operand]) {
        for (position, &result) in results.iter().enumerate() {
            self.store(Address::result(position), self.slot(result));
        }
        self.emit(Instruction::Return);
    }

    fn expression(&mut self, expr: &Expr, to: Slot) {
        let binary = |a, b| Binary { to, a: self.slot(a), b: self.slot(b) };
        let instruction = match *expr {
            Expr::Get(var) => Instruction::Copy { to, from: self.variable(var) },
            Expr::Load(address) => self.load(address, to),
            Expr::Unary(Unary::Not, a) => Instruction::Xor(Binary { to, a: self.slot(a), b: ONE }),
            Expr::Unary(Unary::Count | Unary::ToBits | Unary::FromBits, a) => {
                Instruction::Copy { to, from: self.slot(a) }
            }
            Expr::Unary(operation, a) => Instruction::Unary { operation, to, a: self.slot(a) },
            Expr::Binary(operation, a, b) if self.is_float(a) => on_floats(operation, binary(a, b)),
            Expr::Binary(operation, a, b) => on_integers(operation, binary(a, b)),
            Expr::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|operand| self.slot(operand));
                Instruction::Select { to, condition, a, b }
            }
            Expr::Math(function, a, b) => Instruction::Math(function, binary(a, b)),
            Expr::Find(function, ref key) => {
                self.keys.push(self.all_slots(key));
                Instruction::Find { to, function, key: self.keys.len() as u32 - 1 }
            }
            Expr::Length(object) => Instruction::Length { to, object: self.slot(object) },
            Expr::Element(object, position) => Instruction::Element(binary(object, position)),
            Expr::StackAddress => Instruction::StackAddress { to },
        };
        self.emit(instruction);
    }

    fn load(&mut self, address: Address, to: Slot) -> Instruction {
        let position = self.position(address);
        match address.array.area {
            Area::Registers if position.index == ZERO => {
                Instruction::LoadRegister { to, register: position.offset as u32 }
            }
            Area::Words => Instruction::LoadWord { to, position },
            Area::Column(function, column) => {
                Instruction::LoadColumn { to, function, column, position }
            }
            area => Instruction::Load { to, area, position },
        }
    }

    fn store(&mut self, address: Address, from: Slot) {
        let position = self.position(address);
        self.emit(match address.array.area {
            Area::Registers if position.index == ZERO => {
                Instruction::StoreRegister { from, register: position.offset as u32 }
            }
            Area::Words => Instruction::StoreWord { from, position },
            area => Instruction::Store { from, area, position },
        });
    }

    fn position(&mut self, Address { index, offset, .. }: Address) -> Position {
        let index = self.slot(index);
        if let Ok(offset) = offset.try_into() {
            return Position { index, offset };
        }
        let sum = self.new_slot();
        self.emit(Instruction::Add(Binary { to: sum, a: index, b: self.slot(offset.into()) }));
        Position { index: sum, offset: 0 }
    }

    /// Emits a jump, and gives its position. It stops the routine unless it [lands](Self::land).
    fn jump_if(&mut self, Condition { comparison, a, b }: Condition) -> usize {
        let branch = Branch { a, b, target: STOP };
        self.emit(match comparison {
            ir::Binary::Equal => Instruction::JumpIfEqual(branch),
            ir::Binary::NotEqual => Instruction::JumpIfNotEqual(branch),
            ir::Binary::Less => Instruction::JumpIfLess(branch),
            _ => Instruction::JumpIfLessOrEqual(branch),
        });
        self.instructions.len() - 1
    }

    /// Makes the next instruction the target of the jump at a position.
    fn land(&mut self, jump: usize) {
        let here = self.instructions.len() as Label;
        match &mut self.instructions[jump] {
            Instruction::Jump(target) => *target = here,
            Instruction::JumpIfEqual(branch)
            | Instruction::JumpIfNotEqual(branch)
            | Instruction::JumpIfLess(branch)
            | Instruction::JumpIfLessOrEqual(branch) => branch.target = here,
            _ => unreachable!("only a jump has a target"),
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    fn define(&mut self, reg: Reg) -> Slot {
        self.slots[reg.index()] = self.new_slot();
        self.slots[reg.index()]
    }

    fn new_slot(&mut self) -> Slot {
        self.free += 1;
        self.frame_size = self.frame_size.max(self.free);
        self.free - 1
    }

    fn variable(&self, var: Var) -> Slot {
        (self.uses.constants.len() + var.index()) as Slot
    }

    fn slot(&self, operand: Operand) -> Slot {
        match word_of(operand) {
            Ok(word) => {
                self.uses.constants.get_index_of(&word).expect("all have been noted") as Slot
            }
            Err(reg) => self.slots[reg.index()],
        }
    }

    fn all_slots(&self, operands: &[Operand]) -> Box<[Slot]> {
        operands.iter().map(|&operand| self.slot(operand)).collect()
    }

    fn is_float(&self, operand: Operand) -> bool {
        operand.ty(&self.routine.regs) == Ty::Float
    }
}

impl Condition {
    fn is_true(truth: Slot) -> Self {
        Self { comparison: ir::Binary::NotEqual, a: truth, b: ZERO }
    }

    fn negated(self) -> Self {
        let comparison = match self.comparison {
            ir::Binary::Equal => ir::Binary::NotEqual,
            ir::Binary::NotEqual => ir::Binary::Equal,
            ir::Binary::Less => ir::Binary::LessOrEqual,
            _ => ir::Binary::Less,
        };
        Self { comparison, a: self.b, b: self.a }
    }
}

fn on_integers(operation: ir::Binary, operands: Binary) -> Instruction {
    use ir::Binary::*;
    let instruction = match operation {
        Add => Instruction::Add,
        Subtract => Instruction::Subtract,
        Multiply => Instruction::Multiply,
        MultiplyHigh => Instruction::MultiplyHigh,
        CheckedAdd => Instruction::CheckedAdd,
        CheckedSubtract => Instruction::CheckedSubtract,
        CheckedMultiply => Instruction::CheckedMultiply,
        Divide => Instruction::Divide,
        Remainder => Instruction::Remainder,
        FloorDivide => Instruction::FloorDivide,
        FloorRemainder => Instruction::FloorRemainder,
        SignedDivide => Instruction::SignedDivide,
        Min => Instruction::Min,
        Max => Instruction::Max,
        And => Instruction::And,
        Or => Instruction::Or,
        Xor => Instruction::Xor,
        ShiftLeft => Instruction::ShiftLeft,
        ShiftRight => Instruction::ShiftRight,
        ShiftRightUnsigned => Instruction::ShiftRightUnsigned,
        Equal => Instruction::Equal,
        NotEqual => Instruction::NotEqual,
        Less => Instruction::Less,
        LessOrEqual => Instruction::LessOrEqual,
    };
    instruction(operands)
}

fn on_floats(operation: ir::Binary, operands: Binary) -> Instruction {
    use ir::Binary::*;
    let instruction = match operation {
        Add => Instruction::FloatAdd,
        Subtract => Instruction::FloatSubtract,
        Multiply => Instruction::FloatMultiply,
        Divide => Instruction::FloatDivide,
        Min => Instruction::FloatMin,
        Max => Instruction::FloatMax,
        Equal => Instruction::FloatEqual,
        NotEqual => Instruction::FloatNotEqual,
        Less => Instruction::FloatLess,
        LessOrEqual => Instruction::FloatLessOrEqual,
        _ => unreachable!("the plan applies `{operation:?}` to no doubles"),
    };
    instruction(operands)
}
