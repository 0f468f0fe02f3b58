//! Which sequences may leave their changes in the state.
//!
//! A `seq` writes in place, so that each part sees what those before it did. The rules beside it
//! must not see that, so in general it ends by undoing its changes, and logging them as pending
//! updates. That can be spared if no rule beside it updates what it does, and none that runs after
//! it reads that. To this end, a sequence runs after the rules beside it wherever nothing can tell.

use std::mem;

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{Body, FunctionId, Part, RuleId};

use super::{Lower, Val};
use crate::Pass;
use crate::analysis::{LARGEST_CLOSED, Summary};
use crate::build::Branching;
use crate::ir::{Operand, Unary, helper};
use crate::layout::Tag;

/// What a sequence at some point has to mind.
#[derive(Clone)]
pub(super) struct Placement {
    /// Whether any may stay in place. That of a named rule depends on its caller.
    may_stay: Operand,
    /// The functions that rules beside this point update, or read later.
    exposed: HashSet<FunctionId>,
}

impl Default for Placement {
    fn default() -> Self {
        Self::provided(Operand::FALSE)
    }
}

impl Placement {
    /// That of a rule with nothing beside it, if `may_stay` holds.
    pub(super) fn provided(may_stay: Operand) -> Self {
        Self { may_stay, exposed: HashSet::new() }
    }

    /// Whether changes of `targets` may stay in the state.
    pub(super) fn allows(&self, targets: &[FunctionId]) -> Operand {
        if targets.iter().any(|target| self.exposed.contains(target)) {
            Operand::FALSE
        } else {
            self.may_stay
        }
    }
}

/// Whether no result or fault can tell which of two rules that update different functions ran first.
fn commute(sequence: &Summary, other: &Summary) -> bool {
    let is_order_visible = sequence.draws && other.draws
        || other.may_diverge
        || other.calls_extern
        || other.is_reflective()
        || sequence.is_reflective();
    let is_shared = |target| sequence.targets.binary_search(target).is_ok();
    !is_order_visible && !other.targets.iter().any(is_shared)
}

impl<'a> Lower<'a> {
    /// Lowers code in which sequences have to mind `placement`.
    pub(super) fn placed<T>(
        &mut self,
        placement: Placement,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = mem::replace(&mut self.here.placement, placement);
        let result = lower(self);
        self.here.placement = outer;
        result
    }

    /// The placement of a rule that is all of a step, or of a part of a sequence.
    pub(super) fn alone(&self) -> Placement {
        Placement::provided(Operand::Bool(self.runs(Pass::InPlace)))
    }

    /// Rules in parallel.
    pub(super) fn parallel(&mut self, rules: &[RuleId]) {
        if rules.len() == 1 {
            return self.rules(rules);
        }
        let is_open = self.plan.places_sequences && self.here.placement.may_stay != Operand::FALSE;
        let summaries: Vec<Summary> =
            rules.iter().filter(|_| is_open).map(|&rule| self.summary(Part::Rule(rule))).collect();
        let Some(last) = summaries.iter().rposition(|summary| summary.has_sequence) else {
            return self.placed(Placement::default(), |this| this.rules(rules));
        };
        let mut order: Vec<usize> = (0..rules.len()).collect();
        if summaries[last + 1..].iter().all(|other| commute(&summaries[last], other)) {
            order[last..].rotate_left(1);
        }
        let mut writers: HashMap<FunctionId, usize> = HashMap::new();
        summaries
            .iter()
            .flat_map(|summary| &summary.targets)
            .for_each(|&target| *writers.entry(target).or_default() += 1);
        for (position, &own) in order.iter().enumerate() {
            let is_exposed = |&&target: &&FunctionId| {
                self.here.placement.exposed.contains(&target)
                    || writers[&target] > 1
                    || order[position + 1..].iter().any(|&later| summaries[later].reads.has(target))
            };
            let exposed = summaries[own].sequenced.iter().filter(is_exposed).copied().collect();
            let placement = Placement { may_stay: self.here.placement.may_stay, exposed };
            self.placed(placement, |this| this.rule(rules[own]));
        }
    }

    /// The placement of the rule of a `forall`. Each iteration lies beside all others, so only a
    /// function of which it has a location to itself may be changed in place.
    pub(super) fn placement_in_loop(&mut self, forall: RuleId, summary: &Summary) -> Placement {
        let Placement { may_stay, mut exposed } = self.here.placement.clone();
        if may_stay == Operand::FALSE
            || !summary.has_sequence
            || self.size_of(Part::Rule(forall), LARGEST_CLOSED) >= LARGEST_CLOSED
        {
            return Placement::default();
        }
        let private = self.plan.locator().private_functions(
            self.scope.function,
            self.scope.body,
            forall,
            summary,
        );
        exposed.extend(summary.sequenced.iter().filter(|function| !private.contains(function)));
        Placement { may_stay, exposed }
    }

    /// What the unit of a named rule is told of the rules beside its call.
    pub(super) fn hand_placement_to(&mut self, rule: FunctionId) -> Operand {
        let is_exposed = !self.here.placement.exposed.is_empty();
        if !is_exposed && self.here.live.is_empty() {
            return self.b.unary(Unary::Count, self.here.placement.may_stay);
        }
        let body = self.body_of(rule);
        if self.edits_in_sequence(body, body.root) {
            self.pin_live_values();
        }
        let sequenced: Vec<FunctionId> =
            self.summary_in(body, body.root).sequenced.into_iter().collect();
        self.b.unary(Unary::Count, self.here.placement.allows(&sequenced))
    }

    /// Whether a sequence in `part` may edit or free a collection.
    pub(super) fn edits_in_sequence(&mut self, body: &Body, part: Part) -> bool {
        let summary = self.summary_in(body, part);
        summary.sequenced.iter().any(|&function| self.layout(function).encoding.has_collection())
    }

    /// Keeps the collections that variables refer to from being changed in place.
    pub(super) fn pin_live_values(&mut self) {
        let mut waiting = self.here.live.clone();
        while let Some(value) = waiting.pop() {
            match value {
                Val::Object { handle, .. } => _ = self.call(helper::pin(handle)),
                Val::Tagged { tag, payload } => {
                    let is_boxed = self.b.equal(tag, Tag::Boxed);
                    self.when(is_boxed, |this| _ = this.call(helper::pin(payload)));
                }
                _ => waiting.extend(value.parts()),
            }
        }
    }
}
