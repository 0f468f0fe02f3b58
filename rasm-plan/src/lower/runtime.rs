//! Calls of the runtime and of the interpreter, and the fuel and the objects that a loop accounts for.

use rasm_semantics::{Builtin, Part, RuleForm, TermForm, VariableId};
use rasm_syntax::Tree;

use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::helper::{self, Call, Results};
use crate::ir::{Binary, Callee, Effects, Operand, Register};
use crate::{Fallback, FallbackCause};

impl<'a> Lower<'a> {
    /// Calls a helper.
    pub(super) fn call<R: Results>(&mut self, call: Call<R>) -> R {
        let results = call.helper.signature().results;
        R::from_words(&self.call_any(Callee::Helper(call.helper), call.arguments, results))
    }

    pub(super) fn call_any(
        &mut self,
        callee: Callee,
        arguments: Vec<Operand>,
        results: usize,
    ) -> Vec<Operand> {
        self.here.effects |= callee.effects();
        self.b.call(callee, arguments, results)
    }

    pub(super) fn apply_in_runtime(&mut self, builtin: Builtin, operands: &[Val<'a>]) -> Val<'a> {
        let operands = self.all_tagged(operands);
        let result = self.call(helper::apply(Operand::index(builtin as usize), &operands));
        self.untagged(result)
    }

    /// Names `part` to the runtime.
    pub(super) fn site(&self, part: Part) -> [Operand; 2] {
        let number = match part {
            Part::Term(term) => term.index(),
            Part::Rule(rule) => rule.index(),
        };
        [self.scope.function.index(), number].map(Operand::index)
    }

    pub(super) fn note_fallback(&mut self, part: Part, cause: FallbackCause) {
        self.note_fallback_at(&self.source_of(part), cause);
    }

    pub(super) fn note_fallback_at(&mut self, source: &Tree, cause: FallbackCause) {
        self.unit.fallbacks.push(Fallback { source: source.clone(), cause });
    }

    /// Has the interpreter evaluate one term or rule.
    pub(super) fn interpret(&mut self, part: Part, cause: FallbackCause) -> Val<'a> {
        self.note_fallback(part, cause);
        let mut variables = Vec::new();
        for variable in self.free_variables(&[part]) {
            variables.push(Operand::index(variable.index()));
            variables.extend(self.tagged(self.variable(variable)));
        }
        if let Part::Rule(_) = part {
            self.call(helper::rule(self.site(part), &variables));
            return Val::Undef;
        }
        let result = self.call(helper::term(self.site(part), &variables));
        self.untagged(result)
    }

    /// The variables that `wholes` may read, and do not bind.
    pub(super) fn free_variables(&self, wholes: &[Part]) -> Vec<VariableId> {
        let body = self.scope.body;
        let mut free = Vec::new();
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

    /// Builds code, and then frees the temporary objects that it made. If its result may be one of
    /// them, they are left to the code around it.
    pub(super) fn releasing(&mut self, build: impl FnOnce(&mut Self) -> Val<'a>) -> Val<'a> {
        let before = self.b.load(Register::Temporaries);
        let (result, effects) = self.observing(Effects::ALLOCATES, build);
        if effects.contains(Effects::ALLOCATES) && result.may_hold_object() {
            self.here.effects |= Effects::ALLOCATES;
        } else if effects.contains(Effects::ALLOCATES) {
            let now = self.b.load(Register::Temporaries);
            let has_more = self.b.binary(Binary::NotEqual, now, before);
            self.when(has_more, |this| _ = this.call(helper::release(before)));
        }
        result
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
        self.when(is_out, |this| _ = this.call(helper::refuel()));
        self.here.effects |= Effects::USES_FUEL;
    }
}
