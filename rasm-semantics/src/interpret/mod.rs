//! The reference interpreter: the paper's `val` for terms and `Δ` for rules, clause by clause.

mod bindings;
mod choose;
mod functions;
mod locations;
mod memory;
mod overlay;
mod prefix;
mod raise;
mod raised;
mod rules;
mod sequence;
mod session;
mod stored;
mod supply;
mod terms;

use std::mem;

use rasm_syntax::{Limit, Limits, Value, try_deeper};

pub(crate) use memory::bytes_of;
use overlay::Overlay;
use rules::Place;
use sequence::Sequence;
pub use session::{Extern, Session, panic_message};
pub(crate) use stored::location_name;
pub use stored::{check_types, node_location};
pub use supply::Supply;

use crate::background::abridged;
use crate::{
    Arguments, Bindings, Body, Cause, FaultKind, FunctionId, Outcome, Part, Program, RuleId, State,
    TermId, Update, VariableId,
};

/// Evaluates the terms and rules of a program in one state. It changes no state, and is cheap to make.
pub struct Interpreter<'a> {
    pub(crate) program: &'a Program,
    pub(crate) session: &'a mut Session,
    /// The state, as the `seq`s and `while`s under way have left it.
    state: Overlay<'a>,
    /// Those `seq`s and `while`s, the innermost last.
    sequences: Vec<Sequence>,
    /// Where the variables of the current body start, on the session's stack.
    frame: usize,
    /// The terms, rules and clauses under way.
    depth: usize,
    /// The calls and `raise`s under way.
    calls: u64,
    /// The memory that is held for pending updates.
    pending_bytes: u64,
    /// The memory that is held for the values of the terms under way.
    kept_bytes: u64,
}

/// The levels of recursion between two looks at the stack.
const STRIDE: usize = 8;
/// The stack that one level is taken to need.
const LEVEL_BYTES: u64 = 1024;
/// The memory of a value without parts.
const VALUE_BYTES: u64 = size_of::<Value>() as u64;

impl<'a> Interpreter<'a> {
    /// An interpreter of `program` in `state`.
    #[inline]
    pub fn new(program: &'a Program, state: &'a dyn State, session: &'a mut Session) -> Self {
        let (state, sequences) = (Overlay::new(state), Vec::new());
        Self {
            program,
            session,
            state,
            sequences,
            frame: 0,
            depth: 0,
            calls: 0,
            pending_bytes: 0,
            kept_bytes: 0,
        }
    }

    /// The value of one term of `body`, given those of its free variables.
    pub fn term(
        &mut self,
        body: &Body,
        term: TermId,
        variables: &[(VariableId, Value)],
    ) -> Outcome<Value> {
        self.in_frame(body, &[], |this| {
            variables.iter().for_each(|(variable, value)| this.bind(*variable, value.clone()));
            this.value(body, term)
        })
    }

    /// Adds the updates of one rule of `body`, given the values of its free variables.
    pub fn rule(
        &mut self,
        body: &Body,
        rule: RuleId,
        variables: &[(VariableId, Value)],
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        self.in_frame(body, &[], |this| {
            variables.iter().for_each(|(variable, value)| this.bind(*variable, value.clone()));
            this.execute(body, rule, Place::Parallel, updates)
        })
    }

    /// This interpreter, as one that is called from within so many calls.
    #[inline]
    #[must_use]
    pub fn called_from(self, calls: u64) -> Self {
        Self { calls, ..self }
    }

    /// Like [`term`](Self::term), given a value for each variable of `body`.
    pub fn term_in_frame(&mut self, body: &Body, term: TermId, frame: &[Value]) -> Outcome<Value> {
        self.in_frame(body, frame, |this| this.value(body, term))
    }

    /// Like [`rule`](Self::rule), given a value for each variable of `body`.
    pub fn rule_in_frame(
        &mut self,
        body: &Body,
        rule: RuleId,
        frame: &[Value],
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        self.in_frame(body, frame, |this| this.execute(body, rule, Place::Parallel, updates))
    }

    /// Draws one of `bindings` into a `frame` with each variable of `body`, if there is any.
    pub fn choose_in_frame(
        &mut self,
        body: &Body,
        bindings: &Bindings,
        frame: &mut [Value],
    ) -> Outcome<bool> {
        let chosen: Option<terms::Values> = self.in_frame(body, frame, |this| {
            let is_chosen = this.choose(body, bindings)?;
            let values = bindings.variables.iter().map(|&variable| this.variable(variable).clone());
            Outcome::Ok(is_chosen.then(|| values.collect()))
        })?;
        let Some(values) = chosen else { return Ok(false) };
        for (variable, value) in bindings.variables.iter().zip(values) {
            frame[variable.index()] = value;
        }
        Ok(true)
    }

    /// Adds the updates of a named rule without parameters, such as `main`.
    pub fn run(&mut self, rule: FunctionId, updates: &mut Vec<Update>) -> Outcome<()> {
        self.call_rule(rule, &[], Place::Parallel, updates)
    }

    /// The work that the step has done so far.
    pub fn work_done(&self) -> u64 {
        self.session.meter.work_done()
    }

    /// Fails unless every invariant is `true`.
    pub fn check_invariants(&mut self) -> Outcome<()> {
        let program = self.program;
        for invariant in program.statics.invariants.iter().map(|&id| &program[id]) {
            let Some(body) = invariant.body() else { continue };
            let value = self.evaluate_body(body, &[])?;
            if !matches!(value, Value::Bool(true)) {
                let (name, shown) = (invariant.name.name(), abridged(&value));
                let message = format!("the invariant `{name}` does not hold");
                let cause = Cause::new(FaultKind::Invariant, message);
                return Err(cause.blaming(&body.tree, format!("is {shown}")));
            }
        }
        Ok(())
    }

    /// The value of a body that is a term.
    fn evaluate_body(&mut self, body: &Body, parameters: &[Value]) -> Outcome<Value> {
        let Part::Term(term) = body.root else { return Err(wrong_body(body, "term")) };
        self.in_call(body, parameters, |this| this.value(body, term))
    }

    /// Adds the updates of a body that is a rule.
    fn execute_body(
        &mut self,
        body: &Body,
        parameters: &[Value],
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let Part::Rule(rule) = body.root else { return Err(wrong_body(body, "rule")) };
        self.in_call(body, parameters, |this| this.execute(body, rule, place, updates))
    }

    fn in_call<T>(
        &mut self,
        body: &Body,
        parameters: &[Value],
        run: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let (meter, bytes) = (&mut self.session.meter, body.variables.len() as u64 * VALUE_BYTES);
        if self.calls >= meter.limits.call_depth {
            return Err(meter.exceeded(Limit::CallDepth));
        }
        meter.work(1)?;
        meter.hold(bytes)?;
        self.calls += 1;
        let result = self.in_frame(body, parameters, run);
        self.calls -= 1;
        self.session.meter.release(bytes);
        result
    }

    /// Runs `run` with room for the variables of `body`, of which the first are `parameters`.
    fn in_frame<T>(
        &mut self,
        body: &Body,
        parameters: &[Value],
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let stack = &mut self.session.stack;
        let start = stack.len();
        stack.extend_from_slice(parameters);
        stack.resize_with(start + body.variables.len(), Value::default);
        let outer = mem::replace(&mut self.frame, start);
        let result = self.scoped(run);
        self.frame = outer;
        self.session.stack.truncate(start);
        result
    }

    #[inline]
    fn variable(&self, variable: VariableId) -> &Value {
        &self.session.stack[self.frame + variable.index()]
    }

    #[inline]
    fn bind(&mut self, variable: VariableId, value: Value) {
        self.session.stack[self.frame + variable.index()] = value;
    }

    /// Lets go of the values of variables whose scope has ended.
    #[inline]
    fn unbind(&mut self, variables: &[VariableId]) {
        variables.iter().for_each(|&variable| self.bind(variable, Value::Undef));
    }

    /// One level of recursion. Nesting and calls multiply, so the stack counts as memory.
    #[inline]
    pub(crate) fn descend<T>(&mut self, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.depth += 1;
        let result = self
            .scoped(|this| if this.depth % STRIDE == 1 { this.with_stack(run) } else { run(this) });
        self.depth -= 1;
        result
    }

    #[inline(never)]
    fn with_stack<T>(&mut self, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let bytes = if self.depth == 1 { 0 } else { STRIDE as u64 * LEVEL_BYTES };
        self.session.meter.hold(bytes)?;
        let result = try_deeper(|| run(self));
        self.session.meter.release(bytes);
        result.unwrap_or_else(|| {
            Err(Cause::new(FaultKind::Limit, "the system has no more memory for the stack"))
        })
    }
}

/// The value of a term without parameters that reads no state. Only the functions that it calls
/// need be complete in `program`.
pub fn evaluate_static(program: &Program, body: &Body, limits: &Limits) -> Outcome<Value> {
    Interpreter::new(program, &Stateless, &mut Session::new(*limits)).evaluate_body(body, &[])
}

/// The state for terms that read none.
struct Stateless;

impl State for Stateless {
    fn read(&self, _: FunctionId, _: &[Value]) -> Value {
        Value::Undef
    }

    fn background(&self, _: FunctionId) -> Option<Value> {
        Some(Value::Undef)
    }

    fn stored(&self, _: FunctionId, _: &[Option<Value>]) -> Vec<Arguments> {
        Vec::new()
    }
}

#[cold]
fn wrong_body(body: &Body, expected: &str) -> Box<Cause> {
    Cause::new(FaultKind::Type, format!("a {expected} is expected")).blaming(&body.tree, "")
}

/// The `type` fault for a `value` that is not what `expected` says.
#[cold]
pub(crate) fn wrong_kind(expected: &str, value: &Value) -> Box<Cause> {
    let message = format!("{expected}, not {}", crate::background::described(value));
    let mut cause = Cause::new(FaultKind::Type, message);
    cause.values.push(value.clone());
    cause
}
