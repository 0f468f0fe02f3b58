//! Which cells a step gave another value, for a host that asks.

use rasm_semantics::FunctionId;

use crate::store::{Store, Words};

/// The cells that a step changed, up to some number. One may be listed twice.
pub(crate) struct Changes {
    pub(crate) cells: Vec<(FunctionId, usize)>,
    most: usize,
    /// The store's words before the step.
    words: Vec<i64>,
}

impl Changes {
    pub(crate) fn up_to(most: usize) -> Self {
        Self { cells: Vec::new(), most, words: Vec::new() }
    }

    pub(crate) fn start(&mut self, store: &Store) {
        self.cells.clear();
        self.words.clone_from(&store.words);
    }

    pub(crate) fn add(&mut self, cells: impl Iterator<Item = (FunctionId, usize)>) {
        self.cells.extend(cells.take(self.most - self.cells.len()));
    }

    /// Adds the nullary functions whose words differ. Native code commits those unseen.
    pub(crate) fn add_scalars(&mut self, store: &Store) {
        let before = std::mem::take(&mut self.words);
        let pairs = before.chunks_exact(2).zip(store.words.chunks_exact(2)).enumerate();
        let words = |pair: &[i64]| Words { payload: pair[0], tag: pair[1] };
        let differs = |&(index, (old, new)): &(usize, (&[i64], &[i64]))| {
            old != new && store.tables[FunctionId::new(index)].differ(words(old), words(new))
        };
        self.add(pairs.filter(differs).map(|(index, _)| (FunctionId::new(index), 0)));
        self.words = before;
    }
}
