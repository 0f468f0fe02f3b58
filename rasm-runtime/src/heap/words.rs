//! A double-ended array of words that stays contiguous, and says where it is.

/// Words that can be added and removed at both ends in constant time.
///
/// Code from Cranelift reads `address` and `len` in place of calling [`Words::as_slice`]. Every
/// method that changes the words ends by bringing the two up to date.
#[derive(Debug, Default)]
#[repr(C)]
pub(crate) struct Words {
    address: usize,
    len: usize,
    /// The unused room before the first word.
    skipped: usize,
    items: Vec<i64>,
}

/// Repeats `$body` for each of the usual numbers of `$words`. With that number known, all that is
/// inlined into it has straight-line code in place of loops over the words.
macro_rules! with_known_width {
    ($words:ident => $body:expr) => {
        match *$words {
            [a] => {
                let $words = &[a][..];
                $body
            }
            [a, b] => {
                let $words = &[a, b][..];
                $body
            }
            [a, b, c] => {
                let $words = &[a, b, c][..];
                $body
            }
            _ => $body,
        }
    };
}

pub(crate) use with_known_width;

/// Appends words. Mostly they are so few that a call of `memcpy` would take longer.
#[inline(always)]
pub(crate) fn push_words(all: &mut Vec<i64>, words: &[i64]) {
    match *words {
        [] => {}
        [only] => all.push(only),
        [first, second] => all.extend_from_slice(&[first, second]),
        [first, second, third] => all.extend_from_slice(&[first, second, third]),
        _ => all.extend_from_slice(words),
    }
}

impl Words {
    /// Where the address of the first word is in this type.
    #[cfg(feature = "jit")]
    pub(crate) const ADDRESS: usize = std::mem::offset_of!(Self, address);
    /// Where the number of words is.
    #[cfg(feature = "jit")]
    pub(crate) const LEN: usize = std::mem::offset_of!(Self, len);

    #[inline]
    fn publish(&mut self) {
        self.address = self.items.as_ptr().wrapping_add(self.skipped).expose_provenance();
        self.len = self.items.len() - self.skipped;
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[i64] {
        &self.items[self.skipped..]
    }

    /// The word at a position.
    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> Option<i64> {
        self.items.get(self.skipped.wrapping_add(position)).copied()
    }

    /// Changes words where they are.
    #[inline]
    pub(crate) fn change<T>(&mut self, change: impl FnOnce(&mut [i64]) -> T) -> T {
        let result = change(&mut self.items[self.skipped..]);
        self.publish();
        result
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.items.capacity()
    }

    #[inline]
    pub(crate) fn has_room_for(&self, words: usize) -> bool {
        self.items.len() + words <= self.items.capacity()
    }

    #[inline(always)]
    pub(crate) fn push_back(&mut self, words: &[i64]) {
        // A queue reuses the room that its front has left, once that is half of all.
        if !self.has_room_for(words.len()) && self.skipped > self.len {
            self.close_gap();
        }
        push_words(&mut self.items, words);
        self.publish();
    }

    #[cold]
    fn close_gap(&mut self) {
        self.items.drain(..self.skipped);
        self.skipped = 0;
    }

    pub(crate) fn push_front(&mut self, words: &[i64]) {
        if self.skipped < words.len() {
            let room = words.len() + self.len;
            self.items.splice(..0, std::iter::repeat_n(0, room));
            self.skipped += room;
        }
        self.skipped -= words.len();
        self.items[self.skipped..][..words.len()].copy_from_slice(words);
        self.publish();
    }

    /// Keeps the words from one position up to another.
    #[inline]
    pub(crate) fn keep(&mut self, from: usize, to: usize) {
        self.items.truncate(self.skipped + to);
        self.skipped = (self.skipped + from).min(self.items.len());
        if self.skipped == self.items.len() {
            self.items.clear();
            self.skipped = 0;
        }
        self.publish();
    }

    /// Inserts words at a position, by moving the shorter side if there is room for that.
    pub(crate) fn insert(&mut self, position: usize, words: &[i64]) {
        let width = words.len();
        let len = self.len;
        if 2 * position < len && self.skipped >= width {
            self.push_front(words);
            self.change(|all| all.copy_within(width..width + position, 0));
        } else {
            self.push_back(words);
            self.change(|all| all.copy_within(position..len, position + width));
        }
        self.change(|all| {
            all[position..][..width].iter_mut().zip(words).for_each(|(own, &word)| *own = word)
        });
    }

    /// Removes `width` words at a position, by moving the shorter side.
    pub(crate) fn remove(&mut self, position: usize, width: usize) {
        let len = self.len;
        if 2 * position < len {
            self.change(|all| all.copy_within(..position, width));
            self.keep(width, len);
        } else {
            self.change(|all| all.copy_within(position + width.., position));
            self.keep(0, len - width);
        }
    }
}

impl Clone for Words {
    fn clone(&self) -> Self {
        let mut clone = Self::default();
        clone.push_back(self.as_slice());
        clone
    }
}
