//! What can be told of a program before any of it is lowered.

mod calls;
mod footprint;
mod join;
mod place;
mod strategy;
mod total;
mod traits;
mod volume;

pub(crate) use calls::Calls;
pub(crate) use join::{Argument, Joiner, Lookup, Stage};
pub use join::{Index, indexes_of};
pub(crate) use strategy::strategies;
pub use strategy::{Method, Strategy};
pub(crate) use traits::Traits;
