//! The parser of AsmetaL.

pub mod ast;
mod comments;
mod declaration;
mod lexer;
mod rule;
mod term;

use rasm_syntax::{Limit, Limits, Sources, Span, deeper};

use crate::RefusalKind;
use crate::error::{Outcome, Problem};
use ast::{Module, Name, Rule, Term};
pub use lexer::quoted_length;
use lexer::{Kind, Token};

pub fn parse_module(sources: &Sources, span: Span, limits: &Limits) -> Outcome<Module> {
    Parser::new(sources, span, limits)?.whole(Parser::module)
}

pub fn parse_rule(sources: &Sources, span: Span, limits: &Limits) -> Outcome<Rule> {
    Parser::new(sources, span, limits)?.whole(Parser::rule)
}

pub fn parse_term(sources: &Sources, span: Span, limits: &Limits) -> Outcome<Term> {
    Parser::new(sources, span, limits)?.whole(Parser::term)
}

/// The words that cannot name a function.
const KEYWORDS: &str = "asm module import export signature init default agent invariant over \
    definitions function static dynamic derived monitored controlled shared out domain enum if \
    then else endif switch endswitch case otherwise let endlet exists with forall skip rule macro \
    turbo main par endpar choose do ifnone extend seq endseq while in true false undef";

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    /// Those that nothing has claimed yet, the last first.
    comments: Vec<Token<'a>>,
    depth: u64,
    limits: &'a Limits,
}

impl<'a> Parser<'a> {
    fn new(sources: &'a Sources, span: Span, limits: &'a Limits) -> Outcome<Self> {
        let text = sources.text(span.source).unwrap_or_default();
        let (tokens, mut comments) = lexer::tokenise(text, span)?;
        comments.reverse();
        Ok(Self { text, tokens, position: 0, comments, depth: 0, limits })
    }

    fn whole<T>(mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let parsed = parse(&mut self)?;
        if self.token().kind == Kind::End { Ok(parsed) } else { Err(self.expected("no more")) }
    }

    fn token(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token<'a> {
        self.tokens[self.position.saturating_sub(1)]
    }

    /// The span from `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    fn bump(&mut self) -> Name {
        let Token { text, span, .. } = self.token();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        Name { text: text.to_owned(), span }
    }

    fn at(&self, text: &str) -> bool {
        self.token().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Problem {
        let Token { kind, text, span } = self.token();
        let found = if kind == Kind::End { "the end".to_owned() } else { format!("`{text}`") };
        RefusalKind::Syntax.at(span, format!("expected {what}, found {found}"))
    }

    fn at_name(&self) -> bool {
        let Token { kind, text, .. } = self.token();
        kind == Kind::Word
            && text.starts_with(char::is_alphabetic)
            && !KEYWORDS.split(' ').any(|keyword| keyword == text)
    }

    fn name(&mut self) -> Outcome<Name> {
        if self.at_name() { Ok(self.bump()) } else { Err(self.expected("a name")) }
    }

    /// Declares a variable, whose scope is one more level of nesting.
    fn variable(&mut self) -> Outcome<Name> {
        let Token { kind, text, .. } = self.token();
        if kind != Kind::Variable || !text[1..].starts_with(|c: char| !c.is_ascii_digit()) {
            return Err(self.expected("a variable"));
        }
        self.descend()?;
        Ok(self.bump())
    }

    /// One or more of `item`, between commas.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list between `open` and `close`, or an empty one if `open` does not come next.
    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        if !self.eat(open) || self.eat(close) {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(close)?;
        Ok(items)
    }

    /// `item`, if `keyword` comes next.
    fn after<T>(
        &mut self,
        keyword: &str,
        item: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<Box<T>>> {
        Ok(if self.eat(keyword) { Some(Box::new(item(self)?)) } else { None })
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.depth;
        self.descend()?;
        let parsed = deeper(|| parse(self));
        self.depth = depth;
        parsed
    }

    /// Counts a level, until the [`nested`](Self::nested) call around it ends.
    fn descend(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth > self.limits.nesting {
            let message = self.limits.exceeded(Limit::Nesting);
            return Err(RefusalKind::Limit.at(self.token().span, message));
        }
        Ok(())
    }
}
