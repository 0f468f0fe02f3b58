//! Every optimisation of rASM, as passes from a checked program to one small typed IR.
//!
//! [`Plan::new`] looks at the whole program, and decides how each function is written. Then it
//! lowers one [`Unit`] at a time, through a builder that simplifies as it goes, and last the loops
//! are peeled and vectorised.

#![forbid(unsafe_code)]

mod analysis;
mod build;
mod constant;
mod explain;
pub mod ir;
pub mod layout;
mod lower;
mod note;
mod options;
mod pass;
mod plan;
mod unit;

pub use analysis::{Index, Method, Reason, Sharing, Strategy, indexes_of};
pub use constant::{Constant, Origin, Pool, Root};
pub use explain::explain;
pub use note::{Enumeration, Fallback, FallbackCause, Note, Obstacle};
pub use options::{Options, Pass};
pub use plan::{Needs, Plan};
pub use unit::{Assumptions, Openings, Unit};
