//! The loop that runs bytecode.
//!
//! Frames lie on one stack of words. A call is also a call in Rust, so that the code's own checks
//! of the thread's stack hold as they do for native code.

use rasm_plan::ir::{Callee, Helper, Register, Unary};
use smallvec::SmallVec;

use super::Bytecode;
use super::instruction::{Binary, Branch, Call, Instruction, Position, Routine, STOP, Slot};
use super::memory::Memory;
use crate::heap::Heap;
use crate::native::helpers::{self, TableAccess};
use crate::native::{Frame, math};

/// The most words of all frames together. Past them, the interpreter takes the step.
const LONGEST_STACK: usize = 1 << 25;
/// One deep recursion must not leave the machine huge.
const LONGEST_KEPT: usize = 1 << 16;

/// One run of a program's bytecode.
pub(super) struct Processor<'a> {
    code: &'a Bytecode,
    stack: Vec<i64>,
    memory: Memory<'a>,
}

/// The frame of one routine.
struct Slots<'a>(&'a mut [i64]);

/// Why a routine does not go on for now.
enum Pause<'a> {
    /// For a call of another, after which it goes on at this position.
    Call(&'a Call, usize),
    Return,
}

impl<'a> Processor<'a> {
    /// Runs a routine without parameters.
    pub(super) fn run(
        code: &'a Bytecode,
        unit: &'a [Routine],
        routine: usize,
        arguments: &'a [i64],
        tables: TableAccess<'a>,
        heap: &'a mut Heap,
        frame: &'a mut Frame,
    ) -> Option<()> {
        let routine = unit.get(routine)?;
        // A helper may run other bytecode meanwhile, so each run has a stack of its own.
        let stack = frame.spare_stacks.pop().unwrap_or_default();
        let memory = Memory { tables, heap, frame, arguments, literals: &code.literals };
        let mut processor = Self { code, stack, memory };
        let outcome = processor.push(routine, 0).and_then(|()| processor.enter(unit, routine, 0));
        if processor.stack.len() <= LONGEST_KEPT {
            processor.memory.frame.spare_stacks.push(processor.stack);
        }
        outcome
    }

    /// Makes the frame of `routine` at `base`, but for its parameters.
    #[inline]
    fn push(&mut self, routine: &Routine, base: usize) -> Option<()> {
        let end = base + routine.frame_size;
        if self.stack.len() < end {
            (end <= LONGEST_STACK).then(|| self.stack.resize(end, 0))?;
        }
        self.stack[base..][..routine.image.len()].copy_from_slice(&routine.image);
        Some(())
    }

    /// Runs a routine of `unit`, whose frame is at `base`.
    fn enter(&mut self, unit: &'a [Routine], routine: &'a Routine, base: usize) -> Option<()> {
        let end = base + routine.frame_size;
        let mut next = STOP as usize + 1;
        loop {
            let slots = Slots(&mut self.stack[base..end]);
            let Pause::Call(call, after) = execute(routine, next, slots, &mut self.memory)? else {
                return Some(());
            };
            let (unit, number) = match call.callee {
                Callee::Unit(function, _) => (&**self.code.unit(function)?, 0),
                Callee::Local(number, _) => (unit, number),
                Callee::Helper(_) => unreachable!("a helper needs no frame"),
            };
            let callee = unit.get(number)?;
            self.push(callee, end)?;
            for (parameter, &argument) in (end + callee.image.len()..).zip(&call.arguments) {
                self.stack[parameter] = self.stack[base + argument as usize];
            }
            self.enter(unit, callee, end)?;
            let results = &self.memory.frame.registers[Register::RESULTS..];
            Slots(&mut self.stack[base..end]).take_results(call, results);
            next = after;
        }
    }
}

/// Runs the instructions from `next` on, until the routine calls another, returns or stops.
fn execute<'r>(
    routine: &'r Routine,
    mut next: usize,
    mut slots: Slots,
    memory: &mut Memory,
) -> Option<Pause<'r>> {
    use Instruction as I;
    let instructions = &*routine.instructions;
    loop {
        let instruction = &instructions[next];
        next += 1;
        match *instruction {
            I::Copy { to, from } => slots.set(to, slots.get(from)),
            I::Select { to, condition, a, b } => {
                slots.set(to, slots.get(if slots.get(condition) != 0 { a } else { b }))
            }
            I::Unary { operation, to, a } => slots.set(to, unary(operation, slots.get(a))),
            I::Math(function, on) => slots.floats(on, |a, b| math::apply(function as usize, a, b)),

            I::Add(on) => slots.integers(on, i64::wrapping_add),
            I::Subtract(on) => slots.integers(on, i64::wrapping_sub),
            I::Multiply(on) => slots.integers(on, i64::wrapping_mul),
            I::MultiplyHigh(on) => slots.integers(on, multiply_high),
            I::CheckedAdd(on) => slots.checked(on, i64::checked_add)?,
            I::CheckedSubtract(on) => slots.checked(on, i64::checked_sub)?,
            I::CheckedMultiply(on) => slots.checked(on, i64::checked_mul)?,
            I::Divide(on) => slots.unsigned(on, u64::checked_div)?,
            I::Remainder(on) => slots.unsigned(on, u64::checked_rem)?,
            I::FloorDivide(on) => slots.checked(on, i64::checked_div_euclid)?,
            I::FloorRemainder(on) => slots.checked(on, i64::checked_rem_euclid)?,
            I::SignedDivide(on) => slots.checked(on, i64::checked_div)?,
            I::Min(on) => slots.integers(on, i64::min),
            I::Max(on) => slots.integers(on, i64::max),
            I::And(on) => slots.integers(on, |a, b| a & b),
            I::Or(on) => slots.integers(on, |a, b| a | b),
            I::Xor(on) => slots.integers(on, |a, b| a ^ b),
            I::ShiftLeft(on) => slots.integers(on, |a, b| a.wrapping_shl(b as u32)),
            I::ShiftRight(on) => slots.integers(on, |a, b| a.wrapping_shr(b as u32)),
            I::ShiftRightUnsigned(on) => {
                slots.unsigned(on, |a, b| Some(a.wrapping_shr(b as u32)))?
            }
            I::Equal(on) => slots.integers(on, |a, b| (a == b).into()),
            I::NotEqual(on) => slots.integers(on, |a, b| (a != b).into()),
            I::Less(on) => slots.integers(on, |a, b| (a < b).into()),
            I::LessOrEqual(on) => slots.integers(on, |a, b| (a <= b).into()),

            I::FloatAdd(on) => slots.floats(on, |a, b| a + b),
            I::FloatSubtract(on) => slots.floats(on, |a, b| a - b),
            I::FloatMultiply(on) => slots.floats(on, |a, b| a * b),
            I::FloatDivide(on) => slots.floats(on, |a, b| a / b),
            I::FloatMin(on) => slots.floats(on, math::min),
            I::FloatMax(on) => slots.floats(on, math::max),
            I::FloatEqual(on) => slots.integers(on, |a, b| (float(a) == float(b)).into()),
            I::FloatNotEqual(on) => slots.integers(on, |a, b| (float(a) != float(b)).into()),
            I::FloatLess(on) => slots.integers(on, |a, b| (float(a) < float(b)).into()),
            I::FloatLessOrEqual(on) => slots.integers(on, |a, b| (float(a) <= float(b)).into()),

            I::LoadRegister { to, register } => {
                slots.set(to, memory.frame.registers[register as usize])
            }
            I::StoreRegister { from, register } => {
                memory.frame.registers[register as usize] = slots.get(from)
            }
            I::LoadWord { to, position } => slots.set(to, memory.word(slots.at(position))?),
            I::StoreWord { from, position } => {
                memory.set_word(slots.at(position), slots.get(from))?
            }
            I::LoadColumn { to, function, column, position } => {
                slots.set(to, memory.cell(function, column, slots.at(position))?)
            }
            I::Load { to, area, position } => slots.set(to, memory.load(area, slots.at(position))?),
            I::Store { from, area, position } => {
                memory.store(area, slots.at(position), slots.get(from))?
            }
            I::Find { to, function, key } => {
                let rows = &memory.tables.read()[function].rows;
                let row = slots.with_words(&routine.keys[key as usize], |key| rows.find(key));
                slots.set(to, row as i64);
            }
            I::Length { to, object } => slots.set(to, memory.heap.length(slots.get(object))?),
            I::Element(on) => slots.checked(on, |object, at| memory.heap.element(object, at))?,
            I::StackAddress { to } => slots.set(to, math::stack_address()),

            I::Jump(target) => next = target as usize,
            I::JumpIfEqual(branch) => slots.jump_if(branch, i64::eq, &mut next),
            I::JumpIfNotEqual(branch) => slots.jump_if(branch, i64::ne, &mut next),
            I::JumpIfLess(branch) => slots.jump_if(branch, i64::lt, &mut next),
            I::JumpIfLessOrEqual(branch) => slots.jump_if(branch, i64::le, &mut next),
            I::Repeat(branch) => {
                slots.set(branch.a, slots.get(branch.a).wrapping_add(1));
                slots.jump_if(branch, i64::lt, &mut next);
            }
            I::Call(number) => {
                let call = &routine.calls[number as usize];
                let Callee::Helper(helper) = call.callee else {
                    return Some(Pause::Call(call, next));
                };
                let help = |words: &[i64]| call_helper(helper, memory, words);
                let results = slots.with_words(&call.arguments, help)?;
                slots.take_results(call, &results);
            }
            I::Return => return Some(Pause::Return),
            I::Stop => return None,
        }
    }
}

/// All helpers are inlined here, and must not be in the loop.
#[inline(never)]
fn call_helper(helper: Helper, memory: &mut Memory, words: &[i64]) -> Option<[i64; 2]> {
    helpers::call(helper, memory.tables.reborrow(), memory.heap, memory.frame, words)
}

impl Slots<'_> {
    #[inline(always)]
    fn get(&self, slot: Slot) -> i64 {
        self.0[slot as usize]
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, word: i64) {
        self.0[slot as usize] = word;
    }

    #[inline(always)]
    fn at(&self, Position { index, offset }: Position) -> usize {
        self.get(index).wrapping_add(offset.into()) as usize
    }

    #[inline(always)]
    fn integers(&mut self, on: Binary, operation: impl FnOnce(i64, i64) -> i64) {
        self.set(on.to, operation(self.get(on.a), self.get(on.b)));
    }

    #[inline(always)]
    fn floats(&mut self, on: Binary, operation: impl FnOnce(f64, f64) -> f64) {
        self.integers(on, |a, b| bits(operation(float(a), float(b))));
    }

    #[inline(always)]
    fn checked(
        &mut self,
        on: Binary,
        operation: impl FnOnce(i64, i64) -> Option<i64>,
    ) -> Option<()> {
        operation(self.get(on.a), self.get(on.b)).map(|result| self.set(on.to, result))
    }

    #[inline(always)]
    fn unsigned(
        &mut self,
        on: Binary,
        operation: impl FnOnce(u64, u64) -> Option<u64>,
    ) -> Option<()> {
        self.checked(on, |a, b| operation(a as u64, b as u64).map(|result| result as i64))
    }

    #[inline(always)]
    fn jump_if(&self, branch: Branch, holds: impl FnOnce(&i64, &i64) -> bool, next: &mut usize) {
        if holds(&self.get(branch.a), &self.get(branch.b)) {
            // Without this the position is selected, and each later instruction waits for it.
            std::hint::cold_path();
            *next = branch.target as usize;
        }
    }

    /// Gives `take` the words of some slots, side by side.
    #[inline(always)]
    fn with_words<T>(&self, slots: &[Slot], take: impl FnOnce(&[i64]) -> T) -> T {
        match *slots {
            [a] => take(&[self.get(a)]),
            [a, b] => take(&[self.get(a), self.get(b)]),
            _ => take(&slots.iter().map(|&slot| self.get(slot)).collect::<SmallVec<[_; 16]>>()),
        }
    }

    #[inline(always)]
    fn take_results(&mut self, call: &Call, results: &[i64]) {
        for (slot, &result) in (call.first_result..).zip(&results[..call.results]) {
            self.set(slot, result);
        }
    }
}

fn unary(operation: Unary, a: i64) -> i64 {
    match operation {
        Unary::Not => a ^ 1,
        Unary::Count | Unary::ToBits | Unary::FromBits => a,
        Unary::Negate => bits(-float(a)),
        Unary::Abs => bits(float(a).abs()),
        Unary::Sqrt => bits(float(a).sqrt()),
        Unary::Floor => bits(float(a).floor()),
        Unary::Ceil => bits(float(a).ceil()),
        Unary::ToFloat => bits(a as f64),
        Unary::ToInt => float(a) as i64,
        Unary::CountOnes => a.count_ones().into(),
        Unary::TrailingZeros => a.trailing_zeros().into(),
        Unary::LeadingZeros => a.leading_zeros().into(),
    }
}

fn multiply_high(a: i64, b: i64) -> i64 {
    ((u128::from(a as u64) * u128::from(b as u64)) >> 64) as i64
}

#[inline(always)]
fn float(word: i64) -> f64 {
    f64::from_bits(word as u64)
}

#[inline(always)]
fn bits(number: f64) -> i64 {
    number.to_bits() as i64
}
