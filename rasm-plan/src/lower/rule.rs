//! Rules, form by form.

use rasm_semantics::{Bindings, Part, RuleForm, RuleId};
use rasm_syntax::deeper;

use super::bindings::Demand;
use super::elements::Repeats;
use super::placement::Placement;
use super::{Lower, Val};
use crate::FallbackCause;
use crate::ir::{Operand, helper};
use crate::layout::Tag;

impl<'a> Lower<'a> {
    pub(super) fn rule(&mut self, rule: RuleId) {
        self.rules(&[rule]);
    }

    /// Rules in parallel, in their order.
    pub(super) fn rules(&mut self, rules: &[RuleId]) {
        for (position, &rule) in rules.iter().enumerate() {
            if self.outlined_rules(&rules[position..], Self::rules) {
                return;
            }
            self.here.size += 1;
            deeper(|| self.rule_form(rule));
        }
    }

    fn rule_form(&mut self, id: RuleId) {
        let part = Part::Rule(id);
        match &self.scope.body[id].form {
            RuleForm::Assign(target, value) => self.update(id, target, None, &[*value]),
            RuleForm::Partial(target, operator, operands) => {
                self.update(id, target, Some(*operator), operands)
            }
            RuleForm::If(guard, then, otherwise) => {
                let guard = self.guard(*guard);
                self.alternatives(guard, |this, holds| {
                    this.rule(if holds { *then } else { *otherwise })
                });
            }
            RuleForm::Par(rules) => self.parallel(rules),
            RuleForm::Forall(bindings, rule) => self.for_all(id, bindings, *rule),
            RuleForm::Let(variable, term, rule) => {
                self.with_let(*variable, *term, Part::Rule(*rule), |this| this.rule(*rule));
            }
            RuleForm::Import(variable, rule) => {
                let number = self.call(helper::import());
                let fresh = Val::Ordinal { tag: Tag::Symbol, number, defined: Operand::TRUE };
                self.with_variable(*variable, fresh, |this| this.rule(*rule));
            }
            RuleForm::Call(rule, _) if !self.can_call(*rule) => {
                _ = self.interpret(part, FallbackCause::InRaisedTree)
            }
            RuleForm::Call(rule, terms) => {
                let arguments = self.terms(terms);
                self.call_declared(*rule, &arguments);
            }
            RuleForm::Choose(bindings, rule, none) => {
                self.choose(part, bindings, |this, found| {
                    this.rule(if found { *rule } else { *none })
                });
            }
            RuleForm::Seq(parts) => self.seq(id, parts),
            RuleForm::While(guard, rule) => self.repeat(id, *guard, *rule),
            RuleForm::Raise(term, scope) => _ = self.raise(part, *term, scope),
        }
    }

    fn for_all(&mut self, whole: RuleId, bindings: &'a Bindings, rule: RuleId) {
        let summary = self.summary(Part::Rule(whole));
        // Assigning the same value twice is as good as once, but making the same edit is not.
        let is_idempotent = !(summary.has_shared_updates
            || summary.draws
            || summary.has_sequence
            || summary.is_reflective())
            && !summary.targets.iter().any(|&target| self.layout(target).encoding.has_collection());
        let demand = Demand {
            repeats: if is_idempotent { Repeats::Either } else { Repeats::Once },
            is_ordered: summary.tells_order(),
            ..Demand::new(Part::Rule(whole))
        };
        let stages = self.stages(bindings, demand.is_ordered);
        // Each iteration lies beside all others.
        self.placed(Placement::default(), |this| {
            this.hoisting(|this| {
                if !this.spread(&stages, demand, &summary, rule) {
                    this.satisfy(&stages, demand, &mut |this| this.rule(rule));
                }
            });
        });
    }
}
