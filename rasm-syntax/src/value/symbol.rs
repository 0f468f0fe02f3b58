//! Symbols: names as values, and the elements of the reserve.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Extent, Text};
use crate::Label;

/// A name as a value (`#name`), or an element of the reserve (`#_1`).
///
/// Symbols are counted, not interned, so a machine that makes and discards them does not grow.
#[derive(Clone, PartialEq, Eq)]
pub struct Symbol(Form);

#[derive(Clone, PartialEq, Eq)]
enum Form {
    Label(Label),
    Name(Text),
    Reserve(u64),
}

impl Symbol {
    /// The symbol that is written `name`. `_1`, `_2`, … are the elements of the reserve.
    pub fn new(name: &str) -> Self {
        let digits = name.strip_prefix('_').filter(|rest| !rest.starts_with(['0', '+']));
        Self(match (digits.and_then(|digits| digits.parse().ok()), Label::from_text(name)) {
            (Some(number), _) => Form::Reserve(number),
            (None, Some(label)) => Form::Label(label),
            (None, None) => Form::Name(name.into()),
        })
    }

    /// The symbol that the identifier `word` stands for. As in Rust, spellings that differ only in
    /// how their accents are composed are one identifier, in Unicode's normal form C.
    #[doc(hidden)]
    pub fn of_identifier(word: &str) -> Self {
        if is_nfc(word) { Self::new(word) } else { Self::new(&word.nfc().collect::<String>()) }
    }

    /// The symbol that this one's name stands for as an [identifier](Self::of_identifier).
    #[doc(hidden)]
    #[must_use]
    pub fn normalised(&self) -> Self {
        self.as_str().map_or_else(|| self.clone(), Self::of_identifier)
    }

    /// How the symbol is written, without `#`.
    pub fn name(&self) -> Cow<'_, str> {
        match &self.0 {
            Form::Label(label) => label.text().into(),
            Form::Name(text) => text.as_str().into(),
            Form::Reserve(number) => format!("_{number}").into(),
        }
    }

    /// Its number, if this is an element of the reserve.
    pub fn reserve_number(&self) -> Option<u64> {
        if let Form::Reserve(number) = self.0 { Some(number) } else { None }
    }

    /// The element of the reserve with this number, counted from 1.
    #[doc(hidden)]
    pub fn reserve(number: u64) -> Self {
        Self(Form::Reserve(number))
    }

    /// The name, unless this is an element of the reserve.
    #[doc(hidden)]
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match &self.0 {
            Form::Label(label) => Some(label.text()),
            Form::Name(text) => Some(text),
            Form::Reserve(_) => None,
        }
    }

    /// The label of program trees that this symbol is, if any.
    #[doc(hidden)]
    #[inline]
    pub fn as_label(&self) -> Option<Label> {
        if let Form::Label(label) = self.0 { Some(label) } else { None }
    }

    #[inline]
    pub(super) fn extent(&self) -> Extent {
        match &self.0 {
            Form::Label(label) => Extent { grains: 0, ..Extent::of_text(label.text().len()) },
            Form::Name(text) => Extent::of_text(text.byte_len()),
            Form::Reserve(_) => Extent::ATOM,
        }
    }
}

impl From<Label> for Symbol {
    fn from(label: Label) -> Self {
        Self(Form::Label(label))
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl Hash for Symbol {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Form::Label(label) => state.write_u8(*label as u8),
            Form::Name(text) => state.write(text.as_bytes()),
            Form::Reserve(number) => state.write_u64(*number),
        }
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.reserve_number(), self.as_str()).cmp(&(other.reserve_number(), other.as_str()))
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
