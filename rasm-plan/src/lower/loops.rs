//! Counted loops, with their fuel and their temporary objects.
//!
//! A loop that runs to its end pays for all its iterations before it begins. A very long one is cut
//! into runs, so that an interrupt is noticed between them.

use std::mem;

use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Binary, Loop, Operand, Var};

/// The most iterations that are paid for at once.
const LONGEST_RUN: i64 = 1 << 22;
/// A search of so few iterations pays for all of them, which spares it the counting.
const SHORT_SEARCH: u64 = 16;
/// Compile time grows with the cube of how deeply loops nest. A step that gets deeper than this
/// within one routine is left to the interpreter.
const DEEPEST_LOOP: usize = 32;

/// How a loop runs.
#[derive(Clone, Copy, Default)]
pub(super) struct LoopStyle {
    /// Ends it once it is set.
    pub(super) is_done: Option<Var>,
    pub(super) note: Option<usize>,
    /// See [`Loop::changes_state`].
    pub(super) changes_state: bool,
    /// Whether it has an iteration for each of some things in memory, and so cannot be very long.
    pub(super) is_over_memory: bool,
}

/// The loops around a point of a routine.
pub(super) struct Nest {
    /// The most iterations of each.
    trips: Vec<u64>,
    /// How often unrolling repeats this point.
    pub(super) copies: u64,
    /// That of the innermost loop which is paid for at once.
    batch: Option<BatchedFuel>,
}

/// The work of the loops that run whole in every iteration of another, which pays for them all at
/// once. A possible call for fuel in between would cost it its vector registers.
#[derive(Clone, Copy)]
struct BatchedFuel {
    /// That of the block which is the loop's body.
    depth: usize,
    /// The most that one iteration may owe.
    most: i64,
    owed: i64,
}

/// What runs for an index.
pub(super) type Iteration<'i, 'a> = &'i mut dyn FnMut(&mut Lower<'a>, Operand);

impl Default for Nest {
    fn default() -> Self {
        Self { trips: Vec::new(), copies: 1, batch: None }
    }
}

impl Nest {
    pub(super) fn depth(&self) -> usize {
        self.trips.len()
    }

    /// Whether one more loop would be too deep.
    pub(super) fn is_full(&self) -> bool {
        self.depth() >= DEEPEST_LOOP
    }

    /// The most iterations of the loops that began after `depth` others.
    pub(super) fn trips_since(&self, depth: usize) -> u64 {
        self.trips[depth..].iter().fold(1, |all, &trips| all.saturating_mul(trips))
    }
}

impl<'a> Lower<'a> {
    /// The most iterations from `from` to `to`.
    pub(super) fn most_trips(&self, from: Operand, to: Operand) -> u64 {
        let low = self.b.range(from).low;
        let high = self.b.range(to).high;
        if low < high { high.abs_diff(low) } else { 0 }
    }

    /// Lowers a loop of at most `trips` iterations.
    pub(super) fn nested(&mut self, trips: u64, lower: impl FnOnce(&mut Self)) {
        if self.here.nest.is_full() {
            return self.b.check(Operand::FALSE);
        }
        self.here.nest.trips.push(trips);
        lower(self);
        self.here.nest.trips.pop();
    }

    /// Runs `body` for each index from `from` up to `to`.
    pub(super) fn counted(
        &mut self,
        from: Operand,
        to: Operand,
        style: LoopStyle,
        body: Iteration<'_, 'a>,
    ) {
        let trips = self.most_trips(from, to);
        let is_one_run = trips <= LONGEST_RUN as u64 || style.is_over_memory;
        let lower = |this: &mut Self| {
            this.nested(trips, |this| match style.is_done {
                _ if trips == 0 => {}
                Some(is_done) => this.until(from, to, style, is_done, is_one_run, body),
                None if is_one_run => this.run(from, to, style, body),
                None => this.in_runs(from, to, style, body),
            })
        };
        self.with_invariant_terms(from, to, lower);
    }

    /// A search may end long before its range does, so it pays for the iterations that it took: at
    /// its end if it `is_one_run`, and else as it goes.
    fn until(
        &mut self,
        from: Operand,
        to: Operand,
        style: LoopStyle,
        is_done: Var,
        is_one_run: bool,
        body: Iteration<'_, 'a>,
    ) {
        let trips = self.most_trips(from, to);
        let reached = self.b.var_with(from);
        self.bare_loop(from, to, style, &mut |this, index| {
            if !is_one_run {
                this.charge(Operand::Int(1));
            }
            let next = this.b.binary(Binary::Add, index, 1);
            this.b.set(reached, next);
            this.iteration(index, body);
            let is_done = this.b.get(is_done);
            this.b.break_if(is_done);
        });
        if trips <= SHORT_SEARCH {
            self.pay(Operand::Int(trips as i64));
        } else if is_one_run {
            let reached = self.b.get(reached);
            let taken = self.b.binary(Binary::Subtract, reached, from);
            self.charge(taken);
        }
    }

    /// The number of indexes from `from` up to `to`.
    pub(super) fn count(&mut self, from: Operand, to: Operand) -> Operand {
        let end = self.b.binary(Binary::Max, to, from);
        let count = self.b.binary(Binary::CheckedSubtract, end, from);
        let most = self.most_trips(from, to).try_into().unwrap_or(i64::MAX);
        self.b.narrowed(count, Interval::new(0, most))
    }

    fn run(&mut self, from: Operand, to: Operand, style: LoopStyle, body: Iteration<'_, 'a>) {
        let count = self.count(from, to);
        self.pay(count);
        let most = LONGEST_RUN / self.b.range(count).high.max(1);
        let outer =
            self.here.nest.batch.replace(BatchedFuel { depth: self.b.depth() + 1, most, owed: 0 });
        self.bare_loop(from, to, style, &mut |this, index| this.iteration(index, body));
        if let Some(BatchedFuel { owed: owed @ 1.., .. }) =
            mem::replace(&mut self.here.nest.batch, outer)
        {
            let work = self.b.binary(Binary::Multiply, count, owed);
            self.pay(work);
        }
    }

    /// Leaves `work` to the loop around to pay for, or else charges it.
    fn pay(&mut self, work: Operand) {
        match (&mut self.here.nest.batch, self.b.known(work)) {
            (Some(batch), Operand::Int(work))
                if batch.depth == self.b.depth() && work <= batch.most - batch.owed =>
            {
                batch.owed += work;
            }
            _ => self.charge(work),
        }
    }

    fn in_runs(&mut self, from: Operand, to: Operand, style: LoopStyle, body: Iteration<'_, 'a>) {
        let places = i64::from(LONGEST_RUN.trailing_zeros());
        let count = self.count(from, to);
        let full_runs = self.b.binary(Binary::ShiftRight, count, places);
        let runs = self.b.binary(Binary::Add, full_runs, 1);
        self.bare_loop(Operand::ZERO, runs, LoopStyle { note: None, ..style }, &mut |this, run| {
            let before = this.b.binary(Binary::ShiftLeft, run, places);
            let left = this.b.binary(Binary::Subtract, count, before);
            let length = this.b.binary(Binary::Min, left, LONGEST_RUN);
            let start = this.b.binary(Binary::Add, from, before);
            let end = this.b.binary(Binary::Add, start, length);
            // These change nothing, but tell range analysis where the index stays.
            let start = this.b.binary(Binary::Max, start, from);
            let end = this.b.binary(Binary::Min, end, to);
            this.run(start, end, style, body);
        });
    }

    fn iteration(&mut self, index: Operand, body: Iteration<'_, 'a>) {
        self.enter_iteration();
        self.releasing(|this| {
            body(this, index);
            Val::Undef
        });
    }

    /// A loop that pays for nothing, and releases nothing.
    pub(super) fn bare_loop(
        &mut self,
        from: Operand,
        to: Operand,
        style: LoopStyle,
        body: Iteration<'_, 'a>,
    ) {
        let (open, index) = self.b.open_loop(from, to, style.changes_state);
        body(self, index);
        let each = self.b.close_loop(open);
        self.b.push_loop(Loop { note: style.note, ..each });
    }
}
