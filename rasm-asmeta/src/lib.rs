//! Translates AsmetaL models to rASM, and runs Avalla scenarios.

#![forbid(unsafe_code)]

mod error;
mod model;
mod scenario;
mod syntax;
mod translate;

use std::path::{Path, PathBuf};

use rasm_syntax::{Limits, Sources, Span};

use error::Outcome;
pub use error::{Notice, Refusal, RefusalKind};
use model::Model;
pub use scenario::{Failure, FailureKind, Scenario};

/// An AsmetaL model as rASM.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Translation {
    /// One whole machine, with all that the model imports.
    pub source: String,
    /// What it leaves out, or treats otherwise than Asmeta does, in the order of the text.
    pub notices: Vec<Notice>,
    /// The model's file, and those that it imports.
    pub files: Vec<PathBuf>,
}

/// Translates the AsmetaL model in a file.
pub fn import_file(path: &Path, limits: &Limits) -> Result<Translation, Refusal> {
    import(limits, |sources| Model::load(path, Span::NONE, sources, limits))
}

/// Translates the text of an AsmetaL model, as if it were the file at `path`.
pub fn import_source(path: &Path, text: &str, limits: &Limits) -> Result<Translation, Refusal> {
    import(limits, |sources| {
        let text = model::add_text(&path.display().to_string(), text, sources, limits)?;
        Model::parse(path, text, sources, limits)
    })
}

/// Whether `path` is that of an AsmetaL file, going by its extension.
pub fn is_asmetal(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("asm"))
}

/// The name under which faults show the translation of the model at `path`.
pub fn translation_name(path: &Path) -> String {
    format!("{} (imported)", path.display())
}

fn import(
    limits: &Limits,
    load: impl FnOnce(&mut Sources) -> Outcome<Model>,
) -> Result<Translation, Refusal> {
    let mut sources = Sources::default();
    let translated = load(&mut sources)
        .and_then(|model| translate::translate(&model, &sources, limits, &[], |_| Ok(())));
    Ok(translated.map_err(|problem| problem.within(&sources))?.translation)
}
