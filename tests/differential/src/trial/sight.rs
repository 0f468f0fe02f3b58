//! What is compared.

use rasm_runtime::{Entry, Machine};
use rasm_semantics::Supply;
use rasm_syntax::Tree;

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
