//! Running the binary in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub const COUNTER: &str = "machine Counter controlled n: Int = 0 rule main = n += 1";

/// A scratch folder that starts with a copy of `files/`.
pub struct Folder(TempDir);

/// How a command ended, and what it printed.
#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/files");
        for file in fs::read_dir(files).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
        }
        folder
    }

    /// With `machine` as the file `m.rasm`.
    pub fn with(machine: &str) -> Self {
        let folder = Self::new();
        folder.write("m.rasm", machine);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rasm"));
        command.args(words(line)).current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// A line of the shell, in which `$RASM` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .env("RASM", env!("CARGO_BIN_EXE_rasm"))
            .current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    #[cfg(unix)]
    pub fn sh(&self, line: &str) -> Ended {
        self.shell(line).output().unwrap().into()
    }

    pub fn spawn(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    pub fn rasm(&self, line: &str) -> Ended {
        self.feed(line, "")
    }

    pub fn feed(&self, line: &str, input: impl AsRef<[u8]> + Send) -> Ended {
        let mut child = self.spawn(line);
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A command that refuses its input need not read all of it.
            scope.spawn(move || _ = stdin.write_all(input.as_ref()));
            child.wait_with_output().unwrap().into()
        })
    }
}

/// Cuts a line at its spaces, but for those within single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let cut = |(index, part)| {
        if index % 2 == 1 { vec![part] } else { str::split_whitespace(part).collect() }
    };
    line.split('\'').enumerate().flat_map(cut).collect()
}

impl From<Output> for Ended {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: status.code(), out, err }
    }
}

impl Ended {
    /// The output of a command that succeeded without a word on standard error.
    #[track_caller]
    pub fn quiet(self) -> String {
        assert_eq!((self.status, &*self.err), (Some(0), ""), "{}", self.out);
        self.out
    }

    /// The output of a command that ended with `status`, and said `message` on standard error.
    #[track_caller]
    pub fn saying(self, status: i32, message: &str) -> String {
        assert!(self.status == Some(status) && self.err.contains(message), "{message}: {self:#?}");
        self.out
    }
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// For the characters that Windows-1252 shares with Latin-1.
pub fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}
