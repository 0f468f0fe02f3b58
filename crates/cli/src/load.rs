//! Making a machine from the file that the command line names.

use std::path::{Path, PathBuf};

use rasm::{Builder, Limits, Machine};

use crate::{Failure, limits};

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The machine
    file: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

impl Options {
    pub fn load(&self) -> Result<Machine, Failure> {
        file(&self.file, self.settings.builder())
    }
}

/// What a machine needs before its initial state is made.
#[derive(clap::Args)]
#[group(skip)]
pub struct Settings {
    /// Seed the generator that `choose` draws from
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = limits::count)]
    pub seed: u64,
    #[command(flatten)]
    limits: limits::Flags,
}

impl Settings {
    pub fn builder(&self) -> Builder {
        Machine::builder().seed(self.seed).limits(self.limits.over(Limits::default()))
    }
}

pub fn file(path: &Path, builder: Builder) -> Result<Machine, Failure> {
    Ok(builder.file(path)?)
}
