//! Strings.
//!
//! A short string is its bytes. A long one is a *rope*: joining it to another makes a node that
//! refers to both, and its bytes are put side by side, or *flattened*, only when someone asks for
//! them. A node remembers its length and its first bytes, which is enough for its size and for most
//! comparisons.
//!
//! A node has three parts. Short additions are copied into the first or the last for as long as
//! that stays short, so a string that grows at either end, or at both, gains one node for every few
//! hundred bytes. Ropes are not balanced, since nothing searches them. They can be very deep, so
//! flattening and dropping keep their own stacks.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use smallvec::SmallVec;

use super::cache::Cache;

/// A shared string. It is one pointer wide, which keeps a [`Value`](crate::Value) at two words.
#[derive(Clone)]
pub struct Text(Arc<Form>);

enum Form {
    /// Of at most [`SHORT`] bytes.
    Short(Box<str>),
    /// The length is kept outside the box, since the extent of a value is read all the time.
    Long { byte_len: usize, rope: Cache<Rope> },
}

struct Rope {
    char_count: usize,
    prefix: Arc<[u8; PREFIX]>,
    flat: OnceLock<Box<str>>,
    /// Given up once `flat` is set. Otherwise a string that is read as it grows would keep a copy
    /// of each of its earlier values.
    parts: Mutex<Option<[Text; 3]>>,
}

/// Up to this many bytes, copying a string costs no more than making a node.
const SHORT: usize = 512;

/// The bytes at the start of a rope that can be compared without flattening it.
const PREFIX: usize = 256;

impl Text {
    /// The characters.
    #[inline]
    pub fn as_str(&self) -> &str {
        match &*self.0 {
            Form::Short(text) => text,
            Form::Long { byte_len, rope } => rope.flatten(*byte_len),
        }
    }

    /// The number of bytes, in constant time.
    #[doc(hidden)]
    #[inline]
    pub fn byte_len(&self) -> usize {
        match &*self.0 {
            Form::Short(text) => text.len(),
            Form::Long { byte_len, .. } => *byte_len,
        }
    }

    /// The number of characters, in bounded time.
    #[doc(hidden)]
    pub fn char_count(&self) -> usize {
        match &*self.0 {
            Form::Short(text) => text.chars().count(),
            Form::Long { rope, .. } => rope.char_count,
        }
    }

    /// Whether this is long, so that it may take the memory for its bytes only when they are read.
    #[doc(hidden)]
    #[inline]
    pub fn is_rope(&self) -> bool {
        matches!(*self.0, Form::Long { .. })
    }

    /// This string followed by `other`, in bounded time.
    #[doc(hidden)]
    pub fn concat(&self, other: &Self) -> Self {
        if let (Form::Short(left), Form::Short(right)) = (&*self.0, &*other.0)
            && fit_together(self, other)
        {
            let mut joined = String::with_capacity(left.len() + right.len());
            joined.push_str(left);
            joined.push_str(right);
            return Self(Arc::new(Form::Short(joined.into())));
        }
        if self.byte_len() == 0 {
            return other.clone();
        }
        if other.byte_len() == 0 {
            return self.clone();
        }
        let prefix = match &*self.0 {
            Form::Long { rope, .. } => rope.prefix.clone(),
            Form::Short(text) => prefix_of(text.as_bytes(), other.leading_bytes()),
        };
        let byte_len = self.byte_len().strict_add(other.byte_len());
        let rope = Cache::new(Rope {
            char_count: self.char_count() + other.char_count(),
            prefix,
            flat: OnceLock::new(),
            parts: Mutex::new(Some(joined_parts(self, other))),
        });
        Self(Arc::new(Form::Long { byte_len, rope }))
    }

    /// The parts of a rope that has not been flattened.
    fn parts(&self) -> Option<[Self; 3]> {
        match &*self.0 {
            Form::Short(_) => None,
            Form::Long { rope, .. } => rope.parts().clone(),
        }
    }

    /// All of a short string, or the prefix of a long one.
    fn leading_bytes(&self) -> &[u8] {
        match &*self.0 {
            Form::Short(text) => text.as_bytes(),
            Form::Long { rope, .. } => &*rope.prefix,
        }
    }

    /// The order of two strings of which one is long. It flattens only if their starts agree.
    fn compare_long(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        let ours = self.leading_bytes();
        let theirs = other.leading_bytes();
        let common = ours.len().min(theirs.len());
        ours[..common].cmp(&theirs[..common]).then_with(|| {
            if common == self.byte_len().min(other.byte_len()) {
                self.byte_len().cmp(&other.byte_len())
            } else {
                self.as_str().cmp(other.as_str())
            }
        })
    }
}

fn fit_together(left: &Text, right: &Text) -> bool {
    left.byte_len().saturating_add(right.byte_len()) <= SHORT
}

/// The parts of the node for `left` followed by `right`.
fn joined_parts(left: &Text, right: &Text) -> [Text; 3] {
    // The longer goes in the middle, which leaves the ends free for further additions.
    if left.byte_len() >= right.byte_len() {
        match left.parts() {
            Some([first, middle, last]) if fit_together(&last, right) => {
                [first, middle, last.concat(right)]
            }
            _ => [Text::default(), left.clone(), right.clone()],
        }
    } else {
        match right.parts() {
            Some([first, middle, last]) if fit_together(left, &first) => {
                [left.concat(&first), middle, last]
            }
            _ => [left.clone(), right.clone(), Text::default()],
        }
    }
}

/// The first bytes of `left` followed by `right`, which together have enough.
fn prefix_of(left: &[u8], right: &[u8]) -> Arc<[u8; PREFIX]> {
    let mut prefix = [0; PREFIX];
    let (start, rest) = prefix.split_at_mut(left.len().min(PREFIX));
    start.copy_from_slice(&left[..start.len()]);
    rest.copy_from_slice(&right[..rest.len()]);
    Arc::new(prefix)
}

impl Rope {
    fn flatten(&self, byte_len: usize) -> &str {
        if let Some(flat) = self.flat.get() {
            return flat;
        }
        let flat = self.flat.get_or_init(|| {
            let mut flat = String::with_capacity(byte_len);
            let mut waiting: Vec<Text> = self.parts().iter().flatten().rev().cloned().collect();
            while let Some(text) = waiting.pop() {
                match text.parts() {
                    Some(parts) => waiting.extend(parts.into_iter().rev()),
                    None => flat.push_str(text.as_str()),
                }
            }
            flat.into()
        });
        // Only now, so that a thread that finds no parts is sure to find the bytes.
        *self.parts() = None;
        flat
    }

    fn parts(&self) -> MutexGuard<'_, Option<[Text; 3]>> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Rope {
    fn drop(&mut self) {
        let mut waiting: SmallVec<[Text; 8]> = self.parts().take().into_iter().flatten().collect();
        while let Some(text) = waiting.pop() {
            // A node is emptied before it is dropped, so that its own drop does not recurse.
            if let Some(Form::Long { rope, .. }) = Arc::into_inner(text.0) {
                waiting.extend(rope.parts().take().into_iter().flatten());
            }
        }
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::from("")
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        if text.len() <= SHORT {
            return Self(Arc::new(Form::Short(text.into())));
        }
        let byte_len = text.len();
        let rope = Cache::new(Rope {
            char_count: text.chars().count(),
            prefix: prefix_of(text.as_bytes(), &[]),
            flat: OnceLock::from(text.into_boxed_str()),
            parts: Mutex::new(None),
        });
        Self(Arc::new(Form::Long { byte_len, rope }))
    }
}

impl PartialEq for Text {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.byte_len() == other.byte_len() && self.cmp(other).is_eq())
    }
}

impl Eq for Text {}

impl Ord for Text {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&*self.0, &*other.0) {
            (Form::Short(ours), Form::Short(theirs)) => ours.cmp(theirs),
            _ => self.compare_long(other),
        }
    }
}

impl PartialOrd for Text {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Text {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The nodes of a rope that has not been flattened.
    fn nodes(text: &Text) -> usize {
        let mut waiting = vec![text.clone()];
        let mut nodes = 0;
        while let Some(text) = waiting.pop() {
            if let Some(parts) = text.parts() {
                nodes += 1;
                waiting.extend(parts);
            }
        }
        nodes
    }

    #[test]
    fn a_string_that_grows_at_both_ends_has_few_nodes_and_stays_unflattened() {
        let letter = Text::from("x");
        let short = Text::from("xxx");
        let mut text = Text::from("xxxx");
        for round in 1..=10_000 {
            text = letter.concat(&text).concat(&letter);
            assert_eq!(text.char_count(), 4 + 2 * round);
            assert!(text > short && text != short);
        }
        assert!((10..=text.byte_len() / SHORT).contains(&nodes(&text)));
        assert_eq!(text.as_str(), "x".repeat(20_004));
        assert_eq!(nodes(&text), 0);
    }
}
