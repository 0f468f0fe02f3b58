//! Errors, as rustc shows them.

use proc_macro::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};

/// An error that covers the user's tokens from `first` to `last`.
pub(crate) struct Refusal {
    pub first: Span,
    pub last: Span,
    pub message: String,
}

impl Refusal {
    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self { first: span, last: span, message: message.into() }
    }

    /// Spans cannot be joined, but rustc underlines a macro call from its name to its last bracket.
    pub fn to_compile_error(&self) -> TokenStream {
        let message = TokenTree::from(Literal::string(&self.message));
        let tokens: [(TokenTree, Span); 3] = [
            (Ident::new("compile_error", self.first).into(), self.first),
            (Punct::new('!', Spacing::Alone).into(), self.first),
            (Group::new(Delimiter::Brace, message.into()).into(), self.last),
        ];
        let placed = |(mut token, span): (TokenTree, Span)| {
            token.set_span(span);
            token
        };
        tokens.into_iter().map(placed).collect()
    }
}
