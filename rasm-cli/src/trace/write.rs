//! Writing a trace.

use std::io::{self, Write};

use rasm::{Limit, Machine};
use serde::Serialize;

use super::{End, FORMAT, Head, Step, VERSION};
use crate::Assignment;

/// Writes each step as it comes, and keeps none.
pub struct Recorder<W>(W);

impl<W: Write> Recorder<W> {
    /// Writes the head, for a machine that was made with `seed` and then given `inputs`.
    pub fn start(
        out: W,
        machine: &Machine,
        seed: Option<u64>,
        inputs: Vec<Assignment>,
    ) -> io::Result<Self> {
        let limit = |&limit: &Limit| (limit.name().to_owned(), machine.limits().get(limit));
        let limits = Limit::ALL.iter().map(limit).collect();
        let (format, snapshot) = (FORMAT.to_owned(), machine.snapshot());
        let mut recorder = Self(out);
        recorder.line(&Head { format, version: VERSION, seed, limits, inputs, snapshot })?;
        recorder.flush().map(|()| recorder)
    }

    pub fn record(&mut self, step: &Step) -> io::Result<()> {
        self.line(step)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    /// Marks the trace as whole.
    pub fn finish(mut self, machine: &Machine) -> io::Result<()> {
        self.line(&End { end: machine.steps() })?;
        self.flush()
    }

    fn line(&mut self, line: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, line)?;
        self.0.write_all(b"\n")
    }
}
