//! `raise`: from a value to the term, rule or function that it stands for.

use rasm_syntax::{Symbol, Value};

use super::terms::Values;
use super::{Interpreter, Place, wrong_kind};
use crate::{
    Body, Builtin, Cause, FaultKind, FunctionId, Operator, Outcome, Role, Scope, TermId, Update,
};

impl Interpreter<'_> {
    /// The term `raise(value)`, where the variables `names` have `values`.
    pub fn raise(
        &mut self,
        value: &Value,
        names: &[Symbol],
        values: &[Value],
        reads_state: bool,
    ) -> Outcome<Value> {
        match value {
            Value::Tree(tree) => {
                let work_left = self.session.meter.work_left();
                let body = self.session.raised_term(self.program, tree, names, reads_state)?;
                self.keep_raised(work_left)?;
                self.evaluate_body(&body, values)
            }
            Value::Symbol(name) if let Some(function) = self.function_named(name, 0) => {
                self.check_access(function, reads_state)?;
                self.call(function, &[])
            }
            Value::Node(node) => Ok(node.subtree().clone().into()),
            other => Ok(other.clone()),
        }
    }

    #[inline(never)]
    pub(super) fn raise_term(
        &mut self,
        body: &Body,
        term: TermId,
        scope: &Scope,
    ) -> Outcome<Value> {
        let value = self.value(body, term)?;
        let values = self.visible(scope);
        self.raise(&value, &scope.names, &values, scope.reads_state)
    }

    /// The term `raise(f)(a)`.
    #[inline(never)]
    pub(super) fn raise_apply(
        &mut self,
        body: &Body,
        name: TermId,
        arguments: &[TermId],
        scope: &Scope,
    ) -> Outcome<Value> {
        let name = self.value(body, name)?;
        let arguments: Values = self.values(body, arguments)?;
        if name.is_undef() {
            return Ok(Value::Undef);
        }
        match self.operator_named(&name, arguments.len())? {
            Operator::Builtin(builtin) => {
                builtin.apply(&arguments, self.program, &mut self.session.meter)
            }
            Operator::Declared(function) => {
                self.check_access(function, scope.reads_state)?;
                self.call(function, &arguments)
            }
        }
    }

    /// The rule `raise(t)`.
    #[inline(never)]
    pub(super) fn raise_rule(
        &mut self,
        body: &Body,
        term: TermId,
        scope: &Scope,
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let value = self.value(body, term)?;
        let Value::Tree(tree) = &value else {
            return Err(wrong_kind("the rule `raise` needs a Tree", &value));
        };
        let values = self.visible(scope);
        let work_left = self.session.meter.work_left();
        let raised = self.session.raised_rule(self.program, tree, &scope.names)?;
        self.keep_raised(work_left)?;
        self.execute_body(&raised, &values, place, updates)
    }

    /// Counts a tree that has just been checked, at one unit of work for each node.
    fn keep_raised(&mut self, work_left: u64) -> Outcome<()> {
        const NODE_BYTES: u64 = 128;
        self.keep((work_left - self.session.meter.work_left()).saturating_mul(NODE_BYTES))
    }

    /// The function that `raise(name)(…) := …` updates.
    pub(super) fn controlled_named(&self, name: &Value, arity: usize) -> Outcome<FunctionId> {
        match self.operator_named(name, arity)? {
            Operator::Declared(id) if matches!(self.program[id].role, Role::Controlled(_)) => {
                Ok(id)
            }
            _ => Err(unraisable(name, "it is not controlled state, so no rule can update it")),
        }
    }

    fn operator_named(&self, name: &Value, arity: usize) -> Outcome<Operator> {
        let Value::Symbol(symbol) = name else {
            return Err(wrong_kind("the name of a function must be a Symbol", name));
        };
        let operator = match self.program.find_equivalent(symbol) {
            Some(_) => self.function_named(symbol, arity).map(Operator::Declared),
            None => Builtin::find(&symbol.name(), arity).map(Operator::Builtin),
        };
        operator.ok_or_else(|| unraisable(name, &format!("it names no function of arity {arity}")))
    }

    fn function_named(&self, name: &Symbol, arity: usize) -> Option<FunctionId> {
        let function = self.program.find_equivalent(name)?;
        let declared = &self.program[function];
        let is_rule = matches!(declared.role, Role::Rule(_));
        (!is_rule && declared.parameters.len() == arity).then_some(function)
    }

    fn check_access(&self, function: FunctionId, reads_state: bool) -> Outcome<()> {
        let declared = &self.program[function];
        match declared.role {
            Role::Controlled(_) | Role::Monitored(_) | Role::Derived(_) if !reads_state => {
                let name = declared.name.clone().into();
                Err(unraisable(&name, "a constant or an initialiser cannot read state"))
            }
            _ => Ok(()),
        }
    }

    /// The values of the variables in `scope`.
    fn visible(&self, scope: &Scope) -> Values {
        scope.variables.iter().map(|&variable| self.variable(variable).clone()).collect()
    }
}

#[cold]
fn unraisable(name: &Value, reason: &str) -> Box<Cause> {
    let message = format!("{} cannot be raised: {reason}", crate::abridged(name));
    let mut cause = Cause::new(FaultKind::Rewrite, message);
    cause.values.push(name.clone());
    cause
}
