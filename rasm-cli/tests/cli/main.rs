//! The `rasm` command, run as a user runs it.

#[cfg(unix)]
mod asmeta;
mod browser;
mod check;
mod formatting;
mod killing;
mod manual;
mod paper;
mod repl;
mod run;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
mod traces;
mod transcripts;
