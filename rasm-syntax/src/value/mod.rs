//! The values of the base set. All are immutable, and cheap to clone.

mod algebra;
mod cache;
mod census;
mod children;
mod convert;
mod display;
mod extent;
mod list;
mod multiset;
mod node;
#[cfg(feature = "serde")]
pub mod serial;
mod set;
mod symbol;
mod text;
mod tree;
mod variant;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

pub use census::ElementType;
pub use extent::Extent;
pub use list::List;
pub use multiset::Multiset;
pub use node::{Home, Node};
pub use set::Set;
pub use symbol::Symbol;
pub use text::Text;
pub use tree::Tree;
pub use variant::{Enumeration, Variant};

use crate::deeper;

/// A value of the language. Values are totally ordered, first by the order of these variants.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Value {
    /// `undef`
    #[default]
    Undef,
    /// `false` or `true`
    Bool(bool),
    /// A 64-bit integer.
    Int(i64),
    /// An IEEE double. A machine takes a NaN as `undef`, and `-0.0` as `0.0`.
    Float(f64),
    /// `"text"`
    String(Text),
    /// `#name`, or an element of the reserve.
    Symbol(Symbol),
    /// A variant of an `enum`.
    Variant(Variant),
    /// `(1, 2)`
    Tuple(List),
    /// `[1, 2]`
    List(List),
    /// `{1, 2}`
    Set(Set),
    /// `{|1, 1|}`
    Multiset(Multiset),
    /// A tree, such as a program or a part of one.
    Tree(Tree),
    /// A node of a tree.
    Node(Node),
}

impl Value {
    /// The value that a double stands for: `undef` for a NaN, and `0.0` for either zero.
    #[inline]
    pub fn float(number: f64) -> Self {
        if number.is_nan() { Self::Undef } else { Self::Float(number + 0.0) }
    }

    /// Whether this is `undef`.
    #[inline]
    pub fn is_undef(&self) -> bool {
        matches!(self, Self::Undef)
    }

    /// Whether this is `undef`, a `Bool` or a number, and so owns no memory.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_immediate(&self) -> bool {
        matches!(self, Self::Undef | Self::Bool(_) | Self::Int(_) | Self::Float(_))
    }

    /// This value as a machine holds it: see [`Value::float`].
    #[doc(hidden)]
    #[inline]
    pub fn canonical(self) -> Self {
        if let Self::Float(number) = self { Self::float(number) } else { self }
    }

    /// How large and how deep this value is, in constant time.
    #[doc(hidden)]
    #[inline]
    pub fn extent(&self) -> Extent {
        match self {
            Self::String(text) => Extent::of_text(text.byte_len()),
            Self::Symbol(symbol) => symbol.extent(),
            Self::Tuple(list) | Self::List(list) => list.extent(),
            Self::Set(set) => set.extent(),
            Self::Multiset(multiset) => multiset.extent(),
            Self::Tree(tree) => tree.extent(),
            Self::Node(node) => node.extent(),
            _ => Extent::ATOM,
        }
    }

    /// The memory that this value takes beside itself, as estimated. Shared parts count each time.
    #[doc(hidden)]
    #[inline]
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Undef | Self::Bool(_) | Self::Int(_) | Self::Float(_) => 0,

            _ => self.extent().bytes(),
        }
    }

    /// The name of this value's kind, for messages.
    pub fn kind_name(&self) -> &str {
        match self {
            Self::Undef => "undef",
            Self::Bool(_) => "Bool",
            Self::Int(_) => "Int",
            Self::Float(_) => "Float",
            Self::String(_) => "String",
            Self::Symbol(_) => "Symbol",
            Self::Variant(variant) => variant.enum_name(),
            Self::Tuple(_) => "Tuple",
            Self::List(_) => "List",
            Self::Set(_) => "Set",
            Self::Multiset(_) => "Multiset",
            Self::Tree(_) => "Tree",
            Self::Node(_) => "Node",
        }
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Undef => 0,
            Self::Bool(_) => 1,
            Self::Int(_) => 2,
            Self::Float(_) => 3,
            Self::String(_) => 4,
            Self::Symbol(_) => 5,
            Self::Variant(_) => 6,
            Self::Tuple(_) => 7,
            Self::List(_) => 8,
            Self::Set(_) => 9,
            Self::Multiset(_) => 10,
            Self::Tree(_) => 11,
            Self::Node(_) => 12,
        }
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Self::String(a), Self::String(b)) => a.cmp(b),
            (Self::Symbol(a), Self::Symbol(b)) => a.cmp(b),
            (Self::Variant(a), Self::Variant(b)) => a.cmp(b),
            (Self::Tuple(a), Self::Tuple(b)) | (Self::List(a), Self::List(b)) => a.cmp(b),
            (Self::Set(a), Self::Set(b)) => a.cmp(b),
            (Self::Multiset(a), Self::Multiset(b)) => a.cmp(b),
            (Self::Tree(a), Self::Tree(b)) => a.cmp(b),
            (Self::Node(a), Self::Node(b)) => deeper(|| a.cmp(b)),
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            _ => self.compare(other),
        }
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Symbol(a), Self::Symbol(b)) => a == b,
            (Self::Tree(a), Self::Tree(b)) => a == b,
            // Without a look at the sizes, telling `[v]` from `v` would walk all of `v`.
            _ => self.extent().size == other.extent().size && self.compare(other).is_eq(),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Undef => state.write_u8(2),
            Self::Bool(truth) => truth.hash(state),
            Self::Int(number) => number.hash(state),
            Self::Float(number) => (number + 0.0).to_bits().hash(state),
            Self::String(text) => text.hash(state),
            Self::Symbol(symbol) => symbol.hash(state),
            Self::Variant(variant) => variant.hash(state),
            Self::Tuple(list) | Self::List(list) => list.hash(state),
            Self::Set(set) => set.hash(state),
            Self::Multiset(multiset) => multiset.hash(state),
            Self::Tree(tree) => tree.hash(state),
            Self::Node(node) => node.hash(state),
        }
    }
}
