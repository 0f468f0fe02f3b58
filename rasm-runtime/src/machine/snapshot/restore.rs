//! From a snapshot to a machine. A checksum only shows accidents, so everything is checked.

use std::mem;
use std::sync::Arc;

use rasm_plan::layout::Schema;
use rasm_semantics::{Arguments, Function, FunctionId, Initial, Program, Type};
use rasm_syntax::serial::{Place, Renaming, TableError};
use rasm_syntax::{Diagnostic, Limit, Limits, Span, Symbol, Tree, Value};

use super::Snapshot;
use super::image::{Column, Image, Locations};
use crate::machine::domain::Ascending;

use crate::{Builder, Error, ErrorKind, Machine};

/// The order in which saved locations must come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Ascending,
    /// Symbols sort by name, so a renaming may have changed it.
    Any,
}

impl Builder {
    /// Makes the machine of a snapshot, which needs no source file. Its `init` does not run again.
    pub fn resume(self, snapshot: &Snapshot) -> Result<Machine, Error> {
        let (image, limits) = (&snapshot.0, self.limits);
        let values = values_of(image, &limits)?;
        let (name, source) = (image.name.as_deref().map(Symbol::new), tree(&values, image.source)?);
        let first = Program::new(name, source.children(), &limits).map_err(rejected)?;
        let schema = Arc::new(Schema::of(&first));
        let mut machine = self.without_state(Arc::new(first), schema, Arc::default())?;
        machine.take_on(image, &values, Order::Ascending)?;
        Ok(machine)
    }
}

impl Machine {
    /// Makes the machine of a snapshot. [`Builder::resume`] takes `extern`s and limits too.
    pub fn from_snapshot(snapshot: &Snapshot) -> Result<Self, Error> {
        Self::builder().resume(snapshot)
    }

    /// Goes on from a snapshot of this machine, or else changes nothing.
    ///
    /// It must come from a source with the same name and declarations; comments and layout may
    /// differ. What the host has set stays, and so do the handles of the source's functions. This
    /// is no rewrite, and the hook does not see it.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let (image, statics) = (&snapshot.0, &self.program().statics);
        let name = statics.name.as_ref().map(Symbol::name);
        let normal = |name: &str| Symbol::of_identifier(name);
        if image.name.as_deref().map(normal) != name.as_deref().map(normal) {
            let (theirs, ours) = (called(image.name.as_deref()), called(name.as_deref()));
            return Err(of_another(format!("{theirs}, not {ours}")));
        }
        let values = values_of(image, &self.limits())?;
        let source = tree(&values, image.source)?;
        if first_difference(source, &statics.source).is_none() {
            return self.take_on(image, &values, Order::Ascending);
        }
        let image = image.renamed(&Renaming::of(&source.clone().into()));
        let values = values_of(&image, &self.limits())?;
        if let Some(name) = first_difference(tree(&values, image.source)?, &statics.source) {
            return Err(of_another(format!("its source differs from this one's at `{name}`")));
        }
        self.take_on(&image, &values, Order::Any)
    }

    fn take_on(&mut self, image: &Image, values: &[Value], order: Order) -> Result<(), Error> {
        if image.steps > i64::MAX as u64 || image.rewritten_at > image.steps {
            return Err(damaged("its step count is impossible"));
        }
        let added: Vec<_> = image.added.iter().map(|name| Symbol::new(name)).collect();
        let program = self.raise_from_first(tree(values, image.pgm)?, &added).map_err(rejected)?;
        let empty = self.store.emptied();
        let old = mem::replace(&mut self.store, empty);
        if let Err(error) = self.fill_store(&program, &image.state, values, order) {
            self.store = old;
            return Err(error);
        }
        self.history.restart(program.clone(), image.rewritten_at);
        self.frame.program = program;
        self.frame.session.supply.reserve = image.reserve;
        self.frame.session.supply.random = image.random;
        // The saved trees have no places, so a fault must not name those of equal ones from before.
        self.frame.session.forget_raised_trees();
        self.steps = image.steps;
        self.index_generators(None);
        self.engines.program_changed();
        Ok(())
    }

    fn fill_store(
        &mut self,
        program: &Program,
        state: &[Locations],
        values: &[Value],
        order: Order,
    ) -> Result<(), Error> {
        let mut state = state.iter();
        for (id, function) in program.iter() {
            let Some(layout) = self.store.next_layout(function, self.limits().memory) else {
                self.store.push(function, None, None);
                continue;
            };
            if id == FunctionId::PGM {
                self.store.push(function, Some(layout), Some(program.pgm.clone().into()));
                continue;
            }
            let misfit = || damaged(&format!("its state does not fit `{}`", function.name.name()));
            let saved = state.next().filter(|saved| saved.function == function.name.name());
            let saved =
                saved.filter(|saved| has_fitting_shape(saved, function)).ok_or_else(misfit)?;
            let default = saved.default.map(|place| {
                let value = values.get(place as usize).filter(|v| function.result.admits(v));
                value.cloned().ok_or_else(misfit)
            });
            self.check_room(&layout).map_err(|cause| too_large(&cause.message))?;
            self.store.push(function, Some(layout), default.transpose()?);
            for row in rows(saved, function, values, order) {
                let (arguments, value) = row.ok_or_else(misfit)?;
                self.store.write(id, function, &arguments, &value);
                if self.store.bytes() > self.limits().memory {
                    return Err(too_large(&self.limits().exceeded(Limit::Memory)));
                }
            }
        }
        state.next().map_or(Ok(()), |_| Err(damaged("it has state that it does not declare")))
    }
}

/// Whether `saved` has the columns of `function`, and leaves none of its locations without a value.
fn has_fitting_shape(saved: &Locations, function: &Function) -> bool {
    let (rows, domains) = (saved.values.len(), &function.parameters);
    let is_whole = Ascending::count(domains) == Some(rows as u128);
    let has_default =
        !matches!(function.initial(), Some(Initial::Computed { per_location: true, .. }));
    saved.default.is_some() == has_default
        && saved.arguments.as_ref().map_or(is_whole, |columns| {
            (has_default || is_whole)
                && columns.len() == domains.len()
                && columns.iter().all(|column| column.len() == rows)
        })
}

/// The saved locations with their values. One that is out of order or of its type is `None`.
fn rows<'a>(
    saved: &'a Locations,
    function: &'a Function,
    values: &'a [Value],
    order: Order,
) -> impl Iterator<Item = Option<(Arguments, Value)>> {
    let (mut all, mut previous) = (Ascending::new(&function.parameters), None);
    (0..saved.values.len()).map(move |row| {
        let arguments = match &saved.arguments {
            None => all.next()?,
            Some(columns) => {
                let argument = |(column, domain): (&Column, &Type)| {
                    column.get(row, values).filter(|v| !v.is_undef() && domain.admits(v))
                };
                let listed: Option<Arguments> =
                    columns.iter().zip(&function.parameters).map(argument).collect();
                let ascends = mem::replace(&mut previous, listed.clone()) < listed;
                listed.filter(|_| ascends || order == Order::Any)?
            }
        };
        Some((arguments, saved.values.get(row, values).filter(|v| function.result.admits(v))?))
    })
}

fn values_of(image: &Image, limits: &Limits) -> Result<Vec<Value>, Error> {
    image.values.values(limits).map_err(|error| match error {
        TableError::Malformed(place) => damaged(&format!("its value {place} is malformed")),
        TableError::Exceeds(limit) => too_large(&limits.exceeded(limit)),
    })
}

fn tree(values: &[Value], place: Place) -> Result<&Tree, Error> {
    match values.get(place as usize) {
        Some(Value::Tree(tree)) => Ok(tree),
        _ => Err(damaged("its program is no tree")),
    }
}

/// The name of the first declaration that two sources do not have in the same place.
fn first_difference(theirs: &Tree, ours: &Tree) -> Option<String> {
    let (theirs, ours) = (theirs.children(), ours.children());
    let place = (0..theirs.len().max(ours.len())).find(|&i| theirs.get(i) != ours.get(i))?;
    let name = ours.get(place).or(theirs.get(place)).and_then(Tree::declared_name);
    Some(name.map(Symbol::name).unwrap_or_default().into())
}

fn called(name: Option<&str>) -> String {
    name.map_or("one without a name".into(), |name| format!("`{name}`"))
}

fn of_another(how: String) -> Error {
    Error::new(ErrorKind::OtherMachine, format!("the snapshot is of another machine: {how}"))
}

fn damaged(how: &str) -> Error {
    Error::new(ErrorKind::Damaged, format!("the snapshot is damaged: {how}"))
}

fn too_large(limit: &str) -> Error {
    let diagnostic = Diagnostic::new(Span::NONE, format!("the snapshot needs {limit}"));
    rejected(vec![Diagnostic { is_limit: true, ..diagnostic }])
}

fn rejected(diagnostics: Vec<Diagnostic>) -> Error {
    Error::rejected(diagnostics, Arc::default())
}
