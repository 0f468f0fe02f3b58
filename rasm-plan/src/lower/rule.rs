//! Rules, form by form.

use rasm_semantics::{Bindings, Builtin, Part, RuleForm, RuleId, TermForm, TermId};
use rasm_syntax::deeper;

use super::bindings::Demand;
use super::elements::Repeats;
use super::{Lower, Val};
use crate::FallbackCause;
use crate::build::Branching;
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
            RuleForm::If(guard, then, otherwise) if self.is_skip(*otherwise) => {
                self.when_guard(*guard, &mut |this| this.rule(*then));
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
            RuleForm::Seq(parts) => self.apart_from_loops(|this| this.seq(id, parts)),
            RuleForm::While(guard, rule) => {
                self.apart_from_loops(|this| this.repeat(id, *guard, *rule))
            }
            RuleForm::Raise(term, scope) => _ = self.raise(part, *term, scope),
        }
    }

    fn is_skip(&self, rule: RuleId) -> bool {
        matches!(&self.scope.body[rule].form, RuleForm::Par(rules) if rules.is_empty())
    }

    /// Lowers code for where `guard` holds. If the right side of an `and` needs a branch of its own
    /// anyway, the code goes within that, and so knows all that both sides have found out.
    fn when_guard(&mut self, guard: TermId, lower: &mut dyn FnMut(&mut Self)) {
        if let TermForm::Apply(Builtin::And, sides) = &self.scope.body[guard].form
            && self.needs_branch(sides[1])
            && !self.encoding_for(sides[0]).is_optional
        {
            return deeper(|| {
                self.when_guard(sides[0], &mut |this| this.when_guard(sides[1], lower))
            });
        }
        let holds = self.guard(guard);
        self.when(holds, lower);
    }

    /// Whether `term` is likely to look into a collection or a table, which is not done on speculation.
    fn needs_branch(&self, term: TermId) -> bool {
        const MOST_PARTS: usize = 64;
        let body = self.scope.body;
        body.parts(Part::Term(term)).take(MOST_PARTS).any(|part| match part {
            Part::Term(term) => match body[term].form {
                TermForm::Apply(builtin, _) => builtin == Builtin::At,
                TermForm::Read(function, _) => self.layout(function).cells().is_none(),
                _ => false,
            },
            Part::Rule(_) => false,
        })
    }

    fn for_all(&mut self, whole: RuleId, bindings: &'a Bindings, rule: RuleId) {
        let summary = self.summary(Part::Rule(whole));
        // Assigning the same value twice is as good as once, but making the same edit is not.
        let may_edit =
            summary.targets.iter().any(|&target| self.layout(target).encoding.has_collection());
        let is_idempotent = !(may_edit
            || summary.has_shared_updates
            || summary.draws
            || summary.has_sequence
            || summary.is_reflective());
        let demand = Demand {
            repeats: if is_idempotent { Repeats::Either } else { Repeats::Once },
            is_ordered: summary.tells_order(),
            ..Demand::new(Part::Rule(whole))
        };
        let stages = self.stages(bindings, demand.is_ordered);
        let placement = self.placement_in_loop(whole, &summary);
        self.placed(placement, |this| {
            this.hoisting(|this| {
                if !this.spread(&stages, demand, &summary, rule) {
                    this.satisfy(&stages, demand, &mut |this| this.rule(rule));
                }
            });
        });
    }
}
