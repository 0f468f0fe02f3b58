//! The cells of one state function, and the way from arguments to a cell.

use rasm_plan::layout::{Encoding, Layout, Ordinal, Shape, word_mask};
use rasm_semantics::Arguments;
use rasm_syntax::Value;

use super::Array;
use super::rows::{Extent, Rows};
use crate::heap::{FormatId, Heap, ValueWords};

/// The locations of one function. A scalar has its words among those of the store.
#[derive(Clone, Debug)]
pub struct Table {
    /// One array for each word of a cell.
    pub columns: Vec<Array>,
    /// The keys, if the shape is sparse.
    pub rows: Rows,
    pub(crate) layout: Layout,
    /// That of its values.
    pub(crate) format: FormatId,
    /// That of each argument, if the shape is sparse.
    pub(crate) key_formats: Vec<FormatId>,
    /// What every location started as, if there is one such value.
    pub(crate) background: Option<Value>,
    /// Whether only native code has written to it since it last changed places with its second buffer.
    pub(crate) is_in_step: bool,
    /// What one cell takes in all columns.
    pub(super) cell_bytes: u64,
    /// The arguments that each of its indexes has bound.
    pub(super) indexes: Vec<u64>,
    /// The number of hashed rows at which it is next swept.
    pub(super) sweep_at: usize,
}

impl Table {
    /// A table whose cells all hold `blank`, the words of `background` if there is one.
    pub(super) fn new(
        layout: Layout,
        background: Option<Value>,
        blank: &[i64],
        heap: &mut Heap,
    ) -> Self {
        let keys = layout.keys();
        let cells = layout.cells().unwrap_or(1);
        let words = layout.encoding.words();
        let columns = words
            .iter()
            .zip(blank)
            .map(|(word, &blank)| Array::filled(word.element(), cells, blank));
        Self {
            columns: if layout.shape == Shape::Scalar { Vec::new() } else { columns.collect() },
            rows: Rows::new(&vec![Extent::default(); keys.iter().map(Encoding::width).sum()]),
            format: heap.formats.id(&layout.encoding),
            key_formats: keys.iter().map(|key| heap.formats.id(key)).collect(),
            background,
            is_in_step: false,
            cell_bytes: layout.cell_bytes() as u64,
            indexes: Vec::new(),
            sweep_at: super::sweep::FIRST_SWEEP,
            layout,
        }
    }

    /// The number of its cells.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.columns.first().map_or(1, Array::len)
    }

    /// The cell that holds the value of a location in the domain.
    #[inline]
    pub(crate) fn cell(&self, arguments: &[Value], heap: &Heap) -> usize {
        match &self.layout.shape {
            Shape::Scalar => 0,
            Shape::Dense(axes) | Shape::Window(axes) => {
                position_in(axes, arguments, heap).unwrap_or(self.len() - 1)
            }
            Shape::Sparse(_) => {
                let mut key = ValueWords::new();
                let mut parts = self.key_formats.iter().zip(arguments);
                let is_known = parts
                    .all(|(&format, argument)| heap.find_key(format, argument, &mut key).is_some());
                if is_known { self.rows.find(&key) } else { 0 }
            }
        }
    }

    /// Whether the layout has a place of its own for a location in the domain.
    #[inline]
    pub(super) fn has_place(&self, arguments: &[Value], heap: &Heap) -> bool {
        match &self.layout.shape {
            Shape::Scalar | Shape::Dense(_) => true,
            Shape::Window(axes) => position_in(axes, arguments, heap).is_some(),
            Shape::Sparse(_) => self
                .key_formats
                .iter()
                .zip(arguments)
                .all(|(&format, argument)| heap.holds(format, argument)),
        }
    }

    /// The key of a location that has a place.
    pub(super) fn make_key(&self, arguments: &[Value], heap: &mut Heap) -> ValueWords {
        let mut key = ValueWords::new();
        for (&format, argument) in self.key_formats.iter().zip(arguments) {
            let mut words =
                heap.stored(format, argument, true).expect("the layout has been widened for it");
            heap.canonicalise(format, &mut words);
            key.extend(words);
        }
        key
    }

    /// Whether the next row may move one of its arrays.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.rows.is_full() || self.columns.iter().any(Array::is_full)
    }

    /// Gives a row, which has the background, to a key that has none.
    #[inline]
    pub(super) fn push_row(&mut self, key: &[i64]) -> usize {
        self.columns.iter_mut().for_each(Array::push_first);
        self.rows.push(key)
    }

    /// The words of each argument in the key of a row.
    pub(crate) fn key_parts<'t>(&'t self, row: usize, heap: &Heap) -> Vec<(FormatId, &'t [i64])> {
        let mut rest = self.rows.key(row);
        let part = |&format: &FormatId| {
            (format, rest.split_off(..heap.formats[format].width).unwrap_or_default())
        };
        self.key_formats.iter().map(part).collect()
    }

    /// The arguments that lead to `cell`.
    pub(crate) fn arguments(&self, mut cell: usize, heap: &Heap) -> Arguments {
        match &self.layout.shape {
            Shape::Scalar => Arguments::new(),
            Shape::Dense(axes) | Shape::Window(axes) => {
                let mut arguments = Arguments::new();
                for axis in axes.iter().rev() {
                    arguments.push(
                        heap.untag(axis.tag, axis.low + (cell % axis.count() as usize) as i64),
                    );
                    cell /= axis.count() as usize;
                }
                arguments.reverse();
                arguments
            }
            Shape::Sparse(_) => self
                .key_parts(cell, heap)
                .into_iter()
                .map(|(format, words)| heap.decode(format, words))
                .collect(),
        }
    }

    /// The cells whose arguments agree with each `Some` of `pattern`, and perhaps others. The cell
    /// that stands for all other locations is never one.
    pub(super) fn candidates(&self, pattern: &[Option<Value>], heap: &Heap) -> Vec<i64> {
        let mut cells = Vec::new();
        match &self.layout.shape {
            Shape::Scalar => cells.push(0),
            Shape::Dense(axes) | Shape::Window(axes) => {
                cells.push(0);
                for (&axis, wanted) in axes.iter().zip(pattern) {
                    let count = axis.count() as i64;
                    let offsets = match wanted.as_ref().map(|wanted| heap.number_in(axis, wanted)) {
                        None => 0..count,
                        Some(None) => 0..0,
                        Some(Some(number)) => number - axis.low..number - axis.low + 1,
                    };
                    cells = cells
                        .iter()
                        .flat_map(|&outer| {
                            offsets.clone().map(move |offset| outer * count + offset)
                        })
                        .collect();
                }
            }
            Shape::Sparse(keys) => {
                let mask = word_mask(keys, |position| pattern[position].is_some());
                let mut part = ValueWords::new();
                let mut bound = self
                    .key_formats
                    .iter()
                    .zip(pattern)
                    .filter_map(|(&format, own)| Some((format, own.as_ref()?)));
                if bound.all(|(format, value)| heap.find_key(format, value, &mut part).is_some()) {
                    part.truncate(mask.count_ones() as usize);
                    self.rows.matching(mask, &part, &mut cells);
                }
            }
        }
        cells
    }

    /// From now on, keeps the rows grouped by the arguments that have a bit in `bound`. If none has,
    /// all rows are walked, and are kept close together.
    pub(super) fn index_by(&mut self, bound: u64) {
        if !self.indexes.contains(&bound) {
            self.indexes.push(bound);
        }
        if let (Shape::Sparse(keys), 1..) = (&self.layout.shape, bound) {
            self.rows
                .index_by(word_mask(keys, |position| position < 64 && bound >> position & 1 == 1));
        }
    }

    /// Whether the key of a row is kept alive. A row that holds the background says nothing, so its
    /// key may refer to what is gone.
    #[inline]
    pub(crate) fn has_key_in_use(&self, row: usize) -> bool {
        self.background.is_none() || self.is_written(row)
    }

    /// Whether a cell has other words than the one that stands for all absent keys.
    #[inline]
    fn is_written(&self, row: usize) -> bool {
        self.columns.iter().any(|column| column.get(row) != column.get(0))
    }

    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        self.columns.iter().map(Array::bytes).sum::<u64>() + self.rows.bytes()
    }
}

/// The position of `arguments` in a row-major array, unless it has none for them.
#[inline]
fn position_in(axes: &[Ordinal], arguments: &[Value], heap: &Heap) -> Option<usize> {
    axes.iter().zip(arguments).try_fold(0, |outer, (&axis, argument)| {
        Some(outer * axis.count() as usize + (heap.number_in(axis, argument)? - axis.low) as usize)
    })
}
