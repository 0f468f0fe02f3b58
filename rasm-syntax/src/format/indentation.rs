//! A line is one level deeper than the line on which the form or bracket around it began.

use std::iter::Peekable;
use std::ops::Range;
use std::slice;

use crate::lexer::{Keyword, Kind, Token};
use crate::parser::Outline;

/// Indentation stops here, or deep nesting would take quadratic room.
const DEEPEST: usize = 32;

pub(super) struct Indentation<'a> {
    forms: Peekable<slice::Iter<'a, Range<usize>>>,
    open: Vec<Open>,
    /// The level of the current line.
    level: usize,
}

/// A form or a bracket that has begun.
struct Open {
    first: Kind,
    /// Where a form ends. A bracket ends at its match.
    end: Option<usize>,
    level: usize,
    /// Whether its `then` or `do` is still to come.
    is_in_head: bool,
}

impl<'a> Indentation<'a> {
    pub fn new(outline: &'a Outline) -> Self {
        Self { forms: outline.forms.iter().peekable(), open: Vec::new(), level: 0 }
    }

    /// Leaves the forms that end before `token`.
    pub fn close_before(&mut self, token: Token) {
        let is_over = |open: &mut Open| open.end.is_some_and(|end| end <= token.start);
        while self.open.pop_if(is_over).is_some() {}
    }

    /// The level of the line that starts with `token`.
    ///
    /// An afterword is a comment that the author set deeper than the code after it. After a
    /// declaration, it stays with that.
    pub fn start_line(&mut self, token: Token, is_afterword: bool) -> usize {
        self.level = match self.open.last() {
            Some(open) => (open.level + open.levels_to(token.kind)).min(DEEPEST),
            None if is_afterword => self.level.min(1),
            None => 0,
        };
        self.level
    }

    pub fn pass(&mut self, token: Token) {
        use Keyword::*;
        let (first, level) = (token.kind, self.level);
        match (first, self.open.last_mut()) {
            (Kind::Keyword(Then | Do), Some(open)) => open.is_in_head = false,
            (Kind::Keyword(Elseif), Some(open)) => open.is_in_head = true,
            (Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace, _) => {
                self.open.push(Open { first, end: None, level, is_in_head: false });
            }
            (Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace, _) => _ = self.open.pop(),
            _ => {}
        }
        while let Some(form) = self.forms.next_if(|form| form.start <= token.start) {
            let is_in_head = matches!(first, Kind::Keyword(If | Forall | Choose | While));
            self.open.push(Open { first, end: Some(form.end), level, is_in_head });
        }
    }
}

impl Open {
    /// How much deeper than this form a line of it is that starts with `token`.
    fn levels_to(&self, token: Kind) -> usize {
        use Keyword::*;
        match (self.first, token) {
            (_, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::Bar) => 0,
            (_, Kind::Keyword(Then | Do | Elseif | Else | Ifnone)) => 0,
            (_, Kind::Keyword(keyword)) if keyword.closes() => 0,
            (Kind::Keyword(Let | Import), Kind::Keyword(Let | Import | In)) => 0,
            // The rest of a guard stands out from the rules after it.
            _ => 1 + usize::from(self.is_in_head),
        }
    }
}
