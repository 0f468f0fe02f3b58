//! Native code: where it comes from, and all that it works with.

pub(crate) mod background;
mod changes;
mod code;
mod compile;
mod engines;
mod frame;
pub mod helpers;
#[cfg(feature = "jit")]
mod jit;
pub mod math;
mod policy;
mod portable;
mod process;
mod threads;
mod vectors;
mod writes;

pub(crate) use changes::Changes;
pub(crate) use code::Code;
pub(crate) use code::Prepared;
pub use code::{Exit, Precompiled, stop};
pub(crate) use engines::{Engines, Entry};
pub use frame::Frame;
pub(crate) use frame::MOST_UPDATES_KEPT_ROOM_FOR;
#[cfg(feature = "jit")]
pub(crate) use jit::listing;
pub use vectors::with_widest_vectors;
pub(crate) use writes::Terms;
pub use writes::{FunctionWrites, Writes};
