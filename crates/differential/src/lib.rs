//! Holds the engines of rASM to each other, on generated machines.
//!
//! [`generate`] writes a machine, a [`Trial`] runs it on the interpreter and on native code side by
//! side, and [`reduce`] shrinks one on which they part. `docs/trust.md` has the commands.

#![forbid(unsafe_code)]

mod census;
mod generate;
mod host;
mod reduce;
mod trial;

pub use census::Census;
pub use generate::generate;
pub use host::builder;
pub use reduce::reduce;
pub use trial::{Failure, FailureKind, Trial};
