//! The `rasm` command, run as a user runs it.

mod paper;
mod transcripts;
