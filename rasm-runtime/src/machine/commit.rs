//! The second half of a step: collapse, check, apply, and undo if the new state is refused.

use std::mem;
use std::sync::Arc;

use rasm_semantics::{Change, FunctionId, Interpreter, Outcome, Program, Update, check_types};
use rasm_syntax::{Limit, Value};

use super::Machine;
use crate::Engine;
use crate::native::MOST_UPDATES_KEPT_ROOM_FOR;

/// The old value of each cell that the last commit set through [`Change`]s.
#[derive(Clone, Default)]
pub(super) struct Journal(pub(super) Vec<(FunctionId, usize, Value)>);

impl Machine {
    /// Commits the updates that `evaluate` yields in the current state, or else changes nothing.
    pub(super) fn transact(
        &mut self,
        evaluate: impl FnOnce(&mut Interpreter<'_>, &mut Vec<Update>) -> Outcome<()>,
    ) -> Outcome<()> {
        self.store.tidy(self.limits().memory);
        let supply = self.frame.session.supply;
        let mut updates = mem::take(&mut self.frame.updates);
        updates.clear();
        let evaluated = evaluate(&mut self.interpreter(), &mut updates);
        self.frame.updates = updates;
        let mut committed =
            evaluated.and_then(|()| self.collapse()).and_then(|set| self.commit(set));
        if let Err(cause) = &mut committed {
            self.acknowledge(cause);
            self.frame.session.supply = supply;
            self.frame.updates.clear();
        }
        self.frame.updates.shrink_to(MOST_UPDATES_KEPT_ROOM_FOR);
        committed
    }

    /// The update set of the update multiset, with its types checked.
    pub(super) fn collapse(&mut self) -> Outcome<Vec<Change>> {
        let frame = &mut self.frame;
        let mut interpreter = Interpreter::new(&frame.program, &self.store, &mut frame.session);
        let changes = interpreter.collapse(&frame.updates);
        frame.updates.clear();
        changes.and_then(|changes| check_types(&frame.program, &changes).map(|()| changes))
    }

    /// Applies an update set, unless the new `pgm` cannot be raised or an invariant breaks.
    pub(super) fn commit(&mut self, changes: Vec<Change>) -> Outcome<()> {
        let next = self.next_program(&changes)?;
        self.journal.0.clear();
        // Widening a layout moves cells, so it comes before any is noted.
        for Change { location, value, .. } in &changes {
            self.store.make_room(
                location.function,
                &self.frame.program[location.function],
                &location.arguments,
                value,
            );
        }
        for Change { location, value, .. } in &changes {
            let cell = self.store.claim(location.function, &location.arguments);
            self.journal.0.push((
                location.function,
                cell,
                self.store.value(location.function, cell),
            ));
            self.store.set(location.function, cell, value);
        }
        let old = next.map(|next| mem::replace(&mut self.frame.program, next));
        let accepted = self.accept_state().map_err(|cause| self.blame_changes(cause, &changes));
        match (&accepted, old) {
            (Ok(()), Some(old)) => self.rewritten(old),
            (Ok(()), None) => {}
            (Err(_), old) => self.undo(old),
        }
        accepted
    }

    fn next_program(&mut self, changes: &[Change]) -> Outcome<Option<Arc<Program>>> {
        match changes.iter().find(|change| change.location.function == FunctionId::PGM) {
            Some(Change { value: Value::Tree(pgm), source, .. }) if pgm != self.pgm() => {
                self.raise_program(pgm, source).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Completes the new state, and holds it to the limits and the invariants.
    pub(super) fn accept_state(&mut self) -> Outcome<()> {
        if self.store.len() < self.program().functions.len() {
            self.create_functions()?;
        }
        if self.store.bytes() > self.limits().memory {
            return Err(self.frame.session.meter.exceeded(Limit::Memory));
        }
        if self.program().statics.invariants.is_empty() || self.invariants_hold_natively() {
            return Ok(());
        }
        if self.engine() != Engine::Interpret && self.invariants_hold_quickly()? {
            return Ok(());
        }
        self.interpreter().check_invariants()
    }

    fn undo(&mut self, program: Option<Arc<Program>>) {
        if let Some(program) = program {
            self.store.truncate(program.functions.len());
            self.frame.program = program;
        }
        for (function, cell, value) in self.journal.0.drain(..) {
            self.store.set(function, cell, &value);
        }
    }
}
