//! The time of steps: each workload on each engine, beside the same work written by hand.

mod contest;
mod embedded;
mod machines;
#[cfg(feature = "peers")]
mod peers;
mod plain;

use std::time::Duration;

use criterion::Criterion;
use rasm::Engine;
use rasm_benches::{
    CHURN, CLOSURE, CONTROLLER, FORCES, HEAT, HISTOGRAM, LIFE, PATHS, RING, Workload,
};

use crate::contest::{Contender, Contest};
use crate::machines::{from_macro, from_text};

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(4))
        .sample_size(100)
        .nresamples(10_000)
        .without_plots()
        .configure_from_args();
    engines(&mut criterion, CONTROLLER, plain::Controller::new);
    engines(&mut criterion, LIFE, plain::Life::new);
    engines(&mut criterion, HEAT, plain::Heat::new);
    engines(&mut criterion, HISTOGRAM, plain::Histogram::new);
    engines(&mut criterion, PATHS, plain::Paths::new);
    engines(&mut criterion, CLOSURE, plain::Closure::new);
    embedded::contest(&mut criterion);
    churn(&mut criterion);
    threads(&mut criterion, FORCES, plain::Forces::new);
    threads(&mut criterion, RING, plain::Ring::new);
    criterion.final_summary();
}

/// A workload on one thread.
fn engines<C: Contender>(criterion: &mut Criterion, workload: Workload, plain: fn() -> C) {
    let mut contest = Contest::of(criterion, workload);
    contest.enter("plain", plain);
    contest.enter("macro", from_macro(workload, 1));
    contest.enter("jit", from_text(workload, Engine::Jit, 1));
    // The quick ones go first, so that they all have as many samples to take the fastest of.
    #[cfg(feature = "peers")]
    peers::enter(&mut contest, workload);
    // The interpreter has no indexes, so that a join costs it the product of its relations.
    if workload.name != CLOSURE.name {
        contest.enter_slow("interpreter", from_text(workload, Engine::Interpret, 1));
    }
}

/// `Engine::Jit` is left out: from its second run on it would find its programs in the code cache,
/// and so would the default engine. `costs` times compilations.
fn churn(criterion: &mut Criterion) {
    let mut contest = Contest::of(criterion, CHURN);
    contest.enter("plain", plain::Churn::default);
    contest.enter("interpreter", from_text(CHURN, Engine::Interpret, 1));
    contest.enter("auto", from_text(CHURN, Engine::Auto, 1));
    contest.enter("macro", from_macro(CHURN, 1));
}

/// A workload on one thread and on two.
fn threads<C: Contender>(criterion: &mut Criterion, workload: Workload, plain: fn() -> C) {
    let mut contest = Contest::of(criterion, workload);
    contest.enter("plain", plain);
    contest.enter("macro", from_macro(workload, 1));
    contest.enter("macro-2-threads", from_macro(workload, 2));
    contest.enter("jit", from_text(workload, Engine::Jit, 1));
    contest.enter("jit-2-threads", from_text(workload, Engine::Jit, 2));
}
