//! Moves what a full routine has no room for into another. Compile time grows faster than the size
//! of a function, in Cranelift and far more so in rustc.

use std::mem;

use rasm_semantics::{Part, RuleId, TermId};

use super::{Lower, Val};
use crate::Plan;
use crate::ir::{Callee, Linkage};

/// The terms and rules of a full routine.
const FULL: u64 = 500;
/// A call is hardly smaller than this many.
const SMALLEST: usize = 24;
/// So many rules in parallel move to another routine together.
const MOST_MOVED_WHOLE: usize = 256;

impl Lower<'_> {
    /// Whether updates go where only this routine can put them.
    pub(super) fn keeps_updates(&self) -> bool {
        !self.here.lanes.is_empty() || self.here.recorded.is_some()
    }

    fn wants_outlined(&self, parts: impl Iterator<Item = Part>) -> bool {
        let body = self.scope.body;
        // Within a loop a call would rule out vectors, so there a routine is allowed to be larger.
        let full =
            if self.here.trips.is_empty() && self.here.lanes.is_empty() { FULL } else { 8 * FULL };
        self.here.size > full
            && !self.here.is_sealed
            && parts.flat_map(|part| body.parts(part)).nth(SMALLEST).is_some()
    }

    pub(super) fn outlined_term(&mut self, term: TermId) -> Option<Val> {
        let part = Part::Term(term);
        self.wants_outlined([part].into_iter()).then(|| {
            self.here.holds += 1;
            self.outline(Linkage::Term, &[part], |this| this.term(term))
        })
    }

    /// Says whether `rules` have gone into another routine.
    pub(super) fn outlined_rules(&mut self, rules: &[RuleId]) -> bool {
        let parts = rules.iter().map(|&rule| Part::Rule(rule));
        let is_wanted = !self.keeps_updates() && self.wants_outlined(parts);
        if is_wanted {
            // Each routine passes on what it has no room for. In halves, the calls nest only as
            // deeply as the logarithm of the number of rules.
            let halves = rules.chunks(rules.len().div_ceil(2).max(MOST_MOVED_WHOLE));
            halves.for_each(|half| self.outline_rules(half));
        }
        is_wanted
    }

    fn outline_rules(&mut self, rules: &[RuleId]) {
        let parts: Vec<Part> = rules.iter().map(|&rule| Part::Rule(rule)).collect();
        let linkage = if self.is_raised() { Linkage::Term } else { Linkage::Rule };
        self.outline(linkage, &parts, |this| {
            this.releasing(|this| {
                this.rules(rules);
                Val::Undef
            })
        });
    }

    fn outline(
        &mut self,
        linkage: Linkage,
        parts: &[Part],
        build: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        let free = self.free_variables(parts);
        let values: Vec<Val> = free.iter().map(|&variable| self.variable(variable)).collect();
        let (packing, arguments) = self.pack(&values);
        let outer =
            mem::replace(&mut self.scope.values, vec![None; self.scope.body.variables.len()]);
        let routine = self.routine(linkage, |this| {
            let values = this.unpack(&packing, |this, _| this.b.parameter());
            free.iter()
                .zip(values)
                .for_each(|(variable, value)| this.scope.values[variable.index()] = Some(value));
            // Deep nesting makes a long chain of these. The runtime sets no limit for a small
            // program or a raised tree.
            if !matches!(this.unit.function, Plan::STEPS | Plan::RAISED) {
                this.watch_stack();
            }
            let result = build(this);
            this.give(result);
        });
        self.scope.values = outer;
        self.call_routine(Callee::Local(routine, linkage), arguments)
    }
}
