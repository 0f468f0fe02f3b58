//! Scenarios in the Avalla format.

mod blocks;
mod clock;
mod embedded;
mod explain;
mod failure;
mod pick;
mod plan;
mod run;
mod script;

use std::path::Path;
use std::rc::Rc;

use rasm_runtime::{Builder, Machine};
use rasm_syntax::{Limits, Sources, Span};

use crate::error::Outcome;
use crate::model::{Model, add_file, add_text, beside};
use crate::{Notice, Refusal, is_asmetal};
pub use failure::{Failure, FailureKind};
use plan::{Plan, Subject};

/// An Avalla scenario for an AsmetaL model or a rASM machine, ready to run.
pub struct Scenario {
    name: String,
    plan: Plan,
    sources: Sources,
}

impl Scenario {
    /// Reads a scenario, and translates it with its model if that is AsmetaL.
    pub fn from_file(path: &Path, limits: &Limits) -> Result<Self, Refusal> {
        Self::new(path, limits, |sources| add_file(path, Span::NONE, sources, limits))
    }

    /// Makes a scenario from its text, as if that were the file at `path`.
    pub fn from_source(path: &Path, text: &str, limits: &Limits) -> Result<Self, Refusal> {
        Self::new(path, limits, |sources| {
            add_text(&path.display().to_string(), text, sources, limits)
        })
    }

    fn new(
        path: &Path,
        limits: &Limits,
        read: impl FnOnce(&mut Sources) -> Outcome<Span>,
    ) -> Result<Self, Refusal> {
        let mut sources = Sources::default();
        match read(&mut sources).and_then(|file| prepare(path, file, &mut sources, limits)) {
            Ok((name, plan)) => Ok(Self { name, plan, sources }),
            Err(problem) => Err(problem.within(&sources)),
        }
    }

    /// The name after `scenario`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Those of the translation of its model.
    pub fn notices(&self) -> &[Notice] {
        if let Subject::Imported(translation) = &self.plan.subject {
            &translation.notices
        } else {
            &[]
        }
    }

    /// Runs it on a new machine as far as its first failure, and gives the machine if there is none.
    ///
    /// `configure` may choose the machine's engine. A `step until` fails after `patience` steps.
    pub fn run(
        &self,
        builder: Builder,
        configure: impl FnOnce(&mut Machine),
        patience: u64,
    ) -> Result<Machine, Failure> {
        run::run(&self.plan, builder, configure, patience)
            .map_err(|stop| Failure::new(stop, &self.sources))
    }
}

fn prepare(
    path: &Path,
    file: Span,
    sources: &mut Sources,
    limits: &Limits,
) -> Outcome<(String, Plan)> {
    let script = Rc::new(script::parse(sources, file)?);
    let commands = blocks::expand(script.clone(), path, sources, limits)?;
    let model_path = beside(path, &script.model.text);
    let plan = if is_asmetal(&model_path) {
        let model = Model::load(&model_path, script.model.span, sources, limits)?;
        Plan::for_asmetal(&model_path, &model, &commands, sources, limits)?
    } else if model_path.extension().is_some_and(|extension| extension == "rs") {
        let file = add_file(&model_path, script.model.span, sources, limits)?;
        let subject = Subject::Embedded(embedded::machine_in(sources, file, script.model.span)?);
        Plan::for_rasm(&model_path, subject, &commands, sources)
    } else {
        Plan::for_rasm(&model_path, Subject::File, &commands, sources)
    };
    Ok((script.name.clone(), plan))
}
