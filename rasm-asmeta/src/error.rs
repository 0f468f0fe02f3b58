//! Why a model or a scenario is refused, and what a translation leaves out.

use std::fmt;

use rasm_syntax::{Diagnostic, Position, Sources, Span};

/// A model or a scenario that cannot be translated. It displays as rustc's errors do.
#[derive(Clone)]
pub struct Refusal {
    problem: Problem,
    sources: Sources,
}

/// What kind of [`Refusal`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RefusalKind {
    /// A file cannot be read.
    Io,
    /// The text breaks the grammar.
    Syntax,
    /// A name is unknown or ambiguous, or lacks its definition.
    Name,
    /// A term does not fit where it stands.
    Type,
    /// The construct has no translation.
    Unsupported,
    /// A rule depends on a temporal operator.
    Temporal,
    /// The text or its translation is too large, or nests too deeply.
    Limit,
}

impl Refusal {
    /// Its kind.
    pub fn kind(&self) -> RefusalKind {
        self.problem.kind
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.problem.message
    }

    /// The place, unless it is a file as a whole.
    pub fn position(&self) -> Option<Position> {
        self.sources.locate(self.problem.span)
    }

    /// The report, with or without a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        self.sources.render(&[Diagnostic::new(self.problem.span, self.message())], colour)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Refusal {}

/// Something that a translation leaves out, or treats otherwise than Asmeta does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// The place in the model.
    pub position: Position,
    /// What differs.
    pub message: String,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "note: {}: {}", self.position, self.message)
    }
}

/// A [`Refusal`] before it is joined with the texts that its span refers to.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub kind: RefusalKind,
    pub span: Span,
    pub message: String,
}

pub(crate) type Outcome<T> = Result<T, Problem>;

impl RefusalKind {
    pub(crate) fn at(self, span: Span, message: impl Into<String>) -> Problem {
        Problem { kind: self, span, message: message.into() }
    }
}

pub(crate) fn unsupported(span: Span, construct: &str) -> Problem {
    RefusalKind::Unsupported.at(span, format!("{construct} is not supported"))
}

impl Problem {
    pub fn within(self, sources: &Sources) -> Refusal {
        Refusal { problem: self, sources: sources.clone() }
    }
}
