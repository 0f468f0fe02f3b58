//! Rules, form by form.

use rasm_semantics::{Bindings, Part, RuleForm, RuleId};
use rasm_syntax::deeper;

use super::bindings::Demand;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::Helper;
use crate::layout::Tag;

impl<'a> Lower<'a> {
    pub(super) fn rule(&mut self, rule: RuleId) {
        self.rules(&[rule]);
    }

    /// Rules in parallel.
    pub(super) fn rules(&mut self, rules: &[RuleId]) {
        for (position, &rule) in rules.iter().enumerate() {
            if self.outlined_rules(&rules[position..]) {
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
                self.branch(guard, |this, holds| this.rule(if holds { *then } else { *otherwise }));
            }
            RuleForm::Par(rules) => self.rules(rules),
            RuleForm::Forall(bindings, rule) => self.for_all(id, bindings, *rule),
            RuleForm::Let(variable, term, rule) => {
                let value = self.term(*term);
                self.with_variable(*variable, value, |this| this.rule(*rule));
            }
            RuleForm::Import(variable, rule) => {
                let [_, payload] = self.helper(Helper::Import, &[], &[]);
                self.with_variable(
                    *variable,
                    Val::Tagged { tag: Tag::Reserve.into(), payload },
                    |this| this.rule(*rule),
                );
            }
            RuleForm::Call(rule, terms) if !self.can_call(*rule) => _ = self.interpret(part),
            RuleForm::Call(rule, terms) => {
                let arguments = self.terms(terms);
                self.call(*rule, &arguments);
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
        let traits = self.traits(Part::Rule(whole));
        let demand = Demand { is_ordered: traits.tells_order(), ..Demand::new(Part::Rule(whole)) };
        let stages = self.stages(bindings, demand.is_ordered);
        self.hoisting(|this| {
            if !this.spread(&stages, demand, &traits, rule) {
                this.satisfy(&stages, demand, &mut |this| this.rule(rule));
            }
        });
    }
}
