//! Collections in their native form.

use rasm_plan::ir::{Operation, Register};

use crate::heap::{FormatId, Handle, Heap, ValueWords};
use crate::native::Frame;

/// So many elements that are copied or compared as words count as one unit of work.
const WORDS_PER_WORK: u64 = 8;

#[inline]
pub(in crate::native) fn release(heap: &mut Heap, frame: &mut Frame, kept: usize) -> Option<()> {
    heap.release(kept);
    frame[Register::Temporaries] = heap.temporaries() as i64;
    Some(())
}

#[inline]
pub(in crate::native) fn share(heap: &mut Heap, _: &mut Frame, object: Handle) -> Option<Handle> {
    Some(heap.share(object))
}

#[inline]
pub(in crate::native) fn pin(heap: &mut Heap, _: &mut Frame, object: Handle) -> Option<()> {
    heap.pin(object);
    Some(())
}

#[inline]
pub(in crate::native) fn new_collection(
    heap: &mut Heap,
    frame: &mut Frame,
    format: FormatId,
) -> Option<Handle> {
    let handle = heap.new_collection(format);
    frame.allocated(heap).map(|()| handle)
}

pub(in crate::native) fn copy(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
) -> Option<Handle> {
    frame.work(heap.entry_count(collection) as u64 / (8 * WORDS_PER_WORK))?;
    let copy = heap.copy(collection);
    frame.built(heap, copy)
}

#[inline]
pub(in crate::native) fn add(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    element: &[i64],
) -> Option<()> {
    heap.add(collection, element, 1);
    frame.built(heap, collection).map(drop)
}

pub(in crate::native) fn modify(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    operation: Operation,
    operand: &[i64],
) -> Option<()> {
    if let Operation::AddAll | Operation::RemoveAll = operation {
        let other = Handle::of(operand[0]);
        frame.work(heap.total(other))?;
        for position in 0..heap.entry_count(other) {
            let (element, times) = heap.entry(other, position);
            match operation {
                Operation::AddAll => _ = heap.add(collection, &element, times),
                _ => (0..times).try_for_each(|_| {
                    heap.edit(collection, Operation::Remove, &element).map(drop)
                })?,
            }
        }
    } else {
        let mut operand = ValueWords::from_slice(operand);
        if operation != Operation::Keep {
            heap.prepare(collection, &mut operand);
        }
        heap.edit(collection, operation, &operand)?;
    }
    frame.built(heap, collection).map(drop)
}

/// Pays for a search of a list.
#[inline]
fn pay_for_search(heap: &Heap, frame: &mut Frame, collection: Handle) -> Option<()> {
    if heap.is_list(collection) {
        frame.work(heap.entry_count(collection) as u64 / WORDS_PER_WORK)
    } else {
        Some(())
    }
}

#[inline]
pub(in crate::native) fn contains(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    element: &[i64],
) -> Option<bool> {
    pay_for_search(heap, frame, collection).map(|()| heap.count(collection, element, 1) > 0)
}

pub(in crate::native) fn count(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    element: &[i64],
) -> Option<i64> {
    pay_for_search(heap, frame, collection).map(|()| heap.count(collection, element, usize::MAX))
}

#[inline]
pub(in crate::native) fn total(heap: &mut Heap, _: &mut Frame, multiset: Handle) -> Option<i64> {
    heap.total(multiset).try_into().ok()
}

#[inline]
pub(in crate::native) fn sort(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
) -> Option<()> {
    if heap.sort(collection) { frame.work(heap.entry_count(collection) as u64) } else { Some(()) }
}

pub(in crate::native) fn narrow(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    mask: i64,
    part: &[i64],
) -> Option<Handle> {
    let narrowed = heap.narrow(collection, mask as u64, part);
    if narrowed != collection {
        frame.work(heap.entry_count(narrowed) as u64 / WORDS_PER_WORK)?;
        frame.allocated(heap)?;
    }
    Some(narrowed)
}

#[inline]
pub(in crate::native) fn extreme(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    is_greatest: bool,
) -> Option<i64> {
    sort(heap, frame, collection)?;
    Some(if is_greatest { heap.entry_count(collection) as i64 - 1 } else { 0 })
}

#[inline]
pub(in crate::native) fn distinct(
    heap: &mut Heap,
    frame: &mut Frame,
    list: Handle,
) -> Option<Handle> {
    if heap.is_distinct(list) {
        return Some(list);
    }
    frame.work(heap.entry_count(list) as u64)?;
    let distinct = heap.distinct(list);
    frame.allocated(heap).map(|()| distinct)
}

pub(in crate::native) fn intersect(
    heap: &mut Heap,
    frame: &mut Frame,
    one: Handle,
    other: Handle,
) -> Option<Handle> {
    frame.work(heap.entry_count(one).min(heap.entry_count(other)) as u64)?;
    let common = heap.intersect(one, other);
    frame.built(heap, common)
}
