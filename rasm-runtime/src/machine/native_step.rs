//! A step in native code: what the runtime does before it, and after it.

use rasm_plan::Plan;
use rasm_semantics::{Action, Cause, FaultKind, Operator, Update};
use rasm_syntax::{Limit, with_stack};

use super::Machine;
use super::quick_step::is_final;
use crate::Engine;
use crate::native::{Changes, Exit, Terms};
use crate::store::Store;

/// The sizes of the stack on which deep recursion is tried again. Only what it uses takes memory.
const DEEP_STACKS: [usize; 3] = [256 << 20, 64 << 20, 16 << 20];

/// What came of offering steps to native code or to the quick tier.
pub(super) enum Attempt {
    /// At least one was taken.
    Taken,
    /// The next is left to the interpreter: the host chose that, or the code stopped.
    Left,
    /// The next breaks an invariant. Only the interpreter can blame all that the invariant read,
    /// but the hook has been asked about the step's rewrite already.
    Refuted,
    /// The next has this fault, for which the interpreter need not repeat it.
    Faulted(Box<Cause>),
}

impl Machine {
    pub(super) fn attempt(&mut self, steps: u64, mut changes: Option<&mut Changes>) -> Attempt {
        let Self { engines, store, writes, frame, stats, .. } = self;
        if let Err(cause) = engines.select(store, writes, frame, self.steps, stats) {
            return Attempt::Faulted(cause);
        }
        if engines.choice() == Engine::Interpret || frame.is_interrupted() {
            return Attempt::Left;
        }
        let Some(code) = engines.code() else {
            return self.attempt_quickly(steps, changes.is_some());
        };
        if !code.needs().is_within(frame.limits()) {
            return Attempt::Left;
        }
        changes.as_mut().into_iter().for_each(|changes| changes.start(store));
        let exit = self.enter(steps, changes.is_some());
        self.conclude(exit, steps, changes)
    }

    fn enter(&mut self, steps: u64, is_observed: bool) -> Exit {
        let Some(code) = self.engines.code() else { return Exit::Stopped };
        if code.needs().has_calls {
            self.frame.find_stack_limit();
        }
        if is_observed {
            self.frame.observe();
        }
        self.frame.note_memory(
            self.store.tables.bytes(),
            self.store.heap.bytes(),
            self.writes.bytes(),
        );
        code.take_steps(steps, &mut self.store, &mut self.writes, &mut self.frame)
    }

    /// Takes one step on the largest stack that the system has room for.
    fn enter_on_a_deep_stack(&mut self, is_observed: bool) -> Exit {
        let mut enter = |size| with_stack(usize::MAX, size, || self.enter(1, is_observed));
        DEEP_STACKS.into_iter().find_map(&mut enter).unwrap_or(Exit::Stopped)
    }

    /// Counts the steps that native code committed of the `steps` that it was given, and sees to
    /// the one at which it returned.
    pub(super) fn conclude(
        &mut self,
        mut exit: Exit,
        steps: u64,
        mut changes: Option<&mut Changes>,
    ) -> Attempt {
        let Some(counter) = self.engines.code().map(|code| code.which_counter()) else {
            return Attempt::Left;
        };
        let mut taken = steps - self.frame.steps_left();
        if exit == Exit::Stopped && self.frame.is_out_of_stack() {
            self.abandon_step();
            exit = self.enter_on_a_deep_stack(changes.is_some());
            taken += u64::from(exit == Exit::Done);
        }
        *counter(&mut self.stats) += taken;
        self.steps += taken;
        self.engines.note_work(self.frame.work_done());
        let attempt = match (exit, self.frame.take_failure()) {
            (Exit::Done, _) => {
                changes
                    .as_mut()
                    .into_iter()
                    .for_each(|changes| changes.add_scalars(&mut self.store));
                Attempt::Taken
            }
            (Exit::Unfinished, _) => self.finish(),
            // The interpreter lets go of values sooner, and may get by.
            (_, Some(cause))
                if cause.limit == Some(Limit::Memory) && self.store.heap.temporaries() > 0 =>
            {
                Attempt::Left
            }
            (_, Some(cause)) if is_final(&cause) => Attempt::Faulted(cause),
            (Exit::Stopped, _) => Attempt::Left,
        };
        if matches!(attempt, Attempt::Taken) {
            *counter(&mut self.stats) += u64::from(exit == Exit::Unfinished);
            self.steps += u64::from(exit == Exit::Unfinished);
            self.make_final(changes);
        } else {
            self.abandon_step();
        }
        attempt
    }

    /// Ends a step that has been committed.
    fn make_final(&mut self, changes: Option<&mut Changes>) {
        let Store { tables, heap, .. } = &mut self.store;
        if let Some(changes) = changes {
            self.writes.list_changes(tables, heap, changes);
        }
        self.writes.finish(tables, heap);
        self.frame.next_step();
        self.clean_up();
    }

    /// Undoes all that is left of a step.
    fn abandon_step(&mut self) {
        self.writes.roll_back(&mut self.store.tables, &mut self.store.heap);
        self.clean_up();
    }

    fn clean_up(&mut self) {
        self.store.heap.end_step();
        self.store.is_prepared &= !self.store.tables.is_due() && !self.store.heap.is_due();
        self.writes.shrink();
        self.frame.reset();
    }

    /// Commits what native code has logged, together with the update multiset.
    fn finish(&mut self) -> Attempt {
        // A declared operator may read the state, in which a sequence has left its changes.
        let reads_state =
            |update: &Update| matches!(update.action, Action::Shared(Operator::Declared(_), _));
        if self.writes.meets(&self.frame.updates, &self.store)
            || self.frame.updates.iter().any(reads_state) && self.writes.has_applied()
        {
            return Attempt::Left;
        }
        // Rules need not have run in their order, so only the interpreter knows the first fault.
        let Ok(set) = self.collapse() else { return Attempt::Left };
        // No layout can be widened under the log.
        let is_held = set.iter().all(|change| {
            self.store.holds(change.location.function, &change.location.arguments, &change.value)
        });
        let Store { tables, heap, .. } = &mut self.store;
        let terms = Terms { limits: self.frame.limits(), is_observed: true };
        if !is_held || self.writes.commit(0, tables, heap, terms).is_none() {
            return Attempt::Left;
        }
        match self.commit(set) {
            Ok(()) => Attempt::Taken,
            Err(cause) if cause.kind == FaultKind::Invariant => Attempt::Refuted,
            Err(cause) => Attempt::Faulted(cause),
        }
    }

    /// Whether native code finds that the invariants hold. If not, the interpreter has to tell.
    pub(super) fn invariants_hold_natively(&mut self) -> bool {
        let Self { engines, store, frame, .. } = self;
        let is_usable = |code: &&crate::native::Code| {
            code.needs().is_within(frame.limits()) && !store.has_new_layout
        };
        let Some(code) = engines.code_for(&frame.program).filter(is_usable) else { return false };
        if !store.heap.convert_stored() {
            return false;
        }
        let temporaries = store.heap.temporaries();
        frame.note_memory(store.tables.bytes(), store.heap.bytes(), 0);
        frame.find_stack_limit();
        let outcome = frame.aside(|frame| {
            code.call(Plan::STEPS, Plan::INVARIANTS, &[], &store.tables, &mut store.heap, frame)
        });
        store.heap.release(temporaries);
        outcome.is_some()
    }
}
