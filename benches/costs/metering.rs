//! What it costs to count work.

use std::time::Duration;

use rasm::Machine;
use rasm_benches::{CONTROLLER, HEAT, HISTOGRAM, LIFE, PATHS};
use rasm_plan::Options;

use crate::Outcome;
use crate::measure::{on_jit, time_steps};

const RUNS: usize = 40;

/// Each workload on the JIT, over the same with no code to count work.
pub fn against_none() -> Outcome {
    for workload in [CONTROLLER, LIFE, HEAT, HISTOGRAM, PATHS] {
        let (metered, mut options) = (on_jit(workload.source)?, Options::default());
        let mut unmetered = metered.clone();
        options.counts_no_work = true;
        unmetered.set_plan_options(options);
        let time = |start: &Machine| {
            let mut machine = start.clone();
            machine.step()?;
            time_steps(&mut machine, workload.steps() - 1)
        };
        let (mut with, mut without) = (Duration::MAX, Duration::MAX);
        for _ in 0..RUNS {
            (with, without) = (with.min(time(&metered)?), without.min(time(&unmetered)?));
        }
        println!(
            "  {:<10} {:.3} times the time without, best of {RUNS}",
            workload.name,
            with.div_duration_f64(without)
        );
    }
    Ok(())
}
