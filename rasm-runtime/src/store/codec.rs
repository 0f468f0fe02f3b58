//! Between values and the words that native code works on.

use std::sync::Arc;

use rasm_plan::layout::{Encoding, Tag};
use rasm_semantics::Statics;
use rasm_syntax::{Symbol, Value, Variant};

/// A tag and a payload, in the sense of some [`Encoding`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Words {
    /// The tag, or 0 where the encoding has none.
    pub tag: i64,
    /// The payload.
    pub payload: i64,
}

pub(crate) const BOXED: i64 = Tag::Boxed as i64;

/// Encodes and decodes the values of one machine.
#[derive(Clone, Debug)]
pub(crate) struct Codec {
    statics: Arc<Statics>,
    /// By payload.
    variants: Arc<[Variant]>,
}

impl Codec {
    pub(crate) fn new(statics: &Arc<Statics>) -> Self {
        let variants = statics.enums.iter().flat_map(|e| e.variants()).cloned().collect();
        Self { statics: statics.clone(), variants }
    }

    /// The words of `value`, which is of the encoded type. A boxed value has the payload 0.
    #[inline]
    pub(crate) fn encode(&self, encoding: Encoding, value: &Value) -> Words {
        let (tag, payload) = match (encoding, value) {
            (Encoding::Ordinal(ordinal), _) => (0, ordinal.number(value)),
            (Encoding::Optional(ordinal), _) => {
                (i64::from(!value.is_undef()), ordinal.number(value))
            }
            (Encoding::Float(_), Value::Float(number)) => (0, number.to_bits() as i64),
            (Encoding::Float(_), _) => (0, f64::NAN.to_bits() as i64),
            (Encoding::Tagged, _) => match Tag::split(value, &self.statics) {
                Some((tag, payload)) => (tag as i64, payload),
                None => (BOXED, 0),
            },
        };
        Words { tag, payload }
    }

    /// The value of `words`, or `None` if it is boxed.
    #[inline]
    pub(crate) fn decode(&self, encoding: Encoding, words: Words) -> Option<Value> {
        let tag = match encoding {
            Encoding::Optional(_) if words.tag == 0 => Tag::Undef,
            Encoding::Ordinal(ordinal) | Encoding::Optional(ordinal) => ordinal.tag,
            Encoding::Float(_) => Tag::Float,
            Encoding::Tagged => Tag::ALL[words.tag as usize],
        };
        Some(match tag {
            Tag::Undef => Value::Undef,
            Tag::Bool => Value::Bool(words.payload != 0),
            Tag::Int => Value::Int(words.payload),
            Tag::Float => Value::float(f64::from_bits(words.payload as u64)),
            Tag::Variant => Value::Variant(self.variants[words.payload as usize].clone()),
            Tag::Reserve => Value::Symbol(Symbol::reserve(words.payload as u64)),
            Tag::Boxed => return None,
        })
    }
}
