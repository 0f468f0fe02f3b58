//! Messages for people. `anstream` drops their colours for a pipe, and under `NO_COLOR`.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use clap::builder::Styles;
use similar::{ChangeTag, TextDiff};

/// The colours of Cargo's help.
pub const HELP: Styles = Styles::styled()
    .header(AnsiColor::Green.on_default().bold())
    .usage(AnsiColor::Green.on_default().bold())
    .literal(AnsiColor::Cyan.on_default().bold())
    .placeholder(AnsiColor::Cyan.on_default());

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn say(line: impl Display) {
    _ = writeln!(anstream::stderr(), "{line}");
}

pub fn error(message: impl Display) {
    labelled("error", AnsiColor::BrightRed, message);
}

pub fn warning(message: impl Display) {
    labelled("warning", AnsiColor::BrightYellow, message);
}

pub fn note(message: impl Display) {
    labelled("note", AnsiColor::BrightCyan, message);
}

fn labelled(label: &str, colour: AnsiColor, message: impl Display) {
    let style = colour.on_default().bold();
    say(format_args!("{style}{label}{style:#}: {message}"));
}

/// Writes the lines in which two texts differ, and those around them, to standard output.
pub fn print_diff(before: &str, after: &str) -> io::Result<()> {
    /// Past this the diff is still right, but may be longer than it need be.
    const PATIENCE: Duration = Duration::from_secs(1);
    let mut out = anstream::stdout().lock();
    let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(before, after);
    for hunk in diff.unified_diff().iter_hunks() {
        let heading = AnsiColor::Cyan.on_default();
        writeln!(out, "{heading}{}{heading:#}", hunk.header())?;
        for change in hunk.iter_changes() {
            let style = match change.tag() {
                ChangeTag::Delete => AnsiColor::Red.on_default(),
                ChangeTag::Insert => AnsiColor::Green.on_default(),
                ChangeTag::Equal => Style::new(),
            };
            let line = change.value().trim_end_matches(['\r', '\n']);
            writeln!(out, "{style}{}{line}{style:#}", change.tag())?;
        }
    }
    Ok(())
}

/// `1 step`, `2 steps`
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
