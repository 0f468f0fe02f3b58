//! The entries of a collection, side by side, and the ways to find one in a set.
//!
//! A set adapts to how it is used. A small one is searched from end to end. A large one gets a hash
//! index once it is searched often. It is sorted when its order is asked for, and for some edits
//! after that it stays sorted, by binary search and by moving entries. So a set that is only
//! searched costs what a hash set does, and one that is enumerated between edits costs little more
//! than the enumerations.

use std::cmp::Ordering;

use hashbrown::HashTable;

use super::words::{Words, push_words};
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

/// What came of [`Entries::insert`].
pub(crate) enum Insertion {
    Added,
    /// The element is at this position already.
    Found(usize),
    /// Nothing was done, since the order is to be kept and the words do not tell it.
    NeedsOrder,
}

/// What is kept of two sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merge {
    Union,
    Difference,
}

/// Repeats `$body` with `$n` as a constant for each of the usual widths, which makes straight-line
/// code of comparisons.
macro_rules! by_width {
    ($width:expr, |$n:ident| $body:expr, $otherwise:expr) => {
        match $width {
            1 => {
                const $n: usize = 1;
                $body
            }
            2 => {
                const $n: usize = 2;
                $body
            }
            3 => {
                const $n: usize = 3;
                $body
            }
            _ => $otherwise,
        }
    };
}

/// Whether the first of two elements is below the second, without a branch for each word.
#[inline(always)]
fn is_below<const N: usize>(one: &[i64; N], other: &[i64; N]) -> bool {
    one.iter()
        .zip(other)
        .rev()
        .fold(false, |is_rest_below, (a, b)| (a < b) | (a == b) & is_rest_below)
}

/// Where an element is, or belongs, among ascending ones.
#[inline]
fn search_among<const N: usize>(words: &[i64], element: &[i64]) -> Result<usize, usize> {
    let (all, _) = words.as_chunks::<N>();
    let Some(element) = element.first_chunk::<N>() else { return Err(0) };
    let position = all.partition_point(|own| is_below(own, element));
    if all.get(position) == Some(element) { Ok(position) } else { Err(position) }
}

/// Appends to `merged` what `merge` keeps of two ascending runs of elements.
fn merge_runs<const N: usize>(one: &[i64], other: &[i64], merge: Merge, merged: &mut Vec<i64>) {
    let (mut one, _) = one.as_chunks::<N>();
    let (mut other, _) = other.as_chunks::<N>();
    while let (Some(own), Some(theirs)) = (one.first(), other.first()) {
        let is_own_first = is_below(own, theirs);
        let is_theirs_first = is_below(theirs, own);
        if is_own_first || merge == Merge::Union {
            merged.extend_from_slice(if is_theirs_first { theirs } else { own });
        }
        one = &one[usize::from(!is_theirs_first)..];
        other = &other[usize::from(!is_own_first)..];
    }
    merged.extend_from_slice(one.as_flattened());
    if merge == Merge::Union {
        merged.extend_from_slice(other.as_flattened());
    }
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

    /// Whether that is `element`.
    #[inline(always)]
    fn has_at(&self, position: usize, element: &[i64]) -> bool {
        are_same(&self.words()[position * self.stride..][..element.len()], element)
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

    /// Whether so many more words need no more memory.
    #[inline]
    pub(crate) fn has_room_for(&self, words: usize) -> bool {
        self.words.has_room_for(words)
    }

    /// Appends entries to a list.
    #[inline(always)]
    pub(crate) fn push_back(&mut self, entries: &[i64], count: usize) {
        self.words.push_back(entries);
        self.count += count;
    }

    pub(crate) fn push_front(&mut self, entries: &[i64], count: usize) {
        self.words.push_front(entries);
        self.count += count;
    }

    /// Keeps the entries of a list from one position up to another.
    #[inline]
    pub(crate) fn keep(&mut self, from: usize, to: usize) {
        self.words.keep(from * self.stride, to * self.stride);
        self.count = to - from;
    }

    /// The same, and adds the words of the others to `lost`.
    #[inline(always)]
    pub(crate) fn keep_and_save(&mut self, from: usize, to: usize, lost: &mut Vec<i64>) {
        let words = self.words();
        if from > 0 {
            push_words(lost, &words[..from * self.stride]);
        }
        if to < self.count {
            push_words(lost, &words[to * self.stride..]);
        }
        self.keep(from, to);
    }

    /// The first position that has these words, by looking at each.
    #[inline(always)]
    pub(crate) fn scan(&self, element: &[i64]) -> Option<usize> {
        match (element, self.stride) {
            (&[only], 1) => self.words().iter().position(|&word| word == only),
            (&[first, second], 2) => {
                self.words().as_chunks().0.iter().position(|&own| own == [first, second])
            }
            _ => (0..self.count).position(|position| self.has_at(position, element)),
        }
    }

    /// How many entries of a list have these words.
    pub(crate) fn occurrences(&self, element: &[i64]) -> usize {
        match element {
            &[only] => self.words().iter().filter(|&&word| word == only).count(),
            _ => {
                self.words().chunks_exact(self.stride).filter(|own| are_same(own, element)).count()
            }
        }
    }

    /// The position of an element of a set or a multiset. No entry moves.
    #[inline(always)]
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
        let is_it = |&position: &u32| self.has_at(position as usize, element);
        self.index.find(hash_words(self.seed, element), is_it).map(|&position| position as usize)
    }

    fn is_searchable(&self) -> bool {
        self.is_sorted && self.ascends_by_words
    }

    /// Where an element is, or belongs, in entries whose words ascend.
    #[inline(always)]
    fn search(&self, element: &[i64]) -> Result<usize, usize> {
        let width = if self.stride == element.len() { element.len() } else { 0 };
        by_width!(
            width,
            |N| search_among::<N>(self.words(), element),
            self.search_by(|own| own.cmp(element))
        )
    }

    /// The same in sorted entries, given how each element compares with the one that is sought.
    pub(crate) fn search_by(&self, compare: impl Fn(&[i64]) -> Ordering) -> Result<usize, usize> {
        let mut range = 0..self.count;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match compare(self.element(middle)) {
                Ordering::Less => range.start = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => range.end = middle,
            }
        }
        Err(range.start)
    }

    #[inline(never)]
    fn build_index(&mut self) {
        self.has_index = true;
        for position in 0..self.count {
            self.add_to_index(position, hash_words(self.seed, self.element(position)));
        }
    }

    #[inline(always)]
    fn add_to_index(&mut self, position: usize, own: u64) {
        let Self { words, width, stride, seed, index, .. } = self;
        let hash = |&position: &u32| {
            hash_words(*seed, &words.as_slice()[position as usize * *stride..][..*width])
        };
        index.insert_unique(own, position as u32, hash);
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
    #[inline]
    fn keeps_order(&mut self) -> bool {
        self.searches = 0;
        let is_wanted = self.sorted_edits_left > 0 || self.count <= FEW && self.ascends_by_words;
        self.sorted_edits_left = self.sorted_edits_left.saturating_sub(1);
        is_wanted && self.is_sorted
    }

    /// Adds an element to a set, or so many `times` to a multiset, unless it is there.
    #[inline(always)]
    pub(crate) fn insert(
        &mut self,
        element: &[i64],
        times: i64,
        ascends_by_words: bool,
    ) -> Insertion {
        self.ascends_by_words &= ascends_by_words;
        let is_last = self.count == 0
            || self.is_searchable() && self.element(self.count - 1).iter().lt(element);
        if is_last {
            self.push_entry(element, times);
        } else if !self.keeps_order() {
            if let Some(position) = self.find(element) {
                return Insertion::Found(position);
            }
            self.push_unordered(element, times);
        } else if !self.ascends_by_words {
            return Insertion::NeedsOrder;
        } else {
            match self.search(element) {
                Ok(position) => return Insertion::Found(position),
                Err(position) => self.insert_at(position, element, times),
            }
        }
        Insertion::Added
    }

    /// Adds an element that a set or a multiset lacks, at its place in their order.
    pub(crate) fn insert_at(&mut self, position: usize, element: &[i64], times: i64) {
        self.drop_index();
        self.words.insert(position * self.stride, element);
        if self.stride > self.width {
            self.words.insert(position * self.stride + self.width, &[times]);
        }
        self.count += 1;
    }

    /// Adds it at the end.
    #[inline(always)]
    pub(crate) fn push_unordered(&mut self, element: &[i64], times: i64) {
        self.is_sorted = false;
        self.push_entry(element, times);
    }

    #[inline(always)]
    fn push_entry(&mut self, element: &[i64], times: i64) {
        self.push_back(element, 1);
        if self.stride > self.width {
            self.words.push_back(&[times]);
        }
        if self.has_index {
            self.add_to_index(self.count - 1, hash_words(self.seed, element));
        }
    }

    /// Gives an empty set of plain numbers the `count` elements that have these words.
    pub(crate) fn fill_sorted(&mut self, words: &[i64], count: usize) {
        self.push_back(words, count);
        self.sort_by_words();
        let width = self.width;
        let distinct = self.words.change(|words| {
            let mut kept = 0;
            for start in (width..words.len()).step_by(width) {
                if !are_same(&words[kept..][..width], &words[start..][..width]) {
                    kept += width;
                    (0..width).for_each(|word| words[kept + word] = words[start + word]);
                }
            }
            kept / width + 1
        });
        self.keep(0, distinct);
        self.want_order();
    }

    /// Merges another set of plain numbers into this one if both are sorted, and says whether it did.
    pub(crate) fn merge(&mut self, other: &Self, merge: Merge, merged: &mut Vec<i64>) -> bool {
        if !(self.is_sorted && other.is_sorted) {
            return false;
        }
        merged.clear();
        by_width!(
            self.width,
            |N| merge_runs::<N>(self.words(), other.words(), merge, merged),
            return false
        );
        self.reset(self.width, self.stride, self.seed);
        self.push_back(merged, merged.len() / self.width);
        self.want_order();
        true
    }

    /// Removes the entry of a set or a multiset that has `element`.
    #[inline(always)]
    pub(crate) fn remove(&mut self, position: usize, element: &[i64]) {
        let last = self.count - 1;
        let stride = self.stride;
        if position != last && self.keeps_order() {
            self.drop_index();
            self.words.remove(position * stride, stride);
            self.count = last;
            return;
        }
        if self.has_index {
            let removed = hash_words(self.seed, element);
            let moved = hash_words(self.seed, &self.words()[last * stride..][..element.len()]);
            self.index
                .find_entry(removed, |&own| own as usize == position)
                .map(|entry| entry.remove())
                .ok();
            self.index
                .find_mut(moved, |&own| own as usize == last)
                .into_iter()
                .for_each(|own| *own = position as u32);
        }
        self.words.change(|words| {
            (0..stride)
                .for_each(|word| words[position * stride + word] = words[last * stride + word])
        });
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
        by_width!(
            self.stride,
            |N| self.words.change(|words| words.as_chunks_mut::<N>().0.sort_unstable()),
            return self.rearrange(&self.order_by(<[i64]>::cmp))
        );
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
