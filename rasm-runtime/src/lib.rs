//! The store, the step, and the choice of engine. Use it through the `rasm` library.

mod convert;
mod engine;
mod error;
mod heap;
mod machine;
mod native;
#[doc(hidden)]
pub mod output;
mod quick;
mod store;

pub use convert::{FromValue, IntoArguments};
pub use engine::{Engine, Stats};
pub use error::{Error, ErrorKind, Fault, HostError};
#[cfg(feature = "serde")]
pub use machine::Snapshot;
pub use machine::{
    Action, Builder, Entry, Handle, Interrupter, Machine, Number, Revision, Rewrite, Update,
};
#[doc(hidden)]
pub use machine::{PreparedTerm, generated};
#[doc(hidden)]
pub use store::{Array, Item};
