//! The values that are one number: truth values, integers, variants, strings and symbols.
//!
//! Strings and symbols are interned. Those that the source names come first, in ascending order,
//! so their numbers are constants in native code and compare as they do.
//!
//! | number | as a string | as a symbol |
//! |---|---|---|
//! | positive | an interned string | that element of the reserve |
//! | 0 | `undef` | `undef` |
//! | negative | a long string: the handle of its object, negated | an interned name |

use rasm_semantics::Statics;
use rasm_syntax::{Enumeration, Label, Symbol, Text, Value, Variant};

/// The bytes of the longest string that is interned. One that keeps growing would otherwise be
/// hashed whole each time.
pub const LONGEST_INTERNED: usize = 256;

/// Says what the number beside it means. Values of different tags ascend as these do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    /// `undef`, with the number 0.
    Undef,
    /// 0 or 1.
    Bool,
    /// The integer.
    Int,
    /// The bits of a double that is neither a NaN nor `-0.0`.
    Float,
    /// A string.
    String,
    /// A symbol.
    Symbol,
    /// The position of a variant among those of all the machine's enums.
    Variant,
    /// The handle of an object that holds any other value.
    Boxed,
}

/// Values of one tag whose numbers lie in a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ordinal {
    /// Any but [`Tag::Undef`], [`Tag::Float`] and [`Tag::Boxed`].
    pub tag: Tag,
    /// The number of the first value.
    pub low: i64,
    /// The number of the last.
    pub high: i64,
}

/// The variants, strings and symbols that have the same number in every program of a machine.
#[derive(Debug, PartialEq, Eq)]
pub struct Numbering {
    variants: Vec<Variant>,
    strings: Vec<Text>,
    symbols: Vec<Symbol>,
}

impl Tag {
    /// Every tag, in the order of their numbers.
    pub const ALL: [Self; 8] = {
        use Tag::*;
        [Undef, Bool, Int, Float, String, Symbol, Variant, Boxed]
    };

    /// Whether it is that of strings or of symbols, for which the number 0 is `undef`.
    #[inline]
    pub fn is_atom(self) -> bool {
        matches!(self, Self::String | Self::Symbol)
    }
}

impl Ordinal {
    /// The truth values.
    pub const BOOL: Self = Self { tag: Tag::Bool, low: 0, high: 1 };

    /// Every number, with this tag.
    pub const fn all(tag: Tag) -> Self {
        Self { tag, low: i64::MIN, high: i64::MAX }
    }

    /// How many values there are.
    #[inline]
    pub fn count(self) -> u128 {
        u128::from(self.high.abs_diff(self.low)) + 1
    }

    /// Whether `number` is one of its numbers.
    #[inline]
    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    /// Whether its values ascend as their numbers do. Atoms that are interned at run time do not.
    pub fn is_ordered(self) -> bool {
        !self.tag.is_atom() || self.count() <= u32::MAX.into()
    }

    /// The number that bit 0 of a set of these values stands for. Sets of small numbers share
    /// one, so that they need no shift to be combined.
    #[inline]
    pub fn first_bit(self) -> i64 {
        if self.low >= 0 && self.high < 64 { 0 } else { self.low }
    }

    /// The number that is stored where there is no value.
    #[inline]
    pub fn blank(self) -> i64 {
        if self.tag.is_atom() { 0 } else { self.low }
    }
}

impl Numbering {
    /// That of a machine.
    pub fn of(statics: &Statics) -> Self {
        let mut strings = Vec::new();
        let mut symbols = Vec::new();
        let mut waiting = vec![&statics.source];
        while let Some(tree) = waiting.pop() {
            waiting.extend(tree.children());
            match tree.value() {
                _ if tree.form() != Some(Label::Const) => {}
                Value::String(text) if text.len() <= LONGEST_INTERNED => strings.push(text.clone()),
                Value::Symbol(name) if name.as_str().is_some() => symbols.push(name.clone()),
                _ => {}
            }
        }
        strings.sort_unstable();
        strings.dedup();
        symbols.sort_unstable();
        symbols.dedup();
        let variants = statics.enums.iter().flat_map(Enumeration::variants).cloned().collect();
        Self { variants, strings, symbols }
    }

    /// The strings, from the number 1 upwards.
    pub fn strings(&self) -> &[Text] {
        &self.strings
    }

    /// The symbols, from the number -1 downwards.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().rev()
    }

    /// The variant with this number.
    #[inline]
    pub fn variant(&self, number: i64) -> Option<&Variant> {
        self.variants.get(number as usize)
    }

    /// The variants of an enum of this machine, unless it has none.
    pub fn enumeration(&self, enumeration: &Enumeration) -> Option<Ordinal> {
        self.enumeration_at(
            self.variants.binary_search(enumeration.variants().first()?).ok()? as i64
        )
    }

    /// The variants of the enum to which the variant with this number belongs.
    pub fn enumeration_at(&self, number: i64) -> Option<Ordinal> {
        let own = self.variant(number)?;
        let end = self.variants.partition_point(|other| other.enum_name() <= own.enum_name());
        Some(Ordinal { tag: Tag::Variant, low: number - own.index() as i64, high: end as i64 - 1 })
    }

    /// The variants of every enum that has one of `some`.
    pub fn enumerations_of(&self, some: Ordinal) -> Ordinal {
        let last = (self.variants.len() as i64 - 1).max(0);
        let whole = |number: i64| self.enumeration_at(number.clamp(0, last));
        let low = whole(some.low).map_or(0, |own| own.low);
        Ordinal { low, high: whole(some.high).map_or(0, |own| own.high), ..some }
    }

    /// The tag and the number of `value`, if it has the same in every state.
    #[inline]
    pub fn split(&self, value: &Value) -> Option<(Tag, i64)> {
        Some(match value {
            Value::Undef => (Tag::Undef, 0),
            Value::Bool(truth) => (Tag::Bool, i64::from(*truth)),
            Value::Int(number) => (Tag::Int, *number),
            Value::Float(number) => (Tag::Float, number.to_bits() as i64),
            Value::Variant(own) => (Tag::Variant, self.variants.binary_search(own).ok()? as i64),
            Value::String(text) if text.byte_len() <= LONGEST_INTERNED => {
                (Tag::String, self.strings.binary_search(text).ok()? as i64 + 1)
            }
            Value::Symbol(symbol) => (Tag::Symbol, self.symbol_number(symbol)?),
            _ => return None,
        })
    }

    fn symbol_number(&self, symbol: &Symbol) -> Option<i64> {
        match symbol.reserve_number() {
            Some(number) => i64::try_from(number).ok().filter(|&number| number > 0),
            None => {
                Some(self.symbols.binary_search(symbol).ok()? as i64 - self.symbols.len() as i64)
            }
        }
    }
}
