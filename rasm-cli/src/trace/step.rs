//! What one step did.

use std::fmt::{self, Write};

use rasm::{Fault, Machine, Tree, Value};
use rasm_semantics::{Function, FunctionId, Initial, Program, Role, Type};
use rasm_syntax::serial::Renaming;
use serde::{Deserialize, Serialize};

use crate::Assignment;

/// One try at a step.
#[derive(Debug, Serialize, Deserialize)]
pub struct Step {
    /// Counted from 1. A step that faults is not taken, so the next try has the same number.
    pub step: u64,
    /// What was set before it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<Assignment>,
    /// The locations outside `pgm` that it changed, and those of new functions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub updates: Vec<Assignment>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rewrite: Option<Rewrite>,
    /// What took it. `None` after a fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub engine: Option<Engine>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fault: Option<Faulted>,
}

/// A change of `pgm`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Rewrite {
    /// Tells the new `pgm` from others, however a later version lays out source.
    pub digest: String,
    /// Those that were changed or added.
    pub definitions: Vec<Definition>,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub source: String,
    /// Only for state, which a rewrite can add but not change.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub state: Option<StateFunction>,
}

/// What a report needs to know of controlled or monitored state, as it prints.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StateFunction {
    pub monitored: bool,
    pub domains: Vec<String>,
    /// The value of each location that no update names.
    pub initial: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    Interpreter,
    Jit,
    /// One of a later version.
    #[serde(other)]
    Other,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Faulted {
    pub kind: String,
    pub message: String,
    /// As the command prints it, with the source to blame.
    pub report: String,
}

impl Step {
    /// Gives its names their normal form.
    pub fn rename(&mut self, renaming: &Renaming) {
        self.inputs.iter_mut().chain(&mut self.updates).for_each(|own| own.rename(renaming));
        for definition in self.rewrite.iter_mut().flat_map(|rewrite| &mut rewrite.definitions) {
            definition.name = renaming.name(&definition.name).to_owned();
            definition.source = renaming.source(&definition.source);
            let states = definition.state.iter_mut();
            for text in
                states.flat_map(|state| state.domains.iter_mut().chain([&mut state.initial]))
            {
                *text = renaming.source(text);
            }
        }
    }

    /// Tries a step of a machine that has been given `inputs`.
    pub fn take(machine: &mut Machine, inputs: Vec<Assignment>) -> (Self, Result<(), Fault>) {
        let (before, jit_steps) = (machine.program().clone(), machine.stats().jit_steps);
        let (step, updates) = (machine.steps().saturating_add(1), Vec::new());
        let mut step = Self { step, inputs, updates, rewrite: None, engine: None, fault: None };
        let changes = match machine.step_with_changes() {
            Ok(changes) => changes,
            Err(fault) => {
                let (kind, message) = (fault.kind().to_string(), fault.message().to_owned());
                step.fault = Some(Faulted { kind, message, report: fault.to_string() });
                return (step, Err(fault));
            }
        };
        let is_compiled = machine.stats().jit_steps != jit_steps;
        step.engine = Some(if is_compiled { Engine::Jit } else { Engine::Interpreter });
        let outside_pgm =
            changes.into_iter().filter(|entry| entry.function.as_str() != Some("pgm"));
        step.updates.extend(outside_pgm.map(Assignment::from));
        if *machine.pgm() != before.pgm {
            step.rewrite = Some(Rewrite::between(&before, machine.program()));
            let added = machine.entries_from(FunctionId::new(before.functions.len()));
            step.updates.extend(added.map(Assignment::from));
        }
        (step, Ok(()))
    }
}

impl Rewrite {
    fn between(before: &Program, after: &Program) -> Self {
        let is_changed = |(id, function): &(FunctionId, &Function)| {
            before
                .functions
                .get(id.index())
                .is_none_or(|old| old.declaration != function.declaration)
        };
        let definitions =
            after.unshared(before).filter(is_changed).map(|(_, f)| Definition::of(f)).collect();
        Self { digest: digest(&after.pgm), definitions }
    }
}

impl Definition {
    pub fn of(function: &Function) -> Self {
        let state = function.initial().map(|initial| StateFunction {
            monitored: matches!(function.role, Role::Monitored(_)),
            domains: function.parameters.iter().map(Type::to_string).collect(),
            initial: if let Initial::Uniform(value) = initial { value } else { &Value::Undef }
                .to_string(),
        });
        let source = function.declaration.to_source().trim_end().to_owned();
        Self { name: function.name.name().into(), source, state }
    }
}

/// FNV-1a, in 64 bits, of the tree as the language prints it.
fn digest(tree: &Tree) -> String {
    struct Fnv(u64);

    impl Write for Fnv {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
            self.0 = text.bytes().fold(self.0, mix);
            Ok(())
        }
    }

    let mut hash = Fnv(0xcbf2_9ce4_8422_2325);
    _ = write!(hash, "{tree}");
    format!("{:016x}", hash.0)
}
