//! The workloads in plain, safe Rust, as one would first write them: nested loops, `Vec` and the
//! standard `HashMap`.

mod churn;
mod closure;
mod controller;
mod everyday;
mod forces;
mod heat;
mod histogram;
mod life;
mod paths;
mod ring;

pub use churn::{Churn, Drift};
pub use closure::Closure;
pub use controller::Controller;
pub use everyday::*;
pub use forces::Forces;
pub use heat::Heat;
pub use histogram::Histogram;
pub use life::Life;
pub use paths::Paths;
pub use ring::Ring;

use rasm_benches::{Workload, with_workloads};

use crate::contender::Contender;

macro_rules! yardsticks {
    ($($suite:ident { $($constant:ident: $machine:ident = $path:tt,)* })*) => {
        /// The yardstick of a workload, in its initial state. The box costs one indirect call for
        /// a whole run, and none for a step.
        pub fn start(workload: Workload) -> Box<dyn Contender> {
            $($(if workload.name == rasm_benches::$constant.name {
                return Box::new($machine::new());
            })*)*
            unreachable!("`{}` is not in the table", workload.name)
        }
    };
}

with_workloads!(yardsticks);
