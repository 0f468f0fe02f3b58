//! How time and memory grow with size, on `Engine::Jit`.

use std::time::Duration;

use rasm::{Engine, Machine};
use rasm_benches::{CHURN, CLOSURE, CONTROLLER, HEAT, HISTOGRAM, LIFE, PATHS};

use crate::Outcome;
use crate::measure::{median, megabytes, on_jit, time_steps, with_heap};

/// Each workload at ten times its size, or for ten times its steps if it has no size.
pub fn ten_times() -> Outcome {
    println!("  the time of the steps after the first, best of 5; the peak of the heap");
    let grids = [LIFE, HEAT].map(|workload| (workload, 10_f64.sqrt()));
    let others = [HISTOGRAM, PATHS, CLOSURE].map(|workload| (workload, 10.0));
    for (workload, factor) in grids.into_iter().chain(others) {
        let large = workload.resized((workload.size() as f64 * factor).round() as u64);
        let cost = |source| Cost::of(source, Engine::Jit, workload.steps());
        cost(workload.source)?.compare(workload.name, &cost(&large)?);
    }
    for (workload, engine) in [(CONTROLLER, Engine::Jit), (CHURN, Engine::Auto)] {
        let cost = |factor| Cost::of(workload.source, engine, factor * workload.steps());
        cost(1)?.compare(workload.name, &cost(10)?);
    }
    Ok(())
}

/// The time and the memory of a run.
pub struct Cost {
    time: Duration,
    peak: f64,
}

impl Cost {
    pub fn of(source: &str, engine: Engine, steps: u64) -> Outcome<Self> {
        let start = || -> Outcome<Machine> {
            let mut machine = on_jit(source)?;
            machine.set_engine(engine);
            Ok(machine)
        };
        let (original, mut time) = (start()?, Duration::MAX);
        for _ in 0..5 {
            let mut machine = original.clone();
            machine.step()?;
            time = time.min(time_steps(&mut machine, steps - 1)?);
        }
        // By now the code is cached, so that the compiler's memory is not counted.
        let ((), heap) = with_heap(|| Ok(start()?.run(steps)?))?;
        Ok(Self { time, peak: heap.peak })
    }

    pub fn compare(&self, name: &str, large: &Self) {
        println!(
            "  {name:<22} {:>5.1} times the time ({:.1?} to {:.1?}), {:.1} times the memory ({} to {})",
            large.time.div_duration_f64(self.time),
            self.time,
            large.time,
            large.peak / self.peak,
            megabytes(self.peak),
            megabytes(large.peak),
        );
    }
}

/// A step that updates one of the first ten locations, among ten million and among ten.
pub fn one_update() -> Outcome {
    for (name, domain) in [("dense", "0..N"), ("sparse", "Int")] {
        let [few, many] = [time_one_update(domain, 10)?, time_one_update(domain, 10_000_000)?];
        let ratio = many / few;
        println!("  {name:<6} {ratio:.2} times the time with ten ({few:.1} ns to {many:.1} ns)");
    }
    Ok(())
}

/// In nanoseconds. The machine fills its locations first, a part in each step.
fn time_one_update(domain: &str, locations: u64) -> Outcome<f64> {
    const PART: u64 = 100_000;
    const STEPS: u64 = 20_000;
    let mut machine = on_jit(&format!(
        "const N = {locations}
        controlled cell({domain}): Int = 0
        controlled filled: Int = 0
        controlled turn: Int = 0
        rule main =
            if filled < N then
                forall i in filled..min(N, filled + {PART}) do cell(i) := 1 enddo
                filled += {PART}
            else
                cell(turn mod 10) += 1
                turn += 1
            endif"
    ))?;
    machine.run(locations.div_ceil(PART))?;
    let times: Outcome<Vec<_>> = (0..21).map(|_| time_steps(&mut machine, STEPS)).collect();
    Ok(median(&mut times?).as_nanos() as f64 / STEPS as f64)
}

/// The heap that a running machine holds, against the bytes of its values.
pub fn dense_memory() -> Outcome {
    // Each of these sizes makes a million locations.
    let workloads = [(LIFE, 1000, 1), (HEAT, 1000, 8), (HISTOGRAM, 1_000_000, 2)];
    for (workload, size, bytes_of_a_value) in workloads {
        let data = f64::from(1_000_000 * bytes_of_a_value);
        let (_machine, heap) = with_heap(|| {
            let mut machine = on_jit(&workload.resized(size))?;
            machine.run(workload.steps())?;
            Ok(machine)
        })?;
        println!(
            "  {:<10} {:.2} times its data of {}, and {:.2} times at the peak",
            workload.name,
            heap.kept / data,
            megabytes(data),
            heap.peak / data,
        );
    }
    Ok(())
}
