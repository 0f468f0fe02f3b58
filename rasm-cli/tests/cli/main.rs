//! The `rasm` command, run as a user runs it.

#[cfg(unix)]
mod asmeta;
mod browser;
mod check;
mod equiv;
mod formatting;
mod killing;
mod manual;
mod names;
#[cfg(unix)]
mod outputs;
mod paper;
#[cfg(unix)]
mod process;
mod repl;
mod run;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
mod traces;
mod transcripts;
#[cfg(unix)]
mod uses;
