//! Code from Cranelift: linking it, and calling it.

mod bridge;
mod link;

pub(super) use link::{MachineCode, feasible};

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
}

impl Scratch {
    /// Forgets all that ties code to the store, as other code takes over.
    pub(super) fn forget_links(&mut self) {
        self.addresses = None;
    }
}
