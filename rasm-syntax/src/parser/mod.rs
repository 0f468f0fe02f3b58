//! A recursive-descent parser that builds the trees of `docs/trees.md` directly.
//!
//! A slip whose meaning is plain (`==`) is reported and read as meant. Any other error unwinds as
//! [`Reported`] to the rule or declaration around it, and parsing resumes at the next.

mod binding;
mod constant;
mod cursor;
mod declaration;
mod error;
mod outline;
mod rule;
mod term;
mod types;

use std::cell::OnceCell;
use std::mem;

use crate::lexer::{Kind, Lexer, Token};
use crate::{Diagnostic, Limit, Limits, SourceId, Sources, Span, Tree, deeper};
pub(crate) use declaration::File;
pub(crate) use outline::{Outline, outline};

/// Parses a text that is one term.
pub fn parse_term(
    sources: &Sources,
    id: SourceId,
    limits: &Limits,
) -> Result<Tree, Vec<Diagnostic>> {
    Parser::new(sources, id, limits)?.whole(Parser::term)
}

/// Parses a text that is one rule, or several, which give a `par`.
pub fn parse_rules(
    sources: &Sources,
    id: SourceId,
    limits: &Limits,
) -> Result<Tree, Vec<Diagnostic>> {
    Parser::new(sources, id, limits)?.whole(Parser::rules)
}

/// Parses a text that is one declaration.
pub fn parse_declaration(
    sources: &Sources,
    id: SourceId,
    limits: &Limits,
) -> Result<Tree, Vec<Diagnostic>> {
    Parser::new(sources, id, limits)?.whole(Parser::declaration)
}

/// Parses as much of a file as can be parsed, and leaves each `use` as it is.
pub(crate) fn parse_file(
    sources: &Sources,
    id: SourceId,
    limits: &Limits,
) -> (File, Vec<Diagnostic>) {
    match Parser::new(sources, id, limits) {
        Ok(mut parser) => (parser.file(), parser.errors),
        Err(errors) => (File::default(), errors),
    }
}

/// The refusal of more source than the limits allow.
pub(crate) fn too_much_source(span: Span, limits: &Limits) -> Diagnostic {
    Diagnostic { is_limit: true, ..Diagnostic::new(span, limits.exceeded(Limit::SourceSize)) }
}

/// An error that is already among [`Parser::errors`].
struct Reported;

type Parse<T = Tree> = Result<T, Reported>;

struct Parser<'a> {
    text: &'a str,
    source: SourceId,
    limits: &'a Limits,

    lexer: Lexer<'a>,
    previous: Token,
    token: Token,
    next: Token,

    /// The levels around the current token.
    depth: u64,
    /// The deepest level in the current chain of operators.
    peak: u64,
    /// The `drop`s around the current token that no `$` has left.
    drops: usize,
    /// Whether `in` ends the term, as it does after `let x =`.
    in_ends_term: bool,

    errors: Vec<Diagnostic>,
    /// Where parsing last failed. The forms around that place fail there too, and say nothing.
    failed_at: Option<usize>,
    /// The first and last keyword of each finished block of the current declaration.
    blocks: Vec<(Token, Token)>,
    /// The declared names that look like operators, such as `AND`.
    lookalikes: OnceCell<Vec<&'a str>>,

    /// Kept only for the formatter.
    outline: Option<Outline>,
}

impl<'a> Parser<'a> {
    fn new(
        sources: &'a Sources,
        source: SourceId,
        limits: &'a Limits,
    ) -> Result<Self, Vec<Diagnostic>> {
        let Some(text) = sources.text(source) else {
            return Err(vec![Diagnostic::new(Span::NONE, "this text is not among the sources")]);
        };
        if text.len() as u64 > limits.source_size.min(u32::MAX.into()) {
            return Err(vec![too_much_source(Span { source, start: 0, end: 0 }, limits)]);
        }
        let mut lexer = Lexer::new(text);
        Ok(Self {
            text,
            source,
            limits,
            previous: Token { kind: Kind::Space, start: 0, end: 0 },
            token: lexer.significant(),
            next: lexer.significant(),
            lexer,
            depth: 0,
            peak: 0,
            drops: 0,
            in_ends_term: false,
            errors: Vec::new(),
            failed_at: None,
            blocks: Vec::new(),
            lookalikes: OnceCell::new(),
            outline: None,
        })
    }

    /// Parses the whole text as one `form`.
    fn whole(mut self, form: fn(&mut Self) -> Parse) -> Result<Tree, Vec<Diagnostic>> {
        let parsed = form(&mut self).and_then(|tree| {
            self.expect(Kind::End, "the end of the text")?;
            Ok(tree)
        });
        match parsed {
            Ok(tree) if self.errors.is_empty() => Ok(tree),
            _ => Err(self.errors),
        }
    }

    /// Parses a form one level down.
    fn nested<T>(&mut self, form: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.depth += 1;
        let parsed = self.reach(self.depth).and_then(|()| deeper(|| form(self)));
        self.depth -= 1;
        parsed
    }

    /// Parses a form that nests to the left, and so deepens by [`Self::link`], without recursion.
    fn chain<T>(&mut self, form: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = mem::replace(&mut self.peak, self.depth);
        let parsed = form(self);
        self.peak = self.peak.max(outer);
        parsed
    }

    /// Puts the chain so far one level down.
    fn link(&mut self) -> Parse<()> {
        self.reach(self.peak + 1)
    }

    fn reach(&mut self, level: u64) -> Parse<()> {
        self.peak = self.peak.max(level);
        if level <= self.limits.nesting {
            return Ok(());
        }
        let error = Diagnostic::new(self.span(self.token), self.limits.exceeded(Limit::Nesting));
        Err(self.fail(Diagnostic { is_limit: true, ..error }))
    }

    /// Parses a form in which `in` ends a term, or is an operator.
    fn where_in_ends_term<T>(&mut self, ends: bool, form: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.in_ends_term, ends);
        let parsed = form(self);
        self.in_ends_term = outer;
        parsed
    }

    /// Parses a form that is inside this many `drop`s.
    fn within_drops<T>(&mut self, drops: usize, form: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.drops, drops);
        let parsed = self.where_in_ends_term(false, form);
        self.drops = outer;
        parsed
    }
}
