//! One machine on the interpreter and on another engine, compared after everything that the host does.

mod drive;
mod pair;
mod script;
mod sight;

use std::fmt;

use fastrand::Rng;
use rasm_plan::{Options, Pass};
use rasm_runtime::{Engine, Machine};

use self::pair::Pair;
use crate::Census;
use crate::host::builder;
use crate::survey::fast_paths;

/// How a machine is put to the test. It all follows from one number.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    /// Decides the inputs, and how the host drives the machine.
    pub seed: u64,
    /// The threads of the native side.
    pub threads: usize,
    /// What the JIT compiles with.
    pub options: Options,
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

impl Trial {
    /// The trial for the machine numbered `seed`.
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        let mut options = Options::default();
        (options.verify, options.eager) = (true, random.u8(..4) == 0);
        let left_out = match random.u8(..8) {
            0..4 => Vec::new(),
            4..7 => vec![Pass::ALL[random.usize(..Pass::ALL.len())]],
            _ => Pass::ALL.into_iter().filter(|_| random.bool()).collect(),
        };
        let mut options = left_out.into_iter().fold(options, Options::without);
        options.is_baseline = seed % 7 == 3;
        Self { seed, threads: if options.eager { random.usize(1..4) } else { 1 }, options }
    }

    /// Compares the quick tier, the portable back end and the JIT with the interpreter on the machine in `source`.
    pub fn run(&self, source: &str, census: &mut Census) -> Result<(), Failure> {
        let reference = match builder().source(source) {
            Ok(machine) => machine,
            // A constant may be past the small limits of these trials.
            Err(error)
                if error.fault().is_some()
                    || error.to_string().contains("`limit` fault in a constant") =>
            {
                census.add("machines without an initial state", 1);
                return Ok(());
            }
            Err(error) => {
                return Err(Failure { kind: FailureKind::Refused, details: error.to_string() });
            }
        };
        let on = |engine| {
            let mut subject = reference.clone();
            subject.set_engine(engine);
            subject.set_plan_options(self.options);
            subject
        };
        for (engine, name) in
            [(Engine::Quick, "the quick tier"), (Engine::Portable, "the portable back end")]
        {
            // The host does the same on each engine, which is counted only once.
            let mut own = Census::default();
            self.compare(reference.clone(), on(engine), &mut own).map_err(|failure| Failure {
                details: format!("on {name}: {}", failure.details),
                ..failure
            })?;
            census.add(format!("steps: by {name}"), own.get("steps: as bytecode"));
        }
        let subject = on(Engine::Jit);
        let program = reference.program().clone();
        let schema = reference.schema();
        let steps = census.get("steps: by the JIT");
        self.compare(reference, subject, census)?;
        census.add("machines on several threads", u64::from(self.threads > 1));
        for pass in Pass::ALL.into_iter().filter(|&pass| !self.options.runs(pass)) {
            census.add(format!("machines without {pass:?}"), 1);
        }
        if census.get("steps: by the JIT") > steps {
            census.add("machines of which the JIT took a step", 1);
            for path in fast_paths(&program, &schema, self.options) {
                census.add(format!("path: {path}"), 1);
            }
        }
        Ok(())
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
        Pair::new(reference, subject, self.seed, census).play()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.details)
    }
}
