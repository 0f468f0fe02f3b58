//! The keys of a sparse function, and the indexes that joins use.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

/// The words of a key, or of the part of one that an index covers.
pub(crate) type Key = SmallVec<[i64; 6]>;

/// Gives each key of `width` words a row, counted from 1. Row 0 stands for every other key.
#[derive(Clone, Debug)]
pub struct Rows {
    width: usize,
    /// The key of each row, row 0 included.
    keys: Vec<i64>,
    by_key: HashTable<u32>,
    indexes: Vec<Index>,
    seed: u64,
}

/// The rows, grouped by some of the words of their keys.
#[derive(Clone, Debug)]
struct Index {
    /// Bit `i` is set if word `i` is one of them.
    words: u64,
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
    pub(crate) fn new(width: usize) -> Self {
        let seed = RandomState::default().hash_one(width);
        Self { width, keys: vec![0; width], by_key: HashTable::new(), indexes: Vec::new(), seed }
    }

    /// No rows, but the same indexes.
    pub(crate) fn emptied(&self) -> Self {
        let mut rows = Self::new(self.width);
        self.indexes.iter().for_each(|index| rows.index_by(index.words));
        rows
    }

    /// The number of rows, row 0 included.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.by_key.len() + 1
    }

    /// All keys, row after row.
    #[inline]
    pub fn keys(&self) -> &[i64] {
        &self.keys
    }

    #[inline]
    pub(crate) fn key(&self, row: usize) -> &[i64] {
        key_in(&self.keys, self.width, row as u32)
    }

    /// The row of `key`.
    #[inline(always)]
    pub fn find(&self, key: &[i64]) -> usize {
        by_width!(key.len(), |width| {
            let is_it = |&row: &u32| are_same(key_in(&self.keys, width(), row), &key[..width()]);
            self.by_key.find(hash(self.seed, &key[..width()]), is_it).map_or(0, |&row| row as usize)
        })
    }

    /// Gives a row to a key that has none.
    pub(crate) fn push(&mut self, key: &[i64]) -> usize {
        let row = self.len() as u32;
        by_width!(self.width, |width| {
            let (key, Self { keys, by_key, seed, .. }) = (&key[..width()], &mut *self);
            keys.extend_from_slice(key);
            by_key.insert_unique(hash(*seed, key), row, |&row| {
                hash(*seed, key_in(keys, width(), row))
            });
        });
        self.indexes.iter_mut().for_each(|index| index.add(row, key, self.seed));
        row as usize
    }

    /// Makes room for so many more rows.
    pub(crate) fn reserve(&mut self, rows: usize) {
        let Self { width, keys, by_key, seed, .. } = self;
        keys.reserve(rows * *width);
        if by_key.capacity() - by_key.len() < rows {
            // The table would grow by itself, but would then visit the keys in no order.
            let (len, room) = (by_key.len(), by_key.capacity() + 1);
            *by_key = HashTable::with_capacity(room.max(len + rows));
            by_width!(*width, |width| {
                let hash_of = |&row: &u32| hash(*seed, key_in(keys, width(), row));
                for row in 1..len as u32 + 1 {
                    by_key.insert_unique(hash_of(&row), row, hash_of);
                }
            });
        }
    }

    /// Removes every row and every index.
    pub(crate) fn clear(&mut self) {
        self.keys.truncate(self.width);
        self.by_key.clear();
        self.indexes.clear();
    }

    /// From now on, keeps the rows grouped by these words of their keys.
    pub(crate) fn index_by(&mut self, words: u64) {
        if self.indexes.iter().all(|index| index.words != words) {
            let mut index = Index { words, groups: HashTable::new() };
            (1..self.len()).for_each(|row| index.add(row as u32, self.key(row), self.seed));
            self.indexes.push(index);
        }
    }

    /// Appends the rows that have `part` at these `words` of their keys, oldest first.
    pub(crate) fn matching(&self, words: u64, part: &[i64], found: &mut Vec<u32>) {
        let Some(index) = self.indexes.iter().find(|index| index.words == words) else {
            let fits = |&row: &u32| select(self.key(row as usize), words).eq(part.iter().copied());
            return found.extend((1..self.len() as u32).filter(fits));
        };
        let group = by_width!(part.len(), |width| {
            let is_it = |group: &Group| are_same(&group.part, &part[..width()]);
            index.groups.find(hash(self.seed, &part[..width()]), is_it)
        });
        found.extend(group.map_or(&[][..], |group| &group.rows).iter().copied());
    }

    pub(crate) fn bytes(&self) -> u64 {
        let groups: usize = self.indexes.iter().map(|index| index.groups.len()).sum();
        (self.len() * (8 * self.width + 8 + 8 * self.indexes.len()) + groups * size_of::<Group>())
            as u64
    }
}

impl Index {
    fn add(&mut self, row: u32, key: &[i64], seed: u64) {
        let part: SmallVec<_> = select(key, self.words).collect();
        let is_it = |group: &Group| are_same(&group.part, &part);
        let entry = self.groups.entry(hash(seed, &part), is_it, |group| hash(seed, &group.part));
        entry.or_insert_with(|| Group { part, rows: SmallVec::new() }).into_mut().rows.push(row);
    }
}

#[inline(always)]
fn key_in(keys: &[i64], width: usize, row: u32) -> &[i64] {
    &keys[row as usize * width..][..width]
}

/// For keys of one width. `==` would call `memcmp`.
#[inline(always)]
fn are_same(one: &[i64], other: &[i64]) -> bool {
    one.iter().zip(other).all(|(a, b)| a == b)
}

fn select(key: &[i64], words: u64) -> impl Iterator<Item = i64> {
    key.iter().take(64).enumerate().filter(move |(i, _)| words >> i & 1 == 1).map(|(_, &word)| word)
}

/// One folded multiplication for each word: a look-up is little more than its hash.
#[inline(always)]
fn hash(seed: u64, words: &[i64]) -> u64 {
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15;
    words.iter().fold(seed, |state, &word| {
        let product = u128::from(state ^ word as u64) * ODD;
        product as u64 ^ (product >> 64) as u64
    })
}
