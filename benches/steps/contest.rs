//! How every contender is timed.

use std::cell::LazyCell;
use std::hint::black_box;
use std::sync::Once;
use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use rasm_benches::Workload;

use crate::contender::Contender;

/// Contenders that go through the same states.
///
/// Every run starts from the initial state. Its first step is not timed, since that one compiles
/// and makes buffers; all the others are.
pub struct Contest<'a> {
    group: BenchmarkGroup<'a, WallTime>,
    steps: u64,
    checksum: i64,
}

impl<'a> Contest<'a> {
    pub fn new(criterion: &'a mut Criterion, name: &str, steps: u64, checksum: i64) -> Self {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(steps - 1));
        Self { group, steps, checksum }
    }

    pub fn of(criterion: &'a mut Criterion, workload: Workload) -> Self {
        Self::new(criterion, workload.name, workload.steps(), workload.checksum())
    }

    /// Sets the time for which each later contender is sampled.
    pub fn sample_for(&mut self, time: Duration) {
        self.group.measurement_time(time);
    }

    /// Checks and times a contender, which `start` gives in its initial state.
    pub fn enter<C: Contender>(&mut self, name: &str, start: impl Fn() -> C) {
        let (steps, checksum, checked) = (self.steps, self.checksum, Once::new());
        self.group.bench_function(name, |bencher| {
            checked.call_once(|| {
                let mut contender = start();
                time_run(&mut contender, steps);
                assert_eq!(contender.checksum(), checksum, "the checksum of `{name}`");
                if let Some(caveat) = contender.caveat() {
                    eprintln!("\nwarning: `{name}` {caveat}");
                }
            });
            bencher.iter_custom(|runs| (0..runs).map(|_| time_run(&mut start(), steps)).sum());
        });
    }

    /// Like [`enter`](Self::enter), with the fewest samples that criterion takes, for this
    /// contender and those after it.
    pub fn enter_slow<C: Contender>(&mut self, name: &str, start: impl Fn() -> C) {
        self.group.sample_size(10).measurement_time(Duration::from_secs(1));
        self.enter(name, start);
    }
}

/// The time of all steps of a run but the first.
pub fn time_run(contender: &mut impl Contender, steps: u64) -> Duration {
    contender.run(1);
    let start = Instant::now();
    black_box(&mut *contender).run(black_box(steps - 1));
    black_box(contender);
    start.elapsed()
}

/// Starts each run from a clone, for an initial state that is slow to make. One that a filter
/// leaves out is never made.
pub fn clones_of<C: Clone>(make: impl FnOnce() -> C) -> impl Fn() -> C {
    let original = LazyCell::new(make);
    move || C::clone(&original)
}
