//! Snapshots as JSON, in memory and in files.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use serde::Deserialize;

use super::{FORMAT, Snapshot, VERSION, is_newer};
use crate::output::replace_file;
use crate::{Error, ErrorKind};

impl Snapshot {
    /// Writes a file. Whenever the process or the system stops, it holds the old snapshot or the
    /// new one, whole, unless it has to be written in place to keep its owner or its hard links.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let write = |file: &File| {
            let mut out = BufWriter::new(file);
            serde_json::to_writer(&mut out, self)?;
            writeln!(out).and_then(|()| out.flush())
        };
        replace_file(path.as_ref(), write).map_err(|error| Error::io("write", path.as_ref(), error))
    }

    /// Reads a file. It is refused as [`Damaged`](ErrorKind::Damaged) if it is truncated or altered,
    /// and as [`NewerVersion`](ErrorKind::NewerVersion) if a later format has it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read_if_json(path).map_err(|error| Error::io("read", path, error))?;
        parse(&bytes, &format!("`{}`", path.display()))
    }

    /// What [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec(self).expect("a snapshot has a form in JSON");
        bytes.push(b'\n');
        bytes
    }

    /// As [`load`](Self::load), from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        parse(bytes, "the data")
    }
}

fn parse(bytes: &[u8], name: &str) -> Result<Snapshot, Error> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<String>,
        version: Option<u64>,
    }

    serde_json::from_slice(bytes).map_err(|error| {
        let damaged = |how: String| Error::new(ErrorKind::Damaged, format!("{name} {how}"));
        match serde_json::from_slice::<Header>(bytes) {
            Ok(Header { format, .. }) if format.as_deref() != Some(FORMAT) => {
                damaged("is no snapshot of rASM".into())
            }
            Ok(Header { version: Some(version), .. }) if version > VERSION.into() => {
                Error::new(ErrorKind::NewerVersion, format!("{name} {}", is_newer(version)))
            }
            Err(_) if !may_be_json(bytes) => damaged("is no snapshot of rASM".into()),
            Err(end) if end.is_eof() => damaged("is a truncated snapshot".into()),
            _ => damaged(format!("is an altered snapshot: {}", rasm_semantics::abridged(&error))),
        }
    })
}

fn may_be_json(start: &[u8]) -> bool {
    start.trim_ascii_start().first().is_none_or(|&first| first == b'{')
}

/// The file, or only its start if that shows it to be something else, which may have no end.
fn read_if_json(path: &Path) -> io::Result<Vec<u8>> {
    const START: u64 = 4096;
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    (&mut file).take(START).read_to_end(&mut bytes)?;
    if bytes.trim_ascii_start().starts_with(b"{") {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
