//! The loop that runs a body's bytecode.

use std::mem;
use std::ops::ControlFlow::{self, Break, Continue};

use rasm_semantics::{Body, Builtin, Outcome, Program, Session, Total, Update};
use rasm_syntax::Value;

use super::arithmetic;
use super::immediate::{self, Immediate};
use super::instruction::{Binary, Instruction, Operand, Register, Routine};
use super::scalars::{self, Scalars};
use super::stop;
use crate::store::View;

/// The memory that an [`Evaluator`] reuses from step to step.
#[derive(Default)]
pub(crate) struct Workspace {
    /// The frames. Those that are not in use hold no value that has to be freed.
    pub(super) stack: Vec<Value>,
    /// The sums under way, the innermost last.
    totals: Vec<Total>,
    pub(crate) scalars: Scalars,
}

/// Evaluates bodies of a program in one state. It is cheap to make.
pub(crate) struct Evaluator<'a> {
    pub(super) program: &'a Program,
    pub(super) state: View<'a>,
    pub(super) session: &'a mut Session,
    pub(super) workspace: &'a mut Workspace,
    pub(super) updates: &'a mut Vec<Update>,
    /// Whether updates of plain scalars go to [`Workspace::scalars`], and not to the multiset.
    pub(crate) combines_scalars: bool,
    /// The calls and `raise`s under way.
    pub(super) calls: u64,
    /// Those and the loops.
    pub(super) depth: u64,
    /// The most bytes that have been built since the registers were last weighed.
    built: u64,
}

/// A body that is running.
pub(super) struct Activation<'b> {
    pub(super) body: &'b Body,
    pub(super) routine: &'b Routine,
    /// Where its frame starts on the stack.
    pub(super) base: usize,
}

impl Workspace {
    /// The value of the term that has just been evaluated.
    #[inline]
    pub(crate) fn result(&mut self) -> &mut Value {
        &mut self.stack[0]
    }

    /// Lets go of what a fault has left behind, and of the room of a deep recursion.
    pub(super) fn clear(&mut self) {
        self.stack = Vec::new();
        self.totals.clear();
    }
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(crate) fn new(
        program: &'a Program,
        state: View<'a>,
        session: &'a mut Session,
        workspace: &'a mut Workspace,
        updates: &'a mut Vec<Update>,
    ) -> Self {
        Self {
            program,
            state,
            session,
            workspace,
            updates,
            combines_scalars: false,
            calls: 0,
            depth: 0,
            built: 0,
        }
    }

    /// Runs the instructions from `next` up to their end or a break.
    pub(super) fn run(&mut self, within: &Activation, mut next: usize) -> Outcome<ControlFlow<()>> {
        use Instruction as I;
        let instructions = &within.routine.instructions[..];
        let constants = &within.routine.constants[..];
        // Arithmetic and jumps need only these, and so keep them in the processor's registers.
        let mut registers = &mut self.workspace.stack[within.base..];
        loop {
            let instruction = &instructions[next];
            next += 1;
            let done = match *instruction {
                I::Copy { to, from } => {
                    store(Immediate::of(from.of(registers, constants)), to, registers)
                }
                I::Formula { to, start, end, .. } => {
                    let formula = &within.routine.operations[start as usize..end as usize];
                    store(
                        arithmetic::evaluate(formula, registers, self.state).map(Immediate::Int),
                        to,
                        registers,
                    )
                }
                I::Add(on) => binary(Builtin::Add, on, registers, constants),
                I::Subtract(on) => binary(Builtin::Subtract, on, registers, constants),
                I::Multiply(on) => binary(Builtin::Multiply, on, registers, constants),
                I::Mod(on) => binary(Builtin::Mod, on, registers, constants),
                I::Min(on) => binary(Builtin::Min, on, registers, constants),
                I::Max(on) => binary(Builtin::Max, on, registers, constants),
                I::Equal(on) => binary(Builtin::Equal, on, registers, constants),
                I::Less(on) => binary(Builtin::Less, on, registers, constants),
                I::Greater(on) => binary(Builtin::Greater, on, registers, constants),
                I::Binary(builtin, on) => binary(builtin, on, registers, constants),
                I::Unary { builtin, to, a } => {
                    store(immediate::unary(builtin, a.of(registers, constants)), to, registers)
                }
                I::ReadScalar { to, function } => {
                    store(scalars::number(self.state, function), to, registers)
                }
                I::JumpIfFalse { guard, target } => {
                    match guard.of(registers, constants) {
                        Value::Bool(true) => {}
                        Value::Bool(false) => next = target as usize,
                        _ => return Err(stop()),
                    }
                    continue;
                }
                I::Jump(target) => {
                    next = target as usize;
                    continue;
                }
                I::Break => return Ok(Break(())),
                I::End => return Ok(Continue(())),
                _ => None,
            };
            if done.is_none() {
                // This keeps the processor's registers for the instructions above.
                std::hint::cold_path();
                let ControlFlow::Continue(after) = self.perform(within, instruction, next)? else {
                    return Ok(Break(()));
                };
                next = after;
                registers = &mut self.workspace.stack[within.base..];
            }
        }
    }

    /// Runs an instruction that needs more than the registers, and says where to go on.
    #[inline(always)]
    fn perform(
        &mut self,
        within: &Activation,
        instruction: &Instruction,
        mut next: usize,
    ) -> Outcome<ControlFlow<(), usize>> {
        use Instruction as I;
        let base = within.base;
        match *instruction {
            I::Copy { to, from } => self.set(base, to, self.operand(within, from).clone()),
            I::ReadScalar { to, function } => self.set(base, to, self.state.scalar(function)),
            I::Unary { builtin, to, a } => self.unary(within, builtin, a, to)?,
            I::Add(on) => self.binary(within, Builtin::Add, on)?,
            I::Subtract(on) => self.binary(within, Builtin::Subtract, on)?,
            I::Multiply(on) => self.binary(within, Builtin::Multiply, on)?,
            I::Mod(on) => self.binary(within, Builtin::Mod, on)?,
            I::Min(on) => self.binary(within, Builtin::Min, on)?,
            I::Max(on) => self.binary(within, Builtin::Max, on)?,
            I::Equal(on) => self.binary(within, Builtin::Equal, on)?,
            I::Less(on) => self.binary(within, Builtin::Less, on)?,
            I::Greater(on) => self.binary(within, Builtin::Greater, on)?,
            I::Binary(builtin, on) => self.binary(within, builtin, on)?,
            I::Apply { builtin, to, arguments } => self.apply(base, builtin, arguments, to)?,
            I::ShortCircuit { builtin, to, left, target } => {
                if let Some(truth) = builtin.decided_by(self.operand(within, left))? {
                    self.set(base, to, Value::Bool(truth));
                    next = target as usize;
                }
            }
            I::Read { to, function, arguments } => self.read(base, function, arguments, to),
            I::Call { to, function, arguments } => self.call(base, function, arguments, to)?,
            I::Collect { to, collection, elements } => {
                self.collect(base, collection, elements, to)?
            }
            I::Field { to, tuple, index } => self.field(within, tuple, index as usize, to)?,
            I::Drop { to, term, splices } => self.drop_tree(within, term, splices, to)?,
            I::RaiseTerm { to, term, raised, variables } => {
                self.raise_term(within, term, raised, variables, to)?
            }
            I::InterpretTerm { to, term } | I::Formula { to, term, .. } => {
                self.interpret_term(within, term, to)?
            }

            I::Gather { to, element } => self.gather(within, element, to)?,
            I::StartSum => self.workspace.totals.push(Total::default()),
            I::AddToSum(summand) => {
                let Workspace { stack, totals, .. } = &mut *self.workspace;
                let summand = summand.of(&stack[base..], &within.routine.constants);
                totals.last_mut().ok_or_else(stop)?.add(summand);
            }
            I::EndSum { to, is_float } => {
                let sum = self.workspace.totals.pop().ok_or_else(stop)?.finish(is_float)?;
                self.set(base, to, sum);
            }

            I::Update { rule, values } => self.update(within, rule, values)?,
            I::UpdateScalar { rule, function, operator, value } => {
                let Workspace { stack, scalars, .. } = &mut *self.workspace;
                let operand = value.of(&stack[base..], &within.routine.constants);
                if !self.combines_scalars
                    || !scalars.add(function, operator, operand, self.state)?
                {
                    self.update_with(within, rule, value)?;
                }
            }
            I::Redefine { rule, value } => self.redefine(within, rule, value)?,
            I::CallRule { function, arguments } => self.call_rule(base, function, arguments)?,
            I::RaiseRule { rule, raised, variables } => {
                self.raise_rule(within, rule, raised, variables)?
            }
            I::Import { to } => {
                let fresh = self.session.supply.fresh(&self.program.statics);
                self.set(base, to, fresh.into());
            }
            I::Choose { rule, target } => {
                if !self.choose(within, rule)? {
                    next = target as usize;
                }
            }
            I::InterpretRule(rule) => self.interpret_rule(within, rule)?,

            I::JumpUnlessTrue { test, target } => match self.operand(within, test) {
                Value::Bool(true) => {}
                Value::Bool(false) | Value::Undef => next = target as usize,
                _ => return Err(stop()),
            },
            I::JumpUnlessTuple { value, len, target } => match self.operand(within, value) {
                Value::Tuple(parts) if parts.len() == len as usize => {}
                _ => next = target as usize,
            },
            I::Each(generator) => {
                let start = mem::replace(&mut next, generator.after as usize);
                if self.each(within, generator, start)?.is_break() && !generator.is_outermost {
                    return Ok(Break(()));
                }
            }
            I::JumpIfFalse { .. } | I::Jump(_) | I::Break | I::End => {}
        }
        Ok(Continue(next))
    }

    #[inline(always)]
    pub(super) fn operand<'v>(&'v self, within: &Activation<'v>, operand: Operand) -> &'v Value {
        operand.of(&self.workspace.stack[within.base..], &within.routine.constants)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, base: usize, to: Register, value: Value) {
        let register = &mut self.workspace.stack[base + to as usize];
        immediate::release(register);
        mem::forget(mem::replace(register, value));
    }

    /// Sets a register to what `build` gives, which may take memory.
    #[inline(always)]
    pub(super) fn build(
        &mut self,
        base: usize,
        to: Register,
        build: impl FnOnce(&mut Self) -> Outcome<Value>,
    ) -> Outcome<()> {
        let work_left = self.session.meter.work_left();
        let value = build(self)?;
        let bytes = value.bytes();
        self.set(base, to, value);
        if bytes == 0 {
            return Ok(());
        }
        self.note_built(bytes.min(self.session.meter.most_built_since(work_left)))
    }

    /// Holds the step to the limit on memory. All values that it keeps are in registers, so those
    /// are weighed whenever a good part of the limit may have been built. A shared value counts for
    /// each register, so only the interpreter can say that the limit has been passed.
    #[inline]
    pub(super) fn note_built(&mut self, bytes: u64) -> Outcome<()> {
        self.built = self.built.saturating_add(bytes);
        let meter = &mut self.session.meter;
        if self.built > meter.limits.memory / 16 {
            self.built = 0;
            let held = self.workspace.stack.iter().map(Value::bytes).fold(0, u64::saturating_add);
            meter.hold(held).map_err(|_| stop())?;
            meter.release(held);
        }
        Ok(())
    }
}

impl Activation<'_> {
    /// Where the variables are on the stack.
    pub(super) fn variables(&self) -> std::ops::Range<usize> {
        self.base..self.base + self.body.variables.len()
    }
}

#[inline(always)]
fn binary(
    builtin: Builtin,
    on: Binary,
    registers: &mut [Value],
    constants: &[Value],
) -> Option<()> {
    let a = on.a.of(registers, constants);
    let b = on.b.of(registers, constants);
    store(immediate::binary(builtin, a, b), on.to, registers)
}

/// Sets a register, if there is a `result`.
#[inline(always)]
fn store(result: Option<Immediate>, to: Register, registers: &mut [Value]) -> Option<()> {
    result?.store(&mut registers[to as usize]);
    Some(())
}
