//! The helpers that change the state or the pending writes.

use rasm_plan::ir::log::Head;
use rasm_plan::ir::{Mark, Register};
use rasm_semantics::FunctionId;

use crate::heap::{Handle, Heap};
use crate::native::{Frame, Terms, Writes};
use crate::store::Tables;

/// Notes the memory in use, and stops unless it is within the limit.
#[inline]
fn account(tables: &Tables, writes: &Writes, heap: &Heap, frame: &mut Frame) -> Option<()> {
    frame.note_memory(tables.bytes(), heap.bytes(), writes.bytes());
    frame.allocated(heap)
}

/// Starts a helper that adds a record to the log.
#[inline]
fn make_room(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
) -> Option<()> {
    if writes.is_full() { grow_log(tables, writes, heap, frame) } else { Some(()) }
}

#[cold]
pub(in crate::native) fn grow_log(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
) -> Option<()> {
    frame.note_memory(tables.bytes(), heap.bytes(), 2 * writes.bytes());
    frame.check_room(heap)?;
    // The end of the step gives back the memory of a huge log.
    frame.mark_dirty();
    writes.grow()
}

#[inline]
pub(in crate::native) fn claim(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    key: &[i64],
) -> Option<i64> {
    (tables[function].rows.len() < u32::MAX as usize).then_some(())?;
    let row = tables.claim(function, key);
    writes.add_row(function, row, tables);
    if tables.is_due() {
        frame.mark_dirty();
    }
    frame.note_memory(tables.bytes(), heap.bytes(), writes.bytes());
    frame.check_room(heap).map(|()| row as i64)
}

#[inline]
#[expect(clippy::too_many_arguments, reason = "four are the parts of the machine")]
pub(in crate::native) fn assign(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    cell: usize,
    mark: i64,
    value: &[i64],
) -> Option<()> {
    make_room(tables, writes, heap, frame)?;
    writes.assign(tables, heap, function, cell, Mark::from_bits_retain(mark as u8), value)?;
    // A collection may have been copied on its way into the log.
    frame[Register::Temporaries] = heap.temporaries() as i64;
    Some(())
}

pub(in crate::native) fn spill(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    cell: usize,
    value: &[i64],
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.spill(function, cell, value))
}

pub(in crate::native) fn spill_scalars(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    functions: &[i64],
) -> Option<()> {
    let mut position = Register::NEXT_VALUES;
    for (first, &mask) in (0..).step_by(64).zip(functions) {
        for bit in (0..64).filter(|bit| mask >> bit & 1 == 1) {
            let function = FunctionId(first + bit);
            let width = heap.formats[tables[function].format].width;
            make_room(tables, writes, heap, frame)?;
            writes.spill(function, 0, frame.registers.get(position..position + width)?);
            position += width;
        }
    }
    Some(())
}

#[inline]
pub(in crate::native) fn accumulate(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    cell: usize,
    mark: i64,
) -> Option<i64> {
    make_room(tables, writes, heap, frame)?;
    Some(writes.accumulate(tables, heap, function, cell, Mark::from_bits_retain(mark as u8))? as i64)
}

#[inline]
pub(in crate::native) fn edit_each(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    head: i64,
    cell: usize,
    elements: Handle,
) -> Option<()> {
    // The log has an edit for each occurrence in a multiset. The interpreter adds their counts, and
    // is charged only for the distinct elements, so it is the one to take many repeats.
    const MOST_REPEATS: u64 = 256;
    let distinct = heap.entry_count(elements) as u64;
    (heap.total(elements) <= distinct + MOST_REPEATS).then_some(())?;
    frame.work(distinct)?;
    for position in 0..heap.entry_count(elements) {
        for _ in 0..heap.entry(elements, position).1 {
            make_room(tables, writes, heap, frame)?;
            writes.push_edit(Head(head), cell, heap.entry(elements, position).0);
        }
    }
    Some(())
}

#[inline]
pub(in crate::native) fn buffer(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    is_steady: bool,
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.buffer(tables, function, is_steady))
}

pub(in crate::native) fn buffer_runs(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.buffer_runs(tables, function))
}

pub(in crate::native) fn note_run(
    _: &mut Tables,
    writes: &mut Writes,
    _: &mut Heap,
    _: &mut Frame,
    function: FunctionId,
    first: i64,
    last: i64,
) -> Option<()> {
    if first <= last {
        writes.note_run(function, first as usize..last as usize + 1);
    }
    Some(())
}

pub(in crate::native) fn buffer_in_sequence(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.buffer_in_sequence(tables, function))
}

pub(in crate::native) fn spill_buffer(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.spill_buffer(function))
}

pub(in crate::native) fn save_array(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.save_array(tables, function))
}

pub(in crate::native) fn save(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    cell: usize,
) -> Option<()> {
    make_room(tables, writes, heap, frame).map(|()| writes.save(tables, heap, function, cell))
}

pub(in crate::native) fn commit(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
    from: usize,
) -> Option<()> {
    let terms = Terms { limits: frame.limits(), is_observed: frame[Register::Observed] != 0 };
    let before = heap.bytes();
    writes.commit(from, tables, heap, terms)?;
    if writes.needs_finishing() {
        frame.mark_dirty();
    }
    // What undoes the edits is no larger than what the collections have been.
    if heap.bytes() == before { Some(()) } else { account(tables, writes, heap, frame) }
}

#[inline]
pub(in crate::native) fn begin_sequence(
    _: &mut Tables,
    writes: &mut Writes,
    _: &mut Heap,
    _: &mut Frame,
) -> Option<()> {
    writes.begin_sequence();
    Some(())
}

pub(in crate::native) fn end_sequence(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    _: &mut Frame,
) -> Option<()> {
    writes.end_sequence(tables, heap)
}

pub(in crate::native) fn end_step(
    tables: &mut Tables,
    writes: &mut Writes,
    heap: &mut Heap,
    frame: &mut Frame,
) -> Option<bool> {
    // The runtime first lists the changes, which it finds in the log.
    if frame[Register::Observed] != 0 {
        return Some(true);
    }
    writes.finish(tables, heap);
    heap.end_step();
    frame.next_step();
    let is_due = tables.is_due() || heap.is_due();
    // It stays dirty, so that the runtime does not take the quick way out.
    frame[Register::Dirty] = is_due.into();
    Some(is_due || frame.is_interrupted())
}
