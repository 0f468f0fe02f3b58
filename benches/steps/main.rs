//! The time of steps: each workload on each engine, beside the same work written by hand.

mod contender;
mod contest;
mod embedded;
mod machines;
#[cfg(feature = "peers")]
mod peers;
mod plain;
mod ratios;

use std::env;
use std::process::ExitCode;
use std::time::Duration;

use criterion::Criterion;
use rasm::Engine;
use rasm_benches::{ALL, CLOSURE, Suite, Workload};

use crate::contest::Contest;
use crate::machines::{from_macro, from_text};

fn main() -> ExitCode {
    if env::args().any(|argument| argument == "--ratios") {
        let names: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
        return ratios::print(&names);
    }
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(4))
        .sample_size(100)
        .nresamples(10_000)
        .without_plots()
        .configure_from_args();
    for &workload in ALL {
        let mut contest = Contest::of(&mut criterion, workload);
        match workload.suite {
            Suite::Numeric => numeric(&mut contest, workload),
            Suite::Rewriting => rewriting(&mut contest, workload),
            Suite::Threads => threads(&mut contest, workload),
            Suite::Everyday => everyday(&mut contest, workload),
        }
    }
    embedded::contest(&mut criterion);
    criterion.final_summary();
    ExitCode::SUCCESS
}

/// Plain Rust, native code and the peers, on one thread.
fn one_thread(contest: &mut Contest, workload: Workload) {
    contest.enter("plain", || plain::start(workload));
    contest.enter("macro", from_macro(workload, 1));
    contest.enter("jit", from_text(workload, Engine::Jit, 1));
    #[cfg(feature = "peers")]
    peers::enter(contest, workload);
    contest.enter_slow("portable", from_text(workload, Engine::Portable, 1));
}

fn numeric(contest: &mut Contest, workload: Workload) {
    // The quick ones go first, so that they all have as many samples to take the fastest of.
    one_thread(contest, workload);
    // The interpreter has no indexes, so that a join costs it the product of its relations.
    if workload.name != CLOSURE.name {
        contest.enter_slow("interpreter", from_text(workload, Engine::Interpret, 1));
    }
}

fn everyday(contest: &mut Contest, workload: Workload) {
    // These are many, and their runs are short.
    contest.sample_for(Duration::from_secs(1));
    one_thread(contest, workload);
}

/// `Engine::Jit` is left out: from its second run on it would find its programs in the code cache,
/// and so would the default engine. `costs` times compilations.
fn rewriting(contest: &mut Contest, workload: Workload) {
    contest.enter("plain", || plain::start(workload));
    contest.enter("interpreter", from_text(workload, Engine::Interpret, 1));
    contest.enter("auto", from_text(workload, Engine::Auto, 1));
    contest.enter("macro", from_macro(workload, 1));
}

/// A workload on one thread and on two.
fn threads(contest: &mut Contest, workload: Workload) {
    contest.enter("plain", || plain::start(workload));
    contest.enter("macro", from_macro(workload, 1));
    contest.enter("macro-2-threads", from_macro(workload, 2));
    contest.enter("jit", from_text(workload, Engine::Jit, 1));
    contest.enter("jit-2-threads", from_text(workload, Engine::Jit, 2));
}
