//! The paper, plainly: `raise` checks a tree and gives a [`Program`], the interpreter evaluates it to
//! an update multiset, and collapse turns that into an update set.

#![forbid(unsafe_code)]

mod fault;
mod meter;
mod program;
mod state;

pub use fault::{Cause, Culprit, FaultKind, Outcome};
pub use meter::Meter;
pub use program::*;
pub use state::{Action, Arguments, Change, Location, State, Update};
