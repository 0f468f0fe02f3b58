//! Why a machine, or a tree, is refused.

use crate::{Span, Tree};

/// One reason for a refusal.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The cause.
    pub message: String,
    /// The place, or [`Span::NONE`] in a tree that was computed.
    pub span: Span,
    /// The offending tree, to print where the span shows no source.
    pub tree: Option<Tree>,
    /// A suggestion.
    pub help: Option<String>,
    /// Whether the cause is one of the [`Limits`](crate::Limits).
    pub is_limit: bool,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { message: message.into(), span, tree: None, help: None, is_limit: false }
    }

    /// An error in `tree`.
    pub fn about(tree: &Tree, message: impl Into<String>) -> Self {
        Self { tree: Some(tree.clone()), ..Self::new(tree.span(), message) }
    }

    /// Adds a suggestion.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
