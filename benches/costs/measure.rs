//! Clocks and counters.

use std::time::{Duration, Instant};

use rasm::{Engine, Machine};

use crate::Outcome;

/// A machine that compiles every program, on one thread.
pub fn on_jit(source: &str) -> Outcome<Machine> {
    let mut machine = Machine::from_source(source)?;
    machine.set_engine(Engine::Jit);
    machine.set_threads(1);
    Ok(machine)
}

/// The time that some steps take.
pub fn time_steps(machine: &mut Machine, steps: u64) -> Outcome<Duration> {
    let start = Instant::now();
    machine.run(steps)?;
    Ok(start.elapsed())
}

/// The time that `share` of the times do not exceed.
pub fn quantile(times: &mut [Duration], share: f64) -> Duration {
    let rank = (share * times.len() as f64).ceil() as usize;
    *times.select_nth_unstable(rank.saturating_sub(1)).1
}

pub fn median(times: &mut [Duration]) -> Duration {
    quantile(times, 0.5)
}

/// What this thread did to the heap, in bytes.
pub struct Heap {
    /// The growth from the start to the end.
    pub kept: f64,
    /// The largest growth on the way.
    pub peak: f64,
}

/// Does `work`, and says what it did to the heap. Its result still counts as kept.
pub fn with_heap<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<(T, Heap)> {
    let mut result = None;
    let counts = allocation_counter::measure(|| result = Some(work()));
    let heap = Heap { kept: counts.bytes_current as f64, peak: counts.bytes_max as f64 };
    Ok((result.expect("the work was done")?, heap))
}

/// The resident bytes of the process. Unlike the heap, they include compiled code.
pub fn resident() -> Outcome<f64> {
    Ok(memory_stats::memory_stats().ok_or("the resident memory is unknown")?.physical_mem as f64)
}

pub fn megabytes(bytes: f64) -> String {
    format!("{:.2} MB", bytes / 1e6)
}
