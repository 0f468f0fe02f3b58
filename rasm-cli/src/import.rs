//! `rasm import`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rasm::{Limits, Machine};
use rasm_asmeta::{Notice, Translation, import_file, translation_name};

use crate::failure::REFUSED;
use crate::{Failure, limits, terminal};

#[derive(clap::Args)]
pub struct Options {
    /// The AsmetaL model
    file: PathBuf,
    #[command(flatten)]
    limits: limits::Flags,
}

/// A translation that rASM rejects is not printed. One whose initial state faults is, to be mended.
pub fn run(options: &Options) -> Result<(), Failure> {
    let limits = options.limits.over(Limits::default());
    let source = translate(&options.file, &limits)?.source;
    let builder = Machine::builder().limits(limits);
    if let Err(error) = builder.named_source(&translation_name(&options.file), &source) {
        let Some(fault) = error.fault() else { return Err(error.into()) };
        terminal::warning(format!("the initial state faults: {}", fault.message()));
    }
    Ok(io::stdout().write_all(source.as_bytes())?)
}

/// The model at `path` as rASM. Its notices go to standard error.
pub fn translate(path: &Path, limits: &Limits) -> Result<Translation, Failure> {
    let translation = import_file(path, limits).map_err(|refusal| {
        terminal::say(refusal.render(true));
        Failure::Reported(REFUSED)
    })?;
    for Notice { position, message, .. } in &translation.notices {
        terminal::note(format_args!("{position}: {message}"));
    }
    Ok(translation)
}
