//! Declared functions and named rules.

use rasm_syntax::Value;

use super::{Interpreter, Place, wrong_kind};
use crate::background::{applied, described};
use crate::{Cause, FaultKind, Function, FunctionId, Outcome, Role, State, Update};

impl Interpreter<'_> {
    /// The value of any declared function, state included. It is `undef` for an argument outside
    /// its parameter's type.
    pub fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Outcome<Value> {
        let declared = &self.program[function];
        match &declared.role {
            Role::Controlled(_) | Role::Monitored(_) => Ok(self.read(function, arguments)),
            Role::Extern => self.session.call_extern(self.program, function, arguments),
            _ if !declared.accepts(arguments) => Ok(Value::Undef),
            Role::Constant(value) => Ok(value.clone()),
            Role::Rule(body) => self.evaluate_body(body.get(), arguments),
            Role::Derived(body) | Role::Static(body) | Role::Invariant(body) => {
                let result = self.evaluate_body(body, arguments)?;
                checked_result(declared, arguments, result)
            }
        }
    }

    /// The value of a location, which is `undef` if there is no such location.
    #[inline]
    pub(crate) fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        let exists = self.program[function].has_location(arguments);
        if exists { self.state.read(function, arguments) } else { Value::Undef }
    }

    pub(super) fn call_rule(
        &mut self,
        rule: FunctionId,
        arguments: &[Value],
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let declared = &self.program[rule];
        match declared.body() {
            Some(body) if declared.accepts(arguments) => {
                self.execute_body(body, arguments, place, updates)
            }
            _ => Err(refused_call(declared, arguments)),
        }
    }
}

impl Function {
    /// Whether each argument is of its parameter's type.
    #[inline]
    pub fn accepts(&self, arguments: &[Value]) -> bool {
        self.parameters.len() == arguments.len()
            && self.parameters.iter().zip(arguments).all(|(of, argument)| of.admits(argument))
    }

    /// Whether this state function has a location at `arguments`.
    #[inline]
    pub fn has_location(&self, arguments: &[Value]) -> bool {
        self.accepts(arguments) && !arguments.iter().any(Value::is_undef)
    }
}

/// Passes the result of a call, if it is of the function's type.
#[inline]
pub(super) fn checked_result(
    function: &Function,
    arguments: &[Value],
    result: Value,
) -> Outcome<Value> {
    if function.result.admits(&result) {
        Ok(result)
    } else {
        Err(refused_result(function, arguments, &result))
    }
}

#[cold]
fn refused_result(function: &Function, arguments: &[Value], result: &Value) -> Box<Cause> {
    let call = applied(&function.name.name(), arguments);
    wrong_kind(&format!("the result of `{call}` must be of type {}", function.result), result)
}

#[cold]
fn refused_call(rule: &Function, arguments: &[Value]) -> Box<Cause> {
    let call = applied(&rule.name.name(), arguments);
    let misfit = rule.parameters.iter().zip(arguments).find(|(of, argument)| !of.admits(argument));
    let message = match misfit {
        Some((of, argument)) => format!("in `{call}`, {} is not of type {of}", described(argument)),
        None => format!("`{call}` is no call of a rule"),
    };
    let mut cause = Cause::new(FaultKind::Type, message);
    cause.values = arguments.to_vec();
    cause
}
