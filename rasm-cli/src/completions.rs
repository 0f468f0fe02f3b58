//! `rasm completions`

use std::io::{self, Write};

use clap_complete::Shell;

use crate::Failure;

#[derive(clap::Args)]
pub struct Options {
    /// The shell
    shell: Shell,
}

pub fn run(options: &Options, mut command: clap::Command) -> Result<(), Failure> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut command, "rasm", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
