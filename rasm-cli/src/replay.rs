//! `rasm replay`

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use rasm::Machine;
use rasm_cli::Problem;
use rasm_cli::problem::cause;
use rasm_cli::trace::{Difference, Origin, Rewrites, Step, Trace, first_difference};
use rasm_syntax::serial::Renaming;

use crate::failure::NEGATIVE;
use crate::progress::Progress;
use crate::terminal::{self, counted};
use crate::{Failure, limits, load, start};

#[derive(clap::Args)]
pub struct Options {
    /// What `rasm run --trace` wrote
    trace: PathBuf,
    /// Give the recorded inputs to this machine, in place of the one in the trace
    #[arg(long, value_name = "FILE")]
    machine: Option<PathBuf>,
    #[command(flatten)]
    engines: start::Engines,
    #[command(flatten)]
    limits: limits::Flags,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let refused = |problem: Problem| Failure::Refused(problem.within(options.trace.display()));
    let (mut trace, mut origin) = open(&options.trace, &options.limits)?;
    let source = origin.machine.program().statics.source.clone();
    // The names of a machine from a file are normalised, and those of the trace may not be.
    let renaming = Some(Renaming::of(&source.into()));
    let renaming = renaming.filter(|renaming| options.machine.is_some() && !renaming.is_empty());
    if let Some(renaming) = &renaming {
        origin.inputs.iter_mut().for_each(|input| input.rename(renaming));
    }
    let (mut machine, rewrites) = match &options.machine {
        Some(path) => (in_place_of(origin, path)?, Rewrites::Definitions),
        None => (origin.machine, Rewrites::Program),
    };
    options.engines.apply(&mut machine);
    let (start, mut progress, mut faults) = (machine.steps(), Progress::new(None), 0);
    while let Some(mut recorded) = trace.next_step().map_err(refused)? {
        renaming.iter().for_each(|renaming| recorded.rename(renaming));
        for input in &recorded.inputs {
            input
                .apply(&mut machine)
                .map_err(|error| refused(Problem::at(trace.line(), cause(&error))))?;
        }
        let (replayed, outcome) = Step::take(&mut machine, Vec::new());
        if let Some(difference) = first_difference(&recorded, &replayed, rewrites) {
            drop(progress);
            // The status is the verdict, whether or not anyone reads why.
            _ = print_difference(recorded.step, &difference);
            return Err(Failure::Reported(NEGATIVE));
        }
        faults += u64::from(outcome.is_err());
        progress.show(machine.steps() - start);
    }
    drop(progress);
    warn_if_cut_short(&trace, &options.trace);
    let (steps, rewrites) = (machine.steps() - start, machine.stats().rewrites);
    let counts = [counted(steps, "step"), counted(rewrites, "rewrite"), counted(faults, "fault")];
    Ok(writeln!(io::stdout(), "The replay agrees with the trace: {}.", counts.join(", "))?)
}

/// Reads the head of a trace.
pub fn open(
    path: &Path,
    limits: &limits::Flags,
) -> Result<(Trace<BufReader<File>>, Origin), Failure> {
    let file = File::open(path).map_err(|error| Failure::file("read", path, error))?;
    let opened = Trace::open(BufReader::new(file), |recorded| limits.over(recorded));
    opened.map_err(|problem| Failure::Refused(problem.within(path.display())))
}

pub fn warn_if_cut_short<R>(trace: &Trace<R>, path: &Path) {
    if let Some(step) = trace.cut_short_after() {
        terminal::warning(format!("{}: the trace is cut short after step {step}", path.display()));
    }
}

/// The machine in `path`, started as the recorded one was.
fn in_place_of(origin: Origin, path: &Path) -> Result<Machine, Failure> {
    let Some(seed) = origin.seed else {
        let reason = "the trace starts from a saved state, which no other machine can start from";
        return Err(Failure::Refused(reason.into()));
    };
    let mut machine = load::file(path, seed, origin.machine.limits())?;
    origin.inputs.iter().try_for_each(|input| input.apply(&mut machine))?;
    Ok(machine)
}

fn print_difference(step: u64, difference: &Difference) -> io::Result<()> {
    let Difference { subject, recorded, replayed } = difference;
    let mut out = anstream::stdout().lock();
    writeln!(out, "Step {step} differs {subject}:")?;
    for (side, text) in [("recorded", recorded), ("replayed", replayed)] {
        writeln!(out, "  {side}: {}", text.replace('\n', "\n    "))?;
    }
    Ok(())
}
