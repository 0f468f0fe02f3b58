//! The `rasm` command.

#![forbid(unsafe_code)]

mod batch;
mod check;
mod completions;
mod equiv;
mod failure;
mod files;
mod fmt;
mod import;
mod interrupt;
mod limits;
mod load;
mod page;
mod progress;
mod repl;
mod replay;
mod run;
mod setting;
mod start;
mod term;
mod terminal;
mod test;
mod witness;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use failure::Failure;

/// Runs and inspects reflective Abstract State Machines.
#[derive(Parser)]
#[command(name = "rasm", version, styles = terminal::HELP)]
enum Command {
    /// Run a machine
    Run(Box<run::Options>),
    /// Check a machine without taking a step
    Check(check::Options),
    /// Step through a machine, forwards and back, and look into it
    Repl(repl::Options),
    /// Repeat a trace, and report the first difference
    Replay(replay::Options),
    /// Turn a trace into one page of HTML
    Report(page::Options),
    /// Format machines
    Fmt(fmt::Options),
    /// Print the terms whose values decide what the rule does: its bounded exploration witness
    Witness(witness::Options),
    /// Run two machines side by side, and compare their states outside `pgm`
    Equiv(equiv::Options),
    /// Print an AsmetaL model as rASM
    Import(import::Options),
    /// Run scenarios in the Avalla format
    Test(test::Options),
    /// Print a script by which a shell completes these commands
    Completions(completions::Options),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Run(options) => run::run(&options),
        Command::Check(options) => check::run(&options),
        Command::Repl(options) => repl::run(&options),
        Command::Replay(options) => replay::run(&options),
        Command::Report(options) => page::run(&options),
        Command::Fmt(options) => fmt::run(&options),
        Command::Witness(options) => witness::run(&options),
        Command::Equiv(options) => equiv::run(&options),
        Command::Import(options) => import::run(&options),
        Command::Test(options) => test::run(&options),
        Command::Completions(options) => completions::run(&options, Command::command()),
    };
    outcome.map_or_else(|failure| failure.report().into(), |()| ExitCode::SUCCESS)
}
