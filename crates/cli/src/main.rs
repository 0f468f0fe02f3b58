//! The `rasm` command.

mod equiv;
mod load;
mod run;
mod witness;

use std::io;
use std::process::ExitCode;

use clap::Parser;

/// Runs and inspects reflective Abstract State Machines.
#[derive(Parser)]
#[command(name = "rasm", version)]
enum Command {
    /// Run a machine
    Run(run::Options),
    /// Check a machine without taking a step
    Check(load::Options),
    /// Print the terms whose values decide what the rule does: its bounded exploration witness
    Witness(witness::Options),
    /// Run two machines side by side, and compare their states outside `pgm`
    Equiv(equiv::Options),
}

/// Why a command did not succeed.
enum Failure {
    /// The library's: a fault, or a refusal.
    Machine(rasm::Error),
    /// The output could not be written.
    Output(io::Error),
    /// Two runs differ, as the output says.
    Different,
}

impl From<rasm::Error> for Failure {
    fn from(error: rasm::Error) -> Self {
        Self::Machine(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Run(options) => run::run(&options),
        Command::Check(options) => options.load().map(drop),
        Command::Witness(options) => witness::run(&options),
        Command::Equiv(options) => equiv::run(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(Failure::Output(error)) => {
            eprintln!("error: cannot write the output: {error}");
            ExitCode::from(2)
        }
        Err(Failure::Different) => ExitCode::FAILURE,
        Err(Failure::Machine(error)) => {
            eprintln!("{error}");
            ExitCode::from(if error.fault().is_some() { 1 } else { 2 })
        }
    }
}
