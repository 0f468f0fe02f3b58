//! The space between two tokens of one line.

use std::collections::HashSet;

use crate::lexer::{Keyword, Kind, Token};
use crate::parser::Outline;

pub(super) struct Spacing<'a> {
    text: &'a str,
    outline: &'a Outline,
    form_ends: HashSet<usize>,
    /// The last two tokens, the latest first. A keyword that serves as a name has that kind.
    passed: [Token; 2],
    /// For each open brace, whether it is a block's and not a set's.
    braces: Vec<bool>,
}

impl<'a> Spacing<'a> {
    pub fn new(text: &'a str, outline: &'a Outline) -> Self {
        let form_ends = outline.forms.iter().map(|form| form.end).collect();
        let start = Token { kind: Kind::OpenParen, start: 0, end: 0 };
        Self { text, outline, form_ends, passed: [start; 2], braces: Vec::new() }
    }

    pub fn before(&self, token: Token) -> &'static str {
        let [last, _] = self.passed;
        let starts_form =
            self.outline.forms.binary_search_by_key(&token.start, |form| form.start).is_ok();
        // Two rules on one line need more than a space to read as two.
        if starts_form && last.kind != Kind::Semicolon && self.form_ends.contains(&last.end) {
            return "  ";
        }
        if self.is_tight(token) { "" } else { " " }
    }

    fn is_tight(&self, token: Token) -> bool {
        use Kind::*;
        let [last, earlier] = self.passed;
        let is_block = self.braces.last().copied().unwrap_or(false);
        let is_infix = |token: Token| self.outline.infixes.binary_search(&token.start).is_ok();
        match (last.kind, token.kind) {
            // Joined, `1 .0` and `1. ..2` would be other numbers.
            (Number, Dot) => last.end == token.start,
            (Number, DotDot | DotDotEqual) => !last.text(self.text).ends_with('.'),
            (OpenBrace, _) | (_, CloseBrace) => !is_block,
            (OpenParen | OpenBracket | Hash | At | Dollar | Tilde, _) => true,
            (Dot | DotDot | DotDotEqual, _) | (_, Dot | DotDot | DotDotEqual) => true,
            (_, CloseParen | CloseBracket | Comma | Colon | Semicolon | Question | Bar) => true,
            (_, Foreign) => true,
            (Bar, _) => earlier.kind == OpenBrace,
            (_, Less | Greater | GreaterEqual) => !is_infix(token),
            (Minus | Less, _) => !is_infix(last),
            (Name | CloseParen, OpenParen) => true,
            (Kind::Keyword(keyword), OpenParen) => takes_arguments(keyword),
            _ => false,
        }
    }

    /// Moves past `token`, and gives its text.
    pub fn pass(&mut self, mut token: Token) -> &'a str {
        let [last, earlier] = self.passed;
        match (last.kind, token.kind) {
            (Kind::Hash | Kind::At | Kind::Partial, Kind::Keyword(_)) => token.kind = Kind::Name,
            (Kind::Tilde, _) => token.kind = Kind::Name,
            (_, Kind::OpenBrace) => {
                let is_enum = earlier.kind == Keyword::Enum.into();
                self.braces.push(is_enum || last.kind == Keyword::Drop.into());
            }
            (_, Kind::CloseBrace) => _ = self.braces.pop(),
            _ => {}
        }
        self.passed = [token, last];
        let ends_type = token.kind == Kind::GreaterEqual
            && self.outline.infixes.binary_search(&token.start).is_err();
        if ends_type { "> =" } else { token.text(self.text) }
    }
}

fn takes_arguments(keyword: Keyword) -> bool {
    matches!(keyword, Keyword::Drop | Keyword::Raise | Keyword::Rule | Keyword::Const)
}
