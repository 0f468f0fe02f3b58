//! The workloads as machines.

use rasm::{Engine, Error, Machine, rasm};
use rasm_benches::{Workload, with_workloads};

use crate::contest::clones_of;

macro_rules! machines {
    ($($suite:ident { $($constant:ident: $machine:ident = $path:tt,)* })*) => {
        $($(rasm!($path);)*)*

        fn generated(workload: Workload) -> Result<Machine, Error> {
            $($(if workload.name == rasm_benches::$constant.name {
                return $machine::new().map(Machine::from);
            })*)*
            unreachable!("`{}` is not in the table", workload.name)
        }
    };
}

with_workloads!(machines);

/// The machine that `rasm!` made of a workload, on the default engine.
pub fn from_macro(workload: Workload, threads: usize) -> impl Fn() -> Machine {
    clones_of(move || {
        let mut machine = generated(workload).expect("the workload starts");
        machine.set_threads(threads);
        machine
    })
}

/// A workload that is loaded at run time.
pub fn from_text(workload: Workload, engine: Engine, threads: usize) -> impl Fn() -> Machine {
    clones_of(move || {
        let mut machine = Machine::from_source(workload.source).expect("the workload starts");
        machine.set_engine(engine);
        machine.set_threads(threads);
        machine
    })
}
