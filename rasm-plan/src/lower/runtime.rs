//! Calls of the runtime, for boxed values and cold forms.

use rasm_semantics::{Builtin, FunctionId, Kind, Part, RuleForm, TermForm, VariableId};

use super::{Lower, Val};
use crate::build::{Branching, Interval};
use crate::ir::{Binary, Callee, Helper, Operand, Register};
use crate::layout::Tag;

impl From<FunctionId> for Operand {
    fn from(function: FunctionId) -> Self {
        Self::index(function.index())
    }
}

impl Lower<'_> {
    /// Calls `helper` with some integers and then some values.
    pub(super) fn helper(
        &mut self,
        helper: Helper,
        integers: &[Operand],
        values: &[Val],
    ) -> [Operand; 2] {
        let mut arguments = integers.to_vec();
        values.iter().for_each(|&value| arguments.extend(self.tagged(value)));
        self.here.dirt += 1;
        self.here.holds += u64::from(helper.holds());
        self.here.escapes += u64::from(matches!(
            helper,
            Helper::Term | Helper::Rule | Helper::RaiseTerm | Helper::RaiseRule
        ));
        self.b.call(Callee::Helper(helper), arguments)
    }

    /// Likewise, for a helper that gives a value.
    pub(super) fn helper_value(
        &mut self,
        helper: Helper,
        integers: &[Operand],
        values: &[Val],
    ) -> Val {
        let results = self.helper(helper, integers, values);
        self.returned(results)
    }

    pub(super) fn returned(&mut self, [tag, payload]: [Operand; 2]) -> Val {
        Val::Tagged { tag: self.b.narrowed(tag, Interval::new(0, Tag::Boxed as i64)), payload }
    }

    /// Likewise, for a helper that gives a value that is known to be boxed.
    pub(super) fn helper_box(
        &mut self,
        helper: Helper,
        integers: &[Operand],
        values: &[Val],
    ) -> Val {
        Val::Tagged { tag: Tag::Boxed.into(), payload: self.helper(helper, integers, values)[1] }
    }

    pub(super) fn apply_in_runtime(&mut self, builtin: Builtin, operands: &[Val]) -> Val {
        self.helper_value(Helper::Apply, &[Operand::index(builtin as usize)], operands)
    }

    /// Names `part` to the runtime.
    pub(super) fn site(&self, part: Part) -> [Operand; 2] {
        let number = match part {
            Part::Term(term) => term.index(),
            Part::Rule(rule) => rule.index(),
        };
        [self.scope.function.into(), Operand::index(number)]
    }

    /// Has the interpreter evaluate one term or rule.
    pub(super) fn interpret(&mut self, part: Part) -> Val {
        let mut arguments = self.site(part).to_vec();
        for variable in self.free_variables(&[part]) {
            arguments.push(Operand::index(variable.index()));
            arguments.extend(self.tagged(self.variable(variable)));
        }
        self.helper_value(
            if matches!(part, Part::Term(_)) { Helper::Term } else { Helper::Rule },
            &arguments,
            &[],
        )
    }

    /// The variables that `wholes` may read, and do not bind.
    pub(super) fn free_variables(&self, wholes: &[Part]) -> Vec<VariableId> {
        let (body, mut free) = (self.scope.body, Vec::new());
        if self.scope.values.iter().all(Option::is_none) {
            return free;
        }
        for part in wholes.iter().flat_map(|&whole| body.parts(whole)) {
            match part {
                Part::Term(term) => match &body[term].form {
                    TermForm::Variable(variable) => free.push(*variable),
                    TermForm::Raise(_, scope) | TermForm::RaiseApply(_, _, scope) => {
                        free.extend(&scope.variables)
                    }
                    _ => {}
                },
                Part::Rule(rule) => {
                    if let RuleForm::Raise(_, scope) = &body[rule].form {
                        free.extend(&scope.variables);
                    }
                }
            }
        }
        free.retain(|variable| self.scope.values[variable.index()].is_some());
        free.sort_unstable();
        free.dedup();
        free
    }

    /// Builds code, and then lets go of the handles that it took, but for its result.
    pub(super) fn releasing(&mut self, build: impl FnOnce(&mut Self) -> Val) -> Val {
        let (holds, held) = (self.here.holds, self.b.load(Register::Held));
        let result = build(self);
        if self.here.holds == holds {
            return result;
        }
        let now = self.b.load(Register::Held);
        let has_more = self.b.binary(Binary::NotEqual, now, held);
        if result.tag().is_some() {
            self.when(has_more, |this| _ = this.helper(Helper::Release, &[held], &[Val::Undef]));
            self.here.holds = holds;
            return result;
        }
        self.either(has_more, &Kind::Any, |this, has_more| {
            if has_more { this.helper_value(Helper::Release, &[held], &[result]) } else { result }
        })
    }

    /// Counts `work` against the step's fuel.
    pub(super) fn charge(&mut self, work: Operand) {
        if self.plan.options.counts_no_work {
            return;
        }
        let fuel = self.b.load(Register::Fuel);
        let left = self.b.binary(Binary::Subtract, fuel, work);
        self.b.store(Register::Fuel, left);
        let is_out = self.b.binary(Binary::Less, left, 0);
        self.when(is_out, |this| _ = this.helper(Helper::Refuel, &[], &[]));
        self.here.charges += 1;
    }
}
