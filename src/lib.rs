//! A compiler for reflective Abstract State Machines.

pub use rasm_macro::rasm;
pub use rasm_runtime::{Builder, Engine, Entry, Error, ErrorKind, Fault, Machine, Stats};
pub use rasm_semantics::FaultKind;
pub use rasm_syntax::{
    Limit, Limits, List, Multiset, Node, Set, Symbol, SyntaxError, Text, Tree, Value, Variant,
};

/// What the code that [`rasm!`] generates needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use rasm_runtime::generated::*;
}
