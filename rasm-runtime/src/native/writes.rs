//! The areas of pending updates, and their commit.
//!
//! A commit exchanges what was written with what the store has. Doing so again undoes it.

use std::borrow::Cow;
use std::mem;

use rasm_plan::ir::{Area, Status};
use rasm_plan::layout::{Element, payload_word, tag_word};
use rasm_plan::{Method, Needs};
use rasm_semantics::{FunctionId, Location};

use super::Changes;
use crate::store::{Array, Item, Store, Words};

/// What native code has written in one step.
#[derive(Default)]
pub struct Writes {
    /// [`Area::NextWords`]
    pub words: Vec<i64>,
    /// [`Area::Status`]
    pub status: Vec<i64>,
    /// The other areas, by [`Area::slot`].
    pub arrays: Vec<Array>,
    written: Cow<'static, [(FunctionId, Method)]>,
}

/// The bits of a word of marks, one for each cell, that say whether the cell has any.
const LOW_MARKS: u64 = 0x5555_5555_5555_5555;

impl Writes {
    /// The elements of the area at `slot`, or none if they are not of this type.
    #[inline(always)]
    pub fn area<T: Item>(&mut self, slot: usize) -> &mut [T] {
        T::of_mut(&mut self.arrays[slot])
    }

    /// Makes the areas that `needs` call for, from those of the last program where it can.
    pub(super) fn adopt(&mut self, needs: &Needs, store: &mut Store) {
        let mut old = mem::take(&mut self.arrays);
        let last = needs.written.iter().rfind(|(_, method)| *method != Method::Slot);
        self.arrays.resize_with(
            last.map_or(0, |&(function, _)| Area::Touched(function).slot() + 1),
            Array::default,
        );
        let mut make = |area: Area, element: Element, len: usize| {
            let earlier = old
                .get_mut(area.slot())
                .map(mem::take)
                .filter(|it| it.element() == element && it.len() == len);
            self.arrays[area.slot()] = earlier.unwrap_or_else(|| Array::filled(element, len, 0));
        };
        self.words.resize(store.words.len(), 0);
        self.status.resize(2 * store.len(), 0);
        for &(function, method) in
            needs.written.iter().filter(|(_, method)| *method != Method::Slot)
        {
            let table = &mut store.tables[function];
            table.is_in_step = false;
            make(Area::NextPayloads(function), table.payloads.element(), table.payloads.len());
            make(Area::NextTags(function), Element::U8, table.tags.len());
            if method == Method::Log {
                let words = table.payloads.len().div_ceil(Area::CELLS_PER_MARK);
                make(Area::Marks(function), Element::I64, words);
                make(Area::Touched(function), Element::U32, words);
            }
        }
        self.written.clone_from(&needs.written);
    }

    /// Brings the areas up to date with what others have done to the store.
    pub(crate) fn prepare(&mut self, store: &Store) {
        for &(function, method) in &*self.written {
            let arrays = &mut self.arrays;
            match method {
                Method::Slot => {
                    let words = payload_word(function)..=tag_word(function);
                    self.words[words.clone()].copy_from_slice(&store.words[words]);
                }
                Method::Buffer { .. } => {
                    let is_in_step = store.tables[function].is_in_step;
                    self.status[Status::InStep.of(function)] = is_in_step.into();
                }
                _ => {
                    let table = &store.tables[function];
                    let (rows, tags) = (table.payloads.len(), table.tags.len());
                    let words = rows.div_ceil(Area::CELLS_PER_MARK);
                    let areas = [Area::NextPayloads, Area::NextTags, Area::Marks, Area::Touched];
                    areas
                        .into_iter()
                        .zip([rows, tags, words, words])
                        .for_each(|(area, len)| arrays[area(function).slot()].resize(len, 0));
                }
            }
        }
    }

    fn status(&self, function: FunctionId) -> usize {
        self.status[Status::Written.of(function)] as usize
    }

    /// Whether native code has updated `location`, which the update multiset has too.
    pub(crate) fn has_written(&self, store: &Store, location: &Location) -> bool {
        let function = location.function;
        let Ok(position) = self.written.binary_search_by_key(&function, |&(own, _)| own) else {
            return false;
        };
        if self.written[position].1 != Method::Log {
            return self.status(function) != 0;
        }
        let cell = store.tables[function].cell(&location.arguments, &store.codec);
        let marks = self.arrays[Area::Marks(function).slot()].get(cell / Area::CELLS_PER_MARK);
        marks >> (2 * (cell % Area::CELLS_PER_MARK)) & 3 != 0
    }

    pub(crate) fn exchange(&mut self, store: &mut Store) {
        for &(function, method) in &*self.written {
            let count = self.status(function);
            if method == Method::Slot {
                let (payload, tag) = (payload_word(function), tag_word(function));
                mem::swap(&mut store.words[payload], &mut self.words[payload]);
                if store.tables[function].layout.encoding.has_tag() {
                    mem::swap(&mut store.words[tag], &mut self.words[tag]);
                }
                continue;
            }
            let table = &mut store.tables[function];
            let [payloads, tags, marks, touched] =
                &mut self.arrays[Area::NextPayloads(function).slot()..][..4]
            else {
                continue;
            };
            match method {
                _ if count == 0 => {}
                Method::Log => {
                    table.payloads.exchange(payloads, logged(marks, touched, count));
                    if table.layout.encoding.has_tag() {
                        table.tags.exchange(tags, logged(marks, touched, count));
                    }
                }
                _ => {
                    mem::swap(&mut table.payloads, payloads);
                    mem::swap(&mut table.tags, tags);
                    table.is_in_step = true;
                }
            }
        }
    }

    /// Lists the cells of arrays that the last exchange gave another value.
    pub(crate) fn list_changes(&self, store: &Store, changes: &mut Changes) {
        for &(function, method) in self
            .written
            .iter()
            .filter(|&&(f, method)| method != Method::Slot && self.status(f) != 0)
        {
            let table = &store.tables[function];
            let [payloads, tags, marks, touched] =
                &self.arrays[Area::NextPayloads(function).slot()..][..4]
            else {
                continue;
            };
            let differs = |&cell: &usize| {
                let (new, tag) = (
                    table.words(cell),
                    if table.layout.encoding.has_tag() { tags.get(cell) } else { 0 },
                );
                table.differ(Words { tag, payload: payloads.get(cell) }, new)
            };
            match method {
                Method::Log => changes.add(
                    logged(marks, touched, self.status(function))
                        .filter(differs)
                        .map(|cell| (function, cell)),
                ),
                _ => changes.add((0..payloads.len()).filter(differs).map(|cell| (function, cell))),
            }
        }
    }

    /// Forgets all that was written.
    pub(crate) fn clear(&mut self) {
        for &(function, method) in &*self.written {
            let count = mem::take(&mut self.status[Status::Written.of(function)]);
            if let (Method::Log, Some([marks, touched, ..])) =
                (method, self.arrays.get_mut(Area::Marks(function).slot()..))
            {
                let marks = i64::of_mut(marks);
                u32::of(touched)[..count as usize]
                    .iter()
                    .for_each(|&word| marks[word as usize] = 0);
            }
        }
    }
}

/// The cells that have a mark in the first `count` words that were touched.
fn logged<'a>(
    marks: &'a Array,
    touched: &'a Array,
    count: usize,
) -> impl Iterator<Item = usize> + 'a {
    let marks = i64::of(marks);
    u32::of(touched)[..count].iter().flat_map(move |&word| {
        let all = marks[word as usize] as u64;
        let lowest_cleared = |bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
        let bits = std::iter::successors(
            Some((all | all >> 1) & LOW_MARKS).filter(|&bits| bits != 0),
            lowest_cleared,
        );
        bits.map(move |bits| {
            word as usize * Area::CELLS_PER_MARK + bits.trailing_zeros() as usize / 2
        })
    })
}
