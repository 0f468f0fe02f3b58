//! `rasm check`

use std::io::{self, Write};

use crate::{Failure, load};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    machine: load::Options,
    /// Show how each function is stored and written, and how each loop runs
    #[arg(long)]
    explain: bool,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let machine = options.machine.load()?;
    if options.explain {
        io::stdout().write_all(machine.explain().as_bytes())?;
    }
    Ok(())
}
