//! The boxed parts of the store, and the rows of sparse functions.

use rasm_plan::layout::Shape;
use rasm_semantics::FunctionId;

use super::payload;
use crate::native::Frame;
use crate::native::frame::Held;
use crate::store::{Store, Table, Words};

#[inline]
fn table<'s>(store: &'s Store, arguments: &[i64]) -> &'s Table {
    &store.tables[FunctionId(arguments[0] as u32)]
}

pub(in crate::native) fn cell(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    frame.words(table(store, arguments).boxed_value(arguments[1] as usize), 0)
}

pub(in crate::native) fn key_value(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    frame.words(table(store, arguments).interned.get_index(arguments[1] as usize)?.clone(), 0)
}

pub(in crate::native) fn key_position(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let position = table(store, arguments).interned.get_index_of(frame.boxed(arguments[1]));
    payload(position.map_or(-1, |position| position as i64))
}

#[inline]
pub(in crate::native) fn row_count(
    store: &Store,
    _: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    payload(table(store, arguments).rows.len() as i64)
}

pub(in crate::native) fn matches(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (table, start) = (table(store, arguments), frame.rows.len());
    table.rows.matching(arguments[1] as u64, &arguments[3..], &mut frame.rows);
    let found = &mut frame.rows[start..];
    match &table.layout.shape {
        _ if arguments[2] == 0 => {}
        // The numbers of these ascend as their values do.
        Shape::Sparse(keys) if keys.iter().all(Option::is_some) => {
            found.sort_unstable_by_key(|&row| table.rows.key(row as usize))
        }
        _ => found.sort_by_cached_key(|&row| table.arguments(row as usize, &store.codec)),
    }
    // A search pays only for the rows that it comes to, but all have been found.
    let outcome = frame.session.meter.work(found.len() as u64 / 4);
    frame.or_stop(outcome)?;
    frame.hold(Held::Rows(start));
    Some(Words { tag: start as i64, payload: frame.rows.len() as i64 })
}

#[inline]
pub(in crate::native) fn row(_: &Store, frame: &mut Frame, position: &[i64]) -> Option<Words> {
    payload((*frame.rows.get(position[0] as usize)?).into())
}

#[inline]
pub(in crate::native) fn new_row(_: &Store, frame: &mut Frame, arguments: &[i64]) -> Option<Words> {
    /// While it waits, and then in the store.
    const BYTES_PER_ROW: u64 = 96;
    let key = &arguments[2..];
    let (earlier, position) =
        frame.new_rows.mark(FunctionId(arguments[0] as u32), key, arguments[1]);
    if earlier == 0 {
        let outcome = frame.session.meter.hold(BYTES_PER_ROW + 2 * size_of_val(key) as u64);
        frame.or_stop(outcome)?;
    }
    Some(Words { tag: earlier, payload: position as i64 })
}

#[inline]
pub(in crate::native) fn new_value(
    _: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    frame.new_rows.value(FunctionId(arguments[0] as u32), arguments[1] as usize).copied()
}

#[inline]
pub(in crate::native) fn set_new(_: &Store, frame: &mut Frame, arguments: &[i64]) -> Option<Words> {
    let value = frame.new_rows.value(FunctionId(arguments[0] as u32), arguments[1] as usize)?;
    *value = Words { tag: arguments[2], payload: arguments[3] };
    payload(0)
}
