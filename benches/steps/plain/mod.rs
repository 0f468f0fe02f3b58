//! The workloads in plain, safe Rust, as one would first write them: nested loops, `Vec` and the
//! standard `HashMap`.

mod churn;
mod closure;
mod controller;
mod forces;
mod heat;
mod histogram;
mod life;
mod paths;
mod ring;

pub use churn::Churn;
pub use closure::Closure;
pub use controller::Controller;
pub use forces::Forces;
pub use heat::Heat;
pub use histogram::Histogram;
pub use life::Life;
pub use paths::Paths;
pub use ring::Ring;
