//! A compiler for reflective Abstract State Machines.

pub use rasm_runtime::{Builder, Engine, Entry, Error, ErrorKind, Fault, Machine, Stats};
pub use rasm_semantics::FaultKind;
pub use rasm_syntax::{
    Limit, Limits, List, Multiset, Node, Set, Symbol, Text, Tree, Value, Variant,
};
