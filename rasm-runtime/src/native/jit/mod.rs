//! Code from Cranelift: making it, keeping it, and calling it.

mod bridge;
mod cache;
mod compiled;
mod compiler;
mod hot;

pub(crate) use compiled::Compiled;
pub(super) use compiler::Compiler;
pub(super) use hot::hot_code;

/// What a frame keeps for the JIT.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// Spare tables of the addresses of arrays.
    tables: Vec<Vec<usize>>,
    hot: hot::HotTrees,
}

impl Scratch {
    pub(super) fn compilations(&self) -> u64 {
        self.hot.compilations
    }
}
