//! Finding files, and care in writing them.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Failure;

/// Refuses to write `path` if it is one of the `others` that the command uses.
pub fn check_destination<'a>(
    path: &Path,
    others: impl IntoIterator<Item = Option<&'a Path>>,
) -> Result<(), Failure> {
    let own = resolved(path);
    if others.into_iter().flatten().any(|other| resolved(other) == own) {
        let path = path.display();
        return Err(Failure::Refused(format!("`{path}` is named twice, and would be overwritten")));
    }
    Ok(())
}

/// Refuses a `path` at which no file can be made.
pub fn check_folder(path: &Path) -> Result<(), Failure> {
    let made = match path.is_dir() {
        true => Err(io::ErrorKind::IsADirectory.into()),
        false => tempfile::tempfile_in(folder(path)),
    };
    made.map(drop).map_err(|error| Failure::file("write", path, error))
}

/// Gives a file new contents, or else leaves it whole. It keeps its permissions, and a symbolic
/// link to it stays one.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = fs::metadata(&path)?.permissions();
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut file = NamedTempFile::new_in(folder(&path))?;
    file.write_all(contents)?;
    file.as_file().set_permissions(permissions)?;
    file.persist(path)?;
    Ok(())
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

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

/// The one name of a file, which need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = |_| Ok(folder(path).canonicalize()?.join(path.file_name().unwrap_or_default()));
    path.canonicalize().or_else(in_folder).unwrap_or_else(|_: io::Error| path.to_owned())
}
