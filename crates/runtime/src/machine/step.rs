//! Taking steps.

use rasm_semantics::FunctionId;

use super::{Entry, Machine};
use crate::Fault;

impl Machine {
    /// Takes one step: all of it, or on a fault none of it.
    #[inline]
    pub fn step(&mut self) -> Result<(), Fault> {
        self.run(1)
    }

    /// Takes `steps` steps, or those before the first that faults.
    pub fn run(&mut self, steps: u64) -> Result<(), Fault> {
        self.check_inputs()?;
        (0..steps).try_for_each(|_| self.interpret_step())
    }

    /// Takes steps until one changes nothing, but at most `steps`. Says whether it came to one.
    pub fn run_until_stable(&mut self, steps: u64) -> Result<bool, Fault> {
        self.check_inputs()?;
        for _ in 0..steps {
            self.interpret_step()?;
            if self.changed_cells().next().is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes one step, and gives the locations that it changed with their new values, ascending.
    pub fn step_with_changes(&mut self) -> Result<Vec<Entry>, Fault> {
        self.check_inputs()?;
        self.interpret_step()?;
        let mut cells: Vec<_> = self
            .changed_cells()
            .map(|(f, cell)| (f, self.store.tables[f].arguments(cell, &self.store.codec), cell))
            .collect();
        cells.sort_unstable();
        Ok(cells
            .into_iter()
            .map(|(f, at, cell)| self.entry(f, at, self.store.value(f, cell)))
            .collect())
    }

    /// The cells that the last step gave another value.
    fn changed_cells(&self) -> impl Iterator<Item = (FunctionId, usize)> {
        let differs = |(function, cell, old): &&_| self.store.value(*function, *cell) != *old;
        self.journal.0.iter().filter(differs).map(|&(function, cell, _)| (function, cell))
    }

    fn interpret_step(&mut self) -> Result<(), Fault> {
        self.transact(|interpreter, updates| interpreter.run(FunctionId::MAIN, updates))
            .map_err(|cause| Fault::new(*cause, Some(self.steps + 1), &self.sources))?;
        self.steps += 1;
        self.stats.interpreted_steps += 1;
        Ok(())
    }
}
