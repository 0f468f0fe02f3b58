//! The rounds of a trial.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use fastrand::Rng;
use rasm_runtime::Machine;
use rasm_semantics::FaultKind;

use super::drive::{Answer, Drive};
use super::sight::Sight;
use super::{Failure, FailureKind};
use crate::Census;
use crate::host::inputs;

const ROUNDS: i64 = 7;

/// A machine on the interpreter, and its twin on the engine that is on trial.
pub(super) struct Pair<'a> {
    reference: Machine,
    subject: Machine,
    census: &'a mut Census,
    random: Rng,
    /// What the host has done so far.
    log: Vec<String>,
}

impl<'a> Pair<'a> {
    pub(super) fn new(
        reference: Machine,
        subject: Machine,
        seed: u64,
        census: &'a mut Census,
    ) -> Self {
        Self {
            reference,
            subject,
            census,
            random: Rng::with_seed(seed.rotate_left(17)),
            log: Vec::new(),
        }
    }

    pub(super) fn play(mut self) -> Result<(), Failure> {
        panic::catch_unwind(AssertUnwindSafe(|| self.rounds())).unwrap_or_else(|payload| {
            let message = payload.downcast_ref::<String>().map(String::as_str);
            let message = message.or(payload.downcast_ref::<&str>().copied());
            Err(self.failure(FailureKind::Panic, message.unwrap_or_default()))
        })
    }

    fn rounds(&mut self) -> Result<(), Failure> {
        for round in 1..=ROUNDS {
            self.meddle(round);
            let drive = match self.random.u8(..16) {
                0..8 => Drive::Step,
                8..12 => Drive::Run(self.random.u64(2..5)),
                12 => Drive::RunUntilStable(3),
                13 | 14 => Drive::StepWithChanges,
                _ => Drive::Interpret,
            };
            self.log.push(format!("{drive:?}"));
            if !self.drive(drive)? {
                self.census.add("machines that passed a limit on the interpreter alone", 1);
                break;
            }
        }
        Ok(())
    }

    /// Does to both machines what a host may do between steps.
    fn meddle(&mut self, round: i64) {
        for input in inputs(&self.reference, round, &mut self.random) {
            for machine in [&mut self.reference, &mut self.subject] {
                // One that is refused changes neither.
                _ = machine.set(&input.function, &input.arguments, input.value.clone());
            }
        }
        match self.random.u8(..16) {
            0 => {
                self.log.push("clone".into());
                self.subject = self.subject.clone();
            }
            3 if self.reference.stats().rewrites > 0 => {
                self.log.push("roll back".into());
                for machine in [&mut self.reference, &mut self.subject] {
                    _ = machine.roll_back(&machine.first_revision().clone());
                }
            }
            4 if self.random.u8(..4) == 0 => {
                self.log.push("restore".into());
                let snapshot = self.subject.snapshot();
                _ = (self.reference.restore(&snapshot), self.subject.restore(&snapshot));
            }
            1 | 2 => {
                let entries: Vec<_> = self.reference.entries().collect();
                let Some(entry) = self.random.choice(&entries) else { return };
                let others: Vec<_> =
                    entries.iter().filter(|it| it.function == entry.function).collect();
                let value = others[self.random.usize(..others.len())].value.clone();
                let mut update = entry.clone();
                update.value = value;
                let rule = update.to_string().replacen(" = ", " := ", 1);
                _ = (self.reference.execute(&rule), self.subject.execute(&rule));
                self.log.push(rule);
            }
            _ => {}
        }
    }

    /// Drives both machines, and says whether they can be compared any further.
    fn drive(&mut self, drive: Drive) -> Result<bool, Failure> {
        let (before, old) = (Sight::of(&self.reference), self.subject.stats());
        let (expected, answer) = (drive.apply(&mut self.reference), drive.apply(&mut self.subject));
        let (wanted, seen) = (Sight::of(&self.reference), Sight::of(&self.subject));
        for (side, answer, after) in
            [("interpreter", &expected, &wanted), ("native", &answer, &seen)]
        {
            if matches!(answer, Answer::Fault(..))
                && after.steps == before.steps
                && *after != before
            {
                return Err(self.failure(
                    FailureKind::Atomicity,
                    format!("{side}: {}", before.contrast(after)),
                ));
            }
        }
        // Native code may do less work, but it never reports a limit without the interpreter.
        if matches!(expected, Answer::Fault(FaultKind::Limit, _)) && seen.steps > wanted.steps {
            return Ok(false);
        } else if expected != answer {
            return Err(self.failure(FailureKind::Outcome, format!("{expected:?}, but {answer:?}")));
        } else if wanted != seen {
            return Err(self.failure(FailureKind::State, wanted.contrast(&seen)));
        }
        let new = self.subject.stats();
        if let Answer::Fault(kind, _) = answer {
            self.census.add(format!("faults: {kind}"), 1);
        }
        let interpreted = match drive {
            Drive::Interpret => "steps: interpreted, as the host asked",
            _ => "steps: interpreted, since native code gave up",
        };
        self.census.add(interpreted, new.interpreted_steps - old.interpreted_steps);
        self.census.add("steps: by the JIT", new.jit_steps - old.jit_steps);
        self.census.add("steps: by the macro's code", new.aot_steps - old.aot_steps);
        self.census.add("rewrites", new.rewrites - old.rewrites);
        self.census.add("compilations", new.compilations - old.compilations);
        Ok(true)
    }

    fn failure(&self, kind: FailureKind, what: impl fmt::Display) -> Failure {
        Failure { kind, details: format!("{what}\nafter {}", self.log.join("; ")) }
    }
}
