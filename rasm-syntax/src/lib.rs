//! Values, trees and their algebra, and the way between trees and source text.

#![forbid(unsafe_code)]

mod diagnostic;
mod document;
mod files;
mod format;
mod label;
mod lexer;
mod limits;
mod operator;
mod parser;
mod printer;
mod shape;
mod source;
mod span;
mod stack;
mod suggest;
mod text;
mod value;

pub use diagnostic::Diagnostic;
pub use document::{Document, parse_machine, parse_machine_at, pgm_of};
pub use files::{Disk, Files, Identity};
pub use format::format_source;
pub use label::Label;
pub use limits::{Limit, Limits};
pub use parser::{parse_declaration, parse_rules, parse_term};
pub use printer::{
    print_any, print_declaration, print_document, print_machine, print_program, print_rule,
    print_term,
};
pub use source::{DecodeError, Position, Sources, decode, read_source};
pub use span::{SourceId, Span};
pub use stack::{deeper, try_deeper, with_stack};
pub use suggest::suggest;
pub use text::SyntaxError;
#[cfg(feature = "serde")]
pub use value::serial;
pub use value::{
    ElementType, Enumeration, Extent, Home, List, Multiset, Node, Set, Symbol, Text, Tree, Value,
    Variant,
};
