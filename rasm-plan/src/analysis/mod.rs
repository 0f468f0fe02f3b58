//! What can be told of a program before any of it is lowered.

mod calls;
mod footprint;
mod infer;
mod join;
mod location;
mod place;
mod run;
mod slice;
mod strategy;
mod summary;
mod total;
mod uses;
mod volume;

pub(crate) use calls::{Calls, LARGEST_CLOSED};
pub(crate) use infer::{Query, Types, infer_schema, is_exact};
pub(crate) use join::{Argument, Joiner, Lookup, Stage, argument_mask};
pub use join::{Index, indexes_of};
pub(crate) use location::{Invariant, Locator};
pub(crate) use slice::Slice;
pub use strategy::{Method, Reason, Sharing, Strategy};
pub(crate) use strategy::{strategies, swept_arrays};
pub(crate) use summary::{Summary, is_interpreted};
pub(crate) use uses::is_used_once;
