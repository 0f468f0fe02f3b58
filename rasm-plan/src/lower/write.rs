//! Collapse without an update multiset: each update is combined with the next value of its cell.
//!
//! Where two updates may meet at a cell, a [`Mark`] says how the cell has been updated so far. Two
//! assignments must agree, and shared updates of one family accumulate. For any other meeting the
//! code stops, and the interpreter finds out whether it is a clash.

use std::mem;

use rasm_semantics::{Builtin, Collection, Family, FunctionId, Operator};

use super::aggregate::Tally;
use super::cell::Cell;
use super::edit::{Edit, Edited, Elements};
use super::fit::Contents;
use super::level::Slot;
use super::log::EditTarget;
use super::value::Vals;
use super::{Lower, Val};
use crate::analysis::Sharing;
use crate::build::Branching;
use crate::ir::{Binary, Mark, Operand, Operation, Var, helper};
use crate::layout::{Encoding, Form, Ordinal, Tag};
use crate::{Method, Pass, Strategy};

/// What the loops of a `forall` leave to be done once.
#[derive(Default)]
pub(super) struct Hoisted {
    /// How many loops are around it.
    depth: usize,
    /// The buffers to prepare before it.
    buffers: Vec<FunctionId>,
    /// The runs to note after it, as the least and the greatest position that it has written.
    runs: Vec<(FunctionId, [Var; 2])>,
    /// Whether it draws in line, so that the supply has to be saved before it.
    pub(super) draws: bool,
    /// The sums to add to scalars after it.
    tallies: Vec<(FunctionId, Tally)>,
}

/// An edited collection within a value, that may be the one which its cell has.
struct InPlace<'a> {
    /// The position of its handle among the words of the cell.
    word: usize,
    edited: &'a Edited<'a>,
    sort: Collection,
    element: &'a Encoding,
    /// Whether it is.
    is_own: Operand,
}

impl<'a> Lower<'a> {
    pub(super) fn native_strategy(&mut self, function: FunctionId) -> Strategy {
        self.strategy(function).expect("only what has a strategy is written natively")
    }

    /// Where the updates of `function` go at this level.
    fn method(&mut self, function: FunctionId) -> Method {
        let is_swept = self.here.level.swept.contains(&function);
        if is_swept {
            Method::Buffer { is_steady: false }
        } else {
            self.native_strategy(function).method
        }
    }

    /// Whether every value of `function` is an `Int`.
    pub(super) fn is_integer(&self, function: FunctionId) -> bool {
        matches!(self.layout(function).encoding.ordinal(), Some(Ordinal { tag: Tag::Int, .. }))
    }

    /// Whether the layout of `function` holds only values of its type.
    fn is_type_implied(&self, function: FunctionId) -> bool {
        self.is_of_type(&self.layout(function).encoding, &self.result_type(function))
    }

    /// The words for `value` in a cell of `function` that has `encoding`. It stops unless they fit.
    pub(super) fn stored(
        &mut self,
        function: FunctionId,
        value: Val<'a>,
        encoding: &'a Encoding,
    ) -> Contents {
        let value = if self.is_type_implied(function) {
            value
        } else {
            self.admitted(value, &self.result_type(function))
        };
        let formed = self.coerce(value, encoding);
        let lasting = self.shared(formed, false);
        self.contents_of(lasting, encoding)
    }

    /// Gives a cell its next value, by an assignment or by the only update that can come to it.
    pub(super) fn assign(
        &mut self,
        function: FunctionId,
        position: Operand,
        value: Val<'a>,
        mark: Mark,
    ) {
        let strategy = self.native_strategy(function);
        let encoding = &self.layout(function).encoding;
        if let Some(slot) = self.here.level.slots.get(&function).cloned() {
            let new = self.stored(function, value, slot.next.encoding);
            let was_written = self.mark(slot.mark, mark, strategy);
            self.when(was_written, |this| this.check_agrees(&slot.next, &new));
            return self.fill(&slot.next, &new);
        } else if encoding.has_collection() {
            return self.assign_collections(function, position, value, mark);
        }
        let new = self.stored(function, value, encoding);
        if let Some(next) = self.buffered_cell(function, position) {
            self.fill(&next, &new);
        } else if self.here.level.has_sites(function) {
            self.fill_site(function, position, mark, |this, earlier| {
                for (is_same, next) in earlier {
                    this.when(is_same, |this| this.check_agrees(&next, &new));
                }
                new
            });
        } else {
            self.log(function, position, &new, mark);
        }
    }

    /// Sets the mark of a slot. Gives whether there was one before, and stops unless that was the same.
    fn mark(&mut self, var: Var, mark: Mark, strategy: Strategy) -> Operand {
        let earlier = self.b.get(var);
        self.b.set(var, mark);
        let has_one_kind =
            !strategy.assigns && !strategy.is_in_sequence && strategy.sharing != Sharing::Mixed;
        if !strategy.may_meet || has_one_kind {
            return Operand::FALSE;
        }
        let was_written = self.b.is_set(earlier);
        let is_same =
            if mark == Mark::EXCLUSIVE { Operand::FALSE } else { self.b.equal(earlier, mark) };
        self.b.check_if(was_written, is_same);
        was_written
    }

    fn check_agrees(&mut self, cell: &Cell<'a>, new: &[Operand]) {
        let earlier = self.value_in(cell);
        let new = self.decoded(cell.encoding, new);
        let agrees = self.are_equal(earlier, new);
        self.b.check(agrees);
    }

    /// Puts an update in a site. `contents` is given the next value of each earlier site that the
    /// update may meet, and whether it does.
    fn fill_site(
        &mut self,
        function: FunctionId,
        position: Operand,
        mark: Mark,
        contents: impl FnOnce(&mut Self, Vec<(Operand, Cell<'a>)>) -> Contents,
    ) {
        let may_meet = self.native_strategy(function).may_meet;
        let (site, earlier) = self.next_site(function);
        let meeting = |other: super::level::Site<'a>| {
            let [mark, own] = [other.mark, other.position].map(|var| self.b.get(var));
            let is_used = self.b.is_set(mark);
            let is_same = self.b.equal(own, position);
            (self.b.and(is_used, is_same), other.next)
        };
        let meetings = earlier.into_iter().filter(|_| may_meet).map(meeting).collect();
        let new = contents(self, meetings);
        self.b.set(site.mark, mark);
        self.b.set(site.position, position);
        self.fill(&site.next, &new);
    }

    /// Assigns a value that has collections. One that is the cell's own, with edits, stays where
    /// it is, and the commit makes the edits.
    fn assign_collections(
        &mut self,
        function: FunctionId,
        position: Operand,
        value: Val<'a>,
        mark: Mark,
    ) {
        let encoding = &self.layout(function).encoding;
        let mut in_place = Vec::new();
        let mut unedited = value;
        if self.runs(Pass::Edits)
            && (self.is_type_implied(function) || value.sort() != Some(Collection::Tuple))
        {
            let old = self.value_at(function, position);
            unedited = self.without_edits(value, old, encoding, 0, &mut in_place);
        }
        let are_own = in_place
            .iter()
            .fold(Operand::Bool(!in_place.is_empty()), |all, own| self.b.and(all, own.is_own));
        self.branch(are_own, |this, are_own| {
            if !are_own {
                let new = this.stored(function, value, encoding);
                return this.log(function, position, &new, mark);
            }
            // Where nothing else can come to the cell, the edits say all.
            let needs_record = encoding.width() > 1 || this.native_strategy(function).may_meet;
            if needs_record {
                let formed = this.coerce(unedited, encoding);
                let lasting = this.shared(formed, false);
                let new = this.contents_of(lasting, encoding);
                this.log(function, position, &new, Mark::EXCLUSIVE);
            }
            let mark = if needs_record { Mark::empty() } else { Mark::EXCLUSIVE };
            for &InPlace { word, edited, sort, element, .. } in &in_place {
                let target = EditTarget { function, position, word, mark };
                edited.edits.iter().for_each(|&edit| this.log_edit(target, sort, element, edit));
            }
        });
    }

    /// `value` with `old`, the present value of its cell, in place of each collection that may be
    /// an edited form of that. Those are added to `in_place`. `word` is where `value` starts.
    fn without_edits(
        &mut self,
        value: Val<'a>,
        old: Val<'a>,
        encoding: &'a Encoding,
        mut word: usize,
        in_place: &mut Vec<InPlace<'a>>,
    ) -> Val<'a> {
        match (value, old) {
            (Val::Edited(edited), Val::Object { sort, element, handle, .. })
                if let Val::Object { handle: base, .. } = edited.base
                    && value.sort() == old.sort() =>
            {
                let is_same = self.b.equal(base, handle);
                let is_there = self.is_defined(old);
                let is_own = self.b.all([is_same, is_there, edited.defined]);
                in_place.push(InPlace { word, edited, sort, element, is_own });
                self.defined_if(old, Operand::TRUE)
            }
            (Val::Tuple { parts, defined: Operand::TRUE }, Val::Tuple { parts: olds, .. })
                if parts.len() == olds.len() =>
            {
                let mut unedited = Vals::new();
                for ((&part, &old), encoding) in parts.iter().zip(olds).zip(encoding.parts()) {
                    // A tuple that is `undef` has the handle 0, which nothing that is defined has.
                    unedited.push(self.without_edits(part, old, encoding, word, in_place));
                    word += encoding.width();
                }
                self.tuple(&unedited, Operand::TRUE)
            }
            _ => value,
        }
    }

    fn log_edit(
        &mut self,
        target: EditTarget,
        sort: Collection,
        element: &'a Encoding,
        edit: Edit<'a>,
    ) {
        let is_implied = self.is_type_implied(target.function);
        let declared = if is_implied { None } else { self.result_type(target.function).element() };
        let elements = Elements { sort, encoding: element, declared };
        self.operations(edit, &elements, &mut |this, operation, words| {
            let has_element =
                matches!(operation, Operation::Add | Operation::Prepend | Operation::Remove);
            let words = if has_element { this.held(words, &elements) } else { words.into() };
            this.log_operation(target, operation, &words);
        });
    }

    /// Makes a shared update.
    pub(super) fn share(
        &mut self,
        function: FunctionId,
        position: Operand,
        operator: Operator,
        operands: &[Val<'a>],
    ) {
        let strategy = self.native_strategy(function);
        let encoding = &self.layout(function).encoding;
        if !strategy.may_meet && !self.is_tally(function, operator) {
            let old = self.value_at(function, position);
            let new = self.combined(old, operator, operands);
            return self.assign(function, position, new, Mark::EXCLUSIVE);
        } else if encoding.has_collection() || strategy.sharing == Sharing::Edits {
            return self.share_collection(function, position, operator, operands);
        }
        let mark = if self.is_tally(function, operator) { Mark::ADDED } else { Mark::COMBINED };
        let slot = self.here.level.slots.get(&function).cloned();
        slot.as_ref().inspect(|slot| _ = self.mark(slot.mark, mark, strategy));
        // A sum of nothing leaves no trace in a slot, but does in the log.
        if mark == Mark::ADDED
            && (slot.is_some() || !strategy.assigns)
            && self.tallied(function, operator, operands)
        {
            return;
        }
        self.accumulate(function, position, mark, operator, operands);
    }

    /// Combines a shared update with the next value of its cell.
    fn accumulate(
        &mut self,
        function: FunctionId,
        position: Operand,
        mark: Mark,
        operator: Operator,
        operands: &[Val<'a>],
    ) {
        let encoding = &self.layout(function).encoding;
        let next = match self.here.level.slots.get(&function).cloned() {
            Some(slot) => slot.next,
            _ if let Some(next) = self.buffered_cell(function, position) => next,
            _ if self.here.level.has_sites(function) => {
                return self.fill_site(function, position, mark, |this, earlier| {
                    let mut so_far = this.contents(&this.cell(function, position));
                    for (is_same, next) in earlier {
                        let words = this.contents(&next);
                        so_far
                            .iter_mut()
                            .zip(words)
                            .for_each(|(own, word)| *own = this.b.select(is_same, word, *own));
                    }
                    let so_far = this.decoded(encoding, &so_far);
                    let new = this.combined(so_far, operator, operands);
                    this.stored(function, new, encoding)
                });
            }
            _ => self.log_shared(function, position, mark),
        };
        let so_far = self.value_in(&next);
        let new = self.combined(so_far, operator, operands);
        let new = self.stored(function, new, next.encoding);
        self.fill(&next, &new);
    }

    fn combined(&mut self, old: Val<'a>, operator: Operator, operands: &[Val<'a>]) -> Val<'a> {
        let operands = [&[old], operands].concat();
        match operator {
            Operator::Builtin(builtin) => self.apply(builtin, &operands),
            Operator::Declared(declared) => self.call_declared(declared, &operands),
        }
    }

    /// A shared update of a collection that others may meet. The commit makes the edits of all.
    fn share_collection(
        &mut self,
        function: FunctionId,
        position: Operand,
        operator: Operator,
        operands: &[Val<'a>],
    ) {
        use Builtin::{Difference, Insert, Remove, Union};
        let encoding = &self.layout(function).encoding;
        let old = self.value_at(function, position);
        let (
            Form::Collection(sort @ (Collection::Set | Collection::Multiset), element),
            Operator::Builtin(builtin @ (Insert | Remove | Union | Difference)),
            &[operand],
        ) = (&encoding.form, operator, operands)
        else {
            let new = self.combined(old, operator, operands);
            return self.assign(function, position, new, Mark::EXCLUSIVE);
        };
        let operand = match builtin {
            Union | Difference if operand.sort() != Some(*sort) => {
                self.coerce(operand, self.keep(Encoding::collection(*sort, Encoding::TAGGED)))
            }
            _ => operand,
        };
        let are_defined = self.are_defined(&[old, operand]);
        self.b.check(are_defined);
        let (edit, mark) = match builtin {
            Insert => (Edit::Add(operand), Mark::GROWN),
            Union => (Edit::AddAll(operand), Mark::GROWN),
            Remove => (Edit::Remove(operand), Mark::SHRUNK),
            _ => (Edit::RemoveAll(operand), Mark::SHRUNK),
        };
        if let Some(slot) = self.here.level.slots.get(&function).cloned() {
            return self.edit_slot(function, &slot, edit);
        }
        self.log_shared(function, position, mark);
        self.log_edit(
            EditTarget { function, position, word: 0, mark: Mark::empty() },
            *sort,
            element,
            edit,
        );
    }

    /// Makes a shared update of a mask. It stops if an element is both added and removed.
    fn edit_slot(&mut self, function: FunctionId, slot: &Slot<'a>, edit: Edit<'a>) {
        let (Some(of), Some([added, removed])) = (slot.next.encoding.bits(), slot.edited_bits)
        else {
            unreachable!("of the collections, only a mask has a slot")
        };
        let strategy = self.native_strategy(function);
        self.mark(slot.mark, Mark::COMBINED, strategy);
        let mut contents = self.contents(&slot.next);
        let (bits, fits) = self.bits_of_edit(edit, of);
        // An element that the mask lacks could only be removed, which changes nothing.
        let is_adding = matches!(edit, Edit::Add(_) | Edit::AddAll(_));
        contents[0] = self.with_bits(contents[0], bits, fits, is_adding);
        self.fill(&slot.next, &contents);
        let [own, opposite] = if is_adding { [added, removed] } else { [removed, added] };
        self.b.update(own, Binary::Or, bits);
        let opposite = self.b.get(opposite);
        let both = self.b.binary(Binary::And, bits, opposite);
        let commutes = self.b.equal(both, 0);
        self.b.check(commutes);
    }

    /// The cell for an update that is about to be made, if `function` is written through a buffer.
    fn buffered_cell(&mut self, function: FunctionId, position: Operand) -> Option<Cell<'a>> {
        let method = self.method(function);
        matches!(method, Method::Buffer { .. } | Method::Runs).then_some(())?;
        self.need_buffer(function);
        if method == Method::Runs {
            self.extend_run(function, position);
        }
        Some(self.next_cell(function, position))
    }

    fn need_buffer(&mut self, function: FunctionId) {
        if let Some(hoisted) = &mut self.here.hoisted {
            hoisted.buffers.extend((!hoisted.buffers.contains(&function)).then_some(function));
        } else if let Some(mirror) = self.mirror_of(function) {
            self.b.set(mirror.is_written, Operand::TRUE);
        } else if self.here.level.swept.contains(&function) {
            self.here.level.prepared.push(function);
            self.call(helper::buffer_in_sequence(function));
        } else if let Method::Buffer { is_steady } = self.method(function) {
            self.call(helper::buffer(function, i64::from(is_steady).into()));
        } else {
            self.call(helper::buffer_runs(function));
        }
    }

    fn extend_run(&mut self, function: FunctionId, position: Operand) {
        let Some(hoisted) = &mut self.here.hoisted else {
            self.call(helper::note_run(function, position, position));
            return;
        };
        let known = hoisted.runs.iter().find(|(own, _)| *own == function).map(|&(_, ends)| ends);
        let [first, last] = known.unwrap_or_else(|| {
            let ends = [(); 2].map(|()| self.b.lasting_var());
            hoisted.runs.push((function, ends));
            ends
        });
        self.b.update(first, Binary::Min, position);
        self.b.update(last, Binary::Max, position);
    }

    /// Whether this is a `+=` or a `-=` of an integer that only such updates can meet.
    fn is_tally(&mut self, function: FunctionId, operator: Operator) -> bool {
        let strategy = self.native_strategy(function);
        matches!(operator, Operator::Builtin(Builtin::Add | Builtin::Subtract))
            && strategy.may_meet
            && strategy.sharing == Sharing::Family(Family::Additive)
            && self.is_integer(function)
    }

    /// Adds a `+=` or `-=` of a scalar to the tally of the loops around it if it can, and says whether it did.
    fn tallied(&mut self, function: FunctionId, operator: Operator, operands: &[Val<'a>]) -> bool {
        let operation = if operator == Operator::Builtin(Builtin::Add) {
            Binary::Add
        } else {
            Binary::Subtract
        };
        let &[Val::Ordinal { tag: Tag::Int, number, defined }] = operands else { return false };
        let is_possible = self.program[function].parameters.is_empty()
            && self.runs(Pass::Tally)
            && self.b.known(defined) == Operand::TRUE;
        let Some(mut hoisted) = self
            .here
            .hoisted
            .take_if(|hoisted| is_possible && hoisted.depth < self.here.nest.depth())
        else {
            return false;
        };
        let position =
            hoisted.tallies.iter().position(|(own, _)| *own == function).unwrap_or_else(|| {
                hoisted.tallies.push((function, Tally::new(self.b.lasting_var(), hoisted.depth)));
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
        self.here.hoisted = Some(Hoisted { depth: self.here.nest.depth(), ..Hoisted::default() });
        let open = self.b.open();
        build(self);
        let Hoisted { buffers, runs, tallies, draws, .. } =
            mem::take(&mut self.here.hoisted).unwrap_or_default();
        if buffers.is_empty() && tallies.is_empty() && !draws {
            return self.b.keep(open);
        }
        let loops = self.b.close(open);
        buffers.into_iter().for_each(|function| self.need_buffer(function));
        for &(_, [first, last]) in &runs {
            self.b.set(first, i64::MAX);
            self.b.set(last, -1);
        }
        tallies.iter().for_each(|(_, tally)| self.b.set(tally.var, 0));
        if draws {
            self.call(helper::save_supply());
        }
        self.b.append(loops);
        for (function, ends) in runs {
            let [first, last] = ends.map(|end| self.b.get(end));
            self.call(helper::note_run(function, first, last));
        }
        for (function, tally) in tallies {
            let sum = Val::int(self.b.get(tally.var), Operand::TRUE);
            self.accumulate(
                function,
                Operand::ZERO,
                Mark::ADDED,
                Operator::Builtin(Builtin::Add),
                &[sum],
            );
        }
    }
}
