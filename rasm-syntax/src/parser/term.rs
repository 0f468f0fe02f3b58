//! Terms.

use super::cursor::wrap;
use super::{Parse, Parser};
use crate::lexer::{Keyword, Kind, Token, literal};
use crate::operator::Precedence;
use crate::{Diagnostic, Label, Tree, Value};

impl<'a> Parser<'a> {
    /// A term that some token other than `in` ends.
    pub(super) fn term(&mut self) -> Parse {
        self.where_in_ends_term(false, Self::trailing_term)
    }

    /// A term that ends where the form around it does.
    pub(super) fn trailing_term(&mut self) -> Parse {
        self.term_from(Precedence::ANY)
    }

    /// A term whose operators are no weaker than `weakest`.
    pub(super) fn term_from(&mut self, weakest: Precedence) -> Parse {
        self.operation(weakest, |p| p.prefixed(weakest))
    }

    /// An `operand`, and the operators after it that are no weaker than `weakest`.
    pub(super) fn operation(
        &mut self,
        weakest: Precedence,
        operand: impl FnOnce(&mut Self) -> Parse,
    ) -> Parse {
        let first = self.token;
        self.nested(|p| {
            p.chain(|p| {
                let (mut left, mut left_level) = (operand(p)?, Precedence::Atom);
                while let Some((text, level)) = p.infix().filter(|&(_, level)| level >= weakest) {
                    let (least_left, least_right) = level.operands();
                    if left_level < least_left {
                        p.refuse_chain(level);
                    }
                    p.link()?;
                    p.outline_infix();
                    let operator = p.pass_operator(text);
                    let right = p.term_from(least_right)?;
                    left = p.node(first, Label::Apply, [operator, left, right]);
                    left_level = level;
                }
                Ok(left)
            })
        })
    }

    /// The binary operator that the current token is, or was meant to be.
    fn infix(&self) -> Option<(&'a str, Precedence)> {
        let text = match self.token.kind {
            Kind::Keyword(keyword) => keyword.text(),
            Kind::Name | Kind::Bar | Kind::Foreign | Kind::Unknown => self.foreign_operator()?,
            _ => self.token.text(self.text),
        };
        let level = Precedence::of(text).filter(|_| !(text == "in" && self.in_ends_term))?;
        Some((text, level))
    }

    fn pass_operator(&mut self, meant: &str) -> Tree {
        let first = self.bump();
        if first.kind == Kind::Bar {
            self.bump();
        }
        if matches!(first.kind, Kind::Name | Kind::Bar | Kind::Foreign | Kind::Unknown) {
            let written = &self.text[first.start..self.previous.end];
            let error = Diagnostic::new(self.since(first), format!("`{written}` is no operator"));
            self.report(error.with_help(format!("write `{meant}`")));
        }
        self.operator(first, meant)
    }

    fn refuse_chain(&mut self, level: Precedence) {
        if level == Precedence::Range {
            self.slip("ranges cannot be chained", "a range has two bounds: `a..b`");
        } else {
            self.slip("comparisons cannot be chained", "write `a < b and b < c`, or `(a < b) = c`");
        }
    }

    pub(super) fn prefixed(&mut self, weakest: Precedence) -> Parse {
        let first = self.token;
        let (text, level) = match (first.kind, first.text(self.text)) {
            (Kind::Keyword(Keyword::Not), _) => ("not", weakest.max(Precedence::Not)),
            (_, "!" | "¬") => ("not", Precedence::Negation),
            (Kind::Minus, _) if self.next.kind != Kind::Number => ("-", Precedence::Negation),
            (_, "−" | "–") => ("-", Precedence::Negation),
            _ => return self.fields(),
        };
        let operator = self.pass_operator(text);
        let operand = self.term_from(level)?;
        Ok(self.node(first, Label::Apply, [operator, operand]))
    }

    /// `t.0.1`
    fn fields(&mut self) -> Parse {
        let first = self.token;
        let mut term = self.primary()?;
        while self.at(Kind::Dot) {
            self.link()?;
            self.bump();
            let digits = self.token;
            let Ok(index) = digits.text(self.text).parse::<i64>() else {
                return Err(self.unexpected("the position of a component, as in `t.0`"));
            };
            self.bump();
            term = self.node(first, Label::Field, [term, self.leaf(digits, Label::Index, index)]);
        }
        Ok(term)
    }

    pub(super) fn primary(&mut self) -> Parse {
        let first = self.token;
        match first.kind {
            Kind::Number | Kind::Minus => self.number(),
            Kind::String => self.string().map(|text| self.leaf(first, Label::Const, text)),
            Kind::Hash => {
                self.bump();
                Ok(self.word(Label::Const)?.at(self.since(first)))
            }
            Kind::At => self.body(),
            Kind::Name | Kind::Tilde => {
                let name = self.name(Label::Name)?;
                self.applied(first, name)
            }
            Kind::Dollar => self.splice().and_then(|splice| self.applied(first, splice)),
            Kind::OpenParen => self.parenthesised(Self::term),
            Kind::OpenBracket | Kind::OpenBrace => self.collection(),
            Kind::Keyword(keyword) => match keyword {
                Keyword::True | Keyword::False | Keyword::Undef => {
                    self.bump();
                    let truth = Value::Bool(keyword == Keyword::True);
                    let value = if keyword == Keyword::Undef { Value::Undef } else { truth };
                    Ok(self.leaf(first, Label::Const, value))
                }
                Keyword::Rule if self.next.kind == Kind::OpenParen => {
                    let name = self.word(Label::Name)?;
                    self.applied(first, name)
                }
                Keyword::Const if self.next.kind == Kind::OpenParen => self.constant(),
                Keyword::Raise => self.raise().and_then(|raise| self.applied(first, raise)),
                Keyword::Drop => self.quotation(),
                Keyword::If => self.conditional(Label::Term),
                Keyword::Let => self.definitions(Label::Term),
                Keyword::Exists | Keyword::The | Keyword::Forall => self.quantifier(keyword),
                _ => Err(self.unexpected("a term")),
            },
            _ => Err(self.unexpected("a term")),
        }
    }

    /// A number with its sign, which is part of it so that the least `Int` can be written.
    pub(super) fn number(&mut self) -> Parse {
        let first = self.token;
        let negative = self.eat(Kind::Minus);
        let digits = self.expect(Kind::Number, "a number")?.text(self.text);
        let value = literal::number(digits, negative).unwrap_or_else(|why| {
            self.report(Diagnostic::new(self.since(first), why));
            Value::Undef
        });
        Ok(self.leaf(first, Label::Const, value))
    }

    /// `callee`, or its application if arguments follow.
    fn applied(&mut self, first: Token, callee: Tree) -> Parse {
        if !self.at(Kind::OpenParen) {
            return Ok(callee);
        }
        let arguments = self.arguments(Label::Each)?;
        Ok(self.node(first, Label::Apply, [as_function(callee)].into_iter().chain(arguments)))
    }

    /// `(a, b)`, or `(t for B)`, which is one argument with the label `comprehension`.
    pub(super) fn arguments(&mut self, comprehension: Label) -> Parse<Vec<Tree>> {
        let open = self.expect(Kind::OpenParen, "`(`")?;
        let first = self.token;
        let arguments = match self.contents(Kind::CloseParen)? {
            Contents::Listed(arguments) => arguments,
            Contents::Comprehension(parts) => vec![self.node(first, comprehension, parts)],
        };
        self.close_bracket(open, Kind::CloseParen, ")")?;
        Ok(arguments)
    }

    fn collection(&mut self) -> Parse {
        let open = self.bump();
        let (close, text, listed, comprehension) = if open.kind == Kind::OpenBracket {
            (Kind::CloseBracket, "]", Label::List, Label::ListOf)
        } else if self.eat(Kind::Bar) {
            (Kind::Bar, "|}", Label::Multiset, Label::MultisetOf)
        } else {
            (Kind::CloseBrace, "}", Label::Set, Label::SetOf)
        };
        let contents = self.contents(close)?;
        self.close_bracket(open, close, text)?;
        if close == Kind::Bar {
            self.close_bracket(open, Kind::CloseBrace, "}")?;
        }
        Ok(match contents {
            Contents::Listed(elements) => self.node(open, listed, elements),
            Contents::Comprehension(parts) => self.node(open, comprehension, parts),
        })
    }

    fn contents(&mut self, close: Kind) -> Parse<Contents> {
        let mut terms = self.separated(close, Self::term)?;
        if terms.len() == 1 && self.eat(Keyword::For) {
            let [variables, guard] = self.where_in_ends_term(false, Self::bindings)?;
            let element = wrap(Label::Term, terms.remove(0));
            return Ok(Contents::Comprehension([variables, guard, element]));
        }
        Ok(Contents::Listed(terms))
    }

    /// `(a)`, which is `a`, or the tuple `(a, b)` or `(a,)`.
    pub(super) fn parenthesised(&mut self, item: impl FnMut(&mut Self) -> Parse) -> Parse {
        let open = self.expect(Kind::OpenParen, "`(`")?;
        let mut items = self.separated(Kind::CloseParen, item)?;
        let is_tuple = items.len() != 1 || self.previous.kind == Kind::Comma;
        self.close_bracket(open, Kind::CloseParen, ")")?;
        Ok(if is_tuple { self.node(open, Label::Tuple, items) } else { items.remove(0) })
    }

    fn quantifier(&mut self, keyword: Keyword) -> Parse {
        let first = self.bump();
        if keyword != Keyword::Forall {
            let label = if keyword == Keyword::The { Label::The } else { Label::Exists };
            return self.bindings().map(|bindings| self.node(first, label, bindings));
        }
        let [variables, guard] = self.where_in_ends_term(false, Self::bindings)?;
        self.expect_keyword(Keyword::Holds)?;
        let claim = wrap(Label::Bool, self.trailing_term()?);
        Ok(self.node(first, Label::Holds, [variables, guard, claim]))
    }

    /// `@f`, or `@$f`.
    pub(super) fn body(&mut self) -> Parse {
        let first = self.bump();
        if self.at(Kind::Dollar) {
            return self.splice().map(|splice| self.node(first, Label::Body, [splice]));
        }
        Ok(self.word(Label::Body)?.at(self.since(first)))
    }

    /// `raise(t)`
    pub(super) fn raise(&mut self) -> Parse {
        let first = self.bump();
        let term = self.parenthesised(Self::term)?;
        Ok(self.node(first, Label::Raise, [term]))
    }

    /// `drop(t)`, `drop { rules }` or `drop { declaration }`.
    fn quotation(&mut self) -> Parse {
        let first = self.bump();
        let quoted = self.within_drops(self.drops + 1, |p| {
            if p.at(Kind::OpenParen) {
                return Ok(wrap(Label::Term, p.parenthesised(Self::term)?));
            }
            let open = p.expect(Kind::OpenBrace, "`(` or `{`")?;
            let quoted = if p.at_declaration() { p.declaration()? } else { p.block()? };
            p.close_bracket(open, Kind::CloseBrace, "}")?;
            Ok(quoted)
        })?;
        Ok(self.node(first, Label::Drop, [quoted]))
    }

    /// `$x` or `$(t)`. Its term is outside the `drop` that the `$` belongs to.
    pub(super) fn splice(&mut self) -> Parse {
        if self.drops == 0 {
            self.slip("`$` outside a `drop`", "only a `drop` needs `$` to evaluate a term");
        }
        let first = self.bump();
        let term = self.within_drops(self.drops.saturating_sub(1), |p| match p.token.kind {
            Kind::OpenParen => p.parenthesised(Self::term),
            Kind::Name | Kind::Tilde => p.name(Label::Name),
            _ => Err(p.unexpected("a name or `(` after `$`")),
        })?;
        Ok(self.node(first, Label::Splice, [term]))
    }
}

/// What stands between the brackets of a collection or a call.
enum Contents {
    Listed(Vec<Tree>),
    Comprehension([Tree; 3]),
}

/// The tree that stands for the name, splice or `raise` `callee` where a function is expected.
pub(super) fn as_function(callee: Tree) -> Tree {
    match callee.form() {
        Some(Label::Name) => Tree::leaf(Label::Func, callee.value().clone()).at(callee.span()),
        Some(Label::Splice) => wrap(Label::Func, callee),
        _ => callee,
    }
}
