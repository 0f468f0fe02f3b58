//! The files of the `rasm` command: input tables, traces and reports.
//!
//! This is a library only so that tests and fuzz targets can reach it. Nothing here is promised.

#![doc(hidden)]
#![allow(missing_docs)]
#![forbid(unsafe_code)]

mod assignment;
pub mod problem;
pub mod report;
pub mod table;
pub mod trace;

pub use assignment::Assignment;
pub use problem::Problem;
