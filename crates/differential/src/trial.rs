//! One machine on two engines, compared after everything that the host does.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use fastrand::Rng;
use rasm_runtime::{Engine, Entry, Fault, Machine};
use rasm_semantics::{FaultKind, Supply};
use rasm_syntax::Tree;

use crate::Census;
use crate::host::{builder, inputs};

/// How a machine is put to the test. It all follows from one number.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    /// Decides the inputs, and how the host drives the machine.
    pub seed: u64,
    /// The threads of the native side.
    pub threads: usize,
}

/// What a trial found.
#[derive(Clone, Debug)]
pub struct Failure {
    /// What sort of thing it is.
    pub kind: FailureKind,
    /// The round, and what each side had.
    pub details: String,
}

/// A way to fail a trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The machine is not valid.
    Refused,
    /// The engines report different faults or changes.
    Outcome,
    /// They are in different states.
    State,
    /// A step that faulted left a trace.
    Atomicity,
    /// Something panicked.
    Panic,
}

const ROUNDS: i64 = 7;

impl Trial {
    /// The trial for the machine numbered `seed`.
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        Self { seed, threads: [1, 1, 2, 3][random.usize(..4)] }
    }

    /// Compares the JIT with the interpreter on the machine in `source`.
    pub fn run(&self, source: &str, census: &mut Census) -> Result<(), Failure> {
        let reference = match builder().source(source) {
            Ok(machine) => machine,
            Err(error) if error.fault().is_some() => {
                census.add("machines without an initial state", 1);
                return Ok(());
            }
            Err(error) => {
                return Err(Failure { kind: FailureKind::Refused, details: error.to_string() });
            }
        };
        let mut subject = reference.clone();
        subject.set_engine(Engine::Jit);
        self.compare(reference, subject, census)
    }

    /// Compares `subject`, on whatever engine it has, with the interpreter on its twin.
    pub fn compare(
        &self,
        mut reference: Machine,
        mut subject: Machine,
        census: &mut Census,
    ) -> Result<(), Failure> {
        reference.set_engine(Engine::Interpret);
        subject.set_threads(self.threads);
        census.add("machines", 1);
        let mut pair =
            Pair { reference, subject, census, random: Rng::with_seed(self.seed), log: Vec::new() };
        let played = panic::catch_unwind(AssertUnwindSafe(|| pair.play()));
        played.unwrap_or_else(|payload| {
            let message = payload.downcast_ref::<String>().map(String::as_str);
            let message = message.or(payload.downcast_ref::<&str>().copied());
            Err(pair.failure(FailureKind::Panic, message.unwrap_or_default()))
        })
    }
}

struct Pair<'a> {
    reference: Machine,
    subject: Machine,
    census: &'a mut Census,
    random: Rng,
    /// What the host has done so far.
    log: Vec<String>,
}

/// A way for the host to take steps. Each has its own path through the runtime.
#[derive(Clone, Copy, Debug)]
enum Drive {
    Step,
    Run(u64),
    RunUntilStable(u64),
    StepWithChanges,
    /// A step on the interpreter, after which native code must not trust what it left behind.
    Interpret,
}

/// What the host is told.
#[derive(Debug, PartialEq)]
enum Answer {
    Done,
    IsStable(bool),
    Changes(Vec<Entry>),
    Fault(FaultKind, String),
}

/// All of a machine that a step can change.
#[derive(PartialEq)]
struct Sight {
    entries: Vec<Entry>,
    pgm: Tree,
    steps: u64,
    supply: Supply,
}

impl Pair<'_> {
    fn play(&mut self) -> Result<(), Failure> {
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
        match self.random.u8(..12) {
            0 => {
                self.log.push("clone".into());
                self.subject = self.subject.clone();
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

impl Drive {
    fn apply(self, machine: &mut Machine) -> Answer {
        let answer = match self {
            Self::Step => machine.step().map(|()| Answer::Done),
            Self::Run(steps) => machine.run(steps).map(|()| Answer::Done),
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
        answer.unwrap_or_else(|fault: Fault| Answer::Fault(fault.kind(), fault.message().into()))
    }
}

impl Sight {
    fn of(machine: &Machine) -> Self {
        let (pgm, steps) = (machine.pgm().clone(), machine.steps());
        Self { entries: machine.entries().collect(), pgm, steps, supply: machine.supply() }
    }

    /// The first thing in which the two differ.
    fn contrast(&self, other: &Self) -> String {
        let only = |ours: &Self, theirs: &Self| {
            let entry = ours.entries.iter().find(|entry| !theirs.entries.contains(entry));
            entry.map_or("nothing".into(), Entry::to_string)
        };
        if self.entries != other.entries {
            format!("{}, but {}", only(self, other), only(other, self))
        } else if self.pgm != other.pgm {
            format!("{}\nbut\n{}", self.pgm.to_source(), other.pgm.to_source())
        } else {
            format!("{:?}, but {:?}", (self.steps, self.supply), (other.steps, other.supply))
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.details)
    }
}
