//! Where the files that a machine uses come from.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use crate::{Limits, read_source};

/// The files that a `use` can name. A function that reads a path is one.
pub trait Files {
    /// The name of the file at `path`. It is the same for all paths that lead to one file.
    fn name(&mut self, path: &Path) -> String {
        simplified(path).to_string_lossy().into_owned()
    }

    /// The text of the file that has this [`name`](Self::name).
    fn read(&mut self, name: &str) -> io::Result<String>;
}

impl<F: FnMut(&str) -> io::Result<String>> Files for F {
    fn read(&mut self, name: &str) -> io::Result<String> {
        self(name)
    }
}

/// The file system. A file is named by the first path that led to it.
pub struct Disk {
    folder: PathBuf,
    limits: Limits,
    names: HashMap<Identity, String>,
    resolved: Vec<(String, String)>,
}

impl Disk {
    /// With relative paths starting from `folder`.
    pub fn new(folder: impl Into<PathBuf>, limits: Limits) -> Self {
        Self { folder: folder.into(), limits, names: HashMap::new(), resolved: Vec::new() }
    }

    /// Each path that has been asked about, with its name.
    pub fn into_resolved(self) -> Vec<(String, String)> {
        self.resolved
    }

    fn resolve(&mut self, path: &Path) -> String {
        let simple = simplified(path);
        let Some(identity) = Identity::of(&self.folder.join(path)) else {
            return simple.to_string_lossy().into_owned();
        };
        // After a symbolic link, `..` leads elsewhere than its text suggests.
        let is_same = Identity::of(&self.folder.join(&simple)).as_ref() == Some(&identity);
        let name = if is_same { &simple } else { path };
        self.names.entry(identity).or_insert_with(|| name.to_string_lossy().into_owned()).clone()
    }
}

impl Files for Disk {
    fn name(&mut self, path: &Path) -> String {
        let name = self.resolve(path);
        self.resolved.push((path.to_string_lossy().into_owned(), name.clone()));
        name
    }

    fn read(&mut self, name: &str) -> io::Result<String> {
        read_source(&self.folder.join(name), &self.limits)
    }
}

/// What tells a file from every other, by whatever path or link it is reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identity(#[cfg(unix)] [u64; 2], #[cfg(not(unix))] PathBuf);

impl Identity {
    /// That of the file at `path`, if there is one. It is not opened, since a pipe would wait.
    pub fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            fs::metadata(path).ok().map(|file| Self([file.dev(), file.ino()]))
        }
        #[cfg(not(unix))]
        fs::canonicalize(path).ok().map(Self)
    }
}

/// `path` without `.`, and without each `..` that follows the name of a folder.
fn simplified(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for component in path.components() {
        match (component, simple.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = simple.pop(),
            _ => simple.push(component),
        }
    }
    simple
}
