//! Collections in their native form.

use rasm_plan::ir::{CHUNK, Operation, Register};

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
pub(in crate::native) fn share(
    heap: &mut Heap,
    frame: &mut Frame,
    object: Handle,
) -> Option<Handle> {
    let shared = heap.share(object);
    if shared == object { Some(shared) } else { frame.allocated(heap).map(|()| shared) }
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

#[inline]
pub(in crate::native) fn start_gathering(
    heap: &mut Heap,
    frame: &mut Frame,
    format: FormatId,
) -> Option<[i64; 2]> {
    let chunk = frame[Register::ScratchLength] as usize;
    let end = u32::try_from(chunk + CHUNK).ok()?;
    if frame.scratch.len() < end as usize {
        frame.scratch.resize(end as usize, 0);
    }
    frame[Register::ScratchLength] = end.into();
    Some([new_collection(heap, frame, format)?.word(), chunk as i64])
}

#[inline]
pub(in crate::native) fn drain(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    chunk: usize,
    words: usize,
) -> Option<()> {
    heap.add_words(collection, frame.scratch.get(chunk..chunk + words)?);
    frame.built(heap, collection).map(drop)
}

#[inline]
pub(in crate::native) fn end_gathering(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    chunk: usize,
    words: usize,
) -> Option<()> {
    frame[Register::ScratchLength] = chunk as i64;
    drain(heap, frame, collection, chunk, words)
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
        frame.work(heap.entry_count(other) as u64)?;
        match operation {
            Operation::AddAll => heap.add_all(collection, other),
            _ => heap.remove_all(collection, other),
        }
    } else {
        let mut operand = ValueWords::from_slice(operand);
        if operation != Operation::Keep {
            heap.prepare(collection, &mut operand);
        }
        heap.edit(collection, operation, &operand, None)?;
    }
    frame.built(heap, collection).map(drop)
}

#[inline]
pub(in crate::native) fn find(
    heap: &mut Heap,
    _: &mut Frame,
    collection: Handle,
    element: &[i64],
) -> Option<i64> {
    Some(heap.times(collection, element))
}

/// How often a list has an element, but no more than `most`.
#[inline]
fn occurrences(
    heap: &mut Heap,
    frame: &mut Frame,
    list: Handle,
    element: &[i64],
    most: usize,
) -> Option<i64> {
    frame.work(heap.entry_count(list) as u64 / WORDS_PER_WORK)?;
    Some(heap.occurrences(list, element, most) as i64)
}

#[inline]
pub(in crate::native) fn contains(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    element: &[i64],
) -> Option<bool> {
    occurrences(heap, frame, collection, element, 1).map(|count| count > 0)
}

#[inline]
pub(in crate::native) fn count(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    element: &[i64],
) -> Option<i64> {
    occurrences(heap, frame, collection, element, usize::MAX)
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

#[inline]
pub(in crate::native) fn narrow(
    heap: &mut Heap,
    frame: &mut Frame,
    collection: Handle,
    mask: i64,
    part: &[i64],
) -> Option<Handle> {
    let before = heap.bytes();
    let narrowed = heap.narrow(collection, mask as u64, part);
    if heap.bytes() != before {
        frame.work((heap.bytes().abs_diff(before)) / (8 * WORDS_PER_WORK))?;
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
    let (position, work) = heap.extreme(collection, is_greatest);
    frame.work(work as u64).map(|()| position as i64)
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
