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
    groups: HashTable<Vec<u32>>,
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
        &self.keys[row * self.width..][..self.width]
    }

    /// The row of `key`.
    #[inline(always)]
    pub fn find(&self, key: &[i64]) -> usize {
        // Written so that a caller who knows the width gets straight-line code.
        let is_it = |&row: &u32| {
            let own = &self.keys[row as usize * key.len()..][..key.len()];
            own.iter().zip(key).all(|(a, b)| a == b)
        };
        let found = self.by_key.find(hash(self.seed, key.iter().copied()), is_it);
        found.map_or(0, |&row| row as usize)
    }

    /// Gives a row to a key that has none.
    pub(crate) fn push(&mut self, key: &[i64]) -> usize {
        let row = self.len();
        self.keys.extend_from_slice(key);
        let Self { width, keys, by_key, indexes, seed } = self;
        let hash_of =
            |&row: &u32| hash(*seed, keys[row as usize * *width..][..*width].iter().copied());
        by_key.insert_unique(hash_of(&(row as u32)), row as u32, hash_of);
        indexes.iter_mut().for_each(|index| index.add(row as u32, keys, *width, *seed));
        row
    }

    /// Makes room for so many more rows.
    pub(crate) fn reserve(&mut self, rows: usize) {
        let Self { width, keys, by_key, seed, .. } = self;
        by_key.reserve(rows, |&row| {
            hash(*seed, keys[row as usize * *width..][..*width].iter().copied())
        });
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
            (1..self.len())
                .for_each(|row| index.add(row as u32, &self.keys, self.width, self.seed));
            self.indexes.push(index);
        }
    }

    /// Appends the rows that have `part` at these `words` of their keys, oldest first.
    pub(crate) fn matching(&self, words: u64, part: &[i64], found: &mut Vec<u32>) {
        let fits = |row: u32| select(self.key(row as usize), words).eq(part.iter().copied());
        match self.indexes.iter().find(|index| index.words == words) {
            Some(index) => {
                let hash = hash(self.seed, part.iter().copied());
                found.extend(index.groups.find(hash, |rows| fits(rows[0])).into_iter().flatten());
            }
            None => found.extend((1..self.len() as u32).filter(|&row| fits(row))),
        }
    }

    pub(crate) fn bytes(&self) -> u64 {
        (self.len() * (8 * self.width + 8 + 16 * self.indexes.len())) as u64
    }
}

impl Index {
    fn add(&mut self, row: u32, keys: &[i64], width: usize, seed: u64) {
        let words = self.words;
        let part = |row: u32| select(&keys[row as usize * width..][..width], words);
        let same = |rows: &Vec<u32>| part(rows[0]).eq(part(row));
        let entry =
            self.groups.entry(hash(seed, part(row)), same, |rows| hash(seed, part(rows[0])));
        entry.or_insert_with(Vec::new).into_mut().push(row);
    }
}

fn select(key: &[i64], words: u64) -> impl Iterator<Item = i64> {
    key.iter().take(64).enumerate().filter(move |(i, _)| words >> i & 1 == 1).map(|(_, &word)| word)
}

/// One folded multiplication for each word: a look-up is little more than its hash.
#[inline(always)]
fn hash(seed: u64, words: impl Iterator<Item = i64>) -> u64 {
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15;
    words.fold(seed, |state, word| {
        let product = u128::from(state ^ word as u64) * ODD;
        product as u64 ^ (product >> 64) as u64
    })
}
