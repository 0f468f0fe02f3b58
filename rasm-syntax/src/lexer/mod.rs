//! Cuts text into tokens, which are Rust's.

pub(crate) mod literal;
mod scan;
mod token;

use std::ops::Range;

use logos::Logos;

pub(crate) use scan::is_space;
pub(crate) use token::{Keyword, Kind};

/// The tokens of a text, with its spaces and comments.
#[derive(Clone)]
pub(crate) struct Lexer<'a>(logos::Lexer<'a, Kind>);

/// A token, and the bytes that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(Kind::lexer(text))
    }

    /// The next token that is no space or comment. After the last come ever more of [`Kind::End`].
    pub fn significant(&mut self) -> Token {
        let end = self.0.source().len();
        let found = self.find(|token| !token.kind.is_trivia());
        found.unwrap_or(Token { kind: Kind::End, start: end, end })
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let kind = self.0.next()?.unwrap_or(Kind::Unknown);
        if !kind.is_trivia() {
            self.0.extras.after_dot = kind == Kind::Dot;
        }
        let Range { start, end } = self.0.span();
        Some(Token { kind, start, end })
    }
}

impl Token {
    pub fn text(self, source: &str) -> &str {
        &source[self.start..self.end]
    }
}
