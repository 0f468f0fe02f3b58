//! The rows that a step gives to sparse functions. No array may grow while native code runs, so
//! they wait here for the commit.

use std::mem;
use std::ops::Range;

use rasm_semantics::{FunctionId, Location};

use super::Changes;
use crate::store::{Rows, Store, Words};

/// The new rows of every function.
#[derive(Default)]
pub(crate) struct NewRows {
    /// By function.
    all: Vec<Option<Box<Waiting>>>,
    /// The functions that have any.
    used: Vec<FunctionId>,
}

struct Waiting {
    keys: Rows,
    /// The mark and the value of each, from row 1 on.
    cells: Vec<(i64, Words)>,
    /// Where the commit has put them.
    committed: Range<usize>,
}

impl NewRows {
    /// Marks the row for `key`. Gives its earlier mark, or 0 if it is new, and its position.
    #[inline]
    pub(super) fn mark(&mut self, function: FunctionId, key: &[i64], mark: i64) -> (i64, usize) {
        let Waiting { keys, cells, .. } = match self.all.get_mut(function.index()) {
            Some(Some(waiting)) if !waiting.cells.is_empty() => &mut **waiting,
            _ => self.start(function, key.len()),
        };
        match keys.find(key) {
            0 => {
                cells.push((mark, Words::default()));
                (0, keys.push(key) - 1)
            }
            row => (mem::replace(&mut cells[row - 1].0, mark), row - 1),
        }
    }

    /// Makes ready for the first new row of `function` in this step.
    #[cold]
    fn start(&mut self, function: FunctionId, width: usize) -> &mut Waiting {
        self.used.push(function);
        self.all.resize_with(self.all.len().max(function.index() + 1), || None);
        let slot = &mut self.all[function.index()];
        // After a roll-back, the identifier may be that of another function.
        slot.take_if(|waiting| waiting.keys.key(0).len() != width);
        slot.get_or_insert_with(|| {
            Box::new(Waiting { keys: Rows::new(width), cells: Vec::new(), committed: 0..0 })
        })
    }

    #[inline]
    pub(super) fn value(&mut self, function: FunctionId, position: usize) -> Option<&mut Words> {
        Some(&mut self.all.get_mut(function.index())?.as_mut()?.cells.get_mut(position)?.1)
    }

    /// Whether there is one for `location`.
    pub(crate) fn has(&self, store: &Store, Location { function, arguments }: &Location) -> bool {
        let Some(Some(waiting)) =
            self.all.get(function.index()).filter(|_| self.used.contains(function))
        else {
            return false;
        };
        store.tables[*function]
            .key(arguments, &store.codec)
            .is_some_and(|key| waiting.keys.find(&key) != 0)
    }

    /// Adds those to the store that differ from the background.
    pub(crate) fn commit(&mut self, store: &mut Store) {
        for &function in &self.used {
            let Some(waiting) = &mut self.all[function.index()] else { continue };
            let rows = waiting
                .cells
                .iter()
                .enumerate()
                .map(|(position, &(_, words))| (waiting.keys.key(position + 1), words));
            waiting.committed = store.add_rows(function, rows);
        }
    }

    fn committed(&self) -> impl Iterator<Item = (FunctionId, usize)> {
        let rows = |function: FunctionId| {
            self.all[function.index()].as_ref().map_or(0..0, |waiting| waiting.committed.clone())
        };
        self.used.iter().flat_map(move |&function| rows(function).map(move |row| (function, row)))
    }

    /// Gives the committed rows the background again.
    pub(crate) fn undo(&self, store: &mut Store) {
        for (function, row) in self.committed() {
            store.set(function, row, store.value(function, 0));
        }
    }

    pub(crate) fn list_changes(&self, changes: &mut Changes) {
        changes.add(self.committed());
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        for function in self.used.drain(..) {
            let slot = &mut self.all[function.index()];
            // Clearing costs as much as the largest step so far, so a small step starts afresh.
            slot.take_if(|waiting| waiting.cells.capacity() > 64 + 8 * waiting.cells.len());
            if let Some(waiting) = slot {
                waiting.keys.clear();
                waiting.cells.clear();
            }
        }
    }
}
