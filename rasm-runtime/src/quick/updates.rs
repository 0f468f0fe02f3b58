//! The instructions for rules that the loop does not carry out itself.

use std::{iter, mem};

use rasm_semantics::{
    Action, FunctionId, Interpreter, Location, Outcome, RuleForm, RuleId, Target, TermForm, Update,
    definition_path,
};

use super::evaluate::{Activation, Evaluator};
use super::instruction::{Arguments, Operand};
use super::stop;

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn update(
        &mut self,
        within: &Activation,
        rule: RuleId,
        values: Arguments,
    ) -> Outcome<()> {
        let values = self.workspace.stack[values.at(within.base)].iter_mut().map(mem::take);
        // Any part of them may have been built since the step began.
        let work_left = self.session.meter.limits.work;
        Interpreter::new(self.program, &self.state, self.session)
            .update(&within.body[rule], values, work_left, self.updates)
            .map_err(|_| stop())
    }

    #[inline(never)]
    pub(super) fn update_with(
        &mut self,
        within: &Activation,
        rule: RuleId,
        value: Operand,
    ) -> Outcome<()> {
        let values = iter::once(self.operand(within, value).clone());
        let work_left = self.session.meter.limits.work;
        Interpreter::new(self.program, &self.state, self.session)
            .update(&within.body[rule], values, work_left, self.updates)
            .map_err(|_| stop())
    }

    /// The path to a definition is known without making its node.
    #[inline(never)]
    pub(super) fn redefine(
        &mut self,
        within: &Activation,
        rule: RuleId,
        value: Operand,
    ) -> Outcome<()> {
        let rule = &within.body[rule];
        let RuleForm::Assign(Target::Node(node), _) = rule.form else { return Err(stop()) };
        let TermForm::Definition(definition) = within.body[node].form else { return Err(stop()) };
        let value = self.operand(within, value).clone();
        let bytes = value.bytes().saturating_add(size_of::<Update>() as u64);
        self.session.meter.hold(bytes).map_err(|_| stop())?;
        self.updates.push(Update {
            location: Location { function: FunctionId::PGM, arguments: Default::default() },
            path: definition_path(self.program, definition).ok_or_else(stop)?,
            action: Action::Assign(value),
            source: rule.source.clone(),
        });
        Ok(())
    }

    #[inline(never)]
    pub(super) fn choose(&mut self, within: &Activation, rule: RuleId) -> Outcome<bool> {
        let RuleForm::Choose(bindings, ..) = &within.body[rule].form else { return Err(stop()) };
        let variables = &mut self.workspace.stack[within.variables()];
        let mut interpreter = Interpreter::new(self.program, &self.state, self.session);
        let is_chosen = interpreter.choose_in_frame(within.body, bindings, variables)?;
        let chosen = bindings.variables.iter().map(|variable| variables[variable.index()].bytes());
        let bytes = chosen.fold(0, u64::saturating_add);
        self.note_built(bytes).map(|()| is_chosen)
    }

    #[inline(never)]
    pub(super) fn interpret_rule(&mut self, within: &Activation, rule: RuleId) -> Outcome<()> {
        let variables = &self.workspace.stack[within.variables()];
        Interpreter::new(self.program, &self.state, self.session)
            .called_from(self.calls)
            .rule_in_frame(within.body, rule, variables, self.updates)
    }
}
