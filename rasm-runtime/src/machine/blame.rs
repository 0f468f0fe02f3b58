//! Which updates broke an invariant.

use std::cell::RefCell;
use std::collections::BTreeMap;

use hashbrown::HashMap;
use rasm_semantics::{
    Arguments, Cause, Change, FaultKind, FunctionId, Interpreter, Location, State, abridged,
};
use rasm_syntax::Value;

use super::Machine;
use crate::store::Store;

const MOST_BLAMED: usize = 4;

impl Machine {
    /// Adds to the fault of an invariant the `changes` that it read, which have been applied.
    #[cold]
    pub(super) fn blame_changes(
        &mut self,
        mut cause: Box<Cause>,
        changes: &[Change],
    ) -> Box<Cause> {
        let program = &self.frame.program;
        cause.program = Some(program.clone());
        let is_broken = |&&id: &&FunctionId| {
            let blamed = cause.culprits.first().map(|culprit| &culprit.source);
            program[id].body().zip(blamed).is_some_and(|(body, tree)| body.tree.is_same(tree))
        };
        let broken = program.statics.invariants.iter().find(is_broken);
        let (FaultKind::Invariant, Some(&invariant)) = (cause.kind, broken) else { return cause };

        let written = changes.iter().map(|change| (&change.location, change));
        let state =
            Watched { store: &self.store, written: written.collect(), read: RefCell::default() };
        self.frame.session.meter.reset(self.store.bytes());
        _ = Interpreter::new(program, &state, &mut self.frame.session).call(invariant, &[]);
        for Change { location, value, source } in state.read.take().into_values().take(MOST_BLAMED)
        {
            let entry = self.entry(location.function, location.arguments.clone(), value.clone());
            cause.location.get_or_insert_with(|| abridged(&entry.location()));
            cause.values.push(value.clone());
            cause = cause.blaming(source, format!("makes {}", abridged(&entry)));
        }
        // It may have done its harm through a derived function.
        match changes.iter().find(|change| change.location.function == FunctionId::PGM) {
            Some(rewrite) => cause.blaming(&rewrite.source, "rewrites `pgm`"),
            None => cause,
        }
    }
}

/// The new state, which notes for each function the last changed location that was read. In a
/// quantifier, that is the one that decided.
struct Watched<'a> {
    store: &'a Store,
    written: HashMap<&'a Location, &'a Change>,
    read: RefCell<BTreeMap<FunctionId, &'a Change>>,
}

impl State for Watched<'_> {
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        let location = Location { function, arguments: arguments.into() };
        if let Some(&change) = self.written.get(&location).filter(|_| function != FunctionId::PGM) {
            self.read.borrow_mut().insert(function, change);
        }
        self.store.read(function, arguments)
    }

    fn background(&self, function: FunctionId) -> Option<Value> {
        self.store.background(function)
    }

    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments> {
        self.store.stored(function, pattern)
    }
}
