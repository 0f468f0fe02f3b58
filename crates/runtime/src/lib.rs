//! The store, the step, and the choice of engine. Use it through the `rasm` library.

mod engine;
mod error;
mod machine;
mod native;
mod store;

pub use engine::{Engine, Stats};
pub use error::{Error, ErrorKind, Fault};
#[doc(hidden)]
pub use machine::generated;
pub use machine::{Action, Builder, Entry, Machine, Update};
#[doc(hidden)]
pub use store::{Array, Item};
