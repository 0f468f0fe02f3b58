//! The forms that bind variables, in terms and in rules.

use super::cursor::wrap;
use super::{Parse, Parser};
use crate::lexer::{Keyword, Kind, Token};
use crate::operator::Precedence;
use crate::{Label, Symbol, Tree};

impl Parser<'_> {
    /// `x in D, (y, z) in E with φ`, as its variables and the one guard that says all of it.
    pub(super) fn bindings(&mut self) -> Parse<[Tree; 2]> {
        let first = self.token;
        let (mut variables, mut guard) = (Vec::new(), None);
        self.chain(|p| {
            // A rewrite can make bindings without variables, and they must have a source too.
            let mut has_more = !p.at(Keyword::With);
            while has_more {
                let start = p.token;
                let pattern = p.pattern(&mut variables)?;
                if p.at(Keyword::In) || pattern.form() == Some(Label::Tuple) {
                    p.expect_keyword(Keyword::In)?;
                    let operator = p.operator(p.previous, "in");
                    let domain = p.term_from(Precedence::Range)?;
                    let generator = p.node(start, Label::Apply, [operator, pattern, domain]);
                    p.link()?;
                    guard = Some(conjoin(guard.take(), generator));
                }
                has_more = p.eat(Kind::Comma);
            }
            Ok(())
        })?;
        let variables = self.node(first, Label::Term, variables);
        if self.eat(Keyword::With) {
            let condition = self.trailing_term()?;
            guard = match guard {
                None => Some(condition),
                Some(generators) => {
                    let conjuncts = condition.conjuncts().into_iter().cloned();
                    Some(conjuncts.fold(generators, |all, next| conjoin(Some(all), next)))
                }
            };
        }
        let guard = guard.unwrap_or_else(|| self.leaf(first, Label::Const, true));
        Ok([variables, wrap(Label::Bool, guard)])
    }

    fn pattern(&mut self, variables: &mut Vec<Tree>) -> Parse {
        if self.at(Kind::OpenParen) {
            return self.nested(|p| p.parenthesised(|p| p.pattern(variables)));
        }
        let variable = self.name(Label::Name)?;
        variables.push(variable.clone());
        Ok(variable)
    }

    /// `let x = t, y = u in …`, whose body is a [`Label::Term`] or a [`Label::Rule`].
    pub(super) fn definitions(&mut self, body: Label) -> Parse {
        let first = self.bump();
        self.definition(first, body)
    }

    fn definition(&mut self, first: Token, label: Label) -> Parse {
        let variable = wrap(Label::Term, self.name(Label::Name)?);
        self.expect_equal()?;
        let value = wrap(Label::Term, self.where_in_ends_term(true, Self::trailing_term)?);
        let body = if self.eat(Kind::Comma) {
            self.nested(|p| p.definition(p.token, label))?
        } else {
            self.expect_keyword(Keyword::In)?;
            if label == Label::Term { self.trailing_term()? } else { self.rule()? }
        };
        Ok(self.node(first, Label::Let, [variable, value, wrap(label, body)]))
    }
}

/// `all and next`, or `next` alone.
fn conjoin(all: Option<Tree>, next: Tree) -> Tree {
    let Some(all) = all else { return next };
    let span = all.span().to(next.span());
    let operator = Tree::leaf(Label::Func, Symbol::new("and")).at(span);
    Tree::new(Label::Apply, [operator, all, next]).at(span)
}
