//! Translates rASM's IR to native code with Cranelift.
//!
//! Every routine becomes an `extern "C"` function of a [`Context`] and its integer parameters. It
//! returns a tag, with the payload in [`Register::Payload`](rasm_plan::ir::Register), or [`STOP`].

mod abi;
mod kernel;
mod module;
mod operation;
mod routine;

pub use abi::{Context, Entry, Linked, STOP};
pub use module::{Error, Module};
