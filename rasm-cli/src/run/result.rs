//! What a run prints when it has ended.

use std::io::{self, BufWriter, Write};

use rasm::{Machine, Value};
use rasm_cli::Assignment;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::Failure;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Print this term in the final state, in place of the state
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, help_heading = "Output")]
    eval: Vec<String>,
    /// Print the final program as source
    #[arg(long, help_heading = "Output")]
    show_pgm: bool,
    /// Print the final state as one JSON object
    #[arg(long, help_heading = "Output")]
    pub json: bool,
}

impl Options {
    pub fn print(&self, machine: &mut Machine, was_watched: bool) -> Result<(), Failure> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.json {
            self.write_json(machine, &mut out)?;
            return Ok(out.flush()?);
        }
        let mut is_first = !was_watched && self.eval.is_empty();
        for term in &self.eval {
            writeln!(out, "{}", machine.eval(term)?)?;
        }
        if is_first {
            for entry in machine.entries() {
                writeln!(out, "{entry}")?;
                is_first = false;
            }
        }
        if self.show_pgm {
            let gap = if is_first { "" } else { "\n" };
            writeln!(out, "{gap}{}", machine.pgm().to_source().trim_end())?;
        }
        Ok(out.flush()?)
    }

    fn write_json(&self, machine: &mut Machine, out: &mut impl Write) -> Result<(), Failure> {
        #[derive(Serialize)]
        struct Ending<'a> {
            version: u32,
            machine: Option<&'a str>,
            steps: u64,
            state: State<'a>,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            eval: Vec<Value>,
            #[serde(skip_serializing_if = "Option::is_none")]
            pgm: Option<String>,
        }

        let values = self.eval.iter().map(|term| machine.eval(term));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let ending = Ending {
            version: 1,
            machine: machine.name(),
            steps: machine.steps(),
            state: State(machine),
            eval: values,
            pgm: self.show_pgm.then(|| machine.pgm().to_source()),
        };
        serde_json::to_writer(&mut *out, &ending).map_err(io::Error::from)?;
        Ok(writeln!(out)?)
    }
}

/// An object whose keys are the locations as they print, so that it can serve as a row of inputs.
struct State<'a>(&'a Machine);

impl Serialize for State<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        for entry in self.0.entries().map(Assignment::from) {
            object.serialize_entry(&entry.location(), &entry.value)?;
        }
        object.end()
    }
}
