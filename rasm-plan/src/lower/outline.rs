//! Moves what a full routine has no room for into another. Compile time grows faster than the size
//! of a function, in Cranelift and far more so in rustc.

use std::mem;

use rasm_semantics::{Part, RuleId, TermId};

use super::fit::Contents;
use super::value::Vals;
use super::{Lower, Val};
use crate::Plan;
use crate::ir::{Callee, Linkage, Operand};

/// The terms and rules of a full routine.
const FULL: u64 = 500;
/// A call is hardly smaller than this many.
const SMALLEST: usize = 24;
/// So many rules move to another routine together.
const MOST_MOVED_WHOLE: usize = 256;

impl<'a> Lower<'a> {
    /// Whether updates go where only this routine can put them.
    pub(super) fn keeps_updates(&self) -> bool {
        self.here.level.is_closed() || self.here.recorded.is_some()
    }

    fn wants_outlined(&self, parts: impl Iterator<Item = Part>) -> bool {
        let body = self.scope.body;
        // Within a loop a call would rule out vectors, so there a routine is allowed to be larger.
        let full = if self.here.nest.depth() == 0 && !self.here.level.is_closed() {
            FULL
        } else {
            8 * FULL
        };
        self.here.size > full
            && !self.here.is_sealed
            && parts.flat_map(|part| body.parts(part)).nth(SMALLEST).is_some()
    }

    pub(super) fn outlined_term(&mut self, term: TermId) -> Option<Val<'a>> {
        let part = Part::Term(term);
        // A collection might not have to be built at all, were it lowered in its place.
        let encoding = self.wants_outlined([part].into_iter()).then(|| self.encoding_for(term))?;
        let encoding = self.keep(encoding.clone().optional_if(true));
        (!encoding.has_collection()).then(|| {
            let results = self.outline(Linkage::Term, &[part], encoding.width(), |this| {
                let value = this.term(term);
                this.words_of(value, encoding)
            });
            self.received(&results, encoding)
        })
    }

    /// Says whether `rules` have gone into other routines, in which `lower` takes some of them at a time.
    pub(super) fn outlined_rules(
        &mut self,
        rules: &[RuleId],
        lower: fn(&mut Self, &[RuleId]),
    ) -> bool {
        let is_wanted = !self.keeps_updates()
            && self.wants_outlined(rules.iter().map(|&rule| Part::Rule(rule)));
        if is_wanted {
            // Each routine passes on what it has no room for. In halves, the calls nest only as
            // deeply as the logarithm of the number of rules.
            let halves = rules.chunks(rules.len().div_ceil(2).max(MOST_MOVED_WHOLE));
            halves.for_each(|half| self.outline_rules(half, lower));
        }
        is_wanted
    }

    fn outline_rules(&mut self, rules: &[RuleId], lower: fn(&mut Self, &[RuleId])) {
        let parts: Vec<Part> = rules.iter().map(|&rule| Part::Rule(rule)).collect();
        let linkage = if self.is_raised() { Linkage::Term } else { Linkage::Rule };
        // The other routine knows only of the values that it is given.
        if !self.here.live.is_empty()
            && parts.iter().any(|&part| self.edits_in_sequence(self.scope.body, part))
        {
            self.pin_live_values();
        }
        self.outline(linkage, &parts, 0, |this| {
            this.releasing(|this| {
                lower(this, rules);
                Val::Undef
            });
            Contents::new()
        });
    }

    /// Calls a new routine that has the free variables of `parts`, and gives what `build` does there.
    fn outline(
        &mut self,
        linkage: Linkage,
        parts: &[Part],
        results: usize,
        build: impl FnOnce(&mut Self) -> Contents,
    ) -> Vec<Operand> {
        let free = self.free_variables(parts);
        let values: Vals = free.iter().map(|&variable| self.variable(variable)).collect();
        let (packing, arguments) = self.pack(&values);
        let outer =
            mem::replace(&mut self.scope.values, vec![None; self.scope.body.variables.len()]);
        let routine = self.routine(linkage, |this| {
            let values = this.unpack(&packing, |this, _| this.b.parameter());
            free.iter()
                .zip(&values)
                .for_each(|(variable, &value)| this.scope.values[variable.index()] = Some(value));
            // Deep nesting makes a long chain of these. The runtime sets no limit for a small
            // program or a raised tree.
            if !matches!(this.unit.function, Plan::STEPS | Plan::RAISED) {
                this.watch_stack();
            }
            let words = this.with_live(&values, build);
            this.b.give(words.into_vec());
        });
        self.scope.values = outer;
        self.call_any(Callee::Local(routine, linkage), arguments, results)
    }
}
