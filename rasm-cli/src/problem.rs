//! Why a file cannot be read.

use std::{fmt, io};

/// What is wrong with an input table or a trace, and where.
#[derive(Debug, PartialEq, Eq)]
pub struct Problem {
    /// The line, from 1, unless it concerns the whole file.
    pub line: Option<u64>,
    /// The cause.
    pub message: String,
}

impl Problem {
    pub fn at(line: u64, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    pub fn whole(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    /// The problem as `file:LINE: cause`.
    pub fn within(&self, file: impl fmt::Display) -> String {
        match self.line {
            Some(line) => format!("{file}:{line}: {}", self.message),
            None => format!("{file}: {}", self.message),
        }
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Self::whole(format!("cannot be read: {error}"))
    }
}

/// Text from a file, for a message: in backticks, short, and with nothing that a terminal obeys.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::from("`");
    for (index, character) in text.chars().enumerate() {
        match character {
            _ if index == LONGEST => return shown + "…`",
            control if control.is_control() => shown.extend(control.escape_debug()),
            plain => shown.push(plain),
        }
    }
    shown + "`"
}

/// What serde_json has to say of one line, without its own count of lines.
pub fn json_message(error: &serde_json::Error) -> String {
    let place = format!(" at line {} column {}", error.line(), error.column());
    match error.to_string().strip_suffix(&place) {
        Some(cause) => format!("{cause} at column {}", error.column()),
        None => error.to_string(),
    }
}

/// An error of the library, to go within another message.
pub fn cause(error: &rasm::Error) -> String {
    let report = error.to_string();
    report.strip_prefix("error: ").map(str::to_owned).unwrap_or(report)
}
