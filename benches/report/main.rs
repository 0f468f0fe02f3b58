//! Turns the last run of `cargo bench --bench steps` into tables and a chart.
//!
//! It prints the tables as Markdown. The chart goes to the file that the one argument names, or
//! else to `docs/performance.svg`.

mod chart;
mod results;
mod tables;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use crate::results::Results;

fn main() -> ExitCode {
    match report() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn report() -> Result<(), String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let target = env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
    let criterion = env::var_os("CRITERION_HOME").map_or(target.join("criterion"), PathBuf::from);
    let chart = env::args_os().nth(1).map_or(root.join("docs/performance.svg"), PathBuf::from);
    let results = Results::read(&criterion)?;
    print!("{}", tables::render(&results));
    fs::write(&chart, chart::render(&results))
        .map_err(|error| format!("cannot write {}: {error}", chart.display()))
}
