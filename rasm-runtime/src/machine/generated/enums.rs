//! Rust types whose values the store holds as consecutive numbers.

use std::sync::OnceLock;

use rasm_syntax::{Enumeration, Symbol, Value, Variant};

use crate::Error;

/// `bool`, `i64` or a generated enum.
pub trait Ordinal: Copy {
    /// The value that the store holds as `word`.
    fn from_word(word: i64) -> Self;
    /// How the store holds this value.
    fn to_word(self) -> i64;
}

impl Ordinal for bool {
    #[inline]
    fn from_word(word: i64) -> Self {
        word != 0
    }

    #[inline]
    fn to_word(self) -> i64 {
        self.into()
    }
}

impl Ordinal for i64 {
    #[inline]
    fn from_word(word: i64) -> Self {
        word
    }

    #[inline]
    fn to_word(self) -> i64 {
        self
    }
}

impl<E: Enum> Ordinal for E {
    #[inline]
    fn from_word(word: i64) -> Self {
        E::VARIANTS[(word - E::FIRST_WORD) as usize]
    }

    #[inline]
    fn to_word(self) -> i64 {
        E::FIRST_WORD + self.position() as i64
    }
}

/// The Rust enum for an `enum` of a machine.
pub trait Enum: Copy + 'static {
    /// Its variants, as declared.
    const VARIANTS: &'static [Self];
    /// How the store holds the first of them.
    const FIRST_WORD: i64;

    /// The same variants, as values.
    fn variants() -> &'static Variants;

    /// Which of them this is.
    fn position(self) -> usize;

    /// This variant in the language.
    fn to_variant(self) -> &'static Variant {
        &Self::variants().enumeration().variants()[self.position()]
    }

    /// The variant that `value` is.
    fn from_variant(value: &Value) -> Result<Self, Error> {
        let enumeration = Self::variants().enumeration();
        match value {
            Value::Variant(own) if enumeration.contains(own) => Ok(Self::VARIANTS[own.index()]),
            _ => Err(Error::mismatch(&format!("a variant of {}", enumeration.name()), value)),
        }
    }
}

/// The variants of an `enum`, which become values when first needed.
pub struct Variants {
    name: &'static str,
    variants: &'static [&'static str],
    enumeration: OnceLock<Enumeration>,
}

impl Variants {
    /// Those of the enum `name`.
    pub const fn new(name: &'static str, variants: &'static [&'static str]) -> Self {
        Self { name, variants, enumeration: OnceLock::new() }
    }

    fn enumeration(&self) -> &Enumeration {
        let variants = self.variants.iter().map(|name| Symbol::new(name));
        self.enumeration.get_or_init(|| Enumeration::new(&Symbol::new(self.name), variants))
    }
}
