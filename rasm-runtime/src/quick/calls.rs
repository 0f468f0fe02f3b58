//! Calls of declared functions, of named rules and of raised trees.

use rasm_plan::layout::Tag;
use rasm_semantics::{
    Body, FunctionId, Interpreter, Outcome, Role, RuleForm, RuleId, TermForm, TermId,
};
use rasm_syntax::{Value, try_deeper};

use super::arithmetic;
use super::evaluate::{Activation, Evaluator};
use super::immediate::{self, Immediate};
use super::instruction::{Arguments, Operand, Register, Routine};
use super::stop;

/// The calls and loops between two looks at the thread's stack.
const STRIDE: u64 = 4;
/// The stack that one of them is taken to need.
const LEVEL_BYTES: u64 = 1024;
/// One deep recursion must not leave the machine huge.
const LONGEST_KEPT_STACK: usize = 1 << 16;

impl Evaluator<'_> {
    /// Runs a whole body, given the tag and the payload of each argument. The value of a term is
    /// left as the [result](super::Workspace::result) of the workspace.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, body: &Body, arguments: &[[i64; 2]]) -> Outcome<()> {
        let routine = Routine::of(body);
        self.make_room(arguments.len())?;
        let places = arguments.iter().zip(&mut self.workspace.stack).enumerate();
        for (_, (&tagged, register)) in places.filter(|&(position, _)| routine.may_read(position)) {
            match tagged {
                [tag, number] if tag == Tag::Int as i64 => Immediate::Int(number).store(register),
                _ => *register = self.state.heap.decode_tagged(tagged),
            }
        }
        let outcome = self.enter_routine(body, routine, 0);
        if outcome.is_err() {
            self.workspace.clear();
        } else if self.workspace.stack.len() > LONGEST_KEPT_STACK {
            self.workspace.stack.truncate(1);
            self.workspace.stack.shrink_to_fit();
        }
        outcome
    }

    /// Runs `body` in a frame that starts with its arguments, at `base`, and leaves its value there.
    #[inline(always)]
    fn enter(&mut self, body: &Body, base: usize) -> Outcome<()> {
        self.enter_routine(body, Routine::of(body), base)
    }

    #[inline(always)]
    fn enter_routine(&mut self, body: &Body, routine: &Routine, base: usize) -> Outcome<()> {
        if self.calls >= self.session.meter.limits.call_depth {
            return Err(stop());
        }
        self.make_room(base + routine.frame_size)?;
        // A formula calls nothing, and so needs none of the bookkeeping below.
        let frame = &mut self.workspace.stack[base..base + routine.frame_size];
        if let Some(number) =
            routine.as_formula().and_then(|own| arithmetic::evaluate(own, frame, self.state))
        {
            frame[1..].iter_mut().for_each(immediate::release);
            Immediate::Int(number).store(&mut frame[0]);
            return self.session.meter.work(1).map_err(|cause| cause.within(&body.tree));
        }
        self.calls += 1;
        let outcome = self.descend(|this| {
            this.session.meter.work(1)?;
            this.run(&Activation { body, routine, base }, 0).map(drop)
        });
        self.calls -= 1;
        outcome.map_err(|cause| cause.within(&body.tree))?;
        let frame = &mut self.workspace.stack[base..base + routine.frame_size];
        transfer(frame, routine.result as usize, 0);
        frame[1..].iter_mut().for_each(immediate::release);
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self, len: usize) -> Outcome<()> {
        if self.workspace.stack.len() < len {
            if (len * size_of::<Value>()) as u64 > self.session.meter.limits.memory / 8 {
                return Err(stop());
            }
            self.workspace.stack.resize_with(len, Value::default);
        }
        Ok(())
    }

    /// One level of recursion. Where memory gets short, the interpreter says whether it is enough.
    #[inline(always)]
    pub(super) fn descend<T>(&mut self, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.depth += 1;
        // The first levels are within the margin that any caller leaves.
        let outcome = if !self.depth.is_multiple_of(STRIDE) {
            run(self)
        } else if self.depth * LEVEL_BYTES > self.session.meter.limits.memory / 8 {
            Err(stop())
        } else {
            try_deeper(|| run(self)).unwrap_or_else(|| Err(stop()))
        };
        self.depth -= 1;
        outcome
    }

    #[inline(never)]
    pub(super) fn call(
        &mut self,
        base: usize,
        function: FunctionId,
        arguments: Arguments,
        to: Register,
    ) -> Outcome<()> {
        let declared = &self.program[function];
        let arguments = arguments.at(base);
        let value = match &declared.role {
            Role::Extern => {
                return self.build(base, to, |this| {
                    let arguments = &this.workspace.stack[arguments];
                    this.session.call_extern(this.program, function, arguments)
                });
            }
            _ if !declared.accepts(&self.workspace.stack[arguments.clone()]) => Value::Undef,
            Role::Constant(value) => value.clone(),
            _ => {
                self.enter(declared.body().ok_or_else(stop)?, arguments.start)?;
                if !declared.result.admits(&self.workspace.stack[arguments.start]) {
                    return Err(stop());
                }
                transfer(&mut self.workspace.stack, arguments.start, base + to as usize);
                return Ok(());
            }
        };
        self.set(base, to, value);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn call_rule(
        &mut self,
        base: usize,
        rule: FunctionId,
        arguments: Arguments,
    ) -> Outcome<()> {
        let declared = &self.program[rule];
        let arguments = arguments.at(base);
        let is_accepted = declared.accepts(&self.workspace.stack[arguments.clone()]);
        let body = declared.body().filter(|_| is_accepted).ok_or_else(stop)?;
        self.enter(body, arguments.start)
    }

    #[inline(never)]
    pub(super) fn raise_term(
        &mut self,
        within: &Activation,
        term: TermId,
        raised: Operand,
        variables: Arguments,
        to: Register,
    ) -> Outcome<()> {
        let TermForm::Raise(_, scope) = &within.body[term].form else { return Err(stop()) };
        let variables = variables.at(within.base);
        let raised = raised.of(&self.workspace.stack[within.base..], &within.routine.constants);
        let Value::Tree(tree) = raised else {
            let raised = raised.clone();
            return self.build(within.base, to, |this| {
                let values = &this.workspace.stack[variables];
                Interpreter::new(this.program, &this.state, this.session)
                    .called_from(this.calls)
                    .raise(&raised, &scope.names, values, scope.reads_state)
            });
        };
        let body = self.session.raised_term(self.program, tree, &scope.names, scope.reads_state)?;
        self.enter_raised(&body, variables.start)?;
        transfer(&mut self.workspace.stack, variables.start, within.base + to as usize);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn raise_rule(
        &mut self,
        within: &Activation,
        rule: RuleId,
        raised: Operand,
        variables: Arguments,
    ) -> Outcome<()> {
        let RuleForm::Raise(_, scope) = &within.body[rule].form else { return Err(stop()) };
        let raised = raised.of(&self.workspace.stack[within.base..], &within.routine.constants);
        let Value::Tree(tree) = raised else { return Err(stop()) };
        let body = self.session.raised_rule(self.program, tree, &scope.names)?;
        self.enter_raised(&body, variables.at(within.base).start)
    }

    /// A raised body lives for as long as it runs, so a recursion may hold any number of them.
    fn enter_raised(&mut self, body: &Body, base: usize) -> Outcome<()> {
        const PART_BYTES: u64 = 128;
        let bytes = (body.terms.len() + body.rules.len()) as u64 * PART_BYTES;
        self.session.meter.hold(bytes).map_err(|_| stop())?;
        let outcome = self.enter(body, base);
        self.session.meter.release(bytes);
        outcome
    }
}

/// Moves a value to another register.
#[inline(always)]
fn transfer(registers: &mut [Value], from: usize, to: usize) {
    match Immediate::of(&registers[from]) {
        Some(immediate) => immediate.store(&mut registers[to]),
        None => registers.swap(from, to),
    }
}
