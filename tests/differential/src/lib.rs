//! Holds the engines of rASM to each other, on generated machines.
//!
//! [`generate`] writes a machine, a [`Trial`] runs it on the interpreter and on native code side by
//! side, and [`reduce`] shrinks one on which they part. `docs/trust.md` has the commands.

#![forbid(unsafe_code)]

mod census;
mod generate;
mod host;
mod mutate;
mod reduce;
mod soak;
mod survey;
mod trees;
mod trial;

pub use census::Census;
pub use generate::FIRST_STRUCTURED;
pub use generate::structured::Form;
pub use host::builder;
pub use reduce::reduce;
pub use soak::{Footprint, Soak};
pub use trial::{Failure, FailureKind, Trial};

/// The source of the machine numbered `seed`. Some are changed blindly after they are written.
pub fn generate(seed: u64) -> String {
    let source = generate::machine(seed);
    // A blind change leaves about a third of the structured machines stuck on a fault.
    let period = if generate::is_structured(seed) { 8 } else { 4 };
    if seed % period == period - 1 { mutate::mutate(&source, seed) } else { source }
}
