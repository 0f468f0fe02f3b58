//! A step in native code: what the runtime does before it, and after it.

use rasm_plan::Plan;
use rasm_semantics::{Cause, FaultKind};
use rasm_syntax::Limit;

use super::Machine;
use crate::native::{Changes, Exit};

/// The stack on which deep recursion is tried again. Only what it uses takes memory.
const DEEP_STACK: usize = 256 << 20;

/// What came of offering steps to native code.
pub(super) enum Attempt {
    /// At least one was taken.
    Taken,
    /// The next is left to the interpreter: there is no code, or the code stopped.
    Left,
    /// The next breaks an invariant. Only the interpreter can blame all that the invariant read,
    /// but the hook has been asked about the step's rewrite already.
    Refuted,
    /// The next has this fault, for which the interpreter need not repeat it.
    Faulted(Box<Cause>),
}

impl Machine {
    pub(super) fn attempt(&mut self, steps: u64, changes: Option<&mut Changes>) -> Attempt {
        let Self { engines, store, writes, frame, stats, .. } = self;
        if let Err(cause) = engines.select(store, writes, frame, self.steps, stats) {
            return Attempt::Faulted(cause);
        }
        if engines.code().is_none() || frame.is_interrupted() {
            return Attempt::Left;
        }
        let exit = self.enter(steps);
        self.conclude(exit, steps, changes)
    }

    fn enter(&mut self, steps: u64) -> Exit {
        let Some(code) = self.engines.code() else { return Exit::Stopped };
        self.store.sweep();
        self.writes.prepare(&self.store);
        if code.needs().has_calls {
            self.frame.find_stack_limit();
        }
        code.take_steps(steps, &mut self.store, &mut self.writes, &mut self.frame)
    }

    /// Counts the steps that native code committed of the `steps` that it was given, and sees to
    /// the one at which it returned.
    pub(super) fn conclude(
        &mut self,
        mut exit: Exit,
        steps: u64,
        changes: Option<&mut Changes>,
    ) -> Attempt {
        let Some(counter) = self.engines.code().map(|code| code.which_counter()) else {
            return Attempt::Left;
        };
        let mut taken = steps - self.frame.steps_left();
        if exit == Exit::Stopped && self.frame.is_out_of_stack() {
            self.discard();
            exit = stacker::grow(DEEP_STACK, || self.enter(1));
            taken += u64::from(exit == Exit::Done);
        }
        *counter(&mut self.stats) += taken;
        self.steps += taken;
        self.engines.note_work(self.frame.work_done());
        let attempt = match (exit, self.frame.take_failure()) {
            (Exit::Done, _) => Attempt::Taken,
            (Exit::Unfinished, _) => self.finish(changes),
            // The interpreter lets go of values sooner, and may get by.
            (Exit::Stopped, Some(cause))
                if cause.limit == Some(Limit::Memory) && self.frame.holds_values() =>
            {
                Attempt::Left
            }
            // An `extern` may not fail twice, and it takes long to reach a limit.
            (_, Some(cause)) if matches!(cause.kind, FaultKind::Host | FaultKind::Limit) => {
                Attempt::Faulted(cause)
            }
            (Exit::Stopped, _) => Attempt::Left,
        };
        if matches!(attempt, Attempt::Taken) {
            self.frame.keep_supply();
            *counter(&mut self.stats) += u64::from(exit == Exit::Unfinished);
            self.steps += u64::from(exit == Exit::Unfinished);
        }
        self.discard();
        attempt
    }

    /// Forgets all that is left of a step.
    fn discard(&mut self) {
        self.writes.clear();
        self.frame.reset();
    }

    /// Commits what native code has written, together with the update multiset.
    fn finish(&mut self, changes: Option<&mut Changes>) -> Attempt {
        // Rules need not have run in their order, so only the interpreter knows the first fault.
        let set = if self.frame.updates.is_empty() { Ok(Vec::new()) } else { self.collapse() };
        let Ok(set) = set else { return Attempt::Left };
        let is_written = |at| {
            self.writes.has_written(&self.store, at) || self.frame.new_rows.has(&self.store, at)
        };
        if set.iter().any(|change| is_written(&change.location)) {
            return Attempt::Left;
        }
        self.writes.exchange(&mut self.store);
        self.frame.new_rows.commit(&mut self.store);
        if let Err(cause) = self.commit(set) {
            self.frame.new_rows.undo(&mut self.store);
            self.writes.exchange(&mut self.store);
            let is_refuted = cause.kind == FaultKind::Invariant;
            return if is_refuted { Attempt::Refuted } else { Attempt::Faulted(cause) };
        }
        if let Some(changes) = changes {
            self.writes.list_changes(&self.store, changes);
            self.frame.new_rows.list_changes(changes);
        }
        Attempt::Taken
    }

    /// Whether native code finds that the invariants hold. If not, the interpreter has to tell.
    pub(super) fn invariants_hold_natively(&mut self) -> bool {
        let Some(code) = self.engines.code_for(&self.frame.program) else { return false };
        self.frame.session.meter.reset(self.store.bytes());
        self.frame.find_stack_limit();
        self.frame.aside(|frame| {
            code.call(Plan::STEPS, Plan::INVARIANTS, &[], &self.store, frame).is_some()
        })
    }
}
