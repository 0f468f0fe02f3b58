//! `seq` and `while`. If they update only typed scalars, the states in between live in variables.
//! Any other is left to the interpreter.

use std::mem;

use rasm_semantics::{FunctionId, Part, RuleId, TermId};

use super::cell::Holder;
use super::{Lower, Val};
use crate::Method;
use crate::build::Branching;
use crate::ir::{Binary, Operand, Register, Var};
use crate::layout::Encoding;

/// The most terms and rules of a native sequence, which has to stay in one routine.
const LARGEST: u64 = 1500;

/// The scalars that a sequence updates, each with a variable that gathers the marks of its parts.
type Targets = [(FunctionId, Var)];

impl Lower<'_> {
    pub(super) fn seq(&mut self, whole: RuleId, parts: &[RuleId]) {
        self.sequence(whole, |this, targets| {
            parts.iter().for_each(|&part| this.next_part(part, targets))
        });
    }

    pub(super) fn repeat(&mut self, whole: RuleId, guard: TermId, rule: RuleId) {
        self.sequence(whole, |this, targets| {
            let most_rounds = this.b.load(Register::Rounds);
            this.here.trips.push(u64::MAX);
            this.bare_loop(Operand::ZERO, Operand::Int(i64::MAX), None, &mut |this, rounds| {
                let holds = this.releasing(|this| Val::bool(this.guard(guard))).operands()[0];
                let is_over = this.b.not(holds);
                this.b.break_if(is_over);
                let has_more = this.b.binary(Binary::Less, rounds, most_rounds);
                this.b.check(has_more);
                this.charge(Operand::Int(1));
                this.releasing(|this| {
                    this.next_part(rule, targets);
                    Val::Undef
                });
            });
            this.here.trips.pop();
        });
    }

    fn sequence(&mut self, whole: RuleId, parts: impl FnOnce(&mut Self, &Targets)) {
        let whole = Part::Rule(whole);
        let traits = self.traits(whole);
        let is_native = !traits.is_reflective
            && !self.is_raised()
            && self.size_of(whole, LARGEST) < LARGEST
            && traits.targets.iter().all(|&function| self.is_typed_slot(function));
        let (open, escapes, notes) = (self.b.open(), self.here.escapes, self.unit.notes.len());
        if is_native {
            self.in_variables(&traits.targets, parts);
        }
        // Code that reads the store would miss what the parts have done. If a sequence around this
        // one is still being tried, that one is given up too.
        if is_native && (self.here.escapes == escapes || self.here.is_sealed) {
            return self.b.keep(open);
        }
        self.b.close(open);
        self.unit.notes.truncate(notes);
        self.interpret(whole);
    }

    fn is_typed_slot(&mut self, function: FunctionId) -> bool {
        self.strategy(function)
            .is_some_and(|strategy| strategy.method == Method::Slot && strategy.is_marked)
            && self.layout(function).encoding != Encoding::Tagged
    }

    fn in_variables(&mut self, functions: &[FunctionId], parts: impl FnOnce(&mut Self, &Targets)) {
        let (current, lanes) = (self.here.current.clone(), self.here.lanes.clone());
        let (hoisted, was_sealed) =
            (self.here.hoisted.take(), mem::replace(&mut self.here.is_sealed, true));
        let mut targets = Vec::new();
        for &function in functions {
            let copy = self.copy_of(self.cell(function, Operand::ZERO));
            self.here.current.insert(function, copy);
            targets.push((function, self.b.var_with(Operand::ZERO)));
        }
        parts(self, &targets);
        let last = mem::replace(&mut self.here.current, current);
        (self.here.lanes, self.here.hoisted, self.here.is_sealed) = (lanes, hoisted, was_sealed);
        for (function, marks) in targets {
            let marks = self.b.get(marks);
            let was_written = self.b.is_set(marks);
            self.when(was_written, |this| this.write_sequenced(function, last[&function], marks));
        }
    }

    /// Runs one part, and applies its updates.
    fn next_part(&mut self, part: RuleId, targets: &Targets) {
        let own = self.traits(Part::Rule(part)).targets;
        self.open_lanes(&own);
        self.rule(part);
        for &(function, marks) in targets.iter().filter(|(function, _)| own.contains(function)) {
            let lane = self.here.lanes[&function];
            self.copy(lane.next, self.here.current[&function]);
            let mark = self.fetch(lane.mark);
            let all = self.fetch(Holder::Var(marks));
            let all = self.b.binary(Binary::Or, all, mark);
            self.b.set(marks, all);
        }
    }
}
