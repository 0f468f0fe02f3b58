//! The way back to an earlier step.
//!
//! A run repeats exactly, so any state follows from a copy of the machine before it. A copy is
//! needed only where the user changed something. Others are kept to shorten the way.

use std::time::Duration;

use rasm::Machine;

pub struct Timeline {
    /// Ascending by step. None is later than the machine itself.
    checkpoints: Vec<Checkpoint>,
    /// Whether the user has changed the machine since its last step.
    is_edited: bool,
    /// How long the steps since the last checkpoint took.
    cost: Duration,
}

struct Checkpoint {
    machine: Machine,
    is_needed: bool,
}

const MOST_CHECKPOINTS: usize = 100;

impl Timeline {
    pub fn new() -> Self {
        Self { checkpoints: Vec::new(), is_edited: true, cost: Duration::ZERO }
    }

    pub fn note_edit(&mut self) {
        self.is_edited = true;
    }

    pub fn note_steps(&mut self, cost: Duration) {
        self.cost += cost;
    }

    /// To be called before the machine takes steps.
    pub fn leave(&mut self, machine: &Machine) {
        const LONG_WAY: Duration = Duration::from_millis(200);
        if !self.is_edited && self.cost < LONG_WAY {
            return;
        }
        let replaced = self.checkpoints.pop_if(|last| last.machine.steps() == machine.steps());
        let is_needed = self.is_edited || replaced.is_some_and(|last| last.is_needed);
        if self.checkpoints.len() == MOST_CHECKPOINTS {
            let spare = self.checkpoints.iter().position(|checkpoint| !checkpoint.is_needed);
            self.checkpoints.remove(spare.unwrap_or(0));
        }
        self.checkpoints.push(Checkpoint { machine: machine.clone(), is_needed });
        (self.is_edited, self.cost) = (false, Duration::ZERO);
    }

    /// The earliest step that can be reached.
    pub fn first_step(&self) -> Option<u64> {
        self.checkpoints.first().map(|checkpoint| checkpoint.machine.steps())
    }

    /// A machine from which steps alone lead to `step`.
    pub fn before(&self, step: u64) -> Option<Machine> {
        let found = self.checkpoints.iter().rfind(|checkpoint| checkpoint.machine.steps() <= step);
        found.map(|checkpoint| checkpoint.machine.clone())
    }

    /// Forgets all after `step`, to which the machine has returned.
    pub fn rewind(&mut self, step: u64) {
        self.checkpoints.retain(|checkpoint| checkpoint.machine.steps() <= step);
        self.is_edited = false;
    }
}
