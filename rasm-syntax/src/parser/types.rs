//! Types.

use super::term::as_function;
use super::{Parse, Parser};
use crate::lexer::{Keyword, Kind, Token};
use crate::operator::Precedence;
use crate::{Diagnostic, Label, Tree};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parse {
        let ty = self.inner_type()?;
        if let Some(optional) = optional_in_a_term(&ty) {
            let error = Diagnostic::new(optional.span(), "expected a term, found a type");
            self.report(error.with_help("a range that may be `undef` is written `(0..10)?`"));
        }
        Ok(ty)
    }

    fn inner_type(&mut self) -> Parse {
        let ty = self.type_or_bound()?;
        if !ty.is_type() {
            let error = Diagnostic::new(ty.span(), "expected a type, found a term");
            self.report(error.with_help("a type is a name or a range, such as `Int` or `0..10`"));
        }
        Ok(ty)
    }

    /// Only what follows `(N)` tells whether it is a type or begins a range, so this takes both.
    fn type_or_bound(&mut self) -> Parse {
        let first = self.token;
        self.chain(|p| {
            let mut ty = p.operation(Precedence::Range, Self::type_operand)?;
            while p.eat(Kind::Question) {
                p.link()?;
                ty = p.node(first, Label::Optional, [ty]);
            }
            Ok(ty)
        })
    }

    fn type_operand(&mut self) -> Parse {
        match (self.token.kind, self.next.kind) {
            (Kind::OpenParen, _) => self.parenthesised(Self::type_or_bound),
            (Kind::Name, Kind::Less) => self.collection_type(),
            (Kind::Name | Kind::Tilde | Kind::Number | Kind::Minus | Kind::Dollar, _)
            | (Kind::Keyword(Keyword::If | Keyword::Let | Keyword::The | Keyword::Raise), _) => {
                self.prefixed(Precedence::Range)
            }
            _ => Err(self.unexpected("a type")),
        }
    }

    /// `List<T>`
    fn collection_type(&mut self) -> Parse {
        let first = self.token;
        let name = as_function(self.name(Label::Name)?);
        let open = self.bump();
        let element = self.inner_type()?;
        if self.at(Kind::GreaterEqual) {
            // The `=` of `List<Int>= []` is the declaration's.
            let middle = self.token.start + 1;
            self.previous = Token { kind: Kind::Greater, end: middle, ..self.token };
            self.token = Token { kind: Kind::Equal, start: middle, ..self.token };
        } else {
            self.close_bracket(open, Kind::Greater, ">")?;
        }
        let span = name.span();
        let ty = self.node(first, Label::Apply, [name, element]);
        if ty.collected_type().is_none() {
            let error = Diagnostic::new(span, "expected `List`, `Set` or `Multiset` before `<`");
            self.report(error);
        }
        Ok(ty)
    }
}

/// A `T?` within the bound of a range, where no term could have one.
fn optional_in_a_term(ty: &Tree) -> Option<&Tree> {
    let mut pending = vec![(ty, false)];
    while let Some((tree, is_term)) = pending.pop() {
        let has_terms = match tree.form() {
            Some(Label::Optional) if is_term => return Some(tree),
            Some(Label::Optional | Label::Tuple) => is_term,
            Some(Label::Apply) => is_term || tree.collected_type().is_none(),
            _ => continue,
        };
        pending.extend(tree.children().iter().map(|child| (child, has_terms)));
    }
    None
}
