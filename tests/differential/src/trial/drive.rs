//! The ways to take steps.

use rasm_runtime::{Engine, Entry, Fault, Machine};
use rasm_semantics::FaultKind;

/// A way for the host to take steps. Each has its own path through the runtime.
#[derive(Clone, Copy, Debug)]
pub(super) enum Drive {
    Step,
    Run(u64),
    /// Many steps, which the interpreter takes singly and native code in one call.
    LongRun(u64),
    RunUntilStable(u64),
    StepWithChanges,
    /// A step on the interpreter, after which native code must not trust what it left behind.
    Interpret,
}

/// What the host is told.
#[derive(Debug, PartialEq)]
pub(super) enum Answer {
    Done,
    IsStable(bool),
    Changes(Vec<Entry>),
    Fault(FaultKind, String),
}

impl Drive {
    pub(super) fn apply(self, machine: &mut Machine) -> Answer {
        let answer = match self {
            Self::Step => machine.step().map(|()| Answer::Done),
            Self::LongRun(steps) if machine.engine() == Engine::Interpret => {
                (0..steps).try_for_each(|_| machine.step()).map(|()| Answer::Done)
            }
            Self::Run(steps) | Self::LongRun(steps) => machine.run(steps).map(|()| Answer::Done),
            Self::RunUntilStable(steps) => machine.run_until_stable(steps).map(Answer::IsStable),
            Self::StepWithChanges => machine.step_with_changes().map(Answer::Changes),
            Self::Interpret => {
                let engine = machine.engine();
                machine.set_engine(Engine::Interpret);
                let stepped = machine.step();
                machine.set_engine(engine);
                stepped.map(|()| Answer::Done)
            }
        };
        answer.unwrap_or_else(|fault: Fault| match fault.kind() {
            // The interpreter does not repeat a step for these, so they may name another place.
            kind @ (FaultKind::Host | FaultKind::Limit) => {
                Answer::Fault(kind, fault.message().into())
            }
            kind => Answer::Fault(kind, fault.render(false)),
        })
    }
}
