//! Rebuilds a sparse table between steps: without the rows that are back at the background, and
//! with a direct part if its keys are dense.
//!
//! A table without a direct part is swept each time its rows have doubled, and one with such a part
//! once a fixed share of it has come on top as hashed rows. So the cost is a constant for each row,
//! and memory stays flat where keys come and go.

use rasm_plan::layout::{Encoding, Shape, Word};

use super::rows::{Extent, Rows};
use super::{Array, Table};
use crate::heap::{Heap, ValueWords};

/// The hashed rows at which a table is first swept.
pub(super) const FIRST_SWEEP: usize = 3;
/// Those of a table whose keys were not dense then.
const FEWEST_TO_SWEEP_AGAIN: usize = 32;
/// Keys count as dense if their box has no more rows than so many for each, and a few.
const ROWS_PER_KEY: u128 = 6;
const FEW_ROWS: u128 = 128;
/// An axis gets room to grow to this many values at least.
const SHORTEST_GROWN: u64 = 32;
/// A table is swept again once its hashed rows are this share of its direct ones.
const HASHED_SHARE: usize = 32;

impl Table {
    pub(super) fn sweep(&mut self, heap: &mut Heap) {
        // Without a background, every location has a row for good.
        let (Shape::Sparse(keys), Some(_)) = (&self.layout.shape, &self.background) else { return };
        let words: Vec<Word> = keys.iter().flat_map(Encoding::words).collect();
        let blank: ValueWords = self.columns.iter().map(|column| column.get(0)).collect();
        let mut is_written = vec![false; self.rows.len()];
        self.columns.iter().for_each(|column| column.flag_changed(&mut is_written));
        let mut live: Vec<usize> = (1..self.rows.len()).filter(|&row| is_written[row]).collect();
        if self.layout.encoding.words().iter().any(|word| word.is_loose()) {
            live.retain(|&row| {
                let own: ValueWords = self.columns.iter().map(|column| column.get(row)).collect();
                !heap.are_equal(self.format, &own, &blank)
            });
        }
        // An index would list the empty rows of a direct part too.
        let is_grouped = self.indexes.iter().any(|&bound| bound != 0);
        let extents = if is_grouped { None } else { self.dense_extents(&live, &words) };
        let dead = self.rows.len() - 1 - live.len();
        let spare = if self.is_walked() { live.len() / 4 } else { live.len() };
        if extents.is_some() || 3 * dead > spare {
            self.rebuild(&live, &extents.unwrap_or_else(|| vec![Extent::default(); words.len()]));
        }
        self.sweep_at = match self.rows.len() - 1 - self.rows.hashed() {
            0 if self.is_walked() && dead > 0 => {
                self.rows.hashed() + spare.max(FEWEST_TO_SWEEP_AGAIN / 2)
            }
            0 => (2 * self.rows.hashed()).max(FEWEST_TO_SWEEP_AGAIN),
            direct => self.rows.hashed() + (direct / HASHED_SHARE).max(1),
        };
    }

    /// Whether native code goes through all its rows, and so pays for each that says nothing.
    fn is_walked(&self) -> bool {
        self.indexes.contains(&0)
    }

    /// A box around the keys of the `live` rows with room to grow, if they fill enough of it.
    fn dense_extents(&self, live: &[usize], words: &[Word]) -> Option<Vec<Extent>> {
        let around = |position: usize| {
            let values = live.iter().map(|&row| self.rows.key(row)[position]);
            let low = values.clone().min()?;
            Some(Extent { low, count: values.max()?.abs_diff(low).checked_add(1)? })
        };
        let mut extents: Vec<Extent> = (0..words.len()).map(around).collect::<Option<_>>()?;
        let volume = |extents: &[Extent]| {
            extents.iter().fold(1, |all: u128, own| all.saturating_mul(own.count.into()))
        };
        let most = ROWS_PER_KEY * live.len() as u128 + FEW_ROWS;
        let has_gaps = self.is_walked() && 8 * volume(&extents) > 9 * live.len() as u128;
        if has_gaps || volume(&extents) > most || most > (u32::MAX / 8).into() {
            return None;
        }
        for (position, &word) in words.iter().enumerate().rev() {
            let before = extents[position];
            extents[position] = grown(before, word, self.has_grown_downwards(position, before));
            if volume(&extents) > 3 * most {
                extents[position] = before;
            }
        }
        Some(extents)
    }

    /// Whether the keys have left the present direct part at its low end.
    fn has_grown_downwards(&self, position: usize, needed: Extent) -> bool {
        let present = &self.rows.extents()[2 * position..];
        if present[1] == 0 {
            needed.low < -(needed.count as i64) / 2
        } else {
            needed.low < present[0]
        }
    }

    fn rebuild(&mut self, live: &[usize], extents: &[Extent]) {
        let rows = Rows::new(extents);
        let filled = |column: &Array| Array::filled(column.element(), rows.len(), column.get(0));
        let columns = self.columns.iter().map(filled).collect();
        let old_columns = std::mem::replace(&mut self.columns, columns);
        let old_rows = std::mem::replace(&mut self.rows, rows);
        self.indexes.clone().into_iter().for_each(|bound| self.index_by(bound));
        if self.rows.len() == 1 {
            self.rows.reserve(live.len());
        }
        let new_row = |&old: &usize| match self.rows.find(old_rows.key(old)) {
            0 => (old, self.push_row(old_rows.key(old))),
            direct => (old, direct),
        };
        let moves: Vec<(usize, usize)> = live.iter().map(new_row).collect();
        self.columns
            .iter_mut()
            .zip(&old_columns)
            .for_each(|(column, old)| column.scatter_from(old, &moves));
    }
}

/// `extent` at twice its length, as far as the bounds of `word` allow.
fn grown(extent: Extent, word: Word, downwards: bool) -> Extent {
    let (least, greatest) = word.bounds();
    let room =
        if word == Word::Tag { 0 } else { (2 * extent.count).max(SHORTEST_GROWN) - extent.count };
    let high = extent.low + (extent.count - 1) as i64;
    // A short axis, as of truth values, is taken whole.
    let is_short = word != Word::Tag && greatest.abs_diff(least) < SHORTEST_GROWN;
    let low = if downwards || is_short {
        extent.low.saturating_sub_unsigned(room).max(least)
    } else {
        extent.low
    };
    let high = if !downwards || is_short {
        high.saturating_add_unsigned(room).min(greatest)
    } else {
        high
    };
    Extent { low, count: high.abs_diff(low) + 1 }
}
