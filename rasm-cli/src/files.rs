//! Finding files, and care in writing them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rasm_runtime::output::{link_target, open_stream};
use rasm_syntax::Identity;

use crate::Failure;

/// The files that a command reads or writes, over which it must write nothing else.
#[derive(Default)]
pub struct Protected(Vec<PathBuf>);

impl Protected {
    pub fn add(&mut self, path: impl Into<PathBuf>) {
        self.0.push(path.into());
    }

    /// Standard input may be redirected from a file.
    pub fn add_standard_input(&mut self) {
        self.add("/dev/stdin");
    }

    /// Refuses to write `path` if it is one of these files, by whatever name, or holds a machine.
    pub fn check(&self, path: &Path) -> Result<(), Failure> {
        let refuse = |why: String| {
            Err(Failure::Refused(format!("`{}` {why}, and would be overwritten", path.display())))
        };
        // A pipe or a terminal holds nothing that could be lost.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(());
        }
        match self.0.iter().find(|other| is_same_file(path, other)) {
            Some(other) if other == path => refuse("is in use by this command".into()),
            Some(other) => refuse(format!("is `{}`, which this command uses", other.display())),
            None if holds_source(path) => refuse("holds a machine or a scenario".into()),
            None => Ok(()),
        }
    }
}

/// Neither file need exist yet.
fn is_same_file(one: &Path, other: &Path) -> bool {
    match (Identity::of(one), Identity::of(other)) {
        (None, None) => {
            link_target(one).is_ok_and(|one| link_target(other).is_ok_and(|other| one == other))
        }
        (one, other) => one == other,
    }
}

/// Whether the file has the name of source, and is not a snapshot, a trace or a page under that name.
fn holds_source(path: &Path) -> bool {
    let is_named_as_source = |path: &Path| {
        let extension = path.extension().unwrap_or_default();
        ["rasm", "asm", "avalla"].iter().any(|own| extension.eq_ignore_ascii_case(own))
    };
    let mut first = [0];
    (is_named_as_source(path) || link_target(path).is_ok_and(|target| is_named_as_source(&target)))
        && File::open(path).and_then(|mut file| file.read_exact(&mut first)).is_ok()
        && !matches!(first, [b'{' | b'<'])
}

/// Refuses a `path` at which no file can be made.
pub fn check_folder(path: &Path) -> Result<(), Failure> {
    let try_draft = || {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        // Opening a pipe would wait for its reader.
        if path.exists() && (!path.is_file() || open_stream(path)?.is_some()) {
            return Ok(());
        }
        let target = link_target(path)?;
        tempfile::tempfile_in(target.parent().unwrap_or(&target)).map(drop)
    };
    try_draft().map_err(|error| Failure::file("write", path, error))
}

/// Opens a file that is written bit by bit.
pub fn create(path: &Path) -> io::Result<File> {
    open_stream(path)?.map_or_else(|| File::create(path), Ok)
}

/// Finds the file at `path`, or those with this extension in the folder there.
///
/// Within a folder, it passes over links, hidden folders and Cargo's `target`.
pub fn search(path: &Path, extension: &str, found: &mut Vec<PathBuf>) -> Result<(), Failure> {
    if !path.is_dir() {
        found.push(path.to_owned());
        return Ok(());
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| Failure::file("read", path, error))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.path().is_symlink()) {
        let (path, name) = (entry.path(), entry.file_name());
        let is_wanted = match path.is_dir() {
            true => name != "target" && !name.as_encoded_bytes().starts_with(b"."),
            false => path.extension().is_some_and(|own| own == extension),
        };
        if is_wanted {
            search(&path, extension, found)?;
        }
    }
    Ok(())
}
