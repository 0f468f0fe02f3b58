//! The update multiset of a rule: the paper's `Δ`.

use rasm_syntax::{Tree, Value};

use super::bindings::Demand;
use super::terms::Values;
use super::{Interpreter, VALUE_BYTES, node_location};
use crate::{
    Action, Arguments, Bindings, Body, FunctionId, Location, Operator, Outcome, Rule, RuleForm,
    RuleId, Target, TermId, Update, VariableId,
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
                if self.choose(body, bindings)? {
                    rule
                } else {
                    none
                }
            }
            RuleForm::Let(variable, term, rule) => {
                let value = self.value(body, *term)?;
                self.bind(*variable, value);
                rule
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
        // Its values may share their parts with others. No more are new than work was done.
        let meter = &mut self.session.meter;
        let new_parts = match work_left - meter.work_left() {
            0 => 0,
            work => work.min(parts_of(&update)),
        };
        let own = size_of::<Update>() + size_of_val(&*update.path);
        let bytes = new_parts.saturating_mul(VALUE_BYTES).saturating_add(own as u64);
        self.pending_bytes = self.pending_bytes.saturating_add(bytes);
        meter.hold(bytes)?;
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
                let arguments: Arguments = self.values(body, terms)?;
                if arguments.is_empty() && !matches!(name, Value::Symbol(_)) {
                    return node_location(self.program, &self.state, &name);
                }
                whole(self.controlled_named(&name, arguments.len())?, arguments)
            }
        }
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

    /// Binds the variables to one of their bindings, if there is any.
    #[inline(never)]
    fn choose(&mut self, body: &Body, bindings: &Bindings) -> Outcome<bool> {
        let variables = &bindings.variables;
        let (mut rows, mut count) = (Vec::new(), 0);
        let row_bytes = variables.len() as u64 * VALUE_BYTES;
        self.for_each(body, bindings, Demand::Distinct, |this| {
            this.session.meter.hold(row_bytes)?;
            rows.extend(variables.iter().map(|&variable| this.variable(variable).clone()));
            count += 1;
            Ok(())
        })?;
        self.session.meter.release(count * row_bytes);
        if count > 0 {
            let start = self.session.supply.below(count) as usize * variables.len();
            for (&variable, value) in variables.iter().zip(rows.drain(start..)) {
                self.bind(variable, value);
            }
        }
        Ok(count > 0)
    }
}

fn parts_of(update: &Update) -> u64 {
    let values = match &update.action {
        Action::Assign(value) => std::slice::from_ref(value),
        Action::Shared(_, operands) => operands,
    };
    let sizes = update.location.arguments.iter().chain(values).map(|value| value.extent().size - 1);
    sizes.fold(0, u64::saturating_add)
}
