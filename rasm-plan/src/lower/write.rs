//! The write strategies: collapse without an update multiset.

use std::mem;

use rasm_semantics::{Builtin, FunctionId, Operator};

use super::aggregate::Tally;
use super::cell::{Cell, Contents, Holder};
use super::update::Update;
use super::{Lower, Val};
use crate::build::{Branching, Interval};
use crate::ir::{Address, Area, Array, Binary, Helper, Operand, Register, Status, Stmt, Ty, Unary};
use crate::layout::{Element, Encoding, Ordinal, Tag};
use crate::{Method, Pass, Strategy};

/// How a location has been updated. Two updates get on only if they have the same mark.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Assigned = 1,
    Shared = 2,
}

/// The bits that marks take.
const MARK_BITS: i64 = Mark::Assigned as i64 | Mark::Shared as i64;

/// The next value of a scalar, which starts as its present one, and its mark.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub(super) next: Cell,
    pub(super) mark: Holder,
}

/// What the loops of a `forall` leave to be done once.
#[derive(Default)]
pub(super) struct Hoisted {
    /// How many loops are around it.
    depth: usize,
    /// The buffers to prepare before it, and whether each is steady.
    buffers: Vec<(FunctionId, bool)>,
    /// The sums to add to scalars after it.
    tallies: Vec<(FunctionId, Tally)>,
}

impl Update {
    fn mark(self) -> Mark {
        if self.operator.is_some() { Mark::Shared } else { Mark::Assigned }
    }
}

fn status(word: Status, function: FunctionId) -> Address {
    Address::word(Area::Status, word.of(function))
}

impl Lower<'_> {
    pub(super) fn stored_lane(&self, function: FunctionId) -> Lane {
        let mark = Holder::Element(status(Status::Written, function));
        Lane { next: self.stored_cell(function, Operand::ZERO).next(), mark }
    }

    fn lane(&self, function: FunctionId) -> Lane {
        self.here.lanes.get(&function).copied().unwrap_or_else(|| self.stored_lane(function))
    }

    pub(super) fn write(
        &mut self,
        update: Update,
        strategy: Strategy,
        position: Operand,
        operands: &[Val],
    ) {
        let (function, old) = (update.function, self.cell(update.function, position));
        let mark = update.mark();
        let (next, was_written) = match strategy.method {
            Method::Buffer { is_steady } => {
                self.need_buffer(function, is_steady);
                (old.next(), Operand::FALSE)
            }
            Method::Log => (old.next(), self.log(function, position, mark)),
            _ if strategy.is_marked => (self.lane(function).next, self.mark_lane(function, mark)),
            _ => (self.lane(function).next, Operand::FALSE),
        };
        self.combine(update, strategy, [old, next], was_written, operands);
    }

    /// Writes to the row that a sparse function is to get for `key`.
    pub(super) fn write_row(
        &mut self,
        update: Update,
        strategy: Strategy,
        key: &[Operand],
        operands: &[Val],
    ) {
        let (function, mark) = (Operand::from(update.function), update.mark());
        let [earlier, position] = self.helper(
            Helper::NewRow,
            &[&[function, Operand::Int(mark as i64)], key].concat(),
            &[],
        );
        let (was_written, old) =
            (self.check_mark(earlier, mark), self.stored_cell(update.function, Operand::ZERO));
        let next = self.copy_of(old);
        self.when(if strategy.may_meet { was_written } else { Operand::FALSE }, |this| {
            let [tag, payload] = this.helper(Helper::NewValue, &[function, position], &[]);
            this.fill_from_words(next, [payload, tag]);
        });
        self.combine(update, strategy, [old, next], was_written, operands);
        let [payload, tag] = self.contents(next);
        let payload = if self.b.ty(payload) == Ty::Float {
            self.b.unary(Unary::ToBits, payload)
        } else {
            payload
        };
        self.helper(Helper::SetNew, &[function, position, tag, payload], &[]);
    }

    /// Collapses an update into the `next` value of a location, which has the value `old` now.
    fn combine(
        &mut self,
        update: Update,
        strategy: Strategy,
        [old, next]: [Cell; 2],
        was_written: Operand,
        operands: &[Val],
    ) {
        let function = update.function;
        let Some(operator) = update.operator else {
            let new = self.encoded(function, operands[0]);
            if strategy.may_meet {
                self.when(was_written, |this| this.check_agrees(next, new));
            }
            return self.fill(next, new);
        };
        if strategy.method == Method::Slot && self.tallied(function, operator, operands) {
            return;
        }
        let so_far = match (strategy.may_meet, strategy.method) {
            (false, _) => self.contents(old),
            (true, Method::Log) => {
                let (old, next) = (self.contents(old), self.contents(next));
                [0, 1].map(|word| self.b.select(was_written, next[word], old[word]))
            }
            (true, _) => self.contents(next),
        };
        let operands = [&[self.decoded(old.encoding, so_far)], operands].concat();
        let result = match operator {
            Operator::Builtin(builtin) => self.apply(builtin, &operands),
            Operator::Declared(declared) => self.call(declared, &operands),
        };
        let new = self.encoded(function, result);
        self.fill(next, new);
    }

    fn check_agrees(&mut self, cell: Cell, new: Contents) {
        let earlier = self.contents(cell);
        let [earlier, new] = [earlier, new].map(|contents| self.decoded(cell.encoding, contents));
        let agrees = self.are_equal(earlier, new);
        self.b.check(agrees);
    }

    /// Checks that `mark` gets on with `earlier`, and gives whether there was an earlier one.
    fn check_mark(&mut self, earlier: Operand, mark: Mark) -> Operand {
        let was_written = self.b.is_set(earlier);
        let is_same = self.b.equal(earlier, mark as i64);
        self.b.check_if(was_written, is_same);
        was_written
    }

    fn mark_lane(&mut self, function: FunctionId, mark: Mark) -> Operand {
        let holder = self.lane(function).mark;
        let earlier = self.fetch(holder);
        self.hold(holder, Operand::Int(mark as i64));
        self.check_mark(earlier, mark)
    }

    /// Collapses into a scalar what a `seq` has left in `last`, given the `marks` of all its parts.
    pub(super) fn write_sequenced(&mut self, function: FunctionId, last: Cell, marks: Operand) {
        let next = self.lane(function).next;
        let Some(strategy) = self.strategy(function).filter(|strategy| strategy.may_meet) else {
            self.mark_lane(function, Mark::Assigned);
            return self.copy(last, next);
        };
        let assigned = self.b.binary(Binary::And, marks, Mark::Assigned as i64);
        let is_assigned = self.b.is_set(assigned);
        self.branch(is_assigned, |this, is_assigned| {
            let mark = if is_assigned { Mark::Assigned } else { Mark::Shared };
            let (was_written, new) = (this.mark_lane(function, mark), this.contents(last));
            match mark {
                Mark::Assigned => this.when(was_written, |this| this.check_agrees(next, new)),
                Mark::Shared if strategy.adds && this.is_integer(function) => {
                    let [old, _] = this.contents(this.cell(function, Operand::ZERO));
                    let sum = this.b.binary(Binary::CheckedSubtract, new[0], old);
                    return this.add_to_lane(function, sum);
                }
                // What other operators were given cannot be told from their result.
                Mark::Shared => this.b.check_if(was_written, Operand::FALSE),
            }
            this.fill(next, new);
        });
    }

    /// Whether every value of `function` is an `Int`.
    fn is_integer(&self, function: FunctionId) -> bool {
        matches!(self.layout(function).encoding, Encoding::Ordinal(Ordinal { tag: Tag::Int, .. }))
    }

    /// Adds `sum` to the next value of an integer scalar.
    fn add_to_lane(&mut self, function: FunctionId, sum: Operand) {
        let next = self.lane(function).next;
        let [so_far, _] = self.contents(next);
        let total = self.b.binary(Binary::CheckedAdd, so_far, sum);
        let new = self.encoded(function, Val::int(total, Operand::TRUE));
        self.fill(next, new);
    }

    /// Marks a cell, and gives whether it was marked before.
    fn log(&mut self, function: FunctionId, cell: Operand, mark: Mark) -> Operand {
        let len = self.layout(function).cells().unwrap_or(1).div_ceil(Area::CELLS_PER_MARK);
        let array = |area, element: Element| Array { area, element, len, bounds: element.bounds() };
        let word = self.b.binary(
            Binary::ShiftRight,
            cell,
            i64::from(Area::CELLS_PER_MARK.trailing_zeros()),
        );
        let within = self.b.binary(Binary::And, cell, Area::CELLS_PER_MARK as i64 - 1);
        let places = self.b.binary(Binary::Add, within, within);
        let address = array(Area::Marks(function), Element::I64).at(word);
        let marks = self.b.load(address);
        let is_first = self.b.equal(marks, 0);
        self.when(is_first, |this| {
            let count = this.b.load(status(Status::Written, function));
            this.b.store(array(Area::Touched(function), Element::U32).at(count), word);
            let more = this.b.binary(Binary::Add, count, 1);
            this.b.store(status(Status::Written, function), more);
            this.leave_to_runtime();
        });
        let own = self.b.binary(Binary::ShiftLeft, Operand::Int(mark as i64), places);
        let marked = self.b.binary(Binary::Or, marks, own);
        self.b.store(address, marked);
        let shifted = self.b.binary(Binary::ShiftRight, marks, places);
        let earlier = self.b.binary(Binary::And, shifted, MARK_BITS);
        self.check_mark(earlier, mark)
    }

    fn leave_to_runtime(&mut self) {
        self.b.store(Register::Dirty, 1);
        self.here.dirt += 1;
    }

    fn need_buffer(&mut self, function: FunctionId, is_steady: bool) {
        match &mut self.here.hoisted {
            Some(hoisted) if hoisted.buffers.contains(&(function, is_steady)) => {}
            Some(hoisted) => hoisted.buffers.push((function, is_steady)),
            None => self.prepare_buffer(function, is_steady),
        }
    }

    /// Makes the second buffer a copy of the first, once in a step.
    fn prepare_buffer(&mut self, function: FunctionId, is_steady: bool) {
        let written = self.b.load(status(Status::Written, function));
        let is_first = self.b.equal(written, 0);
        self.when(is_first, |this| {
            let in_step = if is_steady {
                this.b.load(status(Status::InStep, function))
            } else {
                Operand::ZERO
            };
            let is_stale = this.b.equal(in_step, 0);
            let arrays =
                &this.arrays(function)[..=usize::from(this.layout(function).encoding.has_tag())];
            this.when(is_stale, |this| {
                arrays.iter().for_each(|&array| this.b.push(Stmt::Copy(array, array.next())))
            });
            this.b.store(status(Status::Written, function), 1);
            this.leave_to_runtime();
        });
    }

    /// Adds a `+=` or `-=` to the tally of the loops around it if it can, and says whether it did.
    fn tallied(&mut self, function: FunctionId, operator: Operator, operands: &[Val]) -> bool {
        let operation = match operator {
            Operator::Builtin(Builtin::Add) => Binary::Add,
            Operator::Builtin(Builtin::Subtract) => Binary::Subtract,
            _ => return false,
        };
        let &[Val::Ordinal { tag: Tag::Int, number, defined }] = operands else { return false };
        let is_possible = self.is_integer(function)
            && self.runs(Pass::Tally)
            && self.b.known(defined) == Operand::TRUE;
        let Some(mut hoisted) = self
            .here
            .hoisted
            .take_if(|hoisted| is_possible && hoisted.depth < self.here.trips.len())
        else {
            return false;
        };
        let position =
            hoisted.tallies.iter().position(|(own, _)| *own == function).unwrap_or_else(|| {
                let var = self.b.lasting_var();
                hoisted.tallies.push((function, self.tally(var, hoisted.depth)));
                hoisted.tallies.len() - 1
            });
        let is_added = self.add_to(&mut hoisted.tallies[position].1, operation, number);
        self.here.hoisted = Some(hoisted);
        is_added
    }

    /// Builds the loops of a `forall`. Around the outermost goes what they need done only once.
    pub(super) fn hoisting(&mut self, build: impl FnOnce(&mut Self)) {
        if self.here.hoisted.is_some() {
            return build(self);
        }
        self.here.hoisted = Some(Hoisted { depth: self.here.trips.len(), ..Hoisted::default() });
        let open = self.b.open();
        build(self);
        let Hoisted { buffers, tallies, .. } =
            mem::take(&mut self.here.hoisted).unwrap_or_default();
        if buffers.is_empty() && tallies.is_empty() {
            return self.b.keep(open);
        }
        let loops = self.b.close(open);
        buffers
            .into_iter()
            .for_each(|(function, is_steady)| self.prepare_buffer(function, is_steady));
        tallies.iter().for_each(|(_, tally)| self.b.set(tally.var, 0));
        self.b.append(loops);
        for (function, tally) in tallies {
            let sum = self.b.get(tally.var);
            self.add_to_lane(function, sum);
        }
    }

    /// Lanes in new variables, for a step or for a part of a `seq`.
    pub(super) fn open_lanes(&mut self, functions: &[FunctionId]) {
        for &function in functions {
            let next = self.copy_of(self.cell(function, Operand::ZERO));
            let mark = self.b.var_within(Ty::Int, Interval::new(0, MARK_BITS));
            self.b.set(mark, 0);
            self.here.lanes.insert(function, Lane { next, mark: Holder::Var(mark) });
        }
    }
}
