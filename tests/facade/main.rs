//! The library, through its public surface.

mod case;
mod engines;
mod macros;
