//! The cells of one state function, and the way from arguments to a cell.

use std::mem;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use indexmap::IndexSet;
use rasm_plan::layout::{Element, Encoding, Layout, Ordinal, Shape, key_words, width_of};
use rasm_semantics::Arguments;
use rasm_syntax::Value;

use super::codec::{BOXED, Codec, Words};
use super::rows::{Key, Rows};
use super::{Array, bytes_of};

/// The locations of one function. A nullary one keeps its tag and payload in the store's words.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) layout: Layout,
    pub(crate) payloads: Array,
    pub(crate) tags: Array,
    /// The keys, if the shape is sparse.
    pub(crate) rows: Rows,
    /// The value of each cell that is tagged as boxed, unless that is the background.
    pub(super) boxed: HashMap<usize, Value>,
    /// The boxed arguments that occur in keys. A key holds a position in here.
    pub(crate) interned: IndexSet<Value, RandomState>,
    /// What every location started as, if there is one such value.
    pub(crate) background: Option<Value>,
    /// The estimated size of all boxed values.
    pub(super) boxed_bytes: u64,
    /// Whether only native code has written to it since it last changed places with its second buffer.
    pub(crate) is_in_step: bool,
    /// The number of rows at which those that are back at the background are next removed.
    sweep_at: usize,
}

const FEWEST_ROWS_TO_SWEEP: usize = 64;

impl Table {
    /// A table whose locations all hold `background`, or else are about to be written.
    pub(super) fn new(layout: Layout, background: Option<Value>, codec: &Codec) -> Self {
        let Words { tag, payload } =
            codec.encode(layout.encoding, &background.clone().unwrap_or_default());
        let (cells, width) = match &layout.shape {
            Shape::Scalar => (0, 0),
            Shape::Dense(_) => (layout.cells().unwrap_or(0), 0),
            Shape::Sparse(keys) => (1, keys.iter().map(|key| width_of(*key)).sum()),
        };
        Self {
            payloads: Array::filled(layout.encoding.element(), cells, payload),
            tags: Array::filled(
                Element::U8,
                if layout.encoding.has_tag() { cells } else { 0 },
                tag,
            ),
            rows: Rows::new(width),
            boxed: HashMap::new(),
            interned: IndexSet::default(),
            boxed_bytes: 0,
            is_in_step: false,
            sweep_at: FEWEST_ROWS_TO_SWEEP,
            layout,
            background,
        }
    }

    /// The cell of a location in the domain: row 0 if the shape is sparse and it has no row.
    #[inline]
    pub(crate) fn cell(&self, arguments: &[Value], codec: &Codec) -> usize {
        match &self.layout.shape {
            Shape::Scalar => 0,
            Shape::Dense(axes) => axes.iter().zip(arguments).fold(0, |cell, (axis, argument)| {
                cell * axis.count() as usize + (axis.number(argument) - axis.low) as usize
            }),
            Shape::Sparse(_) => self.key(arguments, codec).map_or(0, |key| self.rows.find(&key)),
        }
    }

    /// The key of a sparse function's location, unless it has a boxed argument that no key has.
    #[inline]
    pub(crate) fn key(&self, arguments: &[Value], codec: &Codec) -> Option<Key> {
        let (Shape::Sparse(keys), mut key) = (&self.layout.shape, Key::new()) else { return None };
        let is_known = keys
            .iter()
            .zip(arguments)
            .all(|(of, value)| self.push_key(&mut key, *of, value, codec));
        is_known.then_some(key)
    }

    /// Appends the words of one argument, unless it is a boxed value that no key has.
    fn push_key(&self, key: &mut Key, of: Option<Ordinal>, value: &Value, codec: &Codec) -> bool {
        match (of, codec.encode(of.map_or(Encoding::Tagged, Encoding::Ordinal), value)) {
            (Some(_), words) => key.push(words.payload),
            (None, Words { tag: BOXED, .. }) => match self.interned.get_index_of(value) {
                Some(position) => key.extend([BOXED, position as i64]),
                None => return false,
            },
            (None, words) => key.extend([words.tag, words.payload]),
        }
        true
    }

    /// The cell of a location in the domain, which gets a row if it needs one.
    pub(super) fn claim(&mut self, arguments: &[Value], codec: &Codec) -> usize {
        let cell = self.cell(arguments, codec);
        let (0, Shape::Sparse(keys)) = (cell, &self.layout.shape) else { return cell };
        let mut key = Key::new();
        for (of, argument) in keys.iter().zip(arguments) {
            while !self.push_key(&mut key, *of, argument, codec) {
                self.boxed_bytes += bytes_of(argument);
                self.interned.insert(argument.clone());
            }
        }
        self.push_row(&key)
    }

    /// Gives a row, which has the background, to a key that has none.
    #[inline]
    fn push_row(&mut self, key: &[i64]) -> usize {
        let row = self.rows.push(key);
        self.resize(row + 1);
        row
    }

    /// Gives a sparse table cells for so many rows. New ones have the background.
    #[inline]
    pub(super) fn resize(&mut self, rows: usize) {
        self.payloads.resize(rows, self.payloads.get(0));
        if self.layout.encoding.has_tag() {
            self.tags.resize(rows, self.tags.get(0));
        }
    }

    /// The arguments that lead to `cell`.
    pub(crate) fn arguments(&self, mut cell: usize, codec: &Codec) -> Arguments {
        let ordinal = |of: Ordinal, payload| {
            codec.decode(Encoding::Ordinal(of), Words { tag: 0, payload }).unwrap_or_default()
        };
        match &self.layout.shape {
            Shape::Scalar => Arguments::new(),
            Shape::Dense(axes) => {
                let mut arguments = Arguments::new();
                for axis in axes.iter().rev() {
                    arguments
                        .push(ordinal(*axis, axis.low + (cell % axis.count() as usize) as i64));
                    cell /= axis.count() as usize;
                }
                arguments.reverse();
                arguments
            }
            Shape::Sparse(keys) => {
                let mut words = self.rows.key(cell).iter().copied();
                let mut next = || words.next().unwrap_or(0);
                let argument = |of: &Option<Ordinal>| match *of {
                    Some(of) => ordinal(of, next()),
                    None => {
                        let words = Words { tag: next(), payload: next() };
                        let interned = || self.interned[words.payload as usize].clone();
                        codec.decode(Encoding::Tagged, words).unwrap_or_else(interned)
                    }
                };
                keys.iter().map(argument).collect()
            }
        }
    }

    /// The cells whose arguments agree with each `Some` of `pattern`, and perhaps others. Row 0 of a
    /// sparse table is never one.
    pub(super) fn candidates(&self, pattern: &[Option<Value>], codec: &Codec) -> Vec<u32> {
        let mut cells = Vec::new();
        match &self.layout.shape {
            Shape::Scalar => cells.push(0),
            Shape::Dense(axes) => {
                cells.push(0);
                for (axis, wanted) in axes.iter().zip(pattern) {
                    let count = axis.count() as u32;
                    let offsets = wanted.as_ref().map_or(0..=count - 1, |wanted| {
                        let offset = (axis.number(wanted) - axis.low) as u32;
                        offset..=offset
                    });
                    let within = |outer: &u32| {
                        let first = outer * count;
                        offsets.clone().map(move |offset| first + offset)
                    };
                    cells = cells.iter().flat_map(within).collect();
                }
            }
            Shape::Sparse(keys) => {
                let words = key_words(keys, |position| pattern[position].is_some());
                let mut part = Key::new();
                let mut bound =
                    keys.iter().zip(pattern).filter_map(|(of, v)| Some((of, v.as_ref()?)));
                if bound.all(|(of, value)| self.push_key(&mut part, *of, value, codec)) {
                    part.truncate(words.count_ones() as usize);
                    self.rows.matching(words, &part, &mut cells);
                }
            }
        }
        cells
    }

    /// The words of a cell of a function with arguments.
    #[inline]
    pub(crate) fn words(&self, cell: usize) -> Words {
        let tag = if self.layout.encoding.has_tag() { self.tags.get(cell) } else { 0 };
        Words { tag, payload: self.payloads.get(cell) }
    }

    #[inline]
    pub(super) fn set_words(&mut self, cell: usize, words: Words) {
        self.is_in_step = false;
        self.payloads.set(cell, words.payload);
        if self.layout.encoding.has_tag() {
            self.tags.set(cell, words.tag);
        }
    }

    /// Whether two cells without a box have different values. All NaNs are `undef`.
    #[inline]
    pub(crate) fn differ(&self, one: Words, other: Words) -> bool {
        let is_nan = |words: Words| f64::from_bits(words.payload as u64).is_nan();
        one != other
            && !(matches!(self.layout.encoding, Encoding::Float(_)) && is_nan(one) && is_nan(other))
    }

    /// The value of `cell`, which holds `words`.
    #[inline]
    pub(crate) fn value(&self, cell: usize, words: Words, codec: &Codec) -> Value {
        codec.decode(self.layout.encoding, words).unwrap_or_else(|| self.boxed_value(cell))
    }

    pub(crate) fn boxed_value(&self, cell: usize) -> Value {
        self.boxed.get(&cell).or(self.background.as_ref()).cloned().unwrap_or_default()
    }

    /// Keeps `value` as the box of `cell`, or nothing.
    pub(super) fn set_boxed(&mut self, cell: usize, value: Option<Value>) {
        self.boxed_bytes += value.as_ref().map_or(0, bytes_of);
        let old = match value {
            Some(value) => self.boxed.insert(cell, value),
            None => self.boxed.remove(&cell),
        };
        self.boxed_bytes -= old.as_ref().map_or(0, bytes_of);
    }

    /// Removes the rows that are back at the background, each time the table has doubled. That keeps
    /// memory flat where keys come and go, at a constant cost for each row.
    pub(super) fn sweep(&mut self, codec: &Codec) {
        let (true, Some(background)) = (self.rows.len() >= self.sweep_at, &self.background) else {
            return;
        };
        let (blank, is_tagged) = (self.words(0), self.layout.encoding == Encoding::Tagged);
        let is_boxed = |words: Words| is_tagged && words.tag == BOXED;
        let is_live = |&row: &usize| match self.words(row) {
            words if is_boxed(words) => {
                self.boxed.get(&row).is_some_and(|value| value != background)
            }
            words => self.differ(words, blank),
        };
        let live: Vec<usize> = (1..self.rows.len()).filter(is_live).collect();
        if 4 * live.len() < 3 * self.rows.len() {
            let mut swept = Self::new(self.layout.clone(), self.background.clone(), codec);
            swept.rows = self.rows.emptied();
            swept.rows.reserve(live.len());
            let old = mem::replace(self, swept);
            for row in live {
                let cell = match old.interned.is_empty() {
                    true => self.push_row(old.rows.key(row)),
                    false => self.claim(&old.arguments(row, codec), codec),
                };
                self.set_words(cell, old.words(row));
                if is_boxed(old.words(row)) {
                    self.set_boxed(cell, Some(old.boxed_value(row)));
                }
            }
        }
        self.sweep_at = (2 * self.rows.len()).max(FEWEST_ROWS_TO_SWEEP);
    }

    pub(super) fn bytes(&self) -> u64 {
        self.payloads.bytes() + self.tags.bytes() + self.rows.bytes() + self.boxed_bytes
    }
}
