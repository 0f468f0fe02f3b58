//! The entries of a collection, side by side, and the ways to find one in a set.
//!
//! A set adapts to how it is used. A small one is searched from end to end. A large one gets a hash
//! index once it is searched often. It is sorted when its order is asked for, and for some edits
//! after that it stays sorted, by binary search and by moving entries. So a set that is only
//! searched costs what a hash set does, and one that is enumerated between edits costs little more
//! than the enumerations.

use std::cmp::Ordering;

use hashbrown::HashTable;

use super::words::Words;
use crate::store::{are_same, hash_words};

/// So many entries are searched one by one, and kept in order if their words ascend with them.
const FEW: usize = 12;
/// For so many edits after its order was asked for, a set keeps it.
const SORTED_EDITS: u8 = 24;

/// The entries of a list, a set, a multiset or a tuple.
#[derive(Clone, Debug, Default)]
#[repr(C)]
pub(crate) struct Entries {
    words: Words,
    count: usize,
    /// The words of an element.
    width: usize,
    /// Those of an entry. In a multiset, a count follows the element.
    stride: usize,
    /// Whether the entries are known to ascend.
    is_sorted: bool,
    /// Whether each element so far is one that ascends as its words do.
    ascends_by_words: bool,
    sorted_edits_left: u8,
    has_index: bool,
    /// The binary searches since the last edit.
    searches: usize,
    seed: u64,
    index: HashTable<u32>,
}

impl Entries {
    /// Where the words are in this type.
    #[cfg(feature = "jit")]
    pub(crate) const WORDS: usize = std::mem::offset_of!(Self, words);
    /// Where the number of entries is.
    #[cfg(feature = "jit")]
    pub(crate) const COUNT: usize = std::mem::offset_of!(Self, count);

    /// Removes all entries, but keeps their memory, for others of these sizes.
    #[inline]
    pub(crate) fn reset(&mut self, width: usize, stride: usize, seed: u64) {
        self.words.keep(0, 0);
        self.count = 0;
        self.width = width;
        self.stride = stride;
        self.is_sorted = true;
        self.ascends_by_words = true;
        self.sorted_edits_left = 0;
        self.searches = 0;
        self.seed = seed;
        self.drop_index();
    }

    /// Takes the entries of `other`, and keeps its own memory.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.reset(other.width, other.stride, other.seed);
        self.words.push_back(other.words());
        self.count = other.count;
        self.is_sorted = other.is_sorted;
        self.ascends_by_words = other.ascends_by_words;
        self.sorted_edits_left = other.sorted_edits_left;
        if other.has_index {
            self.index.clone_from(&other.index);
            self.has_index = true;
        }
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn words(&self) -> &[i64] {
        self.words.as_slice()
    }

    #[inline(always)]
    pub(crate) fn word(&self, position: usize) -> Option<i64> {
        self.words.get(position)
    }

    /// The words of the element at a position.
    #[inline]
    pub(crate) fn element(&self, position: usize) -> &[i64] {
        &self.words()[position * self.stride..][..self.width]
    }

    /// How often the element at a position occurs, if that is in its entry.
    #[inline]
    pub(crate) fn times(&self, position: usize) -> i64 {
        if self.stride > self.width { self.words()[position * self.stride + self.width] } else { 1 }
    }

    pub(crate) fn set_times(&mut self, position: usize, times: i64) {
        self.words.change(|words| words[position * self.stride + self.width] = times);
    }

    #[inline]
    pub(crate) fn is_sorted(&self) -> bool {
        self.is_sorted
    }

    #[inline]
    pub(crate) fn ascends_by_words(&self) -> bool {
        self.ascends_by_words
    }

    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        (8 * self.words.capacity() + 6 * self.index.capacity()) as u64
    }

    /// Appends entries to a list.
    #[inline]
    pub(crate) fn push_back(&mut self, entries: &[i64], count: usize) {
        self.words.push_back(entries);
        self.count += count;
    }

    pub(crate) fn push_front(&mut self, entries: &[i64]) {
        self.words.push_front(entries);
        self.count += entries.len() / self.stride;
    }

    /// Keeps the entries of a list from one position up to another.
    #[inline]
    pub(crate) fn keep(&mut self, from: usize, to: usize) {
        self.words.keep(from * self.stride, to * self.stride);
        self.count = to - from;
    }

    /// The first position that has these words, by looking at each.
    #[inline]
    pub(crate) fn scan(&self, element: &[i64]) -> Option<usize> {
        match (element, self.stride) {
            (&[only], 1) => self.words().iter().position(|&word| word == only),
            (&[first, second], 2) => {
                self.words().as_chunks().0.iter().position(|&own| own == [first, second])
            }
            _ => (0..self.count).position(|position| are_same(self.element(position), element)),
        }
    }

    /// The position of an element of a set or a multiset. No entry moves.
    #[inline]
    pub(crate) fn find(&mut self, element: &[i64]) -> Option<usize> {
        if self.count <= FEW {
            return self.scan(element);
        } else if !self.has_index {
            self.searches += 1;
            if self.is_searchable() && self.searches <= self.count / 4 {
                return self.search(element).ok();
            }
            self.build_index();
        }
        let is_it = |&position: &u32| are_same(self.element(position as usize), element);
        self.index.find(hash_words(self.seed, element), is_it).map(|&position| position as usize)
    }

    fn is_searchable(&self) -> bool {
        self.is_sorted && self.ascends_by_words
    }

    /// Where an element is, or belongs, in entries whose words ascend.
    fn search(&self, element: &[i64]) -> Result<usize, usize> {
        fn among<const N: usize>(words: &[i64], element: &[i64]) -> Result<usize, usize> {
            words.as_chunks::<N>().0.binary_search_by(|own| own[..element.len()].cmp(element))
        }
        match self.stride {
            1 => self.words().binary_search(&element[0]),
            2 => among::<2>(self.words(), element),
            3 => among::<3>(self.words(), element),
            _ => {
                let mut range = 0..self.count;
                while !range.is_empty() {
                    let middle = range.start.midpoint(range.end);
                    match self.element(middle).cmp(element) {
                        Ordering::Less => range.start = middle + 1,
                        Ordering::Equal => return Ok(middle),
                        Ordering::Greater => range.end = middle,
                    }
                }
                Err(range.start)
            }
        }
    }

    #[inline(never)]
    fn build_index(&mut self) {
        self.has_index = true;
        (0..self.count).for_each(|position| self.add_to_index(position));
    }

    #[inline]
    fn add_to_index(&mut self, position: usize) {
        let Self { words, width, stride, seed, index, .. } = self;
        let hash = |&position: &u32| {
            hash_words(*seed, &words.as_slice()[position as usize * *stride..][..*width])
        };
        index.insert_unique(hash(&(position as u32)), position as u32, hash);
    }

    #[inline]
    fn drop_index(&mut self) {
        if std::mem::take(&mut self.has_index) {
            // Clearing costs as much as the largest set so far, so a much smaller one starts afresh.
            if self.index.capacity() > 8 * self.index.len() + 64 {
                self.index = HashTable::new()
            } else {
                self.index.clear()
            }
        }
    }

    /// Whether the next edit is to keep the order, at the cost of moving entries.
    fn keeps_order(&mut self) -> bool {
        self.searches = 0;
        let is_wanted = self.count <= FEW || self.sorted_edits_left > 0;
        self.sorted_edits_left = self.sorted_edits_left.saturating_sub(1);
        is_wanted && self.is_sorted
    }

    /// Adds an entry to a set or a multiset that lacks its element.
    #[inline]
    pub(crate) fn insert(&mut self, entry: &[i64], ascends_by_words: bool) {
        let element = &entry[..self.width];
        self.ascends_by_words &= ascends_by_words;
        let is_last =
            self.count == 0 || self.is_searchable() && self.element(self.count - 1) < element;
        if !is_last && self.keeps_order() && self.ascends_by_words {
            self.drop_index();
            let (Ok(position) | Err(position)) = self.search(element);
            self.words.insert(position * self.stride, entry);
            self.count += 1;
            return;
        }
        self.is_sorted &= is_last;
        self.push_back(entry, 1);
        if self.has_index {
            self.add_to_index(self.count - 1);
        }
    }

    /// Removes an entry of a set or a multiset.
    pub(crate) fn remove(&mut self, position: usize) {
        let last = self.count - 1;
        let stride = self.stride;
        if position != last && self.keeps_order() {
            self.drop_index();
            self.words.remove(position * stride, stride);
            self.count = last;
            return;
        }
        if self.has_index {
            let [removed, moved] =
                [position, last].map(|own| hash_words(self.seed, self.element(own)));
            self.index
                .find_entry(removed, |&own| own as usize == position)
                .map(|entry| entry.remove())
                .ok();
            self.index
                .find_mut(moved, |&own| own as usize == last)
                .into_iter()
                .for_each(|own| *own = position as u32);
        }
        self.words.change(|words| words.copy_within(last * stride.., position * stride));
        self.is_sorted &= position == last;
        self.keep(0, last);
    }

    /// Notes that the order has been asked for.
    #[inline]
    pub(crate) fn want_order(&mut self) {
        self.sorted_edits_left = SORTED_EDITS;
    }

    /// Sorts entries whose words ascend with them.
    pub(crate) fn sort_by_words(&mut self) {
        match self.stride {
            1 => self.words.change(<[i64]>::sort_unstable),
            2 => self.words.change(|words| words.as_chunks_mut::<2>().0.sort_unstable()),
            3 => self.words.change(|words| words.as_chunks_mut::<3>().0.sort_unstable()),
            _ => return self.rearrange(&self.order_by(<[i64]>::cmp)),
        }
        self.drop_index();
        self.is_sorted = true;
    }

    /// The positions in ascending order of their elements.
    pub(crate) fn order_by(&self, compare: impl Fn(&[i64], &[i64]) -> Ordering) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.count as u32).collect();
        // This sort is quick on entries that are mostly in order already.
        order.sort_by(|&one, &other| {
            compare(self.element(one as usize), self.element(other as usize))
        });
        order
    }

    /// Puts the entries in the ascending `order` of their present positions.
    pub(crate) fn rearrange(&mut self, order: &[u32]) {
        let stride = self.stride;
        let old = self.words().to_vec();
        self.words.change(|words| {
            for (entry, &position) in words.chunks_exact_mut(stride).zip(order) {
                entry.copy_from_slice(&old[position as usize * stride..][..stride]);
            }
        });
        self.drop_index();
        self.is_sorted = true;
    }
}
