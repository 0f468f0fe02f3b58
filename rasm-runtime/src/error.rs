//! What the host is told when something goes wrong.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use rasm_semantics::{Cause, FaultKind};
use rasm_syntax::{Diagnostic, Sources, Symbol, Tree, Value};

/// A step that was not taken. The machine is as it was before the step, and can go on.
///
/// It displays as a report that starts with `fault[clash]: …`, and shows the source to blame.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut machine = rasm::Machine::from_source("controlled n  rule main = n := 1  n := 2")?;
/// let fault = machine.step().unwrap_err();
/// assert_eq!(fault.kind().to_string(), "clash");
/// assert_eq!((fault.step(), fault.location()), (Some(1), Some("n")));
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone)]
pub struct Fault(Box<Report>);

#[derive(Clone)]
struct Report {
    cause: Cause,
    step: Option<u64>,
    sources: Arc<Sources>,
}

impl Fault {
    pub(crate) fn new(cause: Cause, step: Option<u64>, sources: &Arc<Sources>) -> Self {
        #[cfg(feature = "tracing")]
        tracing::warn!(target: "rasm", kind = %cause.kind, step, cause = cause.message, "fault");
        Self(Box::new(Report { cause, step, sources: sources.clone() }))
    }

    /// Its kind.
    pub fn kind(&self) -> FaultKind {
        self.0.cause.kind
    }

    /// The step that faulted, counted from 1, or `None` for a fault outside a step.
    pub fn step(&self) -> Option<u64> {
        self.0.step
    }

    /// Whether this is the `limit` fault of an [`Interrupter`](crate::Interrupter).
    pub fn is_interrupt(&self) -> bool {
        self.0.cause.is_interrupt
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.cause.message
    }

    /// The location concerned, as written: `f(1, 2)`.
    pub fn location(&self) -> Option<&str> {
        self.0.cause.location.as_deref()
    }

    /// The values involved.
    pub fn values(&self) -> &[Value] {
        &self.0.cause.values
    }

    /// The terms or updates to blame.
    pub fn culprits(&self) -> impl Iterator<Item = &Tree> {
        self.0.cause.culprits.iter().map(|culprit| &culprit.source)
    }

    /// The report, with or without a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        let Report { cause, step, sources } = &*self.0;
        let step = step.map(|step| format!("step {step}: ")).unwrap_or_default();
        let title = format!("fault[{}]: {step}{}", cause.kind, cause.message);
        let notes: Vec<_> =
            cause.culprits.iter().map(|c| (c.source.clone(), c.note.clone())).collect();
        sources.render_report(&title, &notes, self.0.context(), cause.help.as_deref(), colour)
    }
}

impl Report {
    /// The rewritten code around the culprits. Source text needs none, since it shows itself.
    fn context(&self) -> Vec<&Tree> {
        /// The nodes of a definition that still fits on a screen.
        const LARGEST_SHOWN: u64 = 300;
        let Self { cause, sources, .. } = self;
        let is_rewritten = |tree: &&Tree| sources.locate(tree.span()).is_none();
        let is_blamed = |tree: &Tree| cause.culprits.iter().any(|c| c.source.is_same(tree));
        let functions = cause.program.iter().flat_map(|program| program.functions.iter());
        let declarations = functions.map(|function| &function.declaration);
        let shown =
            declarations.filter(|tree| tree.extent().size <= LARGEST_SHOWN).filter(is_rewritten);
        let around = shown.filter(|tree| tree.descendants().any(is_blamed));
        let mut context: Vec<_> = around.take(cause.culprits.len()).collect();
        if context.is_empty() {
            context.extend(cause.rule.iter().filter(is_rewritten).filter(|rule| !is_blamed(rule)));
        }
        context
    }
}

/// Why a machine could not be made, or a request of the host was not carried out.
///
/// It displays as rustc's errors do, with the file, line and column of each.
#[derive(Clone)]
pub struct Error(Box<Problem>);

#[derive(Clone)]
enum Problem {
    Rejected(Vec<Diagnostic>, Arc<Sources>),
    Fault(Fault),
    Other(ErrorKind, String),
}

/// What kind of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A machine, a rule or a term was rejected before it ran.
    Rejected,
    /// Evaluation ended in a [`Fault`].
    Fault,
    /// A file could not be read or written.
    Io,
    /// The host named a function that does not exist, or that cannot be used in this way.
    Name,
    /// The host gave a value, or asked for a location, outside its type.
    Type,
    /// A [`Handle`](crate::Handle) is of another machine, or of a function that is gone.
    Handle,
    /// A snapshot or a [`Revision`](crate::Revision) is of another machine.
    OtherMachine,
    /// A snapshot is truncated or altered, or is none.
    Damaged,
    /// A snapshot is in a format of a later version.
    NewerVersion,
}

/// Why an `extern` function failed, or a hook refused: any error, or `"text".into()`.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Problem::Other(kind, message.into())))
    }

    pub(crate) fn rejected(diagnostics: Vec<Diagnostic>, sources: Arc<Sources>) -> Self {
        Self(Box::new(Problem::Rejected(diagnostics, sources)))
    }

    pub(crate) fn io(verb: &str, path: &Path, error: io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {verb} `{}`: {error}", path.display()))
    }

    /// Names the function whose value did not convert.
    #[cold]
    pub(crate) fn about(mut self, function: &Symbol) -> Self {
        if let Problem::Other(_, message) = &mut *self.0 {
            *message = format!("in `{}`: {message}", function.name());
        }
        self
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Problem::Rejected(..) => ErrorKind::Rejected,
            Problem::Fault(_) => ErrorKind::Fault,
            Problem::Other(kind, _) => *kind,
        }
    }

    /// The fault, if this is one.
    pub fn fault(&self) -> Option<&Fault> {
        if let Problem::Fault(fault) = &*self.0 { Some(fault) } else { None }
    }

    /// The message, with or without a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        match &*self.0 {
            Problem::Rejected(diagnostics, sources) => sources.render(diagnostics, colour),
            Problem::Fault(fault) => fault.render(colour),
            Problem::Other(_, message) => format!("error: {message}"),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self(Box::new(Problem::Fault(fault)))
    }
}

// `Debug` is what `main` and `unwrap` print, so it is the report too.
macro_rules! reports {
    ($($type:ty),*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.render(false).trim_end())
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl std::error::Error for $type {}
    )*};
}

reports!(Fault, Error);
