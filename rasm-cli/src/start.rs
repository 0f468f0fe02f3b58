//! A machine that is ready for its first step.

use std::path::{Path, PathBuf};

use rasm::{Engine, Machine, Snapshot};
use rasm_cli::Assignment;
use rasm_cli::problem::cause;

use crate::files::Protected;
use crate::{Failure, load, setting};

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The machine; with --resume, it is checked to be the one that was saved
    #[arg(required_unless_present = "resume")]
    file: Option<PathBuf>,
    /// Go on from what --save wrote
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    resume: Option<PathBuf>,
    /// Set an input before the first step, as in `f(1)=2`
    #[arg(long, value_name = "LOCATION=TERM")]
    set: Vec<String>,
    #[command(flatten)]
    engines: Engines,
    #[command(flatten)]
    settings: load::Settings,
}

impl Options {
    /// The machine, and what `--set` set in it. The files of its source become `protected`.
    pub fn start(&self, protected: &mut Protected) -> Result<(Machine, Vec<Assignment>), Failure> {
        let loaded = self
            .file
            .as_deref()
            .map(|path| self.settings.load_protecting(path, protected))
            .transpose()?;
        let mut machine = match (loaded, self.snapshot()) {
            (loaded, Some(path)) => self.resume(path, loaded)?,
            (Some(loaded), None) => loaded,
            (None, None) => unreachable!("clap requires a file or a snapshot"),
        };
        self.engines.apply(&mut machine);
        let inputs = self.set.iter().map(|text| setting::apply(text, &mut machine));
        let inputs = inputs.collect::<Result<_, _>>()?;
        Ok((machine, inputs))
    }

    fn resume(&self, path: &Path, loaded: Option<Machine>) -> Result<Machine, Failure> {
        let snapshot = Snapshot::load(path)?;
        let resumed = match loaded {
            Some(mut machine) => machine.restore(&snapshot).map(|()| machine),
            None => self.settings.builder().resume(&snapshot),
        };
        resumed.map_err(|error| Failure::Refused(format!("{}: {}", path.display(), cause(&error))))
    }

    pub fn snapshot(&self) -> Option<&Path> {
        self.resume.as_deref()
    }

    /// `None` for a machine that is resumed, whose generator goes on where it was.
    pub fn seed(&self) -> Option<u64> {
        self.resume.is_none().then_some(self.settings.seed)
    }
}

/// What runs the steps.
#[derive(clap::Args)]
#[group(skip)]
pub struct Engines {
    /// What runs the steps
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// How many threads a large `forall` may use; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    Auto,
    Interpret,
    Jit,
    Quick,
    Portable,
}

impl Engines {
    pub fn apply(&self, machine: &mut Machine) {
        machine.set_threads(self.threads);
        machine.set_engine(match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Interpret => Engine::Interpret,
            EngineName::Jit => Engine::Jit,
            EngineName::Quick => Engine::Quick,
            EngineName::Portable => Engine::Portable,
        });
    }
}
