//! Counted loops, with their fuel and their handles.

use std::mem;

use super::{Lower, Val};
use crate::ir::{Binary, Loop, Operand, Var};

/// The most iterations that are paid for at once. An interrupt is noticed only in between.
const LONGEST_RUN: i64 = 1 << 22;

/// Compile time grows with the cube of how deeply loops nest. A step that gets deeper than this
/// within one routine is left to the interpreter.
const DEEPEST_LOOP: usize = 32;

/// How the loops of one enumeration run.
#[derive(Clone, Copy, Default)]
pub(super) struct Course {
    /// Ends them all once it is set.
    pub(super) is_done: Option<Var>,
    pub(super) note: Option<usize>,
}

/// The work of the loops that run whole in every iteration of another, which pays for them all at
/// once. A possible call for fuel in between would cost it its vector registers.
#[derive(Clone, Copy)]
pub(super) struct Bill {
    /// That of the block which is the loop's body.
    depth: usize,
    /// The most that one iteration may owe.
    most: i64,
    owed: i64,
}

/// What runs for an index.
pub(super) type Iteration<'i, 'a> = &'i mut dyn FnMut(&mut Lower<'a>, Operand);

impl<'a> Lower<'a> {
    /// The most iterations from `from` to `to`.
    pub(super) fn most_trips(&self, from: Operand, to: Operand) -> u64 {
        let (low, high) = (self.b.range(from).low, self.b.range(to).high);
        if low < high { high.abs_diff(low) } else { 0 }
    }

    /// The most iterations of the loops that began after `depth` others.
    pub(super) fn trips_since(&self, depth: usize) -> u64 {
        self.here.trips[depth..].iter().fold(1, |all, &trips| all.saturating_mul(trips))
    }

    /// Runs `body` for each index from `from` up to `to`.
    pub(super) fn counted(
        &mut self,
        from: Operand,
        to: Operand,
        course: Course,
        body: Iteration<'_, 'a>,
    ) {
        let trips = self.most_trips(from, to);
        self.here.trips.push(trips);
        match course.is_done {
            _ if trips == 0 => {}
            // A search pays as it goes, since it may end long before its range does.
            Some(is_done) => self.bare_loop(from, to, course.note, &mut |this, index| {
                this.charge(Operand::Int(1));
                this.iteration(index, body);
                let is_done = this.b.get(is_done);
                this.b.break_if(is_done);
            }),
            None if trips <= LONGEST_RUN as u64 => self.run(from, to, course, body),
            None => self.in_runs(from, to, course, body),
        }
        self.here.trips.pop();
    }

    /// The number of indexes from `from` up to `to`.
    pub(super) fn count(&mut self, from: Operand, to: Operand) -> Operand {
        let end = self.b.binary(Binary::Max, to, from);
        self.b.binary(Binary::CheckedSubtract, end, from)
    }

    fn run(&mut self, from: Operand, to: Operand, course: Course, body: Iteration<'_, 'a>) {
        let count = self.count(from, to);
        self.pay(count);
        let most = LONGEST_RUN / self.b.range(count).high.max(1);
        let outer = self.here.bill.replace(Bill { depth: self.b.depth() + 1, most, owed: 0 });
        self.bare_loop(from, to, course.note, &mut |this, index| this.iteration(index, body));
        if let Some(Bill { owed: owed @ 1.., .. }) = mem::replace(&mut self.here.bill, outer) {
            let work = self.b.binary(Binary::Multiply, count, owed);
            self.pay(work);
        }
    }

    /// Puts `work` on the bill of the loop around, or else charges it.
    fn pay(&mut self, work: Operand) {
        match (&mut self.here.bill, self.b.known(work)) {
            (Some(bill), Operand::Int(work))
                if bill.depth == self.b.depth() && work <= bill.most - bill.owed =>
            {
                bill.owed += work
            }
            _ => self.charge(work),
        }
    }

    fn in_runs(&mut self, from: Operand, to: Operand, course: Course, body: Iteration<'_, 'a>) {
        let places = i64::from(LONGEST_RUN.trailing_zeros());
        let count = self.count(from, to);
        let full_runs = self.b.binary(Binary::ShiftRight, count, places);
        let runs = self.b.binary(Binary::Add, full_runs, 1);
        self.bare_loop(Operand::ZERO, runs, None, &mut |this, run| {
            let before = this.b.binary(Binary::ShiftLeft, run, places);
            let left = this.b.binary(Binary::Subtract, count, before);
            let length = this.b.binary(Binary::Min, left, LONGEST_RUN);
            let start = this.b.binary(Binary::Add, from, before);
            let end = this.b.binary(Binary::Add, start, length);
            // These change nothing, but tell range analysis where the index stays.
            let (start, end) =
                (this.b.binary(Binary::Max, start, from), this.b.binary(Binary::Min, end, to));
            this.run(start, end, course, body);
        });
    }

    fn iteration(&mut self, index: Operand, body: Iteration<'_, 'a>) {
        self.releasing(|this| {
            body(this, index);
            Val::Undef
        });
    }

    pub(super) fn bare_loop(
        &mut self,
        from: Operand,
        to: Operand,
        note: Option<usize>,
        body: Iteration<'_, 'a>,
    ) {
        if self.here.trips.len() > DEEPEST_LOOP {
            return self.b.check(Operand::FALSE);
        }
        let (open, index) = self.b.open_loop(from, to);
        body(self, index);
        let each = self.b.close_loop(open);
        self.b.push_loop(Loop { note, ..each });
    }
}
