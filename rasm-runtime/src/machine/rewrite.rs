//! A change of `pgm`: raising the new program, and making room for its new functions.

use std::sync::Arc;

use rasm_plan::layout::Layout;
use rasm_semantics::{
    Body, Cause, Change, FaultKind, Function, FunctionId, Initial, Interpreter, Location, Outcome,
    Part, Program, Type, VariableId, check_types,
};
use rasm_syntax::{Diagnostic, Limit, Tree, Value};

use super::Machine;
use super::domain::Ascending;
use crate::native::background;

impl Machine {
    /// The program of the next state, whose `pgm` differs from this one's. Nothing is changed yet.
    pub(super) fn raise_program(&mut self, pgm: &Tree, update: &Tree) -> Outcome<Arc<Program>> {
        let raised = self.program().rewritten(pgm, &self.limits()).map_err(refusal);
        let approved = raised.and_then(|program| self.approve(&program).map(|()| program));
        approved.map(Arc::new).map_err(|cause| cause.blaming(update, "rewrites `pgm`"))
    }

    /// Takes note of a rewrite that has been committed.
    pub(super) fn rewritten(&mut self, old: Arc<Program>) {
        self.index_generators(Some(&old));
        let step = self.step_under_way();
        #[cfg(feature = "tracing")]
        tracing::info!(target: "rasm", machine = self.name(), step, "rewrite");
        let retired =
            self.history.next_to_go().filter(|_| self.engines.compiles_in_background).cloned();
        self.history.record(self.program().clone(), step.unwrap_or(self.steps));
        self.history.fit(self.limits().pgm_size);
        retired.into_iter().for_each(background::free);
        self.stats.rewrites += 1;
        self.engines.program_changed();
    }

    /// Gives the store the indexes that the program's guards call for. `known` has had them.
    pub(super) fn index_generators(&mut self, known: Option<&Program>) {
        let program = &self.frame.program;
        let mut index = |(_, function): (FunctionId, &Function)| {
            let indexes =
                function.new_code().into_iter().flat_map(|body| rasm_plan::indexes_of(body));
            indexes.for_each(|index| self.store.index_by(index));
        };
        match known {
            Some(known) => program.unshared(known).for_each(index),
            None => program.iter().for_each(&mut index),
        }
    }

    /// Gives the store each function of the program that it lacks, in its initial state.
    pub(super) fn create_functions(&mut self) -> Outcome<()> {
        let program = self.program().clone();
        for id in (self.store.len()..program.functions.len()).map(FunctionId::new) {
            let function = &program[id];
            let layout = self.store.next_layout(function, self.limits().memory);
            let fits = layout.as_ref().map_or(Ok(()), |layout| self.check_room(layout));
            fits.map_err(|cause| cause.within(&function.declaration))?;
            match function.initial() {
                None => self.store.push(function, None, None),
                Some(Initial::Uniform(value)) => {
                    self.store.push(function, layout, Some(value.clone()))
                }
                Some(Initial::Computed { body, per_location: false }) => {
                    let value = self.initial_value(id, body, &[])?;
                    self.store.push(function, layout, Some(value));
                }
                Some(Initial::Computed { body, per_location: true }) => {
                    self.store.push(function, layout, None);
                    self.fill(id, body, &function.parameters)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn check_room(&mut self, layout: &Layout) -> Outcome<()> {
        let Some(cells) = layout.cells().filter(|_| layout.is_dense()) else { return Ok(()) };
        let meter = &mut self.frame.session.meter;
        if cells as u64 > meter.limits.dense_size {
            return Err(meter.exceeded(Limit::DenseSize));
        }
        meter.reset(self.store.bytes());

        meter.hold((cells * layout.cell_bytes()) as u64)
    }

    /// Evaluates an initialiser at each location, in ascending order.
    fn fill(&mut self, function: FunctionId, body: &Body, domains: &[Type]) -> Outcome<()> {
        self.frame.session.meter.reset(self.store.bytes());
        Ascending::new(domains).try_for_each(|arguments| {
            self.frame.session.meter.work(1)?;
            let value = self.initial_value(function, body, &arguments)?;
            let before = self.store.bytes();
            self.store.write(function, &self.frame.program[function], &arguments, &value);
            self.frame.session.meter.hold(self.store.bytes().saturating_sub(before))
        })
    }

    fn initial_value(&mut self, function: FunctionId, body: &Body, at: &[Value]) -> Outcome<Value> {
        let Part::Term(root) = body.root else { return Ok(Value::Undef) };
        let variables: smallvec::SmallVec<[_; 4]> =
            at.iter().enumerate().map(|(i, value)| (VariableId::new(i), value.clone())).collect();
        let program = &self.frame.program;
        let mut interpreter = Interpreter::new(program, &self.store, &mut self.frame.session);
        let value = interpreter.term(body, root, &variables)?;
        if !program[function].result.admits(&value) {
            let location = Location { function, arguments: at.into() };
            check_types(
                program,
                &[Change { location, value: value.clone(), source: body.tree.clone() }],
            )?;
        }
        Ok(value)
    }
}

/// The fault for a tree that cannot be raised.
fn refusal(diagnostics: Vec<Diagnostic>) -> Box<Cause> {
    let Some(first) = diagnostics.first() else { return Cause::new(FaultKind::Rewrite, "") };
    let kind = if first.is_limit { FaultKind::Limit } else { FaultKind::Rewrite };
    let mut cause = Cause::new(kind, format!("the new `pgm` is refused: {}", first.message));
    cause.help.clone_from(&first.help);
    for diagnostic in diagnostics.iter().filter(|diagnostic| !diagnostic.is_limit) {
        if let Some(tree) = &diagnostic.tree {
            cause = cause.blaming(tree, &diagnostic.message);
        }
    }
    cause
}
