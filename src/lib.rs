//! A compiler for reflective Abstract State Machines.
//!
//! A machine's program is part of its state, and a step may rewrite it. [`rasm!`] compiles the first
//! program to Rust, and Cranelift compiles the later ones.
//!
//! ```
//! rasm::rasm! {
//!     machine Heater
//!
//!     monitored temperature: Float = 15.0
//!     controlled power: Float = 0.0
//!     derived law(error: Float): Float = 0.5 * error
//!
//!     rule main =
//!         power := law(21.0 - temperature)
//!         if temperature < 20.0 then @law := drop($(subtree(@law)) + 0.25 * error) endif
//! }
//!
//! fn main() -> Result<(), rasm::Error> {
//!     let mut heater = Heater::new()?;
//!     heater.inputs().set_temperature(17.0);
//!     heater.run(2)?;
//!     assert_eq!(heater.state().power(), 3.0);
//!     Ok(())
//! }
//! ```
//!
//! | to | see |
//! |---|---|
//! | load a machine at run time, and step it | [`Machine`], [`Builder`] |
//! | read and write its state | [`Handle`], [`Value`], [`FromValue`] |
//! | learn what went wrong | [`Fault`], [`Error`] |
//! | control rewrites | [`Machine::on_rewrite`], [`Machine::set_rewritable`], [`Machine::roll_back`] |
//! | bound it | [`Limits`], [`Interrupter`] |
//! | save and resume it | `Snapshot`, with the default feature `serde` |

#[cfg(feature = "serde")]
pub use rasm_runtime::Snapshot;
pub use rasm_runtime::{
    Action, Builder, Engine, Entry, Error, ErrorKind, Fault, FromValue, Handle, HostError,
    Interrupter, IntoArguments, Machine, Number, Revision, Rewrite, Stats, Update,
};
pub use rasm_semantics::{Diff, Edit, FaultKind, NodeUpdate, diff};
pub use rasm_syntax::{
    Limit, Limits, List, Multiset, Node, Set, Symbol, SyntaxError, Text, Tree, Value, Variant,
};

/// Compiles a machine to a Rust type of the same name.
///
/// It takes the machine's text, as in `rasm! { machine Heater … }`, or the path of its file from the
/// folder of `Cargo.toml`, as in `rasm!("specs/heater.rasm")`.
// Only a declarative macro knows the name under which its crate is a dependency.
#[macro_export]
macro_rules! rasm {
    ($($machine:tt)*) => {
        $crate::__private::rasm! { $crate $($machine)* }
    };
}

/// What the code that [`rasm!`] generates needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use rasm_macro::rasm;
    pub use rasm_runtime::generated::*;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Embedding;

#[cfg(doctest)]
#[doc = include_str!("../docs/limits.md")]
struct Bounds;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/snapshots.md")]
struct Snapshots;

#[cfg(doctest)]
#[doc = include_str!("../docs/macro.md")]
struct Macro;

#[cfg(doctest)]
#[doc = include_str!("../docs/paper.md")]
struct Paper;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
