//! The library, through its public surface.

mod case;
mod engines;
mod macros;
mod paper;
mod parts;
mod trees;
