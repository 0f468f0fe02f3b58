//! Why a scenario did not pass.

use std::fmt;

use rasm_runtime::{Error, Fault};
use rasm_syntax::{Diagnostic, Position, Sources, Span};

/// A scenario that did not pass. It displays as a report with the command and the values.
#[derive(Clone)]
pub struct Failure(Box<(Stop, Sources)>);

/// What kind of [`Failure`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// A `check` is not `true`.
    Check,
    /// An `invariant` of the scenario is not `true`.
    Invariant,
    /// A `step until` did not come to its goal.
    Unreached,
    /// A `pick` names no `choose`, or a value that is not among its bindings.
    Pick,
    /// The machine faulted.
    Fault,
    /// The machine was refused, or refused a command.
    Refused,
}

/// A [`Failure`] before it is joined with the texts that its span refers to.
#[derive(Clone)]
pub(super) struct Stop {
    pub kind: FailureKind,
    pub message: String,
    /// That of the command, once it is known.
    pub span: Span,
    /// Values, each with what it is: `expected`, `actual`.
    pub values: Vec<(&'static str, String)>,
    pub error: Option<Error>,
}

impl Failure {
    pub(super) fn new(stop: Stop, sources: &Sources) -> Self {
        Self(Box::new((stop, sources.clone())))
    }

    /// Its kind.
    pub fn kind(&self) -> FailureKind {
        self.0.0.kind
    }

    /// The place of the command, unless the machine could not be made.
    pub fn position(&self) -> Option<Position> {
        self.0.1.locate(self.0.0.span)
    }

    /// The machine's fault or refusal, if that is the cause.
    pub fn error(&self) -> Option<&Error> {
        self.0.0.error.as_ref()
    }

    /// The report, with or without a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        let (Stop { message, span, values, error, .. }, sources) = &*self.0;
        let mut parts = vec![sources.render(&[Diagnostic::new(*span, message)], colour)];
        let aligned = |value: &str| value.trim_end().replace('\n', "\n          ");
        parts.extend(values.iter().map(|(what, value)| format!("{what:>8}: {}", aligned(value))));
        parts.extend(error.iter().map(|error| error.render(colour).trim_end().to_owned()));
        parts.join("\n")
    }
}

impl Stop {
    pub fn new(kind: FailureKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), span: Span::NONE, values: Vec::new(), error: None }
    }

    /// Blames the command at `span`, unless another is blamed already.
    pub fn at(self, span: Span) -> Self {
        if self.span == Span::NONE { Self { span, ..self } } else { self }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        let stop = match error.fault() {
            Some(_) => Self::new(FailureKind::Fault, "the machine faults"),
            None => Self::new(FailureKind::Refused, "this cannot be run"),
        };
        Self { error: Some(error), ..stop }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Error::from(fault).into()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}
