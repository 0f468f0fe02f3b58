//! What criterion measured.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use rasm_benches::{ALL, Suite};

/// The one workload that is not in the table, since a host drives it.
const EMBEDDED: &str = "embedded";

/// The names of a suite's workloads, in the order of the report.
pub fn workloads(suite: Suite) -> Vec<&'static str> {
    let mut names: Vec<_> = suite.workloads().map(|workload| workload.name).collect();
    if suite == Suite::Numeric {
        // It goes beside the first, `controller`, which takes steps as small by `run(n)`.
        names.insert(1, EMBEDDED);
    }
    names
}

/// The names of the workloads of all suites.
pub fn all_workloads() -> Vec<&'static str> {
    ALL.iter().map(|workload| workload.name).chain([EMBEDDED]).collect()
}

/// The contenders that are compared with plain Rust: criterion's name, and the reader's.
pub const CONTENDERS: [(&str, &str); 8] = [
    ("macro", "macro"),
    ("jit", "JIT"),
    ("portable", "portable"),
    ("interpreter", "interpreter"),
    ("tuned", "tuned Rust"),
    ("luajit", "LuaJIT"),
    ("rhai", "Rhai"),
    ("ascent", "ascent"),
];

/// Results that are further apart than this are not from one run.
const LONGEST_RUN: Duration = Duration::from_mins(30);

/// The nanoseconds of a step in the fastest sample, by `workload/contender`. On a shared machine,
/// neighbours slow most samples of one contender and none of the next.
pub struct Results(HashMap<String, f64>);

impl Results {
    /// Reads criterion's directory. What earlier runs left there is passed over, with a warning.
    pub fn read(directory: &Path) -> Result<Self, String> {
        let children = |path: &Path| fs::read_dir(path).into_iter().flatten().flatten();
        let benchmarks = children(directory).flat_map(|group| children(&group.path()));
        let dated = benchmarks.filter_map(|benchmark| {
            let latest = benchmark.path().join("new");
            Some((fs::metadata(latest.join("sample.json")).ok()?.modified().ok()?, latest))
        });
        let dated: Vec<_> = dated.collect();
        let Some(end) = dated.iter().map(|(time, _)| *time).max() else {
            return Err(format!("no results in {}; run `cargo bench` first", directory.display()));
        };
        let mut times = HashMap::new();
        for (time, latest) in dated {
            let (name, nanoseconds) = read_benchmark(&latest)?;
            if time + LONGEST_RUN < end {
                eprintln!("warning: `{name}` is from an earlier run, and is left out");
            } else {
                times.insert(name, nanoseconds);
            }
        }
        Ok(Self(times))
    }

    /// The nanoseconds of a step.
    pub fn time(&self, workload: &str, contender: &str) -> Option<f64> {
        self.0.get(&format!("{workload}/{contender}")).copied()
    }

    /// The time of one contender over that of another.
    pub fn ratio(&self, workload: &str, contender: &str, baseline: &str) -> Option<f64> {
        Some(self.time(workload, contender)? / self.time(workload, baseline)?)
    }
}

fn read_benchmark(directory: &Path) -> Result<(String, f64), String> {
    let read = |file: &str| -> Result<serde_json::Value, String> {
        let path = directory.join(file);
        let unreadable = |cause: String| format!("cannot read {}: {cause}", path.display());
        let text = fs::read_to_string(&path).map_err(|error| unreadable(error.to_string()))?;
        serde_json::from_str(&text).map_err(|error| unreadable(error.to_string()))
    };
    let (benchmark, samples) = (read("benchmark.json")?, read("sample.json")?);
    let numbers = |key| samples[key].as_array().into_iter().flatten().filter_map(|n| n.as_f64());
    let runs = numbers("times").zip(numbers("iters")).map(|(time, runs)| time / runs);
    let steps = benchmark["throughput"]["Elements"].as_f64();
    match (benchmark["full_id"].as_str(), runs.reduce(f64::min), steps) {
        (Some(name), Some(run), Some(steps)) => Ok((name.into(), run / steps)),
        _ => Err(format!("{} lacks a name, samples or a count of steps", directory.display())),
    }
}

/// A figure to two significant digits, or whole if it is larger.
pub fn rounded(figure: f64) -> String {
    let decimals = (1.0 - figure.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{figure:.decimals$}")
}
