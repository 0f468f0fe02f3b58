//! Long runs of the differential test, and the tools to look into what they find.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, panic};

use clap::Parser;
use rasm_differential::{Census, Failure, FailureKind, Soak, Trial, generate, reduce};

/// Holds the engines of rASM to each other, on generated machines.
#[derive(Parser)]
enum Command {
    /// Tries many machines, and counts what they reach.
    Run {
        /// The number of the first machine. Those about structured data start at 1000000.
        first: u64,
        /// How many to try.
        count: u64,
        /// Prints each number first, to find the machine that kills the process.
        #[arg(long)]
        verbose: bool,
    },
    /// Checks that memory and mappings stay flat while a machine rewrites itself, imports, or makes strings.
    Soak {
        /// How many rewrites to make.
        #[arg(long, default_value_t = 1_000_000)]
        rewrites: u64,
        /// How many symbols to import and discard, and how many strings.
        #[arg(long, default_value_t = 10_000_000)]
        symbols: u64,
    },
    /// Prints a machine.
    Show {
        /// Its number.
        seed: u64,
    },
    /// Shrinks a machine that fails.
    Reduce {
        /// Its number.
        seed: u64,
        /// A machine to take in its place, in the same trial.
        file: Option<PathBuf>,
    },
}

/// Past so many, a run stops, since they are probably all one bug.
const MOST_FAILURES: u64 = 25;

static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

fn main() -> ExitCode {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        HAS_PANICKED.store(true, Ordering::Relaxed);
        report(panic);
    }));
    let outcome = match Command::parse() {
        Command::Run { first, count, verbose } => run(first, count, verbose),
        Command::Soak { rewrites, symbols } => soak(Soak::Imports, symbols)
            .and(soak(Soak::Strings, symbols))
            .and(soak(Soak::Rewrites, rewrites)),
        Command::Show { seed } => {
            println!("// {:?}\n{}", Trial::new(seed), generate(seed));
            Ok(())
        }
        Command::Reduce { seed, file } => shrink(seed, file),
    };
    outcome.map_or_else(
        |message| {
            eprintln!("{message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(first: u64, count: u64, verbose: bool) -> Result<(), String> {
    let (mut census, mut failures) = (Census::default(), 0);
    for (tried, seed) in (1..=count).zip(first..) {
        if verbose {
            eprintln!("machine {seed}");
        }
        if let Err(failure) = try_machine(seed, &generate(seed), &mut census) {
            println!("machine {seed}: {failure}\n");
            failures += 1;
        }
        if failures == MOST_FAILURES {
            break;
        } else if tried % 10_000 == 0 && tried < count {
            println!("{tried} tried so far, and {failures} failed\n{census}");
        }
    }
    println!("{census}");
    if failures == 0 { Ok(()) } else { Err(format!("{failures} machines failed")) }
}

/// Also fails for a panic that the runtime caught, after which the interpreter gave the right answer.
fn try_machine(seed: u64, source: &str, census: &mut Census) -> Result<(), Failure> {
    let outcome = Trial::new(seed).run(source, census);
    let caught = Failure { kind: FailureKind::Panic, details: "the runtime caught it".into() };
    if HAS_PANICKED.swap(false, Ordering::Relaxed) { Err(caught) } else { outcome }
}

fn soak(soak: Soak, count: u64) -> Result<(), String> {
    let stats = soak.run(count, |done, footprint| println!("{soak:?} {done:>9}: {footprint}"))?;
    println!("{stats}");
    Ok(())
}

fn shrink(seed: u64, file: Option<PathBuf>) -> Result<(), String> {
    let read = |path: PathBuf| {
        fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))
    };
    let (source, trial) = (file.map_or_else(|| Ok(generate(seed)), read)?, Trial::new(seed));
    let failure = |source: &str| try_machine(seed, source, &mut Census::default()).err();
    let first = failure(&source).ok_or("the machine passes its trial")?;
    // Each candidate that still panics would say so.
    panic::set_hook(Box::new(|_| HAS_PANICKED.store(true, Ordering::Relaxed)));
    let reduced =
        reduce(&source, |candidate| failure(candidate).is_some_and(|it| it.kind == first.kind));
    println!("{reduced}\n/* {trial:?}\n{} */", failure(&reduced).unwrap_or(first));
    Ok(())
}
