//! The update multiset of a rule: the paper's `Δ`.

use std::slice;

use rasm_syntax::{Tree, Value};

use super::bindings::Demand;
use super::memory::{UPDATE_BYTES, bytes_of};
use super::terms::Values;
use super::{Interpreter, node_location};
use crate::{
    Action, Arguments, Body, FunctionId, Location, Operator, Outcome, Rule, RuleForm, RuleId,
    Target, TermId, Update, VariableId,
};

/// What a rule's updates are combined with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Perhaps those of other rules, in parallel.
    Parallel,
    /// Nothing: the rule is all of the current part of a `seq`, or round of a `while`.
    WholePart,
}

impl Interpreter<'_> {
    pub(super) fn execute(
        &mut self,
        body: &Body,
        rule: RuleId,
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let rule = &body[rule];
        self.descend(|this| this.execute_form(body, rule, place, updates)).map_err(|mut cause| {
            cause.rule.get_or_insert_with(|| rule.source.clone());
            cause.within(&rule.source)
        })
    }

    fn execute_form(
        &mut self,
        body: &Body,
        rule: &Rule,
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let next = match &rule.form {
            RuleForm::Assign(target, value) => {
                return self.assign(body, target, *value, &rule.source, updates);
            }
            RuleForm::Partial(target, operator, operands) => {
                return self.share(body, target, *operator, operands, &rule.source, updates);
            }
            RuleForm::Par(rules) => {
                let mut rules = rules.iter();
                return rules
                    .try_for_each(|&rule| self.execute(body, rule, Place::Parallel, updates));
            }
            RuleForm::Forall(bindings, rule) => {
                return self.for_each(body, bindings, Demand::Distinct, |this| {
                    this.execute(body, *rule, Place::Parallel, updates)
                });
            }
            RuleForm::Call(rule, arguments) => {
                return self.call_with(body, *rule, arguments, place, updates);
            }
            RuleForm::Seq(parts) => return self.seq(body, parts, place, updates),
            RuleForm::While(guard, rule) => {
                return self.repeat(body, *guard, *rule, place, updates);
            }
            RuleForm::Raise(term, scope) => {
                return self.raise_rule(body, *term, scope, place, updates);
            }

            // The rest bind variables, or decide, and then are one other rule.
            RuleForm::If(guard, then, otherwise) => {
                if self.guard(body, *guard)? {
                    then
                } else {
                    otherwise
                }
            }
            RuleForm::Choose(bindings, rule, none) => {
                let rule = if self.choose(body, bindings)? { rule } else { none };
                let done = self.execute(body, *rule, place, updates);
                return done.inspect(|()| self.unbind(&bindings.variables));
            }
            RuleForm::Let(variable, term, rule) => {
                let value = self.value(body, *term)?;
                self.bind(*variable, value);
                let done = self.execute(body, *rule, place, updates);
                return done.inspect(|()| self.unbind(&[*variable]));
            }
            RuleForm::Import(variable, rule) => {
                self.import(*variable);
                rule
            }
        };
        self.execute(body, *next, place, updates)
    }

    #[inline(never)]
    fn assign(
        &mut self,
        body: &Body,
        target: &Target,
        value: TermId,
        source: &Tree,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let work_left = self.session.meter.work_left();
        let (location, path) = self.target(body, target)?;
        let action = Action::Assign(self.value(body, value)?);
        self.emit(Update { location, path, action, source: source.clone() }, work_left, updates)
    }

    #[inline(never)]
    fn share(
        &mut self,
        body: &Body,
        target: &Target,
        operator: Operator,
        operands: &[TermId],
        source: &Tree,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let work_left = self.session.meter.work_left();
        let (location, path) = self.target(body, target)?;
        let action = Action::Shared(operator, self.values(body, operands)?);
        self.emit(Update { location, path, action, source: source.clone() }, work_left, updates)
    }

    /// Adds an update, whose evaluation began with `work_left`.
    #[inline]
    pub(super) fn emit(
        &mut self,
        update: Update,
        work_left: u64,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let own = UPDATE_BYTES + size_of_val(&*update.path) as u64;
        let bytes = self.newly_built(bytes_in(&update), work_left).saturating_add(own);
        self.pending_bytes = self.pending_bytes.saturating_add(bytes);
        self.session.meter.hold(bytes)?;
        updates.push(update);
        Ok(())
    }

    #[inline]
    fn target(&mut self, body: &Body, target: &Target) -> Outcome<(Location, Box<[usize]>)> {
        let whole = |function, arguments| Ok((Location { function, arguments }, Box::default()));
        match target {
            Target::Location(function, terms) => whole(*function, self.values(body, terms)?),
            Target::Node(node) => {
                let node = self.value(body, *node)?;
                node_location(self.program, &self.state, &node)
            }
            Target::Raised(name, terms) => {
                let name = self.value(body, *name)?;
                let arguments = self.values(body, terms)?;
                self.raised_target(&name, arguments)
            }
        }
    }

    fn raised_target(
        &self,
        name: &Value,
        arguments: Arguments,
    ) -> Outcome<(Location, Box<[usize]>)> {
        if arguments.is_empty() && !matches!(name, Value::Symbol(_)) {
            return node_location(self.program, &self.state, name);
        }
        let function = self.controlled_named(name, arguments.len())?;
        Ok((Location { function, arguments }, Box::default()))
    }

    /// Adds the update of an assignment or a partial one, given the values of its terms from left
    /// to right. Their evaluation began with `work_left`.
    pub fn update(
        &mut self,
        rule: &Rule,
        mut values: impl Iterator<Item = Value>,
        work_left: u64,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let (target, operator) = match &rule.form {
            RuleForm::Assign(target, _) => (target, None),
            RuleForm::Partial(target, operator, _) => (target, Some(*operator)),
            _ => return Ok(()),
        };
        let (location, path) = match target {
            Target::Location(function, terms) => {
                let arguments = values.by_ref().take(terms.len()).collect();
                (Location { function: *function, arguments }, Box::default())
            }
            Target::Node(_) => {
                node_location(self.program, &self.state, &values.next().unwrap_or_default())?
            }
            Target::Raised(_, terms) => {
                let name = values.next().unwrap_or_default();
                self.raised_target(&name, values.by_ref().take(terms.len()).collect())?
            }
        };
        let action = match operator {
            Some(operator) => Action::Shared(operator, values.collect()),
            None => Action::Assign(values.next().unwrap_or_default()),
        };
        self.emit(
            Update { location, path, action, source: rule.source.clone() },
            work_left,
            updates,
        )
    }

    #[inline(never)]
    fn call_with(
        &mut self,
        body: &Body,
        rule: FunctionId,
        terms: &[TermId],
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let arguments: Values = self.values(body, terms)?;
        self.call_rule(rule, &arguments, place, updates)
    }

    fn import(&mut self, variable: VariableId) {
        let fresh = self.session.supply.fresh(&self.program.statics);
        self.bind(variable, fresh.into());
    }
}

/// The memory of the values in `update`.
pub(super) fn bytes_in(update: &Update) -> u64 {
    let values = match &update.action {
        Action::Assign(value) => slice::from_ref(value),
        Action::Shared(_, operands) => operands,
    };
    bytes_of(update.location.arguments.iter().chain(values))
}
