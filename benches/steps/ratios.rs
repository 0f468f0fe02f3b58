//! `--ratios`: the macro and the JIT over plain Rust, quickly enough to run after each change of
//! the compiler.
//!
//! Runs are timed as in a [`Contest`](crate::contest::Contest), and the fastest counts, as in the
//! report. There are only fewer of them, and nothing is saved.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use rasm::Engine;
use rasm_benches::{ALL, Suite, Summary, Workload};

use crate::contender::Contender;
use crate::contest::time_run;
use crate::machines::{from_macro, from_text};
use crate::plain;

/// The time that each contender gets for a workload, unless a single run takes longer.
const BUDGET: Duration = Duration::from_millis(200);

/// Prints a line for each workload that is named, or else for each everyday one, and a summary.
pub fn print(names: &[String]) -> ExitCode {
    let workloads = match select(names) {
        Ok(workloads) => workloads,
        Err(message) => {
            eprintln!("error: {message}");
            return ExitCode::FAILURE;
        }
    };
    println!("{:<16}{:>14}{:>10}{:>10}", "workload", "plain ns/step", "macro", "JIT");
    let mut macro_ratios = Vec::new();
    let mut jit_ratios = Vec::new();
    for workload in workloads {
        let name = workload.name;
        let [plain, generated, jit] = measure(workload);
        let step = plain.fastest.as_nanos() as f64 / (workload.steps() - 1) as f64;
        let macro_ratio = generated.fastest.div_duration_f64(plain.fastest);
        let jit_ratio = jit.fastest.div_duration_f64(plain.fastest);
        let is_native = !generated.has_caveat && !jit.has_caveat;
        let note = if is_native { "" } else { "  has interpreted steps" };
        println!("{name:<16}{step:>14.1}{macro_ratio:>10.2}{jit_ratio:>10.2}{note}");
        macro_ratios.push((name, macro_ratio));
        jit_ratios.push((name, jit_ratio));
    }
    if let Some((generated, jit)) = Summary::of(&macro_ratios).zip(Summary::of(&jit_ratios)) {
        println!("{:<30}{:>10.2}{:>10.2}", "geometric mean", generated.mean, jit.mean);
        print!("{:<30}{:>10.2}{:>10.2}", "worst", generated.worst, jit.worst);
        println!("  {}, {}", generated.worst_workload, jit.worst_workload);
    }
    ExitCode::SUCCESS
}

fn select(names: &[String]) -> Result<Vec<Workload>, String> {
    if names.is_empty() {
        return Ok(Suite::Everyday.workloads().collect());
    }
    let find = |name: &String| {
        ALL.iter().copied().find(|workload| workload.name == name).ok_or_else(|| {
            let known: Vec<_> = ALL.iter().map(|workload| workload.name).collect();
            format!("no workload is named `{name}`; they are {}", known.join(", "))
        })
    };
    names.iter().map(find).collect()
}

/// The samples of plain Rust, the macro and the JIT.
fn measure(workload: Workload) -> [Samples; 3] {
    // As in the full run, a program that keeps changing is left to the default engine.
    let engine = if workload.suite == Suite::Rewriting { Engine::Auto } else { Engine::Jit };
    let start_macro = from_macro(workload, 1);
    let start_jit = from_text(workload, engine, 1);
    let mut samples = ["plain", "macro", "jit"].map(Samples::new);
    // Taking turns spreads a busy spell of the computer over all three.
    while samples.iter().any(Samples::has_time) {
        let [plain, generated, jit] = &mut samples;
        plain.take_turn(workload, || plain::start(workload));
        generated.take_turn(workload, &start_macro);
        jit.take_turn(workload, &start_jit);
    }
    samples
}

/// The runs of one contender so far.
struct Samples {
    contender: &'static str,
    fastest: Duration,
    spent: Duration,
    has_caveat: bool,
}

impl Samples {
    fn new(contender: &'static str) -> Self {
        Self { contender, fastest: Duration::MAX, spent: Duration::ZERO, has_caveat: false }
    }

    fn has_time(&self) -> bool {
        self.spent < BUDGET
    }

    /// Takes runs for a tenth of the budget, so that most of them find the caches warm.
    fn take_turn<C: Contender>(&mut self, workload: Workload, start: impl Fn() -> C) {
        if self.spent.is_zero() {
            // Loading and compiling happen once, and must not use up the budget.
            start().run(1);
        }
        let end = BUDGET.min(self.spent + BUDGET / 10);
        while self.spent < end {
            let began = Instant::now();
            let mut contender = start();
            self.fastest = self.fastest.min(time_run(&mut contender, workload.steps()));
            assert_eq!(
                contender.checksum(),
                workload.checksum(),
                "the checksum of `{}/{}`",
                workload.name,
                self.contender
            );
            self.has_caveat |= contender.caveat().is_some();
            self.spent += began.elapsed();
        }
    }
}
