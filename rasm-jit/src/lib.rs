//! Translates rASM's IR to native code with Cranelift.
//!
//! Every routine becomes an `extern "C"` function of a [`Context`] and its integer parameters. It
//! returns 0, with its results in the registers, or else [`STOP`].

mod abi;
mod bounds;
mod call;
mod kernel;
mod libcalls;
mod memory;
mod module;
mod operation;
mod processor;
mod routine;
mod spill;
mod trampoline;

pub use abi::{Context, Entry, HelperEntry, LeafContext, Linked, ObjectLayout, STOP, Slots};
pub use module::{Error, Module, cross_compile, listing};
pub use processor::Processor;
pub use routine::is_leaf;
pub use target_lexicon::Triple;
