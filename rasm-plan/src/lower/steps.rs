//! The routine that takes steps.
//!
//! A small program is inlined into one loop that keeps its scalars in variables, and commits them
//! itself. It returns with the tag 1 for a step that the runtime has to finish. A large
//! program is a unit for each named rule, and the runtime finishes every step.

use std::mem;

use rasm_semantics::FunctionId;

use super::{Lower, Scope, Val};
use crate::build::Branching;
use crate::ir::{Binary, Callee, Linkage, Operand, Register, Stmt};
use crate::layout::Tag;
use crate::{Method, Pass, Plan, Unit};

/// The most terms and rules of a program that becomes one loop.
const LARGEST_LOOP: u64 = 1500;

const DONE: Stmt = Stmt::Return([Operand::ZERO; 2]);
const UNFINISHED: Stmt = Stmt::Return([Operand::Int(1), Operand::ZERO]);

pub(crate) fn steps<'a>(plan: &'a Plan<'a>) -> Unit {
    let main = plan.program[FunctionId::MAIN].body().expect("every program has a main rule");
    let mut lower = Lower::new(plan, Plan::STEPS, main);
    let [steps, invariants] = [(); 2].map(|()| lower.reserve_routine());
    debug_assert_eq!([steps, invariants], [0, Plan::INVARIANTS]);
    let is_small =
        plan.options.runs(Pass::Inline) && plan.calls.size(FunctionId::MAIN) <= LARGEST_LOOP;
    lower.define_routine(
        steps,
        Linkage::Steps,
        if is_small { Lower::step_loop } else { Lower::single_step },
    );
    lower.define_routine(invariants, Linkage::Exported, Lower::invariants);
    lower.finish()
}

impl Lower<'_> {
    fn single_step(&mut self) {
        self.unit.callees.push(FunctionId::MAIN);
        self.call_routine(Callee::Unit(FunctionId::MAIN, Linkage::Rule), Vec::new());
        self.b.push(UNFINISHED);
    }

    fn step_loop(&mut self) {
        let written: Vec<(FunctionId, Method)> = self.plan.written().collect();
        let slots: Vec<FunctionId> =
            written.iter().filter(|(_, method)| *method == Method::Slot).map(|&(f, _)| f).collect();
        self.unit.assumptions.written = Some(written);
        for &function in &slots {
            let copy = self.copy_of(self.stored_cell(function, Operand::ZERO));
            self.here.current.insert(function, copy);
        }
        let steps = self.b.load(Register::Steps);
        self.bare_loop(Operand::ZERO, steps, None, &mut |this, taken| {
            this.open_lanes(&slots);
            this.inline(FunctionId::MAIN);
            let is_dirty = this.is_dirty_since(0);
            this.when(is_dirty, |this| this.hand_over(&slots));
            let dirt = this.here.dirt;
            if !this.invariants_ahead(&slots) {
                return this.hand_over(&slots);
            }
            this.commit(&slots);
            let next = this.b.binary(Binary::Add, taken, 1);
            let left = this.b.binary(Binary::Subtract, steps, next);
            this.b.store(Register::Steps, left);
            // What the runtime has counted for the invariants must not count against the next step.
            let is_dirty = this.is_dirty_since(dirt);
            this.when(is_dirty, |this| this.b.push(DONE));
        });
    }

    fn inline(&mut self, function: FunctionId) -> Val {
        let body = self.body_of(function);
        self.in_scope(Scope::new(function, body), |this| this.part(body.root))
    }

    /// Whether the runtime has had a part in this step, if code since the count was `dirt` can give
    /// it one.
    fn is_dirty_since(&mut self, dirt: u64) -> Operand {
        if self.here.dirt == dirt {
            return Operand::FALSE;
        }
        let dirty = self.b.load(Register::Dirty);
        self.b.is_set(dirty)
    }

    fn commit(&mut self, slots: &[FunctionId]) {
        for &function in slots {
            let next = self.here.lanes[&function].next;
            self.copy(next, self.stored_cell(function, Operand::ZERO));
            self.copy(next, self.here.current[&function]);
        }
        if self.here.charges > 0 {
            let full = self.b.load(Register::FullFuel);
            self.b.store(Register::Fuel, full);
        }
    }

    /// Leaves the step to the runtime to finish.
    fn hand_over(&mut self, slots: &[FunctionId]) {
        for &function in slots {
            let (own, stored) = (self.here.lanes[&function], self.stored_lane(function));
            self.copy(own.next, stored.next);
            let mark = self.fetch(own.mark);
            self.hold(stored.mark, mark);
        }
        self.b.push(UNFINISHED);
    }

    /// Checks the invariants on the next values of the scalars, if they need nothing but those and
    /// the store. Says whether they do.
    fn invariants_ahead(&mut self, slots: &[FunctionId]) -> bool {
        let sizes = self
            .program
            .statics
            .invariants
            .iter()
            .map(|&invariant| self.plan.calls.size(invariant));
        if sizes.fold(0, u64::saturating_add) > LARGEST_LOOP {
            return false;
        }
        let ahead =
            slots.iter().map(|&function| (function, self.here.lanes[&function].next)).collect();
        let current = mem::replace(&mut self.here.current, ahead);
        let (open, escapes, notes) = (self.b.open(), self.here.escapes, self.unit.notes.len());
        self.here.is_sealed = true;
        self.invariants();
        (self.here.current, self.here.is_sealed) = (current, false);
        let is_enough = self.here.escapes == escapes;
        if is_enough {
            self.b.keep(open);
        } else {
            self.b.close(open);
            self.unit.notes.truncate(notes);
        }
        is_enough
    }

    fn invariants(&mut self) {
        for &invariant in &self.program.statics.invariants {
            let value = self.releasing(|this| {
                let value = this.inline(invariant);
                this.expect(value, Tag::Bool)
            });
            let [truth, _] = self.truth(value);
            self.b.check(truth);
        }
    }
}
