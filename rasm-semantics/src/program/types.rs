//! Types: the sets of values that declarations name.

use std::fmt;
use std::sync::Arc;

use rasm_syntax::{ElementType, Enumeration, Value, deeper};

/// A declared type, with its bounds evaluated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Every value, and `undef`.
    Any,
    /// `Bool`
    Bool,
    /// `Int`
    Int,
    /// The integers from the first bound to the second, both included. It may be empty.
    Range(i64, i64),
    /// `Float`
    Float,
    /// `String`
    String,
    /// `Symbol`
    Symbol,
    /// The variants of an enum.
    Enum(Arc<Enumeration>),
    /// `(A, B)`
    Tuple(Arc<[Type]>),
    /// `List<T>`
    List(Arc<Type>),
    /// `Set<T>`
    Set(Arc<Type>),
    /// `Multiset<T>`
    Multiset(Arc<Type>),
    /// `Tree`
    Tree,
    /// `Node`
    Node,
    /// `T?`, where `T` does not admit `undef` itself.
    Optional(Arc<Type>),
}

impl Type {
    /// Whether `value` is of this type. For a long collection that was made from a checked one, this
    /// visits no elements.
    #[inline]
    pub fn admits(&self, value: &Value) -> bool {
        matches!(
            (self, value),
            (Self::Any, _)
                | (Self::Int, Value::Int(_))
                | (Self::Float, Value::Float(_))
                | (Self::Tree, Value::Tree(_))
        ) || self.admits_other(value)
    }

    fn admits_other(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Optional(_), Value::Undef)
            | (Self::Bool, Value::Bool(_))
            | (Self::String, Value::String(_))
            | (Self::Symbol, Value::Symbol(_))
            | (Self::Node, Value::Node(_)) => true,
            (Self::Optional(inner), _) => inner.admits(value),
            (Self::Range(low, high), Value::Int(number)) => (low..=high).contains(&number),
            (Self::Enum(enumeration), Value::Variant(variant)) => enumeration.contains(variant),
            _ => deeper(|| self.admits_compound(value)),
        }
    }

    fn admits_compound(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Tuple(types), Value::Tuple(parts)) => {
                types.len() == parts.len()
                    && types.iter().zip(parts.iter()).all(|(t, v)| t.admits(v))
            }
            (Self::List(of), Value::List(list)) => **of == Self::Any || list.all_of(of),
            (Self::Set(of), Value::Set(set)) if of.is_convex() || set.as_range().is_some() => {
                let ends = set.iter().next().into_iter().chain(set.iter().next_back());
                ends.into_iter().all(|element| of.admits(&element))
            }
            (Self::Set(of), Value::Set(set)) => set.all_of(of),
            (Self::Multiset(of), Value::Multiset(multiset)) if of.is_convex() => {
                let ends =
                    multiset.counts().next().into_iter().chain(multiset.counts().next_back());
                ends.into_iter().all(|(element, _)| of.admits(element))
            }
            (Self::Multiset(of), Value::Multiset(multiset)) => multiset.all_of(of),
            _ => false,
        }
    }

    /// Whether whatever lies between two of its values is of the type too.
    fn is_convex(&self) -> bool {
        use Type::*;
        matches!(self, Any | Bool | Int | Range(..) | Float | String | Symbol | Tree | Node)
    }

    /// This type, admitting `undef` too.
    pub fn optional(self) -> Self {
        if self.admits(&Value::Undef) { self } else { Self::Optional(Arc::new(self)) }
    }

    /// This type without its `?`.
    pub fn required(&self) -> &Self {
        if let Self::Optional(inner) = self { inner } else { self }
    }

    /// The number of its values, if it is a finite type: `Bool`, a range, an enum, or a tuple of
    /// these. `undef` is never an argument of state, so it is not counted.
    pub fn cardinality(&self) -> Option<u128> {
        match self.required() {
            Self::Bool => Some(2),
            Self::Range(low, high) => Some((*high as i128 - *low as i128 + 1).max(0) as u128),
            Self::Enum(enumeration) => Some(enumeration.variants().len() as u128),
            Self::Tuple(types) => types.iter().try_fold(1, |all: u128, part| {
                let undef = u128::from(matches!(part, Self::Optional(_)));
                Some(all.saturating_mul(deeper(|| part.cardinality())?.saturating_add(undef)))
            }),
            _ => None,
        }
    }

    /// The value at `position` of a finite type, in ascending order, without `undef`.
    pub fn nth(&self, mut position: u128) -> Value {
        match self.required() {
            Self::Bool => Value::Bool(position != 0),
            Self::Range(low, _) => Value::Int(low.wrapping_add(position as i64)),
            Self::Enum(enumeration) => enumeration.variants()[position as usize].clone().into(),
            Self::Tuple(types) => {
                let mut parts = Vec::with_capacity(types.len());
                for part in types.iter().rev() {
                    let undef = u128::from(matches!(part, Self::Optional(_)));
                    let count = part.cardinality().unwrap_or(1).saturating_add(undef);
                    let own = (position % count).checked_sub(undef);
                    parts.push(own.map_or(Value::Undef, |own| deeper(|| part.nth(own))));
                    position /= count;
                }
                Value::Tuple(parts.into_iter().rev().collect())
            }
            _ => Value::Undef,
        }
    }
}

impl ElementType for Type {
    fn admits(&self, element: &Value) -> bool {
        Type::admits(self, element)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        deeper(|| match self {
            Self::Range(low, i64::MAX) => write!(f, "{low}..={}", i64::MAX),
            Self::Range(low, high) => write!(f, "{low}..{}", high + 1),
            Self::Enum(enumeration) => f.write_str(enumeration.name()),
            Self::Tuple(types) => {
                let parts: Vec<String> = types.iter().map(Self::to_string).collect();
                write!(f, "({})", parts.join(", "))
            }
            Self::List(of) => write!(f, "List<{of}>"),
            Self::Set(of) => write!(f, "Set<{of}>"),
            Self::Multiset(of) => write!(f, "Multiset<{of}>"),
            Self::Optional(inner) if matches!(**inner, Self::Range(..)) => write!(f, "({inner})?"),
            Self::Optional(inner) => write!(f, "{inner}?"),
            simple => write!(f, "{simple:?}"),
        })
    }
}
