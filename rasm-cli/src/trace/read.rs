//! Reading a trace. Nothing in it is trusted.

use std::io::{BufRead, Read};

use rasm::{Limit, Limits, Machine};
use serde::Deserialize;

use super::{End, FORMAT, Head, Step, VERSION};
use crate::problem::{cause, json_message};
use crate::{Assignment, Problem};

/// The steps of a trace, one at a time.
pub struct Trace<R> {
    reader: R,
    text: Vec<u8>,
    line: u64,
    /// The count of steps after those that have been read.
    steps: u64,
    is_cut_short: bool,
}

/// Where a recorded run started.
pub struct Origin {
    pub machine: Machine,
    /// What the machine was made with. `None` if it was resumed.
    pub seed: Option<u64>,
    /// What was set then.
    pub inputs: Vec<Assignment>,
}

impl<R: BufRead> Trace<R> {
    /// Reads the head. `limits` turns those of the recorded run into those of its machine.
    pub fn open(
        reader: R,
        limits: impl FnOnce(Limits) -> Limits,
    ) -> Result<(Self, Origin), Problem> {
        let mut trace = Self { reader, text: Vec::new(), line: 0, steps: 0, is_cut_short: false };
        let head = trace.head()?;
        let mut recorded = Limits::default();
        for &limit in Limit::ALL {
            recorded.set(limit, *head.limits.get(limit.name()).unwrap_or(&recorded.get(limit)));
        }
        let machine = Machine::builder().limits(limits(recorded)).resume(&head.snapshot);
        let machine = machine.map_err(|error| Problem::at(1, cause(&error)))?;
        trace.steps = machine.steps();
        Ok((trace, Origin { machine, seed: head.seed, inputs: head.inputs }))
    }

    fn head(&mut self) -> Result<Head, Problem> {
        /// What every version starts with.
        #[derive(Deserialize)]
        struct Start {
            format: String,
            version: u64,
        }

        let foreign = || Problem::whole("this is no trace; `rasm run --trace FILE` writes one");
        let damaged =
            |error| Problem::at(1, format!("the head is damaged: {}", json_message(&error)));
        if self.reader.fill_buf()?.starts_with(b"\xEF\xBB\xBF") {
            self.reader.consume(3);
        }
        if !self.reader.fill_buf()?.starts_with(b"{") || !self.next_line()? {
            return Err(foreign());
        }
        match serde_json::from_slice(&self.text) {
            Ok(Start { format, .. }) if format != FORMAT => Err(foreign()),
            Ok(Start { version: VERSION, .. }) => {
                serde_json::from_slice(&self.text).map_err(damaged)
            }
            Ok(Start { version, .. }) => Err(Problem::whole(format!(
                "the trace is of version {version}, and this release reads version {VERSION}"
            ))),
            Err(error) if self.text.starts_with(format!("{{\"format\":\"{FORMAT}").as_bytes()) => {
                Err(damaged(error))
            }
            Err(_) => Err(foreign()),
        }
    }

    /// The next try at a step, or `None` after the last that is whole.
    pub fn next_step(&mut self) -> Result<Option<Step>, Problem> {
        if !self.next_line()? {
            self.is_cut_short = true;
            return Ok(None);
        }
        let step: Step = match serde_json::from_slice(&self.text) {
            Ok(step) => step,
            Err(error) => return self.end(&error).map(|()| None),
        };
        if step.step.checked_sub(1) != Some(self.steps) {
            return Err(self.problem(format!("step {} comes after step {}", step.step, self.steps)));
        }
        if step.fault.is_none() {
            self.steps = step.step;
        } else if !step.updates.is_empty() || step.rewrite.is_some() {
            return Err(self.problem("a step that faulted has changed something".into()));
        }
        Ok(Some(step))
    }

    /// A line that is no step, for `error`, must be the end, or what a killed run left of a line.
    fn end(&mut self, error: &serde_json::Error) -> Result<(), Problem> {
        match serde_json::from_slice(&self.text) {
            Ok(End { end }) if end != self.steps => {
                Err(self.problem(format!("the end at step {end} comes after step {}", self.steps)))
            }
            Ok(_) if self.next_line()? => Err(self.problem("this line comes after the end".into())),
            Ok(_) => Ok(()),
            Err(_) if !self.text.ends_with(b"\n") => {
                self.is_cut_short = true;
                Ok(())
            }
            Err(_) => Err(self.problem(format!("this line is damaged: {}", json_message(error)))),
        }
    }

    /// Reads a line that is not blank, if there is one.
    fn next_line(&mut self) -> Result<bool, Problem> {
        const LONGEST: u64 = 2 << 30;
        loop {
            self.text.clear();
            self.line += 1;
            match self.reader.by_ref().take(LONGEST).read_until(b'\n', &mut self.text)? as u64 {
                0 => return Ok(false),
                LONGEST => {
                    return Err(self.problem(format!("this line has {LONGEST} bytes or more")));
                }
                _ if self.text.trim_ascii().is_empty() => {}
                _ => return Ok(true),
            }
        }
    }
}

impl<R> Trace<R> {
    /// The line that was read last.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The last step, if the trace has turned out to have no end.
    pub fn cut_short_after(&self) -> Option<u64> {
        self.is_cut_short.then_some(self.steps)
    }

    fn problem(&self, message: String) -> Problem {
        Problem::at(self.line, message)
    }
}
