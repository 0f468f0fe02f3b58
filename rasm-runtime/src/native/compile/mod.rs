//! Compiling at run time, for either back end: making code, keeping it, and reusing its units.

mod cache;
mod compiled;
mod compiler;
mod hot;

pub(crate) use compiled::Compiled;
pub(super) use compiled::Parts;
pub(super) use compiler::Compiler;
pub(super) use hot::{HotTrees, hot_code};
