//! Making a machine from the file that the command line names.

use std::path::{Path, PathBuf};

use rasm::{Builder, Limits, Machine};

use crate::files::Protected;
use crate::{Failure, import, limits};

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The machine, or an AsmetaL model
    file: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

impl Options {
    pub fn load(&self) -> Result<Machine, Failure> {
        self.settings.load(&self.file)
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
        Machine::builder().seed(self.seed).limits(self.limits())
    }

    pub fn limits(&self) -> Limits {
        self.limits.over(Limits::default())
    }

    pub fn load(&self, path: &Path) -> Result<Machine, Failure> {
        file(path, self.seed, self.limits())
    }

    /// The same, and each file that is read becomes `protected`.
    pub fn load_protecting(
        &self,
        path: &Path,
        protected: &mut Protected,
    ) -> Result<Machine, Failure> {
        file_protecting(path, self.seed, self.limits(), protected)
    }
}

/// Loads rASM, or AsmetaL if the extension says so.
pub fn file(path: &Path, seed: u64, limits: Limits) -> Result<Machine, Failure> {
    file_protecting(path, seed, limits, &mut Protected::default())
}

fn file_protecting(
    path: &Path,
    seed: u64,
    limits: Limits,
    protected: &mut Protected,
) -> Result<Machine, Failure> {
    let builder = Machine::builder().seed(seed).limits(limits);
    protected.add(path);
    if rasm_asmeta::is_asmetal(path) {
        let translation = import::translate(path, &limits)?;
        translation.files.iter().for_each(|file| protected.add(file));
        return Ok(builder.named_source(&rasm_asmeta::translation_name(path), &translation.source)?);
    }
    let machine = builder.file(path)?;
    machine.source_names().for_each(|file| protected.add(file));
    Ok(machine)
}
