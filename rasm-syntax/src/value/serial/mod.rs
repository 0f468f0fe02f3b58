//! Values through serde, in the two forms of `docs/snapshots.md`: nested, for people and other
//! programs to read, and as a flat table, which takes any depth and any sharing.

mod nested;
mod read;
mod rename;
mod write;

use serde::{Deserialize, Serialize};

pub use read::TableError;
pub use rename::Renaming;
pub use write::TableWriter;

use super::{Symbol, Variant};

/// Values as a list of parts, each of which refers to earlier ones by position.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Table(Vec<Part>);

/// A position in a [`Table`].
pub type Place = u32;

/// Some formats store a variant by its number, so new ones go at the end.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Part {
    Undef,
    Bool(bool),
    Int(i64),
    /// As text, which is exact in every format, and has the infinities.
    Float(Box<str>),
    String(Box<str>),
    Symbol(Box<str>),
    Variant(Box<Declared>),
    Tuple(Box<[Place]>),
    List(Box<[Place]>),
    Set(Box<[Place]>),
    /// The set of the integers from the first to the second, both included.
    Range(i64, i64),
    /// Each element with its multiplicity.
    Multiset(Box<[(Place, u64)]>),
    /// A label, and a value.
    Leaf(Box<str>, Place),
    /// A label, and children.
    Tree(Box<str>, Box<[Place]>),
    /// The root node of a tree, with the function and the arguments of the location that held it.
    Root(Place, Option<(Box<str>, Place)>),
    /// A node, as its parent and its position there.
    Child(Place, u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Declared {
    #[serde(rename = "enum")]
    of: Box<str>,
    index: usize,
    name: Box<str>,
}

impl From<&Variant> for Declared {
    fn from(variant: &Variant) -> Self {
        Self { of: variant.enum_name().into(), index: variant.index(), name: variant.name().into() }
    }
}

impl From<&Declared> for Variant {
    fn from(declared: &Declared) -> Self {
        Self::new(&Symbol::new(&declared.of), declared.index, &Symbol::new(&declared.name))
    }
}
