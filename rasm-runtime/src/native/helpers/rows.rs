//! The rows of sparse functions.

use rasm_plan::ir::Register;
use rasm_semantics::FunctionId;

use crate::heap::Heap;
use crate::native::Frame;
use crate::store::Tables;

#[inline]
pub(in crate::native) fn row_count(
    tables: &Tables,
    _: &mut Heap,
    _: &mut Frame,
    function: FunctionId,
) -> Option<i64> {
    Some(tables[function].rows.len() as i64)
}

#[inline]
pub(in crate::native) fn matches(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    mask: i64,
    is_sorted: bool,
    part: &[i64],
) -> Option<[i64; 2]> {
    let table = &tables[function];
    let start = frame[Register::ScratchLength] as usize;
    frame.scratch.truncate(start);
    table.rows.matching(mask as u64, part, &mut frame.scratch);
    // A search pays only for the rows that it comes to, but all have been found.
    let found = frame.scratch.len() - start;
    if is_sorted && found > 1 {
        sort(tables, heap, frame, function, start)?;
    }
    frame[Register::ScratchLength] = frame.scratch.len() as i64;
    frame.work(found as u64 / 4)?;
    Some([start as i64, frame.scratch.len() as i64])
}

/// Sorts the rows on the scratch stack from `start` on by their arguments.
fn sort(
    tables: &Tables,
    heap: &Heap,
    frame: &mut Frame,
    function: FunctionId,
    start: usize,
) -> Option<()> {
    let table = &tables[function];
    let keys = || table.layout.keys().iter();
    if keys().all(|key| key.ordinal().is_some_and(|of| !of.tag.is_atom())) {
        frame.scratch[start..].sort_unstable_by_key(|&row| table.rows.key(row as usize));
        return Some(());
    } else if heap.is_detached {
        return None;
    }

    let mut rows = frame.scratch.split_off(start);
    rows.retain(|&row| table.has_key_in_use(row as usize));
    rows.sort_by(|&one, &other| {
        let mut rests = [one, other].map(|row| table.rows.key(row as usize));
        let mut orders = table.key_formats.iter().map(|&format| {
            let [one, other] = rests
                .each_mut()
                .map(|rest| rest.split_off(..heap.formats[format].width).unwrap_or_default());
            heap.compare(format, one, other)
        });
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    frame.scratch.append(&mut rows);
    Some(())
}
