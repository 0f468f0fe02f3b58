//! Kinds: what the checker knows of a term's value.

use std::sync::Arc;
use std::{fmt, mem};

use rasm_syntax::{Enumeration, Value};

use super::{Collection, Type};

/// The most parts that a kind has. Past this they are `Any`, so no walk over a kind is long or deep.
const MAX_PARTS: usize = 48;

/// A type without its ranges, and with `undef` allowed everywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Nothing is known.
    Any,
    /// `Bool`
    Bool,
    /// `Int`, or a range.
    Int,
    /// `Float`
    Float,
    /// `String`
    String,
    /// `Symbol`
    Symbol,
    /// A variant of this enum.
    Enum(Arc<Enumeration>),
    /// `(A, B)`
    Tuple(Arc<[Kind]>),
    /// `List<T>`
    List(Arc<Kind>),
    /// `Set<T>`
    Set(Arc<Kind>),
    /// `Multiset<T>`
    Multiset(Arc<Kind>),
    /// `Tree`
    Tree,
    /// `Node`
    Node,
}

impl Kind {
    /// The kind of the values of a type.
    pub fn of(declared: &Type) -> Self {
        Self::of_type(declared, 0)
    }

    fn of_type(declared: &Type, depth: usize) -> Self {
        let of = |part: &Type| Self::of_type(part, depth + 1);
        match declared.required() {
            _ if depth > MAX_PARTS => Self::Any,
            Type::Any | Type::Optional(_) => Self::Any,
            Type::Bool => Self::Bool,
            Type::Int | Type::Range(..) => Self::Int,
            Type::Float => Self::Float,
            Type::String => Self::String,
            Type::Symbol => Self::Symbol,
            Type::Enum(enumeration) => Self::Enum(enumeration.clone()),
            Type::Tuple(parts) => Self::tuple(parts.iter().map(of)),
            Type::List(element) => of(element).within(Collection::List),
            Type::Set(element) => of(element).within(Collection::Set),
            Type::Multiset(element) => of(element).within(Collection::Multiset),
            Type::Tree => Self::Tree,
            Type::Node => Self::Node,
        }
    }

    /// The kind of a literal, in a machine whose enums, ascending by name, are `enums`.
    pub(crate) fn of_literal(value: &Value, enums: &[Enumeration]) -> Self {
        if value.extent().depth as usize > MAX_PARTS && !matches!(value, Value::Tree(_)) {
            return Self::Any;
        }
        let of = |part: &Value| Self::of_literal(part, enums);
        let defined = |part: &Value| (!part.is_undef()).then(|| of(part));
        match value {
            Value::Bool(_) => Self::Bool,
            Value::Int(_) => Self::Int,
            Value::Float(_) => Self::Float,
            Value::String(_) => Self::String,
            Value::Symbol(_) => Self::Symbol,
            Value::Variant(variant) => {
                match enums.binary_search_by(|own| own.name().cmp(variant.enum_name())) {
                    Ok(index) if enums[index].contains(variant) => {
                        Self::Enum(Arc::new(enums[index].clone()))
                    }
                    _ => Self::Any,
                }
            }
            Value::Tuple(parts) => Self::tuple(parts.iter().map(of)),
            Value::List(list) => {
                Self::common(list.iter().filter_map(defined)).within(Collection::List)
            }
            Value::Set(set) if set.as_range().is_some() => Self::Int.within(Collection::Set),
            Value::Set(set) => {
                Self::common(set.iter().filter_map(|part| defined(&part))).within(Collection::Set)
            }
            Value::Multiset(multiset) => {
                let elements = multiset.counts().filter_map(|(part, _)| defined(part));
                Self::common(elements).within(Collection::Multiset)
            }
            Value::Tree(_) => Self::Tree,
            Value::Node(_) => Self::Node,
            _ => Self::Any,
        }
    }

    /// The kind of a tuple with these components.
    pub(crate) fn tuple(components: impl Iterator<Item = Self>) -> Self {
        let mut components: Vec<Self> = components.take(MAX_PARTS).collect();
        let Some(mut room) = MAX_PARTS.checked_sub(components.len() + 1) else { return Self::Any };
        for component in &mut components {
            match room.checked_sub(component.parts() - 1) {
                Some(left) => room = left,
                None => *component = Self::Any,
            }
        }
        Self::Tuple(components.into())
    }

    /// The kind of a collection of elements of this kind.
    pub(crate) fn within(self, collection: Collection) -> Self {
        let element = Arc::new(if self.parts() < MAX_PARTS { self } else { Self::Any });
        match collection {
            Collection::List => Self::List(element),
            Collection::Set => Self::Set(element),
            Collection::Multiset => Self::Multiset(element),
            Collection::Tuple => Self::Any,
        }
    }

    /// Which compound value this is, if that is known.
    pub fn collection(&self) -> Option<Collection> {
        match self {
            Self::Tuple(_) => Some(Collection::Tuple),
            Self::List(_) => Some(Collection::List),
            Self::Set(_) => Some(Collection::Set),
            Self::Multiset(_) => Some(Collection::Multiset),
            _ => None,
        }
    }

    /// The kind of the elements of a list, set or multiset, and otherwise `Any`.
    pub fn element(&self) -> &Self {
        match self {
            Self::List(element) | Self::Set(element) | Self::Multiset(element) => element,
            _ => &Self::Any,
        }
    }

    /// The most precise kind that the values of both have.
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        match (self, other, self.collection()) {
            _ if self == other => self.clone(),
            _ if self.collection() != other.collection() => Self::Any,
            (Self::Tuple(ours), Self::Tuple(theirs), _) if ours.len() == theirs.len() => {
                Self::tuple(ours.iter().zip(theirs.iter()).map(|(a, b)| a.join(b)))
            }
            (_, _, Some(collection)) => self.element().join(other.element()).within(collection),
            _ => Self::Any,
        }
    }

    /// The [`join`](Self::join) of all `kinds`, or `Any` if there is none.
    pub(crate) fn common(kinds: impl Iterator<Item = Self>) -> Self {
        kinds.reduce(|all, kind| all.join(&kind)).unwrap_or(Self::Any)
    }

    /// Whether the two agree in every part that both know.
    pub fn fits(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, _) | (_, Self::Any) => true,
            (Self::Tuple(ours), Self::Tuple(theirs)) => {
                ours.len() == theirs.len() && ours.iter().zip(theirs.iter()).all(|(a, b)| a.fits(b))
            }
            _ => self.resembles(other) && self.element().fits(other.element()),
        }
    }

    /// Whether the two may be of one kind, whatever their elements and components.
    pub(crate) fn resembles(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, _) | (_, Self::Any) => true,
            (Self::Enum(ours), Self::Enum(theirs)) => ours.name() == theirs.name(),
            _ => mem::discriminant(self) == mem::discriminant(other),
        }
    }

    fn parts(&self) -> usize {
        match self {
            Self::Tuple(components) => 1 + components.iter().map(Self::parts).sum::<usize>(),
            Self::List(element) | Self::Set(element) | Self::Multiset(element) => {
                1 + element.parts()
            }
            _ => 1,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Enum(enumeration) => f.write_str(enumeration.name()),
            Self::Tuple(components) => {
                let components: Vec<String> = components.iter().map(Self::to_string).collect();
                write!(f, "({})", components.join(", "))
            }
            Self::List(element) => write!(f, "List<{element}>"),
            Self::Set(element) => write!(f, "Set<{element}>"),
            Self::Multiset(element) => write!(f, "Multiset<{element}>"),
            simple => write!(f, "{simple:?}"),
        }
    }
}
