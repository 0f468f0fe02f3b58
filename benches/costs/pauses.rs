//! The time of single steps across rewrites, with and without compilation in the background. It is
//! the processor time of the stepping thread, so what the scheduler takes away does not count.

use std::ops::Range;
use std::time::Duration;

use rasm::Machine;
use rustix::time::{ClockId, clock_gettime};

use crate::Outcome;
use crate::measure::quantile;
use crate::programs::{guarded_updates, request_rewrite, with_control, withdraw_request};

const UPDATES: usize = 25;
const REWRITES: usize = 100;

/// With the shorter period, the rewriting steps are more than one in a thousand.
pub fn across_rewrites() -> Outcome {
    println!("  a controller of {UPDATES} updates on the default engine, over {REWRITES} rewrites");
    // Each row has shapes of its own, since the code cache outlives a machine.
    let mut first_shape = 1 << 12;
    for period in [500, 5000] {
        for in_background in [false, true] {
            row(period, in_background, first_shape..first_shape + REWRITES)?;
            first_shape += REWRITES;
        }
    }
    Ok(())
}

fn row(period: usize, in_background: bool, shapes: Range<usize>) -> Outcome {
    let mut machine = Machine::from_source(&with_control(UPDATES, "skip"))?;
    machine.set_threads(1);
    machine.set_background_compilation(in_background);
    let mut times = Vec::with_capacity(period * shapes.len());
    for shape in shapes {
        request_rewrite(&mut machine, &guarded_updates(UPDATES, shape))?;
        times.push(time_step(&mut machine)?);
        withdraw_request(&mut machine)?;
        for _ in 1..period {
            times.push(time_step(&mut machine)?);
        }
    }
    let [median, rare, worst] = [0.5, 0.999, 1.0].map(|share| quantile(&mut times, share));
    let place = if in_background { "in the background" } else { "in the step" };
    println!("  a rewrite in {period} steps, compiled {place}");
    println!("    median {median:.1?}, 99.9th percentile {rare:.1?}, worst {worst:.1?}");
    println!("    {}", machine.stats());
    Ok(())
}

fn time_step(machine: &mut Machine) -> Outcome<Duration> {
    let start = clock_gettime(ClockId::ThreadCPUTime);
    machine.step()?;
    Ok((clock_gettime(ClockId::ThreadCPUTime) - start).try_into()?)
}
