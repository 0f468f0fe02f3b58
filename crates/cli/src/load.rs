//! Making a machine from the file that the command line names.

use std::path::PathBuf;

use rasm::Machine;

use crate::Failure;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The machine
    file: PathBuf,
}

impl Options {
    pub fn load(&self) -> Result<Machine, Failure> {
        Ok(Machine::from_file(&self.file)?)
    }
}
