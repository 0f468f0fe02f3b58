//! What the benchmarks and their test ask of an implementation of a workload.

use rasm::{Engine, Machine, Value};

/// One implementation of a workload, with its state.
pub trait Contender {
    /// Takes steps.
    fn run(&mut self, steps: u64);

    /// The workload's `checksum` of the current state.
    fn checksum(&mut self) -> i64;

    /// What a reader of the figure should know about the steps taken so far.
    fn caveat(&self) -> Option<String> {
        None
    }
}

impl Contender for Box<dyn Contender> {
    fn run(&mut self, steps: u64) {
        (**self).run(steps);
    }

    fn checksum(&mut self) -> i64 {
        (**self).checksum()
    }

    fn caveat(&self) -> Option<String> {
        (**self).caveat()
    }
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
        (should_be_native && stats.interpreted_steps > stats.portable_steps)
            .then(|| format!("did not run natively throughout: {stats}"))
    }
}
