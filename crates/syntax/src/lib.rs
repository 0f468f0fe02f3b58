//! Values, trees and their algebra, and the way between trees and source text.

#![forbid(unsafe_code)]

mod diagnostic;
mod label;
mod limits;
mod span;
mod stack;
mod value;

pub use diagnostic::Diagnostic;
pub use label::Label;
pub use limits::{Limit, Limits};
pub use span::{SourceId, Span};
pub use stack::deeper;
pub use value::{
    Enumeration, Extent, Home, List, Multiset, Node, Set, Symbol, Text, Tree, Value, Variant,
};
