//! `rasm run`

use std::io::{self, Write};

use rasm::Engine;

use crate::{Failure, load};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    machine: load::Options,
    /// Take this many steps [default: until a step changes nothing]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// What runs the steps
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// Print this term in the final state, in place of the state
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    eval: Vec<String>,
    /// Print which engines took the steps, to standard error
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    Auto,
    Interpret,
    Jit,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let mut machine = options.machine.load()?;
    machine.set_engine(match options.engine {
        EngineName::Auto => Engine::Auto,
        EngineName::Interpret => Engine::Interpret,
        EngineName::Jit => Engine::Jit,
    });
    let outcome = match options.steps {
        Some(steps) => machine.run(steps),
        None => machine.run_until_stable(u64::MAX).map(drop),
    };
    let mut out = io::BufWriter::new(io::stdout().lock());
    for term in &options.eval {
        writeln!(out, "{}", machine.eval(term)?)?;
    }
    if options.eval.is_empty() {
        machine.entries().try_for_each(|entry| writeln!(out, "{entry}"))?;
    }
    out.flush()?;
    if options.stats {
        eprintln!("{}", machine.stats());
    }
    Ok(outcome.map_err(rasm::Error::from)?)
}
