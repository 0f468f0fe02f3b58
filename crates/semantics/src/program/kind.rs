//! Kinds: what the checker knows of a term's value.

use std::sync::Arc;

use rasm_syntax::Enumeration;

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
