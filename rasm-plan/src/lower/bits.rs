//! Sets of at most 64 values, as masks. Bit `i` stands for the number `first_bit + i`.

use super::edit::Edit;
use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Binary, Operand, Unary};
use crate::layout::Ordinal;

/// The bits, in a mask for `of`, of the numbers that `some` has too.
fn bits_of(some: Ordinal, of: Ordinal) -> i64 {
    let low = some.low.max(of.low);
    let high = some.high.min(of.high);
    if some.tag != of.tag || low > high {
        return 0;
    }
    ((u64::MAX >> (63 - (high - low))) << (low - of.first_bit())) as i64
}

impl<'a> Lower<'a> {
    /// The mask of those elements of a set that `of` has, and whether they are all its elements.
    /// It is `None` unless that takes only arithmetic.
    pub(super) fn mask_of(&mut self, set: Val<'a>, of: Ordinal) -> Option<(Operand, Operand)> {
        self.note_unchecked(of.count() as u64 + 1);
        Some(match set {
            Val::Bits { of: own, mask, .. } => self.moved_mask(mask, own, of),
            Val::Range { first, last, .. } => self.range_mask(first, last, of),
            Val::Constant(known) if known.len() <= 64 => {
                let number = |element| match self.numbering().split(element) {
                    Some((tag, number)) if tag == of.tag && of.contains(number) => Some(number),
                    _ => None,
                };
                let elements = known.elements();
                let numbers: Vec<i64> =
                    elements.iter().filter_map(|(_, element)| number(element)).collect();
                let mask =
                    numbers.iter().fold(0, |mask, number| mask | 1 << (number - of.first_bit()));
                (Operand::Int(mask), Operand::Bool(numbers.len() == elements.len()))
            }
            _ => return None,
        })
    }

    fn moved_mask(&mut self, mask: Operand, from: Ordinal, to: Ordinal) -> (Operand, Operand) {
        let kept = bits_of(to, from);
        let lost = bits_of(from, from) & !kept;
        let outside =
            if lost == 0 { Operand::ZERO } else { self.b.binary(Binary::And, mask, lost) };
        let moved = match from.first_bit().wrapping_sub(to.first_bit()) {
            _ if kept == 0 => Operand::ZERO,
            0 if lost == 0 => mask,
            places => {
                let shift = if places < 0 { Binary::ShiftRight } else { Binary::ShiftLeft };
                let shifted = self.b.binary(shift, mask, places.abs());
                self.b.binary(Binary::And, shifted, bits_of(from, to))
            }
        };
        (moved, self.b.equal(outside, 0))
    }

    fn range_mask(&mut self, first: Operand, last: Operand, of: Ordinal) -> (Operand, Operand) {
        let is_empty = self.b.binary(Binary::Less, last, first);
        if of.tag != crate::layout::Tag::Int {
            return (Operand::ZERO, is_empty);
        }
        let low = self.b.binary(Binary::Max, first, of.low);
        let high = self.b.binary(Binary::Min, last, of.high);
        let span = self.b.binary(Binary::Subtract, high, low);
        let above = self.b.binary(Binary::ShiftLeft, Operand::Int(2), span);
        let ones = self.b.binary(Binary::Subtract, above, 1);
        let start = self.b.binary(Binary::Subtract, low, of.first_bit());
        let mask = self.b.binary(Binary::ShiftLeft, ones, start);
        let has_any = self.b.binary(Binary::LessOrEqual, low, high);
        let ends = [first, last].map(|end| self.b.is_within(end, of.numbers()));
        let is_within = self.b.all(ends);
        (self.b.select(has_any, mask, 0), self.b.or(is_empty, is_within))
    }

    /// The mask of just `element`, or 0; and whether `of` has it.
    pub(super) fn bit_of(&mut self, element: Val<'a>, of: Ordinal) -> [Operand; 2] {
        let [number, has_one] = self.ordinal(element, of);
        let position = self.b.binary(Binary::Subtract, number, of.first_bit());
        let one = self.b.unary(Unary::Count, has_one);
        [self.b.binary(Binary::ShiftLeft, one, position), has_one]
    }

    /// Whether a mask has `element`.
    pub(super) fn has_bit(&mut self, mask: Operand, of: Ordinal, element: Val<'a>) -> Operand {
        let [number, has_one] = self.ordinal(element, of);
        let position = self.b.binary(Binary::Subtract, number, of.first_bit());
        let shifted = self.b.binary(Binary::ShiftRight, mask, position);
        let lowest = self.b.binary(Binary::And, shifted, 1);
        let is_set = self.b.is_set(lowest);
        self.b.and(has_one, is_set)
    }

    /// The element at a position of a mask, where it is `defined` and that bit is set.
    pub(super) fn element_at_bit(
        &mut self,
        position: Operand,
        of: Ordinal,
        defined: Operand,
    ) -> Val<'a> {
        let first = of.first_bit();
        let within = Interval::new(of.low - first, of.high - first);
        // Clamping changes nothing, but tells range analysis where the number stays.
        let position = self.b.binary(Binary::Min, position, within.high);
        let position = self.b.binary(Binary::Max, position, within.low);
        let number = self.b.binary(Binary::Add, position, first);
        self.numbered(of.tag, number, defined)
    }

    /// What an edit of a set makes of its mask. It stops if `of` lacks an element that is added.
    pub(super) fn edited_mask(&mut self, mask: Operand, of: Ordinal, edit: Edit<'a>) -> Operand {
        let (bits, fits) = self.bits_of_edit(edit, of);
        self.with_bits(mask, bits, fits, matches!(edit, Edit::Add(_) | Edit::AddAll(_)))
    }

    /// The bits of the elements that an edit names, and whether `of` has them all.
    pub(super) fn bits_of_edit(&mut self, edit: Edit<'a>, of: Ordinal) -> (Operand, Operand) {
        match edit {
            Edit::Add(element) | Edit::Remove(element) => self.bit_of(element, of).into(),
            Edit::AddAll(set) | Edit::RemoveAll(set) => {
                self.mask_of(set, of).unwrap_or_else(|| self.gathered_mask(set, of))
            }
            Edit::Prepend(_) | Edit::Keep(..) => unreachable!("only lists have these edits"),
        }
    }

    /// `mask` with `bits` or without them. To add some, it stops unless they are whole, as `fits` says.
    pub(super) fn with_bits(
        &mut self,
        mask: Operand,
        bits: Operand,
        fits: Operand,
        is_adding: bool,
    ) -> Operand {
        if is_adding {
            self.b.check(fits);
            return self.b.or(mask, bits);
        }
        let others = self.b.binary(Binary::Xor, bits, -1);
        self.b.and(mask, others)
    }

    /// As [`mask_of`](Self::mask_of), element by element.
    pub(super) fn gathered_mask(&mut self, set: Val<'a>, of: Ordinal) -> (Operand, Operand) {
        let mask = self.b.var_with(Operand::ZERO);
        let is_whole = self.b.var_with(Operand::TRUE);
        self.in_any_order(set, &mut |this, element| {
            let [bit, has_one] = this.bit_of(element, of);
            this.b.update(mask, Binary::Or, bit);
            this.b.update(is_whole, Binary::And, has_one);
        });
        (self.b.get(mask), self.b.get(is_whole))
    }
}
