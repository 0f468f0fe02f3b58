//! Translates rASM's IR to native code with Cranelift.
//!
//! Every routine becomes an `extern "C"` function of a [`Context`] and its integer parameters. It
//! returns 0, with its results in the registers, or else [`STOP`].

mod abi;
mod bounds;
mod call;
mod kernel;
mod memory;
mod module;
mod operation;
mod routine;
mod trampoline;

pub use abi::{Context, Entry, HelperEntry, Linked, ObjectLayout, STOP, Slots};
pub use module::{Error, Module, listing};
