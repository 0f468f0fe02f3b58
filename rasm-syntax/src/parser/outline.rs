//! What the formatter must know of a text, and cannot see from its tokens.

use std::cmp::Reverse;
use std::ops::Range;

use super::Parser;
use crate::lexer::Token;
use crate::{Diagnostic, Limits, SourceId, Sources};

/// Offsets into a text, each list ascending.
#[derive(Default)]
pub(crate) struct Outline {
    /// Each declaration, rule, case and `if`, the outer before the inner.
    pub forms: Vec<Range<usize>>,
    /// Each operator that stands between two operands.
    pub infixes: Vec<usize>,
}

pub(crate) fn outline(
    sources: &Sources,
    id: SourceId,
    limits: &Limits,
) -> Result<Outline, Vec<Diagnostic>> {
    let mut parser = Parser::new(sources, id, limits)?;
    parser.outline = Some(Outline::default());
    parser.file();
    let mut outline = parser.outline.unwrap_or_default();
    outline.forms.sort_unstable_by_key(|form| (form.start, Reverse(form.end)));
    outline.forms.dedup();
    if parser.errors.is_empty() { Ok(outline) } else { Err(parser.errors) }
}

impl Parser<'_> {
    /// Notes the form from `first` to the last token passed.
    pub(super) fn outline_form(&mut self, first: Token) {
        if let Some(outline) = &mut self.outline {
            outline.forms.push(first.start..self.previous.end);
        }
    }

    /// Notes that the current token is a binary operator.
    pub(super) fn outline_infix(&mut self) {
        if let Some(outline) = &mut self.outline {
            outline.infixes.push(self.token.start);
        }
    }
}
