//! Which cells a step gave another value, for a host that asks.

use rasm_plan::layout::first_word;
use rasm_semantics::FunctionId;

use crate::store::Store;

/// The cells that a step changed, up to some number. One may be listed twice.
pub(crate) struct Changes {
    pub(crate) cells: Vec<(FunctionId, usize)>,
    most: usize,
    /// The store's words before native code took the step.
    words: Vec<i64>,
}

impl Changes {
    pub(crate) fn up_to(most: usize) -> Self {
        Self { cells: Vec::new(), most, words: Vec::new() }
    }

    /// Notes the scalars, which native code may commit without the log.
    pub(crate) fn start(&mut self, store: &Store) {
        self.words.clone_from(&store.tables.words);
    }

    pub(crate) fn add(&mut self, cells: impl Iterator<Item = (FunctionId, usize)>) {
        self.cells.extend(cells.take(self.most - self.cells.len()));
    }

    /// Adds the scalars that differ from what they were at the start. All that they referred to
    /// then must still be there.
    pub(crate) fn add_scalars(&mut self, store: &mut Store) {
        let before = std::mem::take(&mut self.words);
        let Store { tables, heap, .. } = store;
        let differs = |&function: &FunctionId| {
            let words = first_word(function)..first_word(FunctionId(function.0 + 1));
            before[words.clone()] != tables.words[words.clone()]
                && !tables[function].layout.encoding.has_collection()
                && {
                    let format = tables[function].format;
                    let width = heap.formats[format].width;
                    !heap.are_equal(
                        format,
                        &before[words.clone()][..width],
                        &tables.words[words][..width],
                    )
                }
        };
        self.add(
            (0..tables.all.len())
                .map(FunctionId::new)
                .filter(differs)
                .map(|function| (function, 0)),
        );
        self.words = before;
    }
}
