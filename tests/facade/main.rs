//! The library, through its public surface.

mod access;
mod accessors;
mod allocations;
mod bytecode;
mod case;
mod compilations;
mod engines;
#[cfg(feature = "tracing")]
mod events;
#[cfg(feature = "jit")]
mod fallbacks;
mod faults;
mod host;
mod limits;
mod macros;
mod manual;
#[cfg(feature = "jit")]
mod native;
mod paper;
mod parts;
mod printed;
mod ranges;
mod reload;
mod rewrites;
#[cfg(feature = "serde")]
mod snapshots;
mod support;
mod threads;
mod trees;
