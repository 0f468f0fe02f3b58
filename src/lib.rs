//! A compiler for reflective Abstract State Machines.

pub use rasm_macro::rasm;
#[cfg(feature = "serde")]
pub use rasm_runtime::Snapshot;
pub use rasm_runtime::{
    Action, Builder, Engine, Entry, Error, ErrorKind, Fault, FromValue, Handle, HostError,
    Interrupter, IntoArguments, Machine, Number, Revision, Rewrite, Stats, Update,
};
pub use rasm_semantics::{Diff, Edit, FaultKind, NodeUpdate, diff};
pub use rasm_syntax::{
    Limit, Limits, List, Multiset, Node, Set, Symbol, SyntaxError, Text, Tree, Value, Variant,
};

/// What the code that [`rasm!`] generates needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use rasm_runtime::generated::*;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/macro.md")]
struct Macro;

#[cfg(doctest)]
#[doc = include_str!("../docs/paper.md")]
struct Paper;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;
