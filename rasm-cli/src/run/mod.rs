//! `rasm run`

mod csv;
mod inputs;
mod result;
mod stepper;
mod watch;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use rasm_cli::table::Mark;

use crate::files::Protected;
use crate::progress::Progress;
use crate::{Failure, batch, files, interrupt, limits, start, terminal};
use stepper::Stepper;

#[derive(clap::Args)]
pub struct Options {
    /// Take this many steps [default: one for each row of inputs, or until a step changes nothing]
    #[arg(long, value_name = "N", value_parser = limits::count)]
    steps: Option<u64>,
    /// Stop as soon as this term is true
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    until: Option<String>,

    /// Take the inputs of each step from a row of CSV or JSON Lines; `-` is standard input
    #[arg(long, value_name = "FILE", help_heading = "Inputs")]
    inputs: Option<PathBuf>,
    /// The decimal mark of those inputs, where they leave it open
    #[arg(long, value_name = "MARK", requires = "inputs", help_heading = "Inputs")]
    decimal: Option<Mark>,
    /// After a fault, go on with the next row
    #[arg(long, requires = "inputs", help_heading = "Inputs")]
    keep_going: bool,

    /// Print this term after each step, in place of the final state
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, help_heading = "Output")]
    watch: Vec<String>,
    /// How watched terms are printed [default: table, or jsonl with --json]
    #[arg(long, requires = "watch", help_heading = "Output")]
    format: Option<watch::Format>,
    #[command(flatten)]
    result: result::Options,
    /// Print which engines took the steps, to standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
    /// Save the machine when the run ends, for --resume
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    save: Option<PathBuf>,
    /// Record each step, for `rasm replay` and `rasm report`
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    trace: Option<PathBuf>,

    #[command(flatten)]
    start: start::Options,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let mut protected = Protected::default();
    let (mut machine, settings) = options.start.start(&mut protected)?;
    options.check_destinations(protected)?;
    let guard = interrupt::Guard::new(&machine);
    let outcome = match Stepper::new(options, &mut machine, settings)? {
        Some(stepper) => stepper.run(&mut machine),
        None => batch::run(&mut machine, options.steps),
    };
    drop(guard);

    // However the run ended, its state is worth having.
    let saved = options.save.iter().try_for_each(|path| Ok(machine.snapshot().save(path)?));
    let printed = options.result.print(&mut machine, !options.watch.is_empty());
    if options.stats {
        terminal::say(machine.stats());
    }
    if let Err(Failure::Interrupted) = outcome {
        terminal::note(format!("interrupted after step {}", machine.steps()));
    }
    Failure::gravest([outcome, saved, printed])
}

impl Options {
    fn progress(&self) -> Progress {
        let shares_terminal = !self.watch.is_empty() && io::stdout().is_terminal();
        if shares_terminal { Progress::hidden() } else { Progress::new(self.steps) }
    }

    /// Finds out before the run, which may be long, what cannot or should not be written after it.
    fn check_destinations(&self, mut protected: Protected) -> Result<(), Failure> {
        match &self.inputs {
            Some(path) if path == Path::new("-") => protected.add_standard_input(),
            Some(path) => protected.add(path),
            None => {}
        }
        if let Some(save) = &self.save {
            protected.check(save)?;
            files::check_folder(save)?;
            protected.add(save);
        }
        // Only a newer snapshot may take the place of the one that was resumed.
        self.start.snapshot().into_iter().for_each(|snapshot| protected.add(snapshot));
        self.trace.iter().try_for_each(|trace| protected.check(trace))
    }
}
