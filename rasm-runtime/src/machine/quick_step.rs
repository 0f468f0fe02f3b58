//! Steps on the quick tier.

use std::sync::Arc;

use rasm_semantics::{Cause, FaultKind, FunctionId, Outcome};
use rasm_syntax::Value;

use super::Machine;
use super::native_step::Attempt;
use crate::native::MOST_UPDATES_KEPT_ROOM_FOR;
use crate::quick::{Evaluator, stop};

/// After so many steps, or so much work, the engine is chosen anew.
const LONGEST_BATCH: u64 = 64;
const MOST_WORK: u64 = 1024;

impl Machine {
    /// Takes up to `steps` steps of the current program. If they are observed, the journal lists
    /// every change.
    pub(super) fn attempt_quickly(&mut self, steps: u64, is_observed: bool) -> Attempt {
        let program = Arc::as_ptr(self.program());
        let mut work = 0;
        for _ in 0..steps.min(LONGEST_BATCH) {
            let supply = self.frame.session.supply;
            let evaluated = self.evaluate_main(!is_observed);
            work += self.frame.session.meter.work_done();
            let attempt = match evaluated {
                Ok(()) => self.commit_quickly(),
                Err(cause) => left_unless_final(cause),
            };
            if !matches!(attempt, Attempt::Taken) {
                self.frame.session.supply = supply;
                self.frame.updates = Vec::new();
                return attempt;
            }
            self.steps += 1;
            self.stats.quick_steps += 1;
            if work >= MOST_WORK || Arc::as_ptr(self.program()) != program {
                break;
            }
        }
        self.frame.updates.shrink_to(MOST_UPDATES_KEPT_ROOM_FOR);
        self.engines.note_work(work);
        Attempt::Taken
    }

    #[inline]
    fn evaluate_main(&mut self, combines_scalars: bool) -> Outcome<()> {
        self.store.tidy(self.frame.limits().memory);
        self.frame.updates.clear();
        self.frame.quick.scalars.clear();
        self.evaluate_quickly(FunctionId::MAIN, combines_scalars, true)
    }

    /// Runs a function without parameters, with a fresh allowance of work if `starts_step`.
    #[inline]
    fn evaluate_quickly(
        &mut self,
        function: FunctionId,
        combines_scalars: bool,
        starts_step: bool,
    ) -> Outcome<()> {
        let frame = &mut self.frame;
        if starts_step {
            frame.session.meter.reset(self.store.bytes());
        }
        let body = frame.program[function].body().ok_or_else(stop)?;
        let mut evaluator = Evaluator::new(
            &frame.program,
            self.store.view(),
            &mut frame.session,
            &mut frame.quick,
            &mut frame.updates,
        );
        evaluator.combines_scalars = combines_scalars;
        evaluator.evaluate(body, &[])
    }

    #[inline]
    fn commit_quickly(&mut self) -> Attempt {
        let frame = &self.frame;
        if !frame.quick.scalars.can_commit(&frame.updates, &frame.program, &self.store) {
            return Attempt::Left;
        }
        if frame.updates.is_empty()
            && frame.program.statics.invariants.is_empty()
            && self.store.bytes() <= frame.limits().memory
        {
            frame.quick.scalars.commit(&mut self.store);
            return Attempt::Taken;
        }
        // Collapse reads the old state, and the invariants the new one.
        let set = match self.collapse() {
            Ok(set) => set,
            Err(cause) => return left_unless_final(cause),
        };
        self.frame.quick.scalars.save(&self.store);
        self.frame.quick.scalars.commit(&mut self.store);
        let Err(cause) = self.commit(set) else { return Attempt::Taken };
        self.frame.quick.scalars.undo(&mut self.store);
        if cause.kind == FaultKind::Invariant { Attempt::Refuted } else { Attempt::Faulted(cause) }
    }

    /// Whether the quick tier finds that the invariants hold. If not, the interpreter has to tell.
    pub(super) fn invariants_hold_quickly(&mut self) -> Outcome<bool> {
        for position in 0..self.program().statics.invariants.len() {
            let invariant = self.program().statics.invariants[position];
            match self.evaluate_quickly(invariant, false, position == 0) {
                Ok(()) if matches!(self.frame.quick.result(), Value::Bool(true)) => {}
                Err(cause) if is_final(&cause) => return Err(cause),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

/// An `extern` may not fail twice, and it takes long to reach a limit.
pub(super) fn is_final(cause: &Cause) -> bool {
    matches!(cause.kind, FaultKind::Host | FaultKind::Limit)
}

fn left_unless_final(cause: Box<Cause>) -> Attempt {
    if is_final(&cause) { Attempt::Faulted(cause) } else { Attempt::Left }
}
