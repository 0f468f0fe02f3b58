//! What the next step would do, and what that depends on.

use std::fmt;

use rasm_semantics::{self as semantics, FunctionId, Interpreter, Operator, Outcome, beta};
use rasm_syntax::{Symbol, Tree, Value};

use super::{Entry, Machine};
use crate::Fault;

/// A member of an update multiset. It displays as `f(1) := 2` or `n <<= +(1)`, with the path to a
/// node after the location: `pgm.1.0 := …`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Update {
    /// The name of the function.
    pub function: Symbol,
    /// Its arguments.
    pub arguments: Vec<Value>,
    /// For a node of the tree at that location, the child to take at each level. Otherwise empty.
    pub path: Vec<usize>,
    /// What is done there.
    pub action: Action,
    /// The rule that yielded it.
    pub rule: Tree,
}

/// What an [`Update`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Assigns this value.
    Assign(Value),
    /// A shared update, with the name of its operator and the operands that follow the old value.
    Shared(Symbol, Vec<Value>),
}

impl Machine {
    /// The update multiset that the next step yields, in the order of evaluation. It may clash.
    ///
    /// Nothing is applied, and the step will import and choose just as this does.
    pub fn update_multiset(&mut self) -> Result<Vec<Update>, Fault> {
        let updates = self.rehearse(|_, updates| Ok(updates))?;
        Ok(updates.into_iter().map(|update| self.named(update)).collect())
    }

    /// The update set that the [multiset](Self::update_multiset) collapses to: whole locations, in
    /// the order of the declarations and then ascending by arguments, each with its next value, which
    /// may be the one that it has.
    ///
    /// Nothing is applied, so the step may still fault on a stored type, a rewrite or an invariant.
    pub fn update_set(&mut self) -> Result<Vec<Entry>, Fault> {
        let mut changes = self.rehearse(|interpreter, updates| interpreter.collapse(&updates))?;
        changes.sort_unstable_by(|a, b| a.location.cmp(&b.location));
        let entry = |semantics::Change { location, value, .. }| {
            self.entry(location.function, location.arguments, value)
        };
        Ok(changes.into_iter().map(entry).collect())
    }

    /// The bounded exploration witness of the current rule: the term trees that `beta(pgm)` gives.
    ///
    /// A rule that recurses or has a `while` has none, which is a `limit` fault.
    pub fn witness(&mut self) -> Result<Vec<Tree>, Fault> {
        let (program, meter) = (&self.frame.program, &mut self.frame.session.meter);
        meter.reset(self.store.bytes());
        beta(&program.pgm, program, meter).map_err(|cause| self.fault(*cause))
    }

    /// Evaluates the rule for `conclude`, and gives back what it drew from the reserve and the
    /// random generator.
    fn rehearse<T>(
        &mut self,
        conclude: impl FnOnce(&mut Interpreter<'_>, Vec<semantics::Update>) -> Outcome<T>,
    ) -> Result<T, Fault> {
        let supply = self.frame.session.supply;
        let (mut interpreter, mut updates) = (self.interpreter(), Vec::new());
        let evaluated = interpreter.run(FunctionId::MAIN, &mut updates);
        let outcome = evaluated.and_then(|()| conclude(&mut interpreter, updates));
        self.frame.session.supply = supply;
        outcome.map_err(|mut cause| {
            self.acknowledge(&mut cause);
            Fault::new(*cause, Some(self.steps + 1), &self.sources)
        })
    }

    fn named(&self, update: semantics::Update) -> Update {
        let name = |function: FunctionId| self.program()[function].name.clone();
        let action = match update.action {
            semantics::Action::Assign(value) => Action::Assign(value),
            semantics::Action::Shared(operator, operands) => {
                let operator = match operator {
                    Operator::Builtin(builtin) => builtin.name().into(),
                    Operator::Declared(function) => name(function),
                };
                Action::Shared(operator, operands.into_vec())
            }
        };
        Update {
            function: name(update.location.function),
            arguments: update.location.arguments.into_vec(),
            path: update.path.into_vec(),
            action,
            rule: update.source,
        }
    }
}

impl fmt::Display for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed =
            |values: &[Value]| values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        f.write_str(&self.function.name())?;
        if !self.arguments.is_empty() {
            write!(f, "({})", listed(&self.arguments))?;
        }
        self.path.iter().try_for_each(|index| write!(f, ".{index}"))?;
        match &self.action {
            Action::Assign(value) => write!(f, " := {value}"),
            Action::Shared(operator, operands) => {
                write!(f, " <<= {}({})", operator.name(), listed(operands))
            }
        }
    }
}
