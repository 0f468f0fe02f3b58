//! The workloads as machines.

use rasm::{Engine, Error, Machine, Value, rasm};
use rasm_benches::Workload;

use crate::contest::{Contender, clones_of};

rasm!("workloads/churn.rasm");
rasm!("workloads/closure.rasm");
rasm!("workloads/controller.rasm");
rasm!("workloads/forces.rasm");
rasm!("workloads/heat.rasm");
rasm!("workloads/histogram.rasm");
rasm!("workloads/life.rasm");
rasm!("workloads/paths.rasm");
rasm!("workloads/ring.rasm");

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

fn generated(workload: Workload) -> Result<Machine, Error> {
    Ok(match workload.name {
        "churn" => Machine::clone(&*Churn::new()?),
        "closure" => Machine::clone(&*Closure::new()?),
        "controller" => Machine::clone(&*Controller::new()?),
        "forces" => Machine::clone(&*Forces::new()?),
        "heat" => Machine::clone(&*Heat::new()?),
        "histogram" => Machine::clone(&*Histogram::new()?),
        "life" => Machine::clone(&*Life::new()?),
        "paths" => Machine::clone(&*Paths::new()?),
        "ring" => Machine::clone(&*Ring::new()?),
        other => panic!("`{other}` has no `rasm!`"),
    })
}

impl Contender for Machine {
    fn run(&mut self, steps: u64) {
        Machine::run(self, steps).expect("no step faults");
    }

    fn checksum(&mut self) -> i64 {
        match self.eval("checksum") {
            Ok(Value::Int(checksum)) => checksum,
            other => panic!("`checksum` is {other:?}"),
        }
    }

    fn caveat(&self) -> Option<String> {
        let stats = self.stats();
        let should_be_native = self.engine() != Engine::Interpret && stats.rewrites == 0;
        (should_be_native && stats.interpreted_steps > 0)
            .then(|| format!("did not run natively throughout: {stats}"))
    }
}
