//! The workloads in safe Rust that was written for speed. Each still does every step's work.

mod closure;
mod controller;
mod heat;
mod histogram;
mod life;
mod paths;

pub use closure::Closure;
pub use controller::Controller;
pub use heat::Heat;
pub use histogram::Histogram;
pub use life::Life;
pub use paths::Paths;
