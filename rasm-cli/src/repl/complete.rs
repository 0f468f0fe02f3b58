//! Completion of names, and lines that go on.

use std::collections::BTreeSet;

use rasm::Machine;
use rasm_semantics::Builtin;
use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper, Result};

use super::command::COMMANDS;

/// All that a term can name in the current program.
pub struct Names {
    own: BTreeSet<String>,
}

impl Names {
    pub fn of(machine: &Machine) -> Self {
        let program = machine.program();
        let mut own: BTreeSet<String> =
            program.names.keys().map(|name| name.name().into()).collect();
        for enumeration in &program.statics.enums {
            own.insert(enumeration.name().to_owned());
            own.extend(enumeration.variants().iter().map(|variant| variant.name().to_owned()));
        }
        Self { own }
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> Result<(usize, Vec<String>)> {
        let before = line[..at].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let prefix = &line[before.len()..at];
        let matching = |names: &mut dyn Iterator<Item = &str>| -> BTreeSet<String> {
            names.filter(|name| name.starts_with(prefix)).map(str::to_owned).collect()
        };
        let mut found = match before.trim() {
            ":" => matching(&mut COMMANDS.iter().map(|(_, name, ..)| *name)),
            _ => matching(&mut self.own.iter().map(String::as_str)),
        };
        // The background would crowd out the machine's own names.
        if found.is_empty() && before.trim() != ":" {
            found = matching(&mut Builtin::ALL.iter().map(|builtin| builtin.name()));
        }
        Ok((before.len(), found.into_iter().collect()))
    }
}

impl Validator for Names {
    fn validate(&self, context: &mut ValidationContext<'_>) -> Result<ValidationResult> {
        Ok(match context.input().ends_with('\\') {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Helper for Names {}
