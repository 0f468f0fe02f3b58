//! Says what is wrong and what may have been meant, and finds the place to go on from.

use super::{Parse, Parser, Reported};
use crate::lexer::{Keyword, Kind, Lexer, Token, is_space};
use crate::operator::Precedence;
use crate::{Diagnostic, suggest};

/// More errors than this help nobody.
const MOST_ERRORS: usize = 50;

/// How far back a line's start is looked for, so that a long line costs nothing.
const WIDEST_INDENT: usize = 400;

impl<'a> Parser<'a> {
    /// Records an error after which parsing can go on as if there had been none.
    pub(super) fn report(&mut self, error: Diagnostic) {
        if !self.has_given_up() {
            self.errors.push(error);
        }
    }

    /// Reports the current token, whose meaning is plain.
    pub(super) fn slip(&mut self, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::new(self.span(self.token), message).with_help(help));
    }

    /// Records an error that ends the current form.
    pub(super) fn fail(&mut self, error: Diagnostic) -> Reported {
        if self.failed_at.replace(self.token.start) != Some(self.token.start) {
            self.report(error);
        }
        Reported
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.errors.len() >= MOST_ERRORS || self.errors.last().is_some_and(|last| last.is_limit)
    }

    /// Fails because the current token is not what was `expected`.
    pub(super) fn unexpected(&mut self, expected: &str) -> Reported {
        let opening = |length| Token { end: self.token.start + length, ..self.token };
        let after_previous = Token { start: self.previous.end, ..self.previous };
        let mismatch = format!("expected {expected}, found {}", self.found());
        let (place, message) = match self.token.kind {
            Kind::UnclosedString => (opening(1), "this string has no end".into()),
            Kind::UnclosedComment => (opening(2), "this comment has no `*/`".into()),
            Kind::End => (after_previous, mismatch),
            _ => (self.token, mismatch),
        };
        let help = self.advice(expected);
        self.fail(Diagnostic { help, ..Diagnostic::new(self.span(place), message) })
    }

    fn found(&self) -> String {
        const LONGEST: usize = 40;
        let text = self.token.text(self.text);
        match self.token.kind {
            Kind::End => "the end of the text".into(),
            Kind::String => "a string".into(),
            Kind::Unknown if text != "'" && text != "\\" => format!("`{}`", text.escape_debug()),
            _ if text.len() > LONGEST => {
                format!("`{}…`", &text[..text.floor_char_boundary(LONGEST)])
            }
            _ => format!("`{text}`"),
        }
    }

    fn advice(&self, expected: &str) -> Option<String> {
        let text = self.token.text(self.text);
        let fixed = match text {
            "'" | "“" | "”" | "‘" | "’" => {
                "a string is written between straight quotes: `\"text\"`"
            }
            "_" => "`_` is no name: give each variable a name of its own",
            "^" | "&" | "<<" => "see the functions `pow`, `bit_and`, `bit_xor` and `shl`",
            "/=" | "%=" => "only `+=`, `-=` and `*=` exist: write `x := …` or `x <<= f(…)`",
            ":=" if expected.starts_with('`') => "to compare, write `=`",
            "[" if self.previous.kind == Kind::Name => "to index a list, write `at(list, index)`",
            _ if self.keyword().is_some() && expected == "a name" => {
                return Some(format!("`{text}` is a keyword: choose another name, or `r#{text}`"));
            }
            _ => {
                let meant = |token| Some((token, self.meant_keyword(token, expected)?.text()));
                let (token, meant) = meant(self.token).or_else(|| meant(self.previous))?;
                return Some(format!("write `{meant}` for `{}`", token.text(self.text)));
            }
        };
        Some(fixed.into())
    }

    /// The keyword that `token` is in other letters, or the expected one that it resembles.
    fn meant_keyword(&self, token: Token, expected: &str) -> Option<Keyword> {
        let word = (token.kind == Kind::Name).then(|| token.text(self.text))?;
        let keywords = Keyword::ALL.iter().map(|keyword| keyword.text());
        let mut wanted = keywords.filter(|&text| match expected {
            "a declaration" => Keyword::from_text(text).is_some_and(Keyword::starts_declaration),
            _ => expected.split('`').skip(1).step_by(2).any(|quoted| quoted == text),
        });
        let lowered = word.to_ascii_lowercase();
        Keyword::from_text(&lowered)
            .filter(|_| !word.starts_with(char::is_lowercase))
            .or_else(|| Keyword::from_text(suggest(word, &mut wanted)?))
    }

    /// The operator that the current token stands for in another language or in print.
    pub(super) fn foreign_operator(&self) -> Option<&'static str> {
        let text = self.token.text(self.text);
        Some(match (self.token.kind, text) {
            (Kind::Name, _) => self.capitalised_operator(text)?,
            (Kind::Bar, _) if self.next.kind == Kind::Bar => "or",
            (_, "==") => "=",
            (_, "<>" | "≠") => "!=",
            (_, "&&" | "∧") => "and",
            (_, "∨") => "or",
            (_, "=>" | "->" | "→" | "⇒") => "implies",
            (_, "%") => "mod",
            (_, "≤") => "<=",
            (_, "≥") => ">=",
            (_, "∈") => "in",
            (_, "−" | "–") => "-",
            (_, "×" | "·") => "*",
            _ => return None,
        })
    }

    /// `AND` is an ordinary name, so after a term it may also begin the next rule.
    fn capitalised_operator(&self, word: &str) -> Option<&'static str> {
        let operator = operator_in_capitals(word)?;
        let may_begin_rule = self.next.kind.is_update()
            || self.indent(self.token).is_some()
            || self.lookalikes.get_or_init(|| declared_lookalikes(self.text)).contains(&word);
        (!may_begin_rule).then_some(operator)
    }

    /// Passes the keyword that ends the block begun at `open`.
    pub(super) fn close_block(&mut self, open: Token, close: Keyword) -> Parse<()> {
        if self.eat(close) {
            self.blocks.push((open, self.previous));
            return Ok(());
        }
        let ends_something = matches!(self.token.kind, Kind::End | Kind::CloseBrace)
            || self.at_declaration()
            || self.keyword().is_some_and(|keyword| keyword.closes() || keyword.divides());
        if !ends_something {
            return Err(self.unexpected(&format!("`{}`", close.text())));
        }
        let (close, found) = (close.text(), self.found());
        let (open, help) = match self.block_that_took_the_end_of(open) {
            Some(inner) if self.text[..inner.start].trim_end().ends_with("else") => {
                (inner, "write `elseif` for `else if`, or end each `if`".into())
            }
            Some(inner) => (inner, format!("by its indentation, the next `{close}` ends another")),
            None => (open, format!("expected `{close}` before {found}")),
        };
        let message = format!("this `{}` has no `{close}`", open.text(self.text));
        Err(self.fail(Diagnostic::new(self.span(open), message).with_help(help)))
    }

    /// A block within the one at `open` whose last keyword, by its indentation, is not its own.
    fn block_that_took_the_end_of(&self, open: Token) -> Option<Token> {
        let inside = self.blocks.iter().filter(|(inner, _)| inner.start > open.start);
        let mut alike = inside.filter(|(inner, _)| inner.kind == open.kind);
        let took = alike.find(|&&(inner, end)| {
            let is_else_if = self.text[..inner.start].trim_end_matches(' ').ends_with("else");
            let is_outdented = |(inner, end)| end < inner;
            is_else_if || self.indent(inner).zip(self.indent(end)).is_some_and(is_outdented)
        });
        took.map(|&(inner, _)| inner)
    }

    /// Passes the bracket that matches `open`.
    pub(super) fn close_bracket(&mut self, open: Token, close: Kind, text: &str) -> Parse<()> {
        if self.eat(close) {
            return Ok(());
        }
        if !self.at(Kind::End) && !self.at_declaration() {
            return Err(self.unexpected(&format!("`{text}`")));
        }
        let message = format!("this `{}` has no `{text}`", open.text(self.text));
        let help = format!("expected `{text}` before {}", self.found());
        Err(self.fail(Diagnostic::new(self.span(open), message).with_help(help)))
    }

    /// The indentation of `token`, if it is the first on its line.
    fn indent(&self, token: Token) -> Option<usize> {
        let before = self.text[..token.start].chars().rev().chain(['\n']).take(WIDEST_INDENT);
        before.take_while(|&c| is_space(c)).position(|c| c == '\n')
    }

    /// Skips what is left of the faulty rule at `first`, if indentation shows where it ends.
    pub(super) fn skip_rule(&mut self, first: Token) -> Parse<()> {
        let own = self.indent(first).ok_or(Reported)?;
        // Or else a rule that fails at its first token would be tried for ever.
        if self.token == first {
            self.bump();
        }
        while !self.has_given_up() && !self.at(Kind::End) && !self.at_declaration() {
            match self.indent(self.token) {
                Some(indent) if indent < own || indent == own && self.at_rule() => return Ok(()),
                _ => self.bump(),
            };
        }
        Err(Reported)
    }

    /// Skips what is left of the faulty declaration at `first`.
    pub(super) fn skip_declaration(&mut self, first: Token) {
        // A keyword in place of the name begins no declaration.
        if self.token == first || self.previous == first {
            self.bump();
        }
        // A declaration after a `{` is in a `drop`.
        let at_next = |p: &Self| p.at_declaration() && p.previous.kind != Kind::OpenBrace;
        while !self.has_given_up() && !self.at(Kind::End) && !at_next(self) {
            self.bump();
        }
    }
}

fn operator_in_capitals(word: &str) -> Option<&'static str> {
    if word.len() > "implies".len() || word.contains(char::is_lowercase) {
        return None;
    }
    let operator = Keyword::from_text(&word.to_ascii_lowercase())?.text();
    Precedence::of(operator).map(|_| operator)
}

fn declared_lookalikes(text: &str) -> Vec<&str> {
    let tokens = Lexer::new(text).filter(|token| !token.kind.is_trivia());
    let mut names: Vec<&str> = (tokens.clone().zip(tokens.skip(1)))
        .filter(|(before, _)| matches!(before.kind, Kind::Keyword(k) if k.starts_declaration()))
        .map(|(_, name)| name.text(text))
        .filter(|name| operator_in_capitals(name).is_some())
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}
