//! From source text to the initial state.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use rasm_plan::layout::Schema;
use rasm_semantics::{Extern, Outcome, Program, Role, Session};
use rasm_syntax::{
    Diagnostic, Disk, Document, Limits, SourceId, Sources, Span, Symbol, Value, parse_machine,
    read_source,
};

use super::Machine;
use super::callback::{Exclusive, nested};
use super::history::History;
use crate::native::{Engines, Frame};
use crate::store::Store;
use crate::{Error, HostError, Stats};

impl Machine {
    /// Makes a machine from source text. A `use` is relative to the working directory.
    pub fn from_source(text: &str) -> Result<Self, Error> {
        Self::builder().source(text)
    }

    /// Makes a machine from a `.rasm` file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::builder().file(path)
    }

    /// Starts on a machine that needs `extern` functions, other limits, or a seed for `init`.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

/// What a machine needs before its initial state is made.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut machine = rasm::Machine::builder()
///     .function("echo", |arguments| Ok(arguments[0].clone()))
///     .seed(7)
///     .source("extern echo(Int): Int  rule main = skip")?;
/// assert_eq!(machine.eval("echo(3)")?, 3.into());
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    pub(super) limits: Limits,
    seed: u64,
    pub(super) externs: Vec<(Symbol, Extern)>,
}

impl Builder {
    /// Sets the bounds on the machine, its source included.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Seeds the generator that `choose` draws from.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Supplies the `extern` function `name`. An `Err` or a panic is a `host` fault.
    ///
    /// The closure may hold state, such as a cache, which clones of the machine share. How often it
    /// is called is up to the engine, so its results should depend on its arguments alone.
    ///
    /// Clones take turns to call it. A call from within another is a `host` fault, and so is one
    /// that has waited five seconds for a single other call. [`sync_function`](Self::sync_function)
    /// has neither limit.
    pub fn function<F>(self, name: &str, function: F) -> Self
    where
        F: FnMut(&[Value]) -> Result<Value, HostError> + Send + 'static,
    {
        let function = Exclusive::new(function, "Builder::sync_function");
        self.sync_function(name, move |arguments| function.with(|function| function(arguments))?)
    }

    /// Like [`function`](Self::function), for a closure that takes no lock. Clones of the machine
    /// call it in parallel, and it may itself step such a clone.
    pub fn sync_function<F>(mut self, name: &str, function: F) -> Self
    where
        F: Fn(&[Value]) -> Result<Value, HostError> + Send + Sync + 'static,
    {
        let call = move |arguments: &[Value]| {
            let result = nested(|| function(arguments)).map_err(|refusal| refusal.to_string())?;
            result.map_err(|error| error.to_string())
        };
        self.externs.push((Symbol::new(name), Arc::new(call)));
        self
    }

    /// Makes the machine from source text. A `use` is relative to the working directory.
    pub fn source(self, text: &str) -> Result<Machine, Error> {
        self.named_source("<source>", text)
    }

    /// Makes the machine from a `.rasm` file.
    pub fn file(self, path: impl AsRef<Path>) -> Result<Machine, Error> {
        let text = read_file(path.as_ref(), &self.limits)?;
        self.named_source(&path.as_ref().to_string_lossy(), &text)
    }

    /// Makes the machine from source text, as if it were the file `name`.
    pub fn named_source(self, name: &str, text: &str) -> Result<Machine, Error> {
        let (mut sources, limits) = (Sources::default(), self.limits);
        let root = sources.add(name, text);
        let program = parse(&mut sources, root, &limits).and_then(|document| {
            let mut program = Program::new(document.name, &document.declarations, &limits);
            // With no declaration to point at, the start of the text names the file.
            if let (Err(diagnostics), []) = (&mut program, &document.declarations[..]) {
                let start = Span { source: root, start: 0, end: 0 };
                diagnostics.iter_mut().for_each(|diagnostic| diagnostic.span = start);
            }
            program
        });
        match program {
            Ok(program) => self.start(Arc::new(program), Arc::new(sources)),
            Err(diagnostics) => Err(Error::rejected(diagnostics, Arc::new(sources))),
        }
    }

    /// Makes the initial state of a checked program.
    #[doc(hidden)]
    pub fn start(self, program: Arc<Program>, sources: Arc<Sources>) -> Result<Machine, Error> {
        let schema = Arc::new(Schema::of(&program));
        self.start_with(program, schema, sources)
    }

    /// Likewise, with the schema of the program at hand.
    pub(super) fn start_with(
        self,
        program: Arc<Program>,
        schema: Arc<Schema>,
        sources: Arc<Sources>,
    ) -> Result<Machine, Error> {
        let mut machine = self.without_state(program, schema, sources)?;
        machine.outside_step(Machine::initialise).map_err(|cause| machine.fault(*cause))?;
        Ok(machine)
    }

    /// A machine whose store has no functions yet.
    pub(super) fn without_state(
        self,
        program: Arc<Program>,
        schema: Arc<Schema>,
        sources: Arc<Sources>,
    ) -> Result<Machine, Error> {
        let mut session = Session::new(self.limits);
        session.supply.random = self.seed;
        let mut missing = Vec::new();
        for (id, function) in program.iter().filter(|(_, f)| matches!(f.role, Role::Extern)) {
            if let Some((_, call)) = self
                .externs
                .iter()
                .rfind(|(name, _)| name.normalised() == function.name.normalised())
            {
                session.externs.insert(id, call.clone());
            } else {
                let message = format!("nobody supplied the extern `{}`", function.name.name());
                let help = "a Rust host supplies it with `Machine::builder().function(…)`";
                missing.push(Diagnostic::about(&function.declaration, message).with_help(help));
            }
        }
        if !missing.is_empty() {
            return Err(Error::rejected(missing, sources));
        }
        Ok(Machine {
            store: Store::new(schema),
            history: History::new(program.clone()),
            control: Default::default(),
            installed: Default::default(),
            link: Default::default(),
            frame: Frame::new(program, session),
            engines: Engines::default(),
            writes: Default::default(),
            journal: Default::default(),
            sources,
            steps: 0,
            stats: Stats::default(),
        })
    }
}

pub(super) fn read_file(path: &Path, limits: &Limits) -> Result<String, Error> {
    read_source(path, limits).map_err(|error| Error::io("read", path, error))
}

/// Parses the text `root`, and the files that it uses.
pub(super) fn parse(
    sources: &mut Sources,
    root: SourceId,
    limits: &Limits,
) -> Result<Document, Vec<Diagnostic>> {
    parse_machine(sources, root, &mut Disk::new("", *limits), limits)
}

impl Machine {
    fn initialise(&mut self) -> Outcome<()> {
        self.create_functions()?;
        self.index_generators(None);
        let program = self.program().clone();
        self.store.set(rasm_semantics::FunctionId::PGM, 0, &program.pgm.clone().into());
        match program.statics.init {
            Some(init) => self.transact(|interpreter, updates| interpreter.run(init, updates))?,
            None => self.interpreter().check_invariants()?,
        }
        self.stats = Stats::default();
        Ok(())
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut builder = f.debug_struct("Builder");
        builder.field("limits", &self.limits).field("seed", &self.seed).finish_non_exhaustive()
    }
}
