//! The rounds of a trial.

use std::collections::BTreeSet;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use fastrand::Rng;
use rasm_runtime::Machine;
use rasm_semantics::FaultKind;

use super::drive::{Answer, Drive};
use super::sight::Sight;
use super::{Failure, FailureKind, script};
use crate::Census;
use crate::generate::structured::Structured;
use crate::host::inputs;

const ROUNDS: i64 = 7;

/// A machine's forms count once it has taken so many steps, since one that is stuck tests nothing.
const STEPS_TO_COUNT: u64 = 5;

/// A machine on the interpreter, and its twin on the engine that is on trial.
pub(super) struct Pair<'a> {
    reference: Machine,
    subject: Machine,
    census: &'a mut Census,
    random: Rng,
    /// What the host has done so far.
    log: Vec<String>,
    /// What the generator knows of the machine, if it is a structured one.
    structured: Option<Structured>,
    /// The subject after its first round, when no value from outside its program had reached it.
    early: Option<Machine>,
    /// The sizes that the state has reached.
    sizes: BTreeSet<&'static str>,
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
            structured: crate::generate::structured(seed),
            early: None,
            sizes: BTreeSet::new(),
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
            self.intrude();
            let drive = match self.random.u8(..16) {
                0 if self.structured.is_some() => Drive::LongRun(self.random.u64(20..300)),
                1..4 if self.structured.is_some() => Drive::Run(self.random.u64(4..13)),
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
            if round == 1 && self.structured.is_some() {
                self.early = Some(self.subject.clone());
            }
        }
        self.count_forms();
        Ok(())
    }

    fn count_forms(&mut self) {
        let Some(structured) = &self.structured else { return };
        self.census.add("structured machines", 1);
        if self.reference.steps() >= STEPS_TO_COUNT {
            self.census.add("structured machines that took several steps", 1);
            let forms = structured.forms.iter().map(|form| form.name());
            forms.chain(self.sizes.iter().copied()).for_each(|name| self.census.add(name, 1));
        }
    }

    /// Brings values into a structured machine that its compiled code has not been made for.
    fn intrude(&mut self) {
        let Some((structured, early)) = self.structured.as_ref().zip(self.early.as_ref()) else {
            return;
        };
        let (name, outcomes) = match (self.random.u8(..16), self.random.choice(&structured.actions))
        {
            (0..6, Some(action)) => {
                self.log.push(format!("{action:?}"));
                let machines = [&mut self.reference, &mut self.subject];
                (script::name(action), machines.map(|machine| script::perform(action, machine)))
            }
            (6 | 7, _) => {
                self.log.push("restore into an early clone".into());
                let snapshot = self.subject.snapshot();
                self.subject = early.clone();
                let machines = [&mut self.reference, &mut self.subject];
                ("restore", machines.map(|machine| machine.restore(&snapshot)))
            }
            // The state keeps what the later programs stored, which the first could not have.
            (8..11, _) if self.reference.pgm() != self.reference.first_revision().pgm() => {
                self.log.push("roll back".into());
                let roll_back =
                    |machine: &mut Machine| machine.roll_back(&machine.first_revision().clone());
                ("roll back", [&mut self.reference, &mut self.subject].map(roll_back))
            }
            _ => return,
        };
        // If only one side refused, the states now differ, which the next comparison reports.
        let outcome = if outcomes.iter().all(Result::is_ok) { "" } else { ", refused" };
        self.census.add(format!("host: {name}{outcome}"), 1);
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
        self.sizes.extend(seen.sizes());
        if let Drive::LongRun(_) = drive {
            let is_cut = matches!(answer, Answer::Fault(..)) && seen.steps > before.steps;
            self.census.add("long runs", 1);
            self.census.add("long runs with a fault in the middle", u64::from(is_cut));
        }
        if let Answer::Fault(kind, _) = answer {
            self.census.add(format!("faults: {kind}"), 1);
        }
        let interpreted = match drive {
            Drive::Interpret => "steps: interpreted, as the host asked",
            _ => "steps: interpreted, since native code gave up",
        };
        let as_bytecode =
            new.quick_steps + new.portable_steps - old.quick_steps - old.portable_steps;
        self.census.add(interpreted, new.interpreted_steps - old.interpreted_steps - as_bytecode);
        self.census.add("steps: as bytecode", as_bytecode);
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
