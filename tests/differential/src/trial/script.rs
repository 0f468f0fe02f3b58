//! What the host of a structured machine does to it, besides setting inputs and taking steps.

use rasm_runtime::{Error, Machine};

use crate::generate::structured::Action;

/// Does `action`, or changes nothing.
pub(super) fn perform(action: &Action, machine: &mut Machine) -> Result<(), Error> {
    match action {
        Action::Execute(rule) => machine.execute(rule),
        Action::Install(declaration) => machine.install(declaration),
        Action::Set { function, term } => {
            let value = machine.eval(term)?;
            machine.set(function, &[], value)
        }
    }
}

/// The name of the host's call.
pub(super) fn name(action: &Action) -> &'static str {
    match action {
        Action::Execute(_) => "execute",
        Action::Install(_) => "install",
        Action::Set { .. } => "set",
    }
}
