//! Code that adds records to the [log](crate::ir::log).
//!
//! The usual case is a push, which is done in line. The runtime is called where a record may meet
//! another, where it takes over a collection, and where a call is smaller and runs only once.

use rasm_semantics::{Collection, FunctionId};

use super::Lower;
use super::cell::Cell;
use super::fit::Contents;
use crate::build::Branching;
use crate::ir::log::{self, Cursor, Head};
use crate::ir::{Address, Area, Array, Binary, Effects, Mark, Operand, Operation, Ty, helper};
use crate::layout::{Element, Form};

/// How the log stood when a level began.
#[derive(Clone, Copy)]
pub(super) struct LevelStart {
    top: Operand,
    pending: Operand,
}

impl LevelStart {
    /// That of a step.
    pub(super) const EMPTY: Self = Self { top: Operand::ZERO, pending: Operand::ZERO };
}

/// The collection at one word of a cell.
#[derive(Clone, Copy)]
pub(super) struct EditTarget {
    pub(super) function: FunctionId,
    pub(super) position: Operand,
    pub(super) word: usize,
    /// [`Mark::EXCLUSIVE`] if the cell has no record of its own, and else empty.
    pub(super) mark: Mark,
}

impl<'a> Lower<'a> {
    pub(super) fn level_start(&mut self) -> LevelStart {
        LevelStart { top: self.b.load(Cursor::Top), pending: self.b.load(Cursor::Pending) }
    }

    /// Applies what code with `effects` has logged since `start`.
    pub(super) fn commit_log(&mut self, start: LevelStart, effects: Effects) {
        if effects.contains(Effects::LOGS) {
            let pending = self.b.load(Cursor::Pending);
            let has_any = self.b.binary(Binary::NotEqual, pending, start.pending);
            self.when(has_any, |this| {
                this.call(helper::commit(start.top));
                this.b.store(Cursor::Pending, start.pending);
            });
        }
    }

    /// Whether the stamps have room for the next step, and then the origin that it has.
    pub(super) fn next_origin(&mut self) -> (Operand, Operand) {
        let top = self.b.load(Cursor::Top);
        let origin = self.b.load(Cursor::Origin);
        let next = self.b.binary(Binary::Add, origin, top);
        (self.b.binary(Binary::LessOrEqual, next, i64::from(log::LAST_ORIGIN)), next)
    }

    /// Drops all records, of which none needs the runtime.
    pub(super) fn clear_log(&mut self, origin: Operand) {
        self.b.store(Cursor::Top, 0);
        self.b.store(Cursor::Origin, origin);
        self.b.store(Cursor::Base, origin);
    }

    /// Adds a record, and gives its position.
    fn push(
        &mut self,
        head: Head,
        cell: Operand,
        link: Option<Operand>,
        words: &[Operand],
    ) -> Operand {
        let top = self.b.load(Cursor::Top);
        let room = self.b.load(Cursor::Room);
        let is_full = self.b.binary(Binary::Less, room, top);
        self.when(is_full, |this| _ = this.call(helper::grow_log()));
        let record = Array::of_words(Area::Log, 0).at(top);
        // With the last word first, one bounds check in Rust covers them all.
        for (offset, &word) in words.iter().enumerate().rev() {
            self.b.store(record.plus(log::HEADER + offset), word);
        }
        link.inspect(|&link| self.b.store(record.plus(2), link));
        self.b.store(record.plus(1), cell);
        self.b.store(record, head.0);
        let end = self.b.binary(Binary::Add, top, Operand::index(log::HEADER + words.len()));
        self.b.store(Cursor::Top, end);
        self.here.effects |= Effects::RECORDS;
        if !head.is_applied() {
            self.b.store(Cursor::Pending, end);
            self.here.effects |= Effects::LOGS;
        }
        top
    }

    /// Adds a record that becomes the latest of its cell, and gives its position.
    fn push_linked(
        &mut self,
        head: Head,
        cell: Operand,
        link: Operand,
        words: &[Operand],
    ) -> Operand {
        let top = self.push(head, cell, Some(link), words);
        let origin = self.b.load(Cursor::Origin);
        let stamp = self.b.binary(Binary::Add, origin, top);
        self.b.store(self.latest(head.function(), cell), stamp);
        top
    }

    fn latest(&self, function: FunctionId, position: Operand) -> Address {
        let len = self.layout(function).cells().unwrap_or(1);
        let element = Element::U32;
        Array { area: Area::Latest(function), element, len, bounds: element.bounds() }.at(position)
    }

    /// The stamp of the latest record of a cell, and whether that is from before the innermost
    /// hidden sequence or the step.
    fn latest_stamp(&mut self, function: FunctionId, position: Operand) -> (Operand, Operand) {
        let stamp = self.b.load(self.latest(function, position));
        let base = self.b.load(Cursor::Base);
        (stamp, self.b.binary(Binary::Less, stamp, base))
    }

    /// Whether code at this point is likely to run often enough to pay for its size.
    fn is_worth_inlining(&self) -> bool {
        self.here.nest.depth() > 0 || self.here.level.is_closed()
    }

    fn present_words(&mut self, function: FunctionId, position: Operand) -> Contents {
        let cell = self.stored_cell(function, position);
        let contents = self.contents(&cell);
        self.integers(&contents, cell.encoding)
    }

    /// Logs the next value of a cell.
    pub(super) fn log(
        &mut self,
        function: FunctionId,
        position: Operand,
        contents: &[Operand],
        mark: Mark,
    ) {
        let encoding = &self.layout(function).encoding;
        let words = self.integers(contents, encoding);
        let head = Head::pending(function, words.len(), mark);
        let in_runtime = |this: &mut Self| {
            _ = this.call(helper::assign(function, position, mark.into(), &words))
        };
        if !self.plan.is_marked(function) {
            self.push(head, position, None, &words);
        } else if encoding.has_collection() || !self.is_worth_inlining() {
            in_runtime(self);
        } else {
            let (stamp, is_stale) = self.latest_stamp(function, position);
            let is_alone =
                if self.native_strategy(function).may_meet { is_stale } else { Operand::TRUE };
            self.branch(is_alone, |this, is_alone| match is_alone {
                true => _ = this.push_linked(head, position, stamp, &words),
                false => in_runtime(this),
            });
        }
    }

    /// Logs a shared update. Gives the cell with the next value, which starts as the present one.
    pub(super) fn log_shared(
        &mut self,
        function: FunctionId,
        position: Operand,
        mark: Mark,
    ) -> Cell<'a> {
        let encoding = &self.layout(function).encoding;
        let record = if self.is_worth_inlining() {
            self.shared_record(function, position, mark)
        } else {
            self.call(helper::accumulate(function, position, mark.into()))
        };
        let record = self.b.binary(Binary::And, record, i64::from(u32::MAX));
        Cell::of_words(encoding, Array::of_words(Area::Log, 0).at(record).plus(log::HEADER))
    }

    /// The position of the record that a shared update of a cell goes to.
    fn shared_record(&mut self, function: FunctionId, position: Operand, mark: Mark) -> Operand {
        let encoding = &self.layout(function).encoding;
        let head = Head::pending(function, encoding.width(), mark);
        let (stamp, is_stale) = self.latest_stamp(function, position);
        let record = self.b.var(Ty::Int);
        self.branch(is_stale, |this, is_stale| {
            if is_stale {
                let words = this.present_words(function, position);
                let link = this.b.binary(Binary::Add, stamp, log::ONE_UPDATE);
                let pushed = this.push_linked(head, position, link, &words);
                return this.b.set(record, pushed);
            }
            let origin = this.b.load(Cursor::Origin);
            let latest = this.b.binary(Binary::Subtract, stamp, origin);
            let found = this.b.load(Array::of_words(Area::Log, 0).at(latest));
            // The updates of a multiset are counted, since only a few of them may be mixed.
            let is_counted = matches!(encoding.form, Form::Collection(Collection::Multiset, _));
            let is_other = if is_counted {
                Operand::TRUE
            } else {
                this.b.binary(Binary::NotEqual, found, head.0)
            };
            let own = this.operand_if(is_other, latest, |this| {
                this.call(helper::accumulate(function, position, mark.into()))
            });
            this.b.set(record, own);
        });
        self.b.get(record)
    }

    /// Logs one edit, whose operand has the words that its collection is to hold.
    pub(super) fn log_operation(
        &mut self,
        target: EditTarget,
        operation: Operation,
        operand: &[Operand],
    ) {
        let EditTarget { function, position, word, mark } = target;
        let head = |operation, width| Head::of_edit(function, word, operation, width).marked(mark);
        let each = match operation {
            Operation::AddAll => Operation::Add,
            Operation::RemoveAll => Operation::Remove,
            _ => {
                self.push(head(operation, operand.len()), position, None, operand);
                return;
            }
        };
        self.call(helper::edit_each(head(each, 0).0.into(), position, operand[0]));
    }

    /// Logs the value of a cell that the commit of a step is about to change.
    pub(super) fn save(&mut self, function: FunctionId, position: Operand) {
        let words = self.present_words(function, position);
        self.push(
            Head::pending(function, words.len(), Mark::ASSIGNED).applied(),
            position,
            None,
            &words,
        );
    }

    /// Likewise for a part of a sequence, unless an earlier part has.
    pub(super) fn save_once(&mut self, function: FunctionId, position: Operand) {
        let (stamp, is_stale) = self.latest_stamp(function, position);
        self.when(is_stale, |this| {
            // Within two loops, the same few cells are mostly written over and over.
            if this.here.nest.depth() > 1 {
                this.b.mark_rare();
            }
            let words = this.present_words(function, position);
            let head = Head::pending(function, words.len(), Mark::ASSIGNED).applied();
            this.push_linked(head, position, stamp, &words);
        });
    }
}
