//! Why a step has no successor state.

use std::fmt;
use std::sync::Arc;

use rasm_syntax::{Limit, Tree, Value};

use crate::Program;

/// The result of anything that may fault.
pub type Outcome<T> = Result<T, Box<Cause>>;

/// What went wrong in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// The update multiset does not collapse.
    Clash,
    /// An operand of the wrong kind, or a value, location or argument outside its type.
    Type,
    /// The guard of an `if` or a `while` is `undef`.
    Undef,
    /// An `Int` result past 64 bits.
    Overflow,
    /// A tree cannot be raised, or the host vetoed the rewrite.
    Rewrite,
    /// An invariant is not `true` in the new state.
    Invariant,
    /// Work, depth or size past a limit, or an interrupt.
    Limit,
    /// A function of the host failed, or the host's choice of engine cannot be had.
    Host,
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Clash => "clash",
            Self::Type => "type",
            Self::Undef => "undef",
            Self::Overflow => "overflow",
            Self::Rewrite => "rewrite",
            Self::Invariant => "invariant",
            Self::Limit => "limit",
            Self::Host => "host",
        })
    }
}

/// A fault, before the runtime adds the step and the source text.
#[derive(Clone, Debug)]
pub struct Cause {
    /// Its kind.
    pub kind: FaultKind,
    /// One sentence, with the values involved.
    pub message: String,
    /// The location concerned, as written: `f(1, 2)`.
    pub location: Option<String>,
    /// The values involved.
    pub values: Vec<Value>,
    /// The terms or updates to blame.
    pub culprits: Vec<Culprit>,
    /// The innermost rule in which a term faulted.
    pub rule: Option<Tree>,
    /// The program that was running, once the runtime has added it.
    pub program: Option<Arc<Program>>,
    /// A suggestion.
    pub help: Option<String>,
    /// The limit that a running step passed.
    pub limit: Option<Limit>,
    /// Whether the host ended the step from another thread.
    pub is_interrupt: bool,
}

/// A term or an update that a fault blames.
#[derive(Clone, Debug)]
pub struct Culprit {
    /// Its tree.
    pub source: Tree,
    /// What it did: `assigns 1`. May be empty.
    pub note: String,
}

impl Cause {
    /// A fault that blames nothing yet.
    #[cold]
    pub fn new(kind: FaultKind, message: impl Into<String>) -> Box<Self> {
        let (message, values, culprits) = (message.into(), Vec::new(), Vec::new());
        let (location, rule, program, help, is_interrupt) = (None, None, None, None, false);
        Box::new(Self {
            kind,
            message,
            location,
            values,
            culprits,
            rule,
            program,
            help,
            limit: None,
            is_interrupt,
        })
    }

    /// Blames `source` too.
    #[must_use]
    pub fn blaming(mut self: Box<Self>, source: &Tree, note: impl Into<String>) -> Box<Self> {
        self.culprits.push(Culprit { source: source.clone(), note: note.into() });
        self
    }

    /// Blames `source`, unless something within it is blamed already.
    #[must_use]
    pub fn within(self: Box<Self>, source: &Tree) -> Box<Self> {
        if self.culprits.is_empty() { self.blaming(source, "") } else { self }
    }
}
