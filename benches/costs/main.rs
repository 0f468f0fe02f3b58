//! The costs beside that of a step: of rewrites, of pauses for compiling, of size, of counting
//! work, and of a build.
//!
//! Arguments name the sections to run. Without any, all but `build` do.

mod build;
mod growth;
mod measure;
mod metering;
mod pauses;
mod programs;
mod rewrites;
mod size;

use std::env;
use std::error::Error;
use std::process::ExitCode;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;
type Section = (&'static str, fn() -> Outcome);

const SECTIONS: [Section; 11] = [
    ("rewrite", rewrites::to_native_code),
    ("one-rule", rewrites::one_rule_of_many),
    ("pauses", pauses::across_rewrites),
    ("compilations", rewrites::memory_over_compilations),
    ("scaling", size::ten_times),
    ("growth", growth::ten_times),
    ("additions", growth::of_the_program),
    ("one-update", size::one_update),
    ("dense", size::dense_memory),
    ("metering", metering::against_none),
    ("build", build::many_rules),
];

fn main() -> ExitCode {
    // `cargo test --benches` leaves this flag out, and its figures would mean nothing.
    if !env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let named: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| match named.as_slice() {
        [] => name != "build",
        named => named.iter().any(|word| word == name),
    };
    if !SECTIONS.iter().any(|(name, _)| is_wanted(name)) {
        println!("no section is named; they are {}", SECTIONS.map(|(name, _)| name).join(", "));
    }
    let mut status = ExitCode::SUCCESS;
    for (name, section) in SECTIONS.into_iter().filter(|(name, _)| is_wanted(name)) {
        println!("\n{name}");
        if let Err(error) = section() {
            eprintln!("error: {error}");
            status = ExitCode::FAILURE;
        }
    }
    status
}
