//! Code from Cranelift: making it, keeping it, and calling it.

mod bridge;
mod cache;
mod compiled;
mod compiler;
mod hot;

pub(crate) use compiled::Compiled;
pub(super) use compiler::Compiler;
pub(super) use hot::hot_code;

/// What Cranelift is given for each of `units`, as text.
pub(crate) fn listing(units: &[rasm_plan::Unit]) -> Result<String, String> {
    let mut slots = rasm_jit::Slots::default();
    let list = |unit| rasm_jit::listing(unit, &mut slots, bridge::OBJECTS);
    units.iter().map(list).collect::<Result<_, _>>().map_err(|error| error.to_string())
}

/// What a frame keeps for the JIT.
#[derive(Default)]
pub(super) struct Scratch {
    /// The addresses of the arrays of the code that takes steps, unless they have to be found again.
    addresses: Option<Vec<usize>>,
    /// Spare tables for those of other calls.
    spare: Vec<Vec<usize>>,
    hot: hot::HotTrees,
}

/// A clone has arrays and constants of its own.
impl Clone for Scratch {
    fn clone(&self) -> Self {
        let mut clone = Self { hot: self.hot.clone(), ..Self::default() };
        clone.forget_links();
        clone
    }
}

impl Scratch {
    /// Forgets all that ties code to the store, as other code takes over.
    pub(super) fn forget_links(&mut self) {
        self.addresses = None;
        self.hot.forget_constants();
    }

    pub(super) fn compilations(&self) -> u64 {
        self.hot.compilations
    }
}
