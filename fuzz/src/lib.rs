//! What the fuzz targets share.

pub mod seal;
pub mod trees;

use std::hint::black_box;

use rasm_runtime::{Builder, Engine, Machine};
use rasm_syntax::Limits;

/// A machine that has every kind of declaration, and nearly every form of term and rule.
pub const HOST: &str = include_str!("host.rasm");

/// Limits so low that any input which takes seconds has escaped one of them.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.value_depth = 500;
    limits.value_size = 5_000;
    limits.pgm_size = 20_000;
    limits.dense_size = 5_000;
    limits.memory = 8 << 20;
    limits.call_depth = 200;
    limits.while_rounds = 200;
    limits.work = 20_000;
    limits
}

/// Starts on a machine within [`limits`].
pub fn builder() -> Builder {
    Machine::builder().limits(limits()).function("echo", |arguments| {
        arguments.first().cloned().ok_or_else(|| "there is nothing to echo".into())
    })
}

/// The machine of [`HOST`], in its initial state.
pub fn host() -> Machine {
    thread_local!(static MADE: Machine = builder().source(HOST).expect("the host is valid"));
    let mut machine = MADE.with(Machine::clone);
    machine.set_engine(Engine::Interpret);
    machine
}

/// Takes up to `steps` steps, and prints all that a user might. A fault must change nothing.
pub fn exercise(machine: &mut Machine, steps: u64) {
    machine.set_engine(Engine::Interpret);
    for _ in 0..steps {
        let before = (machine.pgm().clone(), machine.entries().collect::<Vec<_>>());
        if let Err(fault) = machine.step() {
            black_box(fault.render(false));
            assert_eq!(before, (machine.pgm().clone(), machine.entries().collect()));
            break;
        }
    }
    machine.entries().for_each(|entry| _ = black_box(entry.to_string()));
}
