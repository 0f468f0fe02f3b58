//! What is compared.

use rasm_runtime::{Entry, Machine};
use rasm_semantics::Supply;
use rasm_syntax::{Tree, Value};

/// All of a machine that a step can change.
#[derive(PartialEq)]
pub(super) struct Sight {
    entries: Vec<Entry>,
    pgm: Tree,
    pub(super) steps: u64,
    supply: Supply,
}

impl Sight {
    pub(super) fn of(machine: &Machine) -> Self {
        let (pgm, steps) = (machine.pgm().clone(), machine.steps());
        Self { entries: machine.entries().collect(), pgm, steps, supply: machine.supply() }
    }

    /// The sizes in this state at which native code changes how it stores a value or a function.
    pub(super) fn sizes(&self) -> impl Iterator<Item = &'static str> {
        let is_large = |entry: &Entry| match &entry.value {
            Value::List(list) => list.len() >= 50,
            Value::Set(set) => (50..1000).contains(&set.len()),
            Value::Multiset(multiset) => multiset.len() >= 50,
            _ => false,
        };
        let is_long =
            |entry: &Entry| matches!(&entry.value, Value::String(text) if text.len() > 256);
        let mut functions = self.entries.chunk_by(|a, b| a.function == b.function);
        [
            self.entries.iter().any(is_large).then_some("state: a collection of 50 elements"),
            self.entries.iter().any(is_long).then_some("state: a string of over 256 bytes"),
            functions.any(|rows| rows.len() >= 200).then_some("state: a function of 200 rows"),
        ]
        .into_iter()
        .flatten()
    }

    /// The first thing in which the two differ.
    pub(super) fn contrast(&self, other: &Self) -> String {
        let only = |ours: &Self, theirs: &Self| {
            let entry = ours.entries.iter().find(|entry| !theirs.entries.contains(entry));
            entry.map_or("nothing".into(), Entry::to_string)
        };
        if self.entries != other.entries {
            format!("{}, but {}", only(self, other), only(other, self))
        } else if self.pgm != other.pgm {
            format!("{}\nbut\n{}", self.pgm.to_source(), other.pgm.to_source())
        } else {
            format!("{:?}, but {:?}", (self.steps, self.supply), (other.steps, other.supply))
        }
    }
}
