//! Trees from source text, and back.

use std::sync::Arc;
use std::{fmt, io};

use crate::{
    Diagnostic, Limits, Position, SourceId, Sources, Tree, parse_declaration, parse_machine,
    parse_rules, parse_term, pgm_of, print_any,
};

impl Tree {
    /// The tree of a term, as `drop(…)` gives it. Its names are not resolved.
    pub fn parse_term(text: &str) -> Result<Self, SyntaxError> {
        parse("<term>", text, |sources, id, limits| parse_term(sources, id, limits))
    }

    /// The tree of one rule, or the `par` of several, as `drop { … }` gives it.
    pub fn parse_rules(text: &str) -> Result<Self, SyntaxError> {
        parse("<rules>", text, |sources, id, limits| parse_rules(sources, id, limits))
    }

    /// The tree of one declaration, as `drop { … }` gives it.
    pub fn parse_declaration(text: &str) -> Result<Self, SyntaxError> {
        parse("<declaration>", text, |sources, id, limits| parse_declaration(sources, id, limits))
    }

    /// The value that `pgm` starts with in the machine `text`, which may not `use` a file.
    ///
    /// Constants, enums, externs, invariants and `init` are no part of it.
    pub fn parse_program(text: &str) -> Result<Self, SyntaxError> {
        parse("<program>", text, |sources, id, limits| {
            let mut no_file =
                |_: &str| Err(io::Error::other("a program given as text has no files"));
            Ok(pgm_of(&parse_machine(sources, id, &mut no_file, limits)?.declarations))
        })
    }

    /// This program, declaration, rule or term as indented source.
    ///
    /// A tree that was parsed is parsed from it again as the same tree, and one that a rewrite made
    /// as one that means the same. A tree that is no code is written as a value.
    pub fn to_source(&self) -> String {
        print_any(self)
    }
}

/// Parses `text` as the file `name`, within the default limits.
pub(crate) fn parse<T>(
    name: &str,
    text: &str,
    parser: impl FnOnce(&mut Sources, SourceId, &Limits) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, SyntaxError> {
    let mut sources = Sources::default();
    let id = sources.add(name, text);
    let parsed = parser(&mut sources, id, &Limits::default());
    parsed.map_err(|diagnostics| SyntaxError(Arc::new((diagnostics, sources))))
}

/// Why a text cannot be parsed. It displays every error at its place in the text.
#[derive(Clone)]
pub struct SyntaxError(Arc<(Vec<Diagnostic>, Sources)>);

impl SyntaxError {
    /// The cause of the first error.
    pub fn message(&self) -> &str {
        self.0.0.first().map_or("", |first| &first.message)
    }

    /// The line of the first error, from 1.
    pub fn line(&self) -> u32 {
        self.position().map_or(1, |position| position.line)
    }

    /// The character in its line at which the first error starts, from 1.
    pub fn column(&self) -> u32 {
        self.position().map_or(1, |position| position.column)
    }

    /// Every error at its place, with colours for a terminal or without.
    pub fn render(&self, colour: bool) -> String {
        let (diagnostics, sources) = &*self.0;
        sources.render(diagnostics, colour)
    }

    fn position(&self) -> Option<Position> {
        let (diagnostics, sources) = &*self.0;
        sources.locate(diagnostics.first()?.span)
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// As [`Display`](fmt::Display), since this is what `unwrap` and `main` show.
impl fmt::Debug for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for SyntaxError {}
