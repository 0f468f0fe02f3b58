//! Edits at the ends of a list.

use rasm_plan::ir::Operation;
use rasm_syntax::Limits;

use super::collection::{Measure, Undo};
use super::{Handle, Heap, push_words};

impl Heap {
    /// Makes an edit of an owned object, if it is one that a stack or a queue has in most steps and
    /// nothing is unusual about the list. The words that undo it are added to `saved`.
    #[inline(always)]
    pub(crate) fn edit_quickly(
        &mut self,
        list: Handle,
        operation: Operation,
        operand: &[i64],
        saved: &mut Vec<i64>,
        limits: &Limits,
    ) -> Option<Undo> {
        let largest_atom = self.largest_atom();
        let object = self.objects.get_mut(list.index())?;
        let parts = u64::from(object.parts_of_each);
        let count = object.entries.count();
        // A list that has had an element has the depth that any other gives it.
        let is_usual = parts > 0
            && (2..=limits.value_depth).contains(&object.depth.into())
            && object.value.get().is_none();
        let undo = match (is_usual, operation, operand) {
            (true, Operation::Add, _)
                if object.entries.has_room_for(operand.len())
                    && (object.size + parts).saturating_mul(largest_atom) <= limits.value_size =>
            {
                object.entries.push_back(operand, 1);
                object.is_distinct = false;
                Undo::DropLast
            }
            (true, Operation::Keep, &[from, to])
                if 0 <= from
                    && from <= to
                    && ((to - from) as usize) < count
                    && to as usize <= count =>
            {
                push_words(saved, operand);
                object.entries.keep_and_save(from as usize, to as usize, saved);
                Undo::Restore
            }
            _ => return None,
        };
        object.total = object.entries.count() as u64;
        object.size = 1 + parts * object.total;
        object.edited_in = self.epoch;
        Some(undo)
    }

    /// Appends an element that has been [prepared](Self::prepare).
    #[inline(always)]
    pub(super) fn append(&mut self, list: Handle, element: &[i64]) {
        let format = self.native(list).element;
        let Measure { size, depth } = self.measure(format, element, 1);
        let object = self.object_mut(list);
        let may_grow = !object.entries.has_room_for(element.len());
        object.entries.push_back(element, 1);
        object.total += 1;
        object.size = object.size.saturating_add(size);
        object.depth = object.depth.max(depth.saturating_add(1));
        object.is_distinct = false;
        if object.keeps_value() {
            self.edit_value(list, format, element, 1);
        }
        if may_grow {
            self.account(list);
        }
    }

    /// Puts the words of `at_front` elements before those of a list, and the other words after them.
    pub(super) fn extend_ends(&mut self, list: Handle, words: &[i64], at_front: usize) {
        let format = self.native(list).element;
        let width = self.formats[format].width;
        let count = if width == 1 { words.len() } else { words.len() / width };
        let Measure { size, depth } = self.measure(format, words, count);
        let (front, back) = words.split_at(at_front * width);
        let object = self.object_mut(list);
        if at_front > 0 {
            object.entries.push_front(front, at_front);
        }
        object.entries.push_back(back, count - at_front);
        object.total += count as u64;
        object.size = object.size.saturating_add(size);
        object.depth = object.depth.max(depth.saturating_add(1));
        object.is_distinct = false;
        object.drop_value();
        self.account(list);
    }

    /// Keeps the elements of a list from one position up to another, unless it lacks one of them.
    /// The words of the others are added to `lost`.
    #[inline(always)]
    pub(super) fn keep(
        &mut self,
        list: Handle,
        from: usize,
        to: usize,
        lost: Option<&mut Vec<i64>>,
    ) -> Option<Undo> {
        let format = self.native(list).element;
        let entries = &self.object(list).entries;
        let count = entries.count();
        (from <= to).then_some(())?;
        let (rest, back) = entries.words().split_at_checked(to.checked_mul(entries.width())?)?;
        let front = &rest[..from * entries.width()];
        if let Some(lost) = lost {
            push_words(lost, front);
            push_words(lost, back);
        }
        let size =
            self.measure(format, front, from).size + self.measure(format, back, count - to).size;
        let object = self.object_mut(list);
        object.entries.keep(from, to);
        object.total = (to - from) as u64;
        object.size = object.size.saturating_sub(size);
        object.drop_value();
        Some(if to - from == count { Undo::Nothing } else { Undo::Restore })
    }
}
