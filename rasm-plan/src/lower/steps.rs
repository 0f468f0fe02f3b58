//! The routine that takes steps.
//!
//! It is one loop that evaluates the rule, commits its updates, and checks the invariants. A small
//! program is inlined into it as a closed level, with its scalars in variables. A large one is a
//! unit for each named rule. The loop returns early only for a step that has put something into the
//! update multiset, which the runtime has to finish, or when the runtime has work to do between steps.

use std::mem;

use rasm_semantics::FunctionId;

use super::cell::Cell;
use super::level::{Level, Saving};
use super::log::LevelStart;
use super::loops::LoopStyle;
use super::{Arenas, Lower, Scope};
use crate::analysis::{LARGEST_CLOSED, Summary};
use crate::build::Branching;
use crate::ir::{Binary, Callee, Effects, Linkage, Mark, Operand, Register, helper};
use crate::layout::Tag;
use crate::{Pass, Plan, Unit};

/// What the routine returns once it has committed its last step.
const DONE: Operand = Operand::ZERO;
/// Likewise with a step that it has evaluated, and left in the log and the update multiset.
const UNFINISHED: Operand = Operand::Int(1);

pub(crate) fn steps(plan: &Plan) -> Unit {
    let main = plan.program[FunctionId::MAIN].body().expect("every program has a main rule");
    Lower::unit(plan, &Arenas::default(), Plan::STEPS, main, |this| {
        let [steps, invariants] = [(); 2].map(|()| this.reserve_routine());
        debug_assert_eq!([steps, invariants], [0, Plan::INVARIANTS]);
        this.define_routine(steps, Linkage::Steps, Lower::step_loop);
        this.define_routine(invariants, Linkage::Exported, Lower::invariants);
    })
}

/// What the loop needs to know of a program that is inlined into it.
struct Closed {
    summary: Summary,
    /// The scalars that are in variables. The store has their values too, between two steps.
    scalars: Vec<FunctionId>,
}

impl<'a> Lower<'a> {
    fn step_loop(&mut self) {
        self.b.results = 1;
        self.here.is_unhidden = true;
        let is_small = self.runs(Pass::Inline)
            && self.runs(Pass::Variables)
            && self.plan.calls.size(FunctionId::MAIN) <= LARGEST_CLOSED;
        let closed = is_small.then(|| self.closed_program());
        for &function in closed.iter().flat_map(|closed| &closed.scalars) {
            let copy = self.copy_of(&self.stored_cell(function, Operand::ZERO));
            self.here.current.insert(function, copy);
        }
        let steps = self.b.load(Register::Steps);
        let style = LoopStyle { changes_state: true, ..LoopStyle::default() };
        // Counting up to zero needs no register for the end.
        let first = self.b.binary(Binary::Subtract, Operand::ZERO, steps);
        self.bare_loop(first, Operand::ZERO, style, &mut |this, index| {
            let ((), effects) = this.observing(Effects::empty(), |this| this.step(closed.as_ref()));
            let left = this.b.binary(Binary::Xor, index, -1);
            this.b.store(Register::Steps, left);
            this.clean_up(effects);
        });
    }

    fn closed_program(&mut self) -> Closed {
        let main = self.body_of(FunctionId::MAIN);
        let summary = self.summary_in(main, main.root);
        let inlines_invariants = self.inlines_invariants();
        let program = self.program;
        let invariant = |&invariant: &FunctionId| {
            let body = self.body_of(invariant);
            self.summary_in(body, body.root)
        };
        let invariants: Vec<Summary> = program.statics.invariants.iter().map(invariant).collect();
        // Other code finds a scalar in the store, which lags behind within a sequence and at the commit.
        let is_read_remotely = |function: FunctionId| {
            summary.sequenced.contains(&function) && summary.remote_reads.has(function)
                || invariants.iter().any(|own| {
                    if inlines_invariants { &own.remote_reads } else { &own.reads }.has(function)
                })
        };
        let is_held =
            |&function: &FunctionId| self.is_plain_scalar(function) && !is_read_remotely(function);
        let scalars = summary.targets.iter().copied().filter(is_held).collect();
        Closed { summary, scalars }
    }

    fn inlines_invariants(&self) -> bool {
        let sizes = self
            .program
            .statics
            .invariants
            .iter()
            .map(|&invariant| self.plan.calls.size(invariant));
        sizes.fold(0, u64::saturating_add) <= LARGEST_CLOSED
    }

    fn step(&mut self, closed: Option<&Closed>) {
        let (level, effects) = self.observing(Effects::empty(), |this| match closed {
            Some(closed) => {
                this.closed_level(&closed.summary, &closed.scalars, &[], Vec::new(), |this| {
                    _ = this.expand(FunctionId::MAIN, &[])
                })
            }
            None => {
                this.at_level(Level::default(), |this| _ = this.call_unit(FunctionId::MAIN, &[]))
            }
        });
        if effects.contains(Effects::DEFERS) {
            let deferred = self.b.load(Register::Deferred);
            let has_any = self.b.is_set(deferred);
            self.when(has_any, |this| this.hand_over(&level, closed));
        }
        self.commit_log(LevelStart::EMPTY, effects);
        let has_invariants = !self.program.statics.invariants.is_empty();
        self.commit_sites(&level, if has_invariants { Saving::Always } else { Saving::IfObserved });
        let scalars = closed.map_or(&[][..], |closed| &closed.scalars);
        let ahead = scalars
            .iter()
            .map(|function| (*function, level.slots[function].next.clone()))
            .collect();
        let current = mem::replace(&mut self.here.current, ahead);
        if has_invariants {
            self.check_invariants(closed.is_some());
        }
        self.here.current = current;
        for function in scalars {
            let next = &level.slots[function].next;
            self.copy(next, &self.stored_cell(*function, Operand::ZERO));
            self.copy(next, &self.cell(*function, Operand::ZERO));
        }
    }

    /// Leaves the step to the runtime to finish, with all its pending updates in the log.
    fn hand_over(&mut self, level: &Level<'a>, closed: Option<&Closed>) {
        for &function in closed.iter().flat_map(|closed| &closed.scalars) {
            let slot = &level.slots[&function];
            // Where the multiset cannot have the scalar, its mark need not be kept at all.
            let may_be_deferred = closed
                .is_some_and(|closed| closed.summary.remote_reads.has(function))
                || self
                    .strategy(function)
                    .is_some_and(|own| own.is_contested || own.is_in_sequence);
            let mark = if may_be_deferred { self.b.get(slot.mark) } else { Mark::ASSIGNED.into() };
            let is_written = self.b.is_set(mark);
            self.when(is_written, |this| this.spill(function, Operand::ZERO, &slot.next));
        }
        self.for_used_sites(level, |this, function, position, site| {
            this.spill(function, position, &site.next)
        });
        self.b.give(vec![UNFINISHED]);
    }

    /// Logs an update that has been checked against all others.
    fn spill(&mut self, function: FunctionId, position: Operand, next: &Cell<'a>) {
        let contents = self.contents(next);
        let words = self.integers(&contents, next.encoding);
        self.call(helper::spill(function, position, &words));
    }

    fn check_invariants(&mut self, is_closed: bool) {
        if is_closed && self.inlines_invariants() {
            self.here.is_sealed = true;
            self.invariants();
            self.here.is_sealed = false;
        } else {
            self.call_any(Callee::Local(Plan::INVARIANTS, Linkage::Exported), Vec::new(), 0);
        }
    }

    fn invariants(&mut self) {
        for &invariant in &self.program.statics.invariants {
            let value = self.releasing(|this| {
                let body = this.body_of(invariant);

                let value = this.in_scope(Scope::new(invariant, body), |this| this.part(body.root));
                this.expect(value, Tag::Bool)
            });
            let [truth, _] = self.truth(value);
            self.b.check(truth);
        }
    }

    /// Makes ready for the next step, after one whose code has `effects`.
    fn clean_up(&mut self, effects: Effects) {
        if effects.contains(Effects::DRAWS) {
            self.call(helper::keep_draws());
        }
        let dirty = self.b.load(Register::Dirty);
        let mut is_simple = if effects.intersects(Effects::DIRTIES | Effects::RECORDS) {
            self.b.equal(dirty, 0)
        } else {
            Operand::TRUE
        };
        let next_origin = effects.contains(Effects::RECORDS).then(|| {
            let (has_room, origin) = self.next_origin();
            is_simple = self.b.and(is_simple, has_room);
            origin
        });
        self.branch(is_simple, |this, is_simple| {
            if is_simple {
                return next_origin.into_iter().for_each(|origin| this.clear_log(origin));
            }
            let is_wanted = this.call(helper::end_step());
            let is_wanted = this.b.is_set(is_wanted);
            this.when(is_wanted, |this| this.b.give(vec![DONE]));
        });
        if effects.contains(Effects::USES_FUEL) {
            let full = self.b.load(Register::FullFuel);
            self.b.store(Register::Fuel, full);
        }
    }
}
