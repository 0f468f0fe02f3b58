//! A term that is evaluated after each step.

use rasm::{Machine, Value};
use rasm_runtime::PreparedTerm;
use rasm_semantics::abridged;

use crate::Failure;

pub struct Term {
    text: String,
    prepared: PreparedTerm,
}

impl Term {
    /// Checks the term against the machine's program.
    pub fn new(text: &str, machine: &Machine) -> Result<Self, Failure> {
        Ok(Self { text: text.trim().to_owned(), prepared: machine.prepare(text)? })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn value(&mut self, machine: &mut Machine) -> Result<Value, Failure> {
        match machine.eval_prepared(&mut self.prepared).map_err(Failure::from) {
            // A step that was taken gets its row. The run sees Ctrl-C before the next.
            Err(Failure::Interrupted) => Ok(machine.eval_prepared(&mut self.prepared)?),
            outcome => outcome,
        }
    }

    /// Whether it is `true`. It may also be `false` or `undef`.
    pub fn holds(&mut self, machine: &mut Machine) -> Result<bool, Failure> {
        match self.value(machine)? {
            Value::Bool(truth) => Ok(truth),
            Value::Undef => Ok(false),
            other => {
                let (text, value) = (&self.text, abridged(&other));
                Err(Failure::Refused(format!("`{text}` is no condition: its value is {value}")))
            }
        }
    }
}
