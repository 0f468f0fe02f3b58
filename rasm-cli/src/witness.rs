//! `rasm witness`

use std::io::{self, Write};

use crate::{Failure, load};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    machine: load::Options,
    /// Take this many steps first, for the witness of the rule that they leave
    #[arg(long, value_name = "N", default_value_t = 0)]
    steps: u64,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let mut machine = options.machine.load()?;
    let witness = machine.run(options.steps).and_then(|()| machine.witness());
    let mut out = io::BufWriter::new(io::stdout().lock());
    for term in witness.map_err(rasm::Error::from)? {
        writeln!(out, "{}", term.to_source().trim_end())?;
    }
    Ok(out.flush()?)
}
