//! The keys of a sparse function, and the indexes that joins use.
//!
//! Keys are often dense: small integers, imported symbols, interned strings. So the keys within one
//! box of numbers, the *direct* part, have their rows by arithmetic, as in an array. Only the others
//! are hashed. The box is chosen anew whenever the table is [swept](super::sweep).

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

/// Gives each key of `width` words a row, counted from 1. Row 0 stands for every other key.
#[derive(Clone, Debug)]
pub struct Rows {
    width: usize,
    len: usize,
    /// The key of each row, row 0 included.
    keys: Vec<i64>,
    /// See [`Area::Extents`](rasm_plan::ir::Area::Extents).
    extents: Vec<i64>,
    by_key: HashTable<u32>,
    indexes: Vec<Index>,
    seed: u64,
}

/// The values that one word has in the keys of the direct part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Extent {
    pub(super) low: i64,
    pub(super) count: u64,
}

/// The rows, grouped by some of the words of their keys.
#[derive(Clone, Debug)]
struct Index {
    /// Bit `i` is set if word `i` is one of them.
    mask: u64,
    groups: HashTable<Group>,
}

/// The rows that agree in the words of an index. A small one is found in one read of memory.
#[derive(Clone, Debug)]
struct Group {
    part: SmallVec<[i64; 2]>,
    rows: SmallVec<[u32; 4]>,
}

/// Repeats `$body` with `$width` as each of the usual widths. Being a closure that holds nothing, it
/// is a constant even in a callback that is not inlined, and makes straight-line code of loops over a key.
macro_rules! by_width {
    ($actual:expr, |$width:ident| $body:expr) => {
        match $actual {
            1 => by_width!(|| 1, $width, $body),
            2 => by_width!(|| 2, $width, $body),
            other => by_width!(|| other, $width, $body),
        }
    };
    ($closure:expr, $width:ident, $body:expr) => {{
        let $width = $closure;
        $body
    }};
}

impl Rows {
    /// No rows but those of the direct part, which has one extent for each word of a key.
    pub(super) fn new(extents: &[Extent]) -> Self {
        let width = extents.len();
        let direct =
            if width == 0 { 0 } else { extents.iter().map(|own| own.count as usize).product() };
        let mut keys = vec![0; (1 + direct) * width];
        let mut run = 1;
        for (word, extent) in extents.iter().enumerate().rev().filter(|_| direct > 0) {
            // Each value of a word lasts for as many rows as the words after it have combinations.
            let values = (0..extent.count as i64).map(|offset| extent.low + offset).cycle();
            for (rows, value) in keys[width..].chunks_exact_mut(run * width).zip(values) {
                rows.iter_mut().skip(word).step_by(width).for_each(|own| *own = value);
            }
            run *= extent.count as usize;
        }
        Self {
            width,
            len: 1 + direct,
            keys,
            extents: extents.iter().flat_map(|own| [own.low, own.count as i64]).collect(),
            by_key: HashTable::new(),
            indexes: Vec::new(),
            seed: RandomState::default().hash_one(width),
        }
    }

    /// The number of rows, row 0 included.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Whether another row would move the keys.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.keys.len() + self.width > self.keys.capacity()
    }

    /// The number of those that are hashed.
    pub(super) fn hashed(&self) -> usize {
        self.by_key.len()
    }

    /// All keys, row after row.
    #[inline]
    pub fn keys(&self) -> &[i64] {
        &self.keys
    }

    /// The lowest value and the number of values of each word in the direct part.
    #[inline]
    pub(crate) fn extents(&self) -> &[i64] {
        &self.extents
    }

    #[inline]
    pub(crate) fn key(&self, row: usize) -> &[i64] {
        key_in(&self.keys, self.width, row as u32)
    }

    /// The row of `key`.
    #[inline(always)]
    pub fn find(&self, key: &[i64]) -> usize {
        let mut position = 0;
        for (&word, &[low, count]) in key.iter().zip(self.extents[..2 * key.len()].as_chunks().0) {
            let offset = word.wrapping_sub(low) as usize;
            if offset >= count as usize {
                return self.find_hashed(key);
            }
            position = position * count as usize + offset;
        }
        position + 1
    }

    /// The row of a key outside the direct part.
    #[inline(always)]
    pub(crate) fn find_hashed(&self, key: &[i64]) -> usize {
        by_width!(key.len(), |width| {
            let is_it = |&row: &u32| are_same(key_in(&self.keys, width(), row), &key[..width()]);
            self.by_key
                .find(hash_words(self.seed, &key[..width()]), is_it)
                .map_or(0, |&row| row as usize)
        })
    }

    /// Gives a row to a key that has none.
    #[inline]
    pub(super) fn push(&mut self, key: &[i64]) -> usize {
        let row = self.len as u32;
        if self.by_key.len() == self.by_key.capacity() {
            self.reserve(1);
        }
        by_width!(self.width, |width| {
            let key = &key[..width()];
            let Self { keys, by_key, seed, .. } = &mut *self;
            keys.extend_from_slice(key);
            by_key.insert_unique(hash_words(*seed, key), row, |&row| {
                hash_words(*seed, key_in(keys, width(), row))
            });
        });
        self.len += 1;
        self.indexes.iter_mut().for_each(|index| index.add(row, key, self.seed));
        row as usize
    }

    /// Makes room for so many more hashed rows.
    pub(super) fn reserve(&mut self, rows: usize) {
        let Self { width, len, keys, by_key, seed, .. } = self;
        if by_key.capacity() - by_key.len() < rows {
            // The table would grow by itself, but would then visit the keys in no order.
            let hashed = *len - by_key.len()..*len;
            *by_key = HashTable::with_capacity((by_key.capacity() + 1).max(hashed.len() + rows));
            by_width!(*width, |width| {
                let hash_of = |&row: &u32| hash_words(*seed, key_in(keys, width(), row));
                for row in hashed {
                    by_key.insert_unique(hash_of(&(row as u32)), row as u32, hash_of);
                }
            });
        }
    }

    /// From now on, keeps the rows grouped by these words of their keys.
    pub(super) fn index_by(&mut self, mask: u64) {
        if self.indexes.iter().all(|index| index.mask != mask) {
            let mut index = Index { mask, groups: HashTable::new() };
            (1..self.len()).for_each(|row| index.add(row as u32, self.key(row), self.seed));
            self.indexes.push(index);
        }
    }

    /// Appends the rows that have `part` at the words of `mask` in their keys, oldest first.
    #[inline]
    pub(crate) fn matching(&self, mask: u64, part: &[i64], found: &mut Vec<i64>) {
        let Some(index) = self.indexes.iter().find(|index| index.mask == mask) else {
            let fits = |&row: &i64| selected(self.key(row as usize), mask).eq(part.iter().copied());
            return found.extend((1..self.len() as i64).filter(fits));
        };
        let group = by_width!(part.len(), |width| {
            let is_it = |group: &Group| are_same(&group.part, &part[..width()]);
            index.groups.find(hash_words(self.seed, &part[..width()]), is_it)
        });
        found.extend(group.map_or(&[][..], |group| &group.rows).iter().map(|&row| i64::from(row)));
    }

    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        let groups: usize = self.indexes.iter().map(|index| index.groups.len()).sum();
        (self.len() * (8 * self.width + 8 + 8 * self.indexes.len()) + groups * size_of::<Group>())
            as u64
    }
}

impl Index {
    #[inline]
    fn add(&mut self, row: u32, key: &[i64], seed: u64) {
        let part: SmallVec<_> = selected(key, self.mask).collect();
        let is_it = |group: &Group| are_same(&group.part, &part);
        let entry = self
            .groups
            .entry(hash_words(seed, &part), is_it, |group| hash_words(seed, &group.part));
        entry.or_insert_with(|| Group { part, rows: SmallVec::new() }).into_mut().rows.push(row);
    }
}

#[inline(always)]
fn key_in(keys: &[i64], width: usize, row: u32) -> &[i64] {
    &keys[row as usize * width..][..width]
}

/// For words of one length. `==` would call `memcmp`.
#[inline(always)]
pub(crate) fn are_same(one: &[i64], other: &[i64]) -> bool {
    one.iter().zip(other).all(|(a, b)| a == b)
}

/// The words at the bits of `mask`.
#[inline]
pub(crate) fn selected(words: &[i64], mask: u64) -> impl Iterator<Item = i64> {
    words
        .iter()
        .take(64)
        .enumerate()
        .filter(move |(i, _)| mask >> i & 1 == 1)
        .map(|(_, &word)| word)
}

/// One folded multiplication for each word: a look-up is little more than its hash.
#[inline(always)]
pub(crate) fn hash_words(seed: u64, words: &[i64]) -> u64 {
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15;
    words.iter().fold(seed, |state, &word| {
        let product = u128::from(state ^ word as u64) * ODD;
        product as u64 ^ (product >> 64) as u64
    })
}
