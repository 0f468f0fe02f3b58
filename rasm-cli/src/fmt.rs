//! `rasm fmt`

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use rasm::Limits;
use rasm_runtime::output::replace_file;
use rasm_syntax::{decode, format_source};

use crate::failure::{NEGATIVE, REFUSED};
use crate::{Failure, files, terminal};

#[derive(clap::Args)]
pub struct Options {
    /// Files, or folders to search for `.rasm` files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, but show what would change, and exit with 1 if anything would
    #[arg(long)]
    check: bool,
}

/// A file that is refused does not keep the others from being formatted.
pub fn run(options: &Options) -> Result<(), Failure> {
    let mut found = Vec::new();
    options.paths.iter().try_for_each(|path| files::search(path, "rasm", &mut found))?;
    if let Some(path) = found.iter().find(|path| rasm_asmeta::is_asmetal(path)) {
        return Err(Failure::Refused(format!("`{}` is AsmetaL, not rASM", path.display())));
    }
    if found.is_empty() {
        return Err(Failure::Refused("there is no `.rasm` file to format".into()));
    }
    Failure::gravest(found.iter().map(|path| options.format(path)))
}

impl Options {
    fn format(&self, path: &Path) -> Result<(), Failure> {
        let is_standard_input = path == Path::new("-");
        let name = if is_standard_input { "<stdin>".into() } else { path.to_string_lossy() };
        let unreadable = |error| Failure::file("read", Path::new(&*name), error);
        let bytes = match is_standard_input {
            true => read(io::stdin()),
            false => fs::File::open(path).and_then(read),
        };
        let bytes = bytes.map_err(unreadable)?;
        let text = decode(&bytes).map_err(|error| unreadable(io::Error::other(error)))?;
        let formatted = format_source(&name, &text).map_err(|error| {
            terminal::say(error.render(true).trim_end());
            Failure::Reported(REFUSED)
        })?;
        let is_formatted = formatted.as_bytes() == bytes;
        if self.check && !is_formatted {
            // The status is the verdict, whether or not anyone reads why.
            _ = show_difference(&name, &text, &formatted);
            return Err(Failure::Reported(NEGATIVE));
        }
        if is_standard_input && !self.check {
            io::stdout().write_all(formatted.as_bytes())?;
        } else if !is_formatted {
            let replaced = replace(path, &formatted);
            replaced.map_err(|error| Failure::file("write", path, error))?;
        }
        Ok(())
    }
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    // A rename would go through, since it asks only the folder.
    if fs::metadata(path)?.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    replace_file(path, |mut file| file.write_all(text.as_bytes()))
}

fn read(source: impl Read) -> io::Result<Vec<u8>> {
    let (most, mut bytes) = (Limits::default().source_size, Vec::new());
    if source.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        return Err(io::Error::other(format!("it has more than {most} bytes")));
    }
    Ok(bytes)
}

fn show_difference(name: &str, text: &str, formatted: &str) -> io::Result<()> {
    if text.lines().eq(formatted.lines()) {
        return writeln!(io::stdout(), "{name} differs in its encoding or its line ends");
    }
    writeln!(io::stdout(), "{name} is not formatted:")?;
    terminal::print_diff(text, formatted)
}
