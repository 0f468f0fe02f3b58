//! Checks that the workloads and their yardsticks agree, without waiting for a benchmark.
//!
//! `rasm!` is left out, since its code for all the workloads would be slow to build. The benchmark
//! asserts its checksums whenever it runs.

mod contender;
mod plain;

use rasm::{Engine, Machine};
use rasm_benches::{ALL, Summary, Workload};

use crate::contender::Contender;

#[test]
fn yardsticks_reach_their_checksums() {
    for &workload in ALL {
        let mut yardstick = plain::start(workload);
        yardstick.run(workload.steps());
        assert_eq!(yardstick.checksum(), workload.checksum(), "`{}`", workload.name);
    }
}

#[test]
fn machines_follow_their_yardsticks() {
    for &workload in ALL {
        assert_follows_yardstick(workload);
    }
}

#[test]
fn a_summary_has_the_geometric_mean_and_the_worst() {
    let summary = Summary::of(&[("a", 0.5), ("b", 8.0), ("c", 2.0)]).unwrap();
    assert!((summary.mean - 2.0).abs() < 1e-12, "{summary:?}");
    assert_eq!(summary.worst, 8.0);
    assert_eq!(summary.worst_workload, "b");
    assert!(Summary::of(&[]).is_none());
}

/// Compares the two after a hundredth of a run, since a whole one is slow in a debug build.
fn assert_follows_yardstick(workload: Workload) {
    let name = workload.name;
    let steps = workload.steps().div_ceil(100);
    let mut machine =
        Machine::from_source(workload.source).unwrap_or_else(|error| panic!("`{name}`: {error}"));
    machine.set_engine(Engine::Jit);
    machine.run(steps).unwrap_or_else(|error| panic!("`{name}`: {error}"));
    let mut yardstick = plain::start(workload);
    yardstick.run(steps);
    assert_eq!(machine.checksum(), yardstick.checksum(), "`{name}` after {steps} steps");
    assert_eq!(machine.caveat(), None, "`{name}`");
    // Only a machine that raises trees may have the interpreter evaluate a part.
    let is_wholly_native = machine.stats().partly_interpreted_steps == 0;
    assert!(
        is_wholly_native || workload.source.contains("raise("),
        "`{name}`: {}",
        machine.stats()
    );
}
