//! A compiler for reflective Abstract State Machines.

pub use rasm_syntax::{Tree, Value};
