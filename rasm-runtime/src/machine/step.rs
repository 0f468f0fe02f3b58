//! Taking steps, on whichever engine.

use rasm_plan::ir::Register;
use rasm_semantics::{Cause, FunctionId};

use super::native_step::Attempt;
use super::{Entry, Machine};
use crate::Fault;
use crate::native::{self, Changes, Code, Exit};
use crate::store::Store;

/// The most steps that native code takes before the runtime looks for an interrupt.
const LONGEST_BATCH: u64 = 1024;

impl Machine {
    /// Takes one step: all of it, or on a fault none of it.
    #[inline]
    pub fn step(&mut self) -> Result<(), Fault> {
        self.check_inputs()?;
        // A host may call this for every sample, so code that needs no preparation is called at once.
        if !self.store.is_prepared || self.frame.is_interrupted() {
            return self.run(1);
        }
        let Self { engines, store: Store { tables, heap, .. }, writes, frame, stats, .. } = self;
        frame[Register::Steps] = 1;
        let (exit, counter) = match (engines.entry(), engines.code()) {
            (native::Entry::Precompiled(steps), _) => {
                (steps(tables, writes, heap, frame), &mut stats.aot_steps)
            }
            (native::Entry::Compiled, Some(Code::Compiled(code))) => {
                let Some(exit) = code.take_steps_as_leaf(tables, frame) else {
                    return self.step_compiled();
                };
                (exit, &mut stats.jit_steps)
            }
            _ => return self.run(1),
        };
        if exit != Exit::Done || frame.is_dirty() {
            return self.conclude_direct_step(exit);
        }
        *counter += 1;
        self.steps += 1;
        Ok(())
    }

    /// Setting up its call takes many registers, which the other ways into code need not save.
    #[inline(never)]
    fn step_compiled(&mut self) -> Result<(), Fault> {
        let Some(code) = self.engines.code() else { return self.run(1) };
        let exit = code.take_steps(1, &mut self.store, &mut self.writes, &mut self.frame);
        if exit != Exit::Done || self.frame.is_dirty() {
            return self.conclude_direct_step(exit);
        }
        *code.which_counter()(&mut self.stats) += 1;
        self.steps += 1;
        Ok(())
    }

    #[inline(never)]
    fn conclude_direct_step(&mut self, exit: Exit) -> Result<(), Fault> {
        let attempt = self.conclude(exit, 1, None);

        self.after(attempt)
    }

    /// Takes `steps` steps, or those before the first that faults.
    pub fn run(&mut self, steps: u64) -> Result<(), Fault> {
        self.check_inputs()?;
        let mut left = steps;
        while left > 0 {
            let before = self.steps;
            self.advance(left.min(LONGEST_BATCH), None)?;
            left -= self.steps - before;
        }
        Ok(())
    }

    /// Takes steps until one changes nothing, but at most `steps`. Says whether it came to one.
    pub fn run_until_stable(&mut self, steps: u64) -> Result<bool, Fault> {
        self.check_inputs()?;
        let mut changes = Changes::up_to(1);
        for _ in 0..steps {
            self.observed_step(&mut changes)?;
            if changes.cells.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes one step, and gives the locations that it changed with their new values, ascending.
    pub fn step_with_changes(&mut self) -> Result<Vec<Entry>, Fault> {
        self.check_inputs()?;
        let mut changes = Changes::up_to(usize::MAX);
        self.observed_step(&mut changes)?;
        let store = &self.store;
        let locate = |(f, cell): (FunctionId, usize)| {
            (f, store.tables[f].arguments(cell, &store.heap), cell)
        };
        let mut cells: Vec<_> = changes.cells.into_iter().map(locate).collect();
        cells.sort_unstable();
        cells.dedup();
        Ok(cells.into_iter().map(|(f, at, cell)| self.entry(f, at, store.value(f, cell))).collect())
    }

    fn observed_step(&mut self, changes: &mut Changes) -> Result<(), Fault> {
        changes.cells.clear();
        self.journal.0.clear();
        self.advance(1, Some(changes))?;
        let differs = |(function, cell, old): &&_| self.store.value(*function, *cell) != *old;
        changes.add(
            self.journal.0.iter().filter(differs).map(|&(function, cell, _)| (function, cell)),
        );

        Ok(())
    }

    /// Takes at least one step and at most `steps`.
    fn advance(&mut self, steps: u64, changes: Option<&mut Changes>) -> Result<(), Fault> {
        let attempt = self.attempt(steps, changes);
        self.after(attempt)
    }

    fn after(&mut self, attempt: Attempt) -> Result<(), Fault> {
        match attempt {
            Attempt::Taken => Ok(()),
            Attempt::Faulted(cause) => Err(self.step_fault(*cause)),
            Attempt::Left => self.interpret_step(),
            Attempt::Refuted => {
                let hook = self.control.hook.take();
                let outcome = self.interpret_step();
                self.control.hook = hook;
                outcome
            }
        }
    }

    fn interpret_step(&mut self) -> Result<(), Fault> {
        let mut work = 0;
        let outcome = self.transact(|interpreter, updates| {
            let evaluated = interpreter.run(FunctionId::MAIN, updates);
            work = interpreter.work_done();
            evaluated
        });
        self.engines.note_work(work);
        outcome.map_err(|cause| self.step_fault(*cause))?;
        self.steps += 1;
        self.stats.interpreted_steps += 1;
        Ok(())
    }

    fn step_fault(&self, mut cause: Cause) -> Fault {
        self.acknowledge(&mut cause);
        Fault::new(cause, Some(self.steps + 1), &self.sources)
    }
}
