//! Writes files without losing what they hold, or what they are.
//!
//! New contents go to a draft beside the file, which gets the file's owner and permissions, is
//! synced, and is then renamed. A rename would part a file from its other hard links, and not
//! everyone may give a file away. In those cases the draft is copied into the file, and stays until
//! that copy is on the disk.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};

/// Gives the file at `path` the contents that `write` makes, or else leaves it whole.
///
/// A symbolic link stays one, and a [stream](open_stream) is written to.
pub fn replace_file(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    if let Some(stream) = open_stream(path)? {
        return write(&stream);
    }
    let path = link_target(path)?;
    let folder = path.parent().unwrap_or(&path);
    let old = fs::metadata(&path).ok();
    let (draft, mut file) = create_draft(folder)?;
    let discard = |_: &io::Error| _ = fs::remove_file(&draft);
    let can_stand_in = old.map_or(Ok(true), |old| imitate(&file, &old)).inspect_err(discard)?;
    write(&file).and_then(|()| file.sync_all()).inspect_err(discard)?;
    if can_stand_in {
        drop(file);
        fs::rename(&draft, &path).inspect_err(discard)?;
        // Not every system can sync a folder. Without it, a crash may bring the old file back.
        _ = File::open(folder).and_then(|folder| folder.sync_all());
        return Ok(());
    }
    let mut original = OpenOptions::new().write(true).open(&path).inspect_err(discard)?;
    copy_over(&mut file, &mut original).map_err(|error| {
        let message = format!("{error}; the new contents are in `{}`", draft.display());
        io::Error::new(error.kind(), message)
    })?;
    fs::remove_file(&draft)
}

/// Opens `path` for writing if it must be neither replaced nor emptied: a pipe, a device, or a file
/// that the process was given open, as `/dev/stdout` is after `>> log`.
pub fn open_stream(path: &Path) -> io::Result<Option<File>> {
    let Ok(metadata) = fs::metadata(path) else { return Ok(None) };
    if let Some(stream) = standard_stream(&metadata)? {
        return Ok(Some(stream));
    }
    let is_stream = !metadata.is_file() || links(path)?.iter().any(|link| is_descriptor(link));
    is_stream.then(|| OpenOptions::new().append(true).open(path)).transpose()
}

/// Where `path` leads, whether or not a file is there yet.
pub fn link_target(path: &Path) -> io::Result<PathBuf> {
    Ok(links(path)?.pop().unwrap_or_default())
}

/// `path` and each path that its symbolic links lead to, all with their folders resolved.
fn links(path: &Path) -> io::Result<Vec<PathBuf>> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut chain = Vec::new();
    let mut next = std::path::absolute(path)?;
    while chain.len() <= MOST_LINKS {
        let (folder, name) =
            next.parent().zip(next.file_name()).ok_or(io::ErrorKind::IsADirectory)?;
        let folder = folder.canonicalize()?;
        chain.push(folder.join(name));
        match fs::read_link(&next) {
            Ok(target) => next = folder.join(target),
            Err(_) => return Ok(chain),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Whether a resolved path is like `/dev/fd/3`.
fn is_descriptor(path: &Path) -> bool {
    let is_system = path.starts_with("/proc") || path.starts_with("/dev/fd");
    is_system && path.parent().is_some_and(|folder| folder.ends_with("fd"))
}

/// Standard output or standard error, if it goes to this file. It shares their position there.
#[cfg(unix)]
fn standard_stream(file: &Metadata) -> io::Result<Option<File>> {
    use std::io::Write;
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let is_same = |own: Metadata| (own.dev(), own.ino()) == (file.dev(), file.ino());
    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let mut streams = streams.into_iter().flatten().map(File::from);
    let found = streams.find(|stream| stream.metadata().is_ok_and(is_same));
    if found.is_some() {
        io::stdout().flush()?;
    }
    Ok(found)
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> io::Result<Option<File>> {
    Ok(None)
}

/// Makes `draft` as much like the `old` file as is allowed, and says whether it can take its place.
fn imitate(draft: &File, old: &Metadata) -> io::Result<bool> {
    #[cfg(unix)]
    let can_stand_in = {
        use std::os::unix::fs::{MetadataExt, fchown};
        let own = draft.metadata()?;
        let has_owner = (own.uid(), own.gid()) == (old.uid(), old.gid())
            || fchown(draft, Some(old.uid()), Some(old.gid())).is_ok();
        has_owner && old.nlink() == 1
    };
    #[cfg(not(unix))]
    let can_stand_in = true;
    draft.set_permissions(old.permissions())?;
    Ok(can_stand_in)
}

fn copy_over(draft: &mut File, original: &mut File) -> io::Result<()> {
    draft.rewind()?;
    let length = io::copy(draft, original)?;
    original.set_len(length)?;
    original.sync_all()
}

fn create_draft(folder: &Path) -> io::Result<(PathBuf, File)> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    loop {
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = folder.join(format!(".rasm-draft-{}-{number}.tmp", process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return Ok((draft, created?)),
        }
    }
}
