//! Terms.

use super::Parser;
use super::ast::{
    Bindings, Branches, Collection, DomainTerm, Name, Quantifier, Term, TermKind, Values,
};
use super::lexer::{Kind, unquoted};
use crate::RefusalKind;
use crate::error::{Outcome, unsupported};

/// `not` binds more tightly than a comparison, and less so than a sum.
const NEGATION: u8 = 4;
const SUM: u8 = 5;
const SIGN: u8 = 8;

/// The function that an operator stands for, and how tightly it binds. All group to the left.
fn infix(operator: &str) -> Option<(&str, u8)> {
    Some(match operator {
        "implies" | "iff" => (operator, 0),
        "or" | "xor" => (operator, 1),
        "and" => (operator, 2),
        "=" => ("eq", 3),
        "!=" => ("neq", 3),
        "<" => ("lt", 3),
        "<=" => ("le", 3),
        ">" => ("gt", 3),
        ">=" => ("ge", 3),
        "+" => ("plus", SUM),
        "-" => ("minus", SUM),
        "*" => ("mult", 6),
        "/" => ("div", 6),
        "mod" => (operator, 6),
        "^" => ("pwr", 7),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Outcome<Term> {
        self.operation(0)
    }

    /// A term whose operators bind at least as tightly as `weakest`.
    fn operation(&mut self, weakest: u8) -> Outcome<Term> {
        self.nested(|p| {
            let start = p.token().span;
            let mut left = p.prefixed()?;
            while let Some((function, level)) = infix(p.token().text).filter(|op| op.1 >= weakest) {
                p.descend()?;
                let function = Name { text: function.to_owned(), ..p.bump() };
                let operands = vec![left, p.operation(level + 1)?];
                left = Term { kind: TermKind::Apply(function, operands), span: p.since(start) };
            }
            Ok(left)
        })
    }

    fn prefixed(&mut self) -> Outcome<Term> {
        let (function, level) = match self.token().text {
            "not" => ("not", NEGATION),
            "-" => ("minus", SIGN),
            "+" => ("plus", SIGN),
            _ => return self.primary(),
        };
        let function = Name { text: function.to_owned(), ..self.bump() };
        let operand = self.operation(level)?;
        Ok(Term { span: self.since(function.span), kind: TermKind::Apply(function, vec![operand]) })
    }

    pub(super) fn primary(&mut self) -> Outcome<Term> {
        let token = self.token();
        let kind = match (token.kind, token.text) {
            (Kind::Number, _) => number(self.bump())?,
            (Kind::Quoted, _) => text(self.bump())?,
            (Kind::Variable, _) => TermKind::Variable(self.bump().text),
            (_, "true" | "false") => TermKind::Boolean(self.bump().text == "true"),
            _ if self.eat("undef") => TermKind::Undef,
            (_, "if") => TermKind::If(self.conditional(Self::term)?),
            (_, "switch") => {
                let (subject, branches) = self.switch(Self::term)?;
                TermKind::Switch(Box::new(subject), branches)
            }
            (_, "let") => {
                let (values, body) = self.local_values(Self::term)?;
                TermKind::Let(values, body)
            }
            (_, "(") => self.parenthesised()?,
            (_, "[") => self.collection(Collection::Sequence, "]")?,
            (_, "{") => self.collection(Collection::Set, "}")?,
            (_, "<") if self.ahead(1).text == "<" && self.ahead(2).text.starts_with("r_") => {
                self.position += 2;
                let (name, parts) = (self.name()?, self.enclosed(["(", ")"], Self::domain)?);
                self.expect(">")?;
                self.expect(">")?;
                TermKind::Rule(DomainTerm { name, parts })
            }
            (_, "<") => self.collection(Collection::Bag, ">")?,
            _ if !self.at_name() => return Err(self.expected("a term")),
            (_, word) if word.starts_with(char::is_uppercase) && !word.contains('!') => {
                TermKind::Capitalised(self.domain()?)
            }
            _ if self.ahead(1).text == "." => {
                return Err(unsupported(token.span, "the notation `agent.function`"));
            }
            _ => TermKind::Apply(self.bump(), self.enclosed(["(", ")"], Self::term)?),
        };
        Ok(Term { kind, span: self.since(token.span) })
    }

    fn parenthesised(&mut self) -> Outcome<TermKind> {
        self.bump();
        let kind = if self.eat("forall") {
            TermKind::Quantified(Quantifier::Forall, self.bindings("with")?)
        } else if self.eat("exists") || self.eat_former_exists() {
            let is_unique = self.eat("unique");
            let quantifier = if is_unique { Quantifier::ExistsUnique } else { Quantifier::Exists };
            TermKind::Quantified(quantifier, self.bindings("with")?)
        } else {
            match &mut self.list(Self::term)? {
                parts if parts.len() == 1 => std::mem::take(&mut parts[0].kind),
                parts => TermKind::Tuple(std::mem::take(parts)),
            }
        };
        self.expect(")")?;
        Ok(kind)
    }

    /// Earlier releases of Asmeta spell the quantifier `exist`.
    fn eat_former_exists(&mut self) -> bool {
        let next = self.ahead(1);
        (next.kind == Kind::Variable || next.text == "unique") && self.eat("exist")
    }

    fn collection(&mut self, kind: Collection, close: &str) -> Outcome<TermKind> {
        self.bump();
        // In a bag, `>` is no comparison.
        let element = |p: &mut Self| p.operation(if kind == Collection::Bag { SUM } else { 0 });
        let collection = if self.at(close) {
            TermKind::Listed(kind, Vec::new())
        } else if kind == Collection::Set && self.eat("->") {
            TermKind::Map(Vec::new())
        } else if self.token().kind == Kind::Variable && self.ahead(1).text == "in" {
            let bindings = self.bindings("|")?;
            self.expect(":")?;
            let element = element(self)?;
            if self.at("->") {
                return Err(unsupported(self.token().span, "a map comprehension"));
            }
            TermKind::Comprehension(kind, bindings, Box::new(element))
        } else {
            let mut elements = self.list(element)?;
            // Earlier releases of Asmeta write an interval with `..`.
            if elements.len() == 1 && (self.eat(":") || self.eat("..")) {
                elements.push(element(self)?);
                elements.extend(self.after(",", element)?.map(|stride| *stride));
                TermKind::Interval(kind, elements)
            } else if elements.len() == 1 && kind == Collection::Set && self.eat("->") {
                self.map(elements.remove(0))?
            } else {
                TermKind::Listed(kind, elements)
            }
        };
        self.expect(close)?;
        Ok(collection)
    }

    fn map(&mut self, first_key: Term) -> Outcome<TermKind> {
        let mut pairs = vec![(first_key, self.term()?)];
        while self.eat(",") {
            let key = self.term()?;
            self.expect("->")?;
            pairs.push((key, self.term()?));
        }
        Ok(TermKind::Map(pairs))
    }

    pub(super) fn bindings(&mut self, before_guard: &str) -> Outcome<Bindings> {
        let ranges = self.list(|p| p.variable_and_term("in"))?;
        Ok(Bindings { ranges, guard: self.after(before_guard, Self::term)? })
    }

    fn variable_and_term(&mut self, between: &str) -> Outcome<(Name, Term)> {
        let variable = self.variable()?;
        self.expect(between)?;
        Ok((variable, self.term()?))
    }

    pub(super) fn conditional<T>(
        &mut self,
        body: fn(&mut Self) -> Outcome<T>,
    ) -> Outcome<Branches<T>> {
        self.bump();
        let guard = self.term()?;
        self.expect("then")?;
        let cases = vec![(guard, body(self)?)];
        let otherwise = self.after("else", body)?;
        self.expect("endif")?;
        Ok(Branches { cases, otherwise })
    }

    pub(super) fn switch<T>(
        &mut self,
        body: fn(&mut Self) -> Outcome<T>,
    ) -> Outcome<(Term, Branches<T>)> {
        self.bump();
        let subject = self.term()?;
        let mut cases = Vec::new();
        while cases.is_empty() || self.at("case") {
            self.expect("case")?;
            let value = self.term()?;
            self.expect(":")?;
            cases.push((value, body(self)?));
        }
        let otherwise = self.after("otherwise", body)?;
        self.expect("endswitch")?;
        Ok((subject, Branches { cases, otherwise }))
    }

    pub(super) fn local_values<T>(
        &mut self,
        body: fn(&mut Self) -> Outcome<T>,
    ) -> Outcome<(Values, Box<T>)> {
        self.bump();
        self.expect("(")?;
        let values = self.list(|p| p.variable_and_term("="))?;
        self.expect(")")?;
        self.expect("in")?;
        let body = Box::new(body(self)?);
        self.expect("endlet")?;
        Ok((values, body))
    }
}

fn number(Name { text, span }: Name) -> Outcome<TermKind> {
    let parsed = match text.strip_suffix('n') {
        Some(digits) => digits.parse().ok().map(TermKind::Natural),
        None if text.contains('.') => {
            text.parse().ok().filter(|real: &f64| real.is_finite()).map(TermKind::Real)
        }
        None => text.parse().ok().map(TermKind::Integer),
    };
    parsed.ok_or_else(|| RefusalKind::Syntax.at(span, format!("`{text}` is no number of 64 bits")))
}

fn text(Name { text, span }: Name) -> Outcome<TermKind> {
    let meant = unquoted(&text).ok_or_else(|| unsupported(span, "an escape in this literal"))?;
    Ok(if text.starts_with('"') { TermKind::String(meant) } else { TermKind::Char(meant) })
}
