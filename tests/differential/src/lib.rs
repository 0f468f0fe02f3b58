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
pub use host::builder;
pub use reduce::reduce;
pub use soak::{Footprint, Soak};
pub use trial::{Failure, FailureKind, Trial};

/// The source of the machine numbered `seed`. One in four is changed blindly after it is written.
pub fn generate(seed: u64) -> String {
    let source = generate::machine(seed);
    if seed % 4 == 3 { mutate::mutate(&source, seed) } else { source }
}
