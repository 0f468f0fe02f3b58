//! Rules.

use super::cursor::wrap;
use super::term::as_function;
use super::{Parse, Parser, Reported};
use crate::lexer::{Keyword, Kind, Token};
use crate::{Diagnostic, Label, Tree};

impl Parser<'_> {
    /// One rule, or the `par` of several.
    pub(super) fn rules(&mut self) -> Parse {
        let first = self.token;
        let members = self.members()?;
        Ok(match members.as_slice() {
            [only] => only.children()[0].clone(),
            _ => self.node(first, Label::Par, members),
        })
    }

    /// [`Self::rules`], as `rule<…>`.
    pub(super) fn block(&mut self) -> Parse {
        Ok(wrap(Label::Rule, self.rules()?))
    }

    /// One or more rules, each as `rule<…>`.
    fn members(&mut self) -> Parse<Vec<Tree>> {
        if !self.at_rule() {
            return Err(self.unexpected("a rule"));
        }
        let mut members = Vec::new();
        while self.at_rule() {
            let first = self.token;
            match self.rule() {
                Ok(rule) => members.push(wrap(Label::Rule, rule)),
                Err(Reported) => self.skip_rule(first)?,
            }
            self.eat(Kind::Semicolon);
        }
        Ok(members)
    }

    pub(super) fn at_rule(&self) -> bool {
        use Keyword::*;
        matches!(
            self.token.kind,
            Kind::Name
                | Kind::Tilde
                | Kind::At
                | Kind::Dollar
                | Kind::Keyword(
                    Skip | If | Par | Forall | Let | Import | Choose | Seq | While | Switch | Raise
                )
        )
    }

    pub(super) fn rule(&mut self) -> Parse {
        let first = self.token;
        let rule = self.nested(|p| match p.keyword() {
            Some(Keyword::Skip) => {
                p.bump();
                Ok(p.node(first, Label::Par, []))
            }
            Some(Keyword::If) => p.conditional(Label::Rule),
            Some(Keyword::Let) => p.definitions(Label::Rule),
            Some(Keyword::Par) => p.enclosed(Label::Par, Keyword::Endpar, Self::members),
            Some(Keyword::Seq) => p.enclosed(Label::Seq, Keyword::Endseq, Self::members),
            Some(Keyword::Forall) => p.enclosed(Label::Forall, Keyword::Enddo, Self::bound_block),
            Some(Keyword::Choose) => p.enclosed(Label::Choose, Keyword::Endchoose, |p| {
                let mut parts = p.bound_block()?;
                parts.push(p.optional_block(Keyword::Ifnone)?);
                Ok(parts)
            }),
            Some(Keyword::While) => p.enclosed(Label::While, Keyword::Endwhile, |p| {
                let guard = wrap(Label::Bool, p.term()?);
                p.expect_keyword(Keyword::Do)?;
                Ok(vec![guard, p.block()?])
            }),
            Some(Keyword::Import) => p.import(),
            Some(Keyword::Switch) => p.switch(),
            _ => p.update_or_call(),
        })?;
        self.outline_form(first);
        Ok(rule)
    }

    /// The tree `label<parts>`, written between the current keyword and `close`.
    fn enclosed(
        &mut self,
        label: Label,
        close: Keyword,
        parts: fn(&mut Self) -> Parse<Vec<Tree>>,
    ) -> Parse {
        let open = self.bump();
        let parts = parts(self)?;
        self.close_block(open, close)?;
        Ok(self.node(open, label, parts))
    }

    /// `B do rules`
    fn bound_block(&mut self) -> Parse<Vec<Tree>> {
        let [variables, guard] = self.bindings()?;
        self.expect_keyword(Keyword::Do)?;
        Ok(vec![variables, guard, self.block()?])
    }

    /// The rules after `keyword`, or `skip` if it is not there.
    fn optional_block(&mut self, keyword: Keyword) -> Parse {
        if !self.eat(keyword) {
            return Ok(wrap(Label::Rule, self.node(self.token, Label::Par, [])));
        }
        if keyword != Keyword::Otherwise {
            return self.block();
        }
        let first = self.previous;
        self.eat(Kind::Colon);
        self.block().inspect(|_| self.outline_form(first))
    }

    /// `if … endif`, whose branches are each a [`Label::Term`] or a [`Label::Rule`].
    pub(super) fn conditional(&mut self, branch: Label) -> Parse {
        let open = self.token;
        let conditional = self.branches(open, branch)?;
        self.close_block(open, Keyword::Endif)?;
        self.outline_form(open);
        Ok(conditional.at(self.since(open)))
    }

    fn branches(&mut self, open: Token, label: Label) -> Parse {
        let branch = |p: &mut Self| match label {
            Label::Term => Ok(wrap(label, p.term()?)),
            _ => p.block(),
        };
        let first = self.bump();
        let guard = wrap(Label::Bool, self.term()?);
        self.expect_keyword(Keyword::Then)?;
        let then = branch(self)?;
        let otherwise = if self.at(Keyword::Elseif) {
            wrap(label, self.nested(|p| p.branches(open, label))?)
        } else if label == Label::Rule {
            self.optional_block(Keyword::Else)?
        } else if self.at(Keyword::Endif) {
            let error = Diagnostic::new(self.span(open), "an `if` in a term needs an `else`");
            self.report(error.with_help("for no value, write `else undef`"));
            then.clone()
        } else {
            self.expect_keyword(Keyword::Else)?;
            branch(self)?
        };
        Ok(self.node(first, Label::If, [guard, then, otherwise]))
    }

    fn switch(&mut self) -> Parse {
        let open = self.bump();
        let subject = self.term()?;
        let cases = self.cases(&subject)?;
        self.close_block(open, Keyword::Endswitch)?;
        Ok(cases.at(self.since(open)))
    }

    fn cases(&mut self, subject: &Tree) -> Parse {
        let first = self.token;
        self.expect_keyword(Keyword::Case)?;
        let value = self.term()?;
        let test =
            self.node(first, Label::Apply, [self.operator(first, "="), subject.clone(), value]);
        self.expect(Kind::Colon, "`:`")?;
        let then = self.block()?;
        self.outline_form(first);
        let otherwise = if self.at(Keyword::Case) {
            wrap(Label::Rule, self.nested(|p| p.cases(subject))?)
        } else {
            self.optional_block(Keyword::Otherwise)?
        };
        Ok(self.node(first, Label::If, [wrap(Label::Bool, test), then, otherwise]))
    }

    fn import(&mut self) -> Parse {
        let first = self.bump();
        let variable = wrap(Label::Term, self.name(Label::Name)?);
        self.expect_keyword(Keyword::Do)?;
        let body = wrap(Label::Rule, self.rule()?);
        Ok(self.node(first, Label::Import, [variable, body]))
    }

    fn update_or_call(&mut self) -> Parse {
        let first = self.token;
        let head = match first.kind {
            Kind::Name | Kind::Tilde => self.name(Label::Name)?,
            Kind::At => self.body()?,
            Kind::Dollar => self.splice()?,
            Kind::Keyword(Keyword::Raise) => self.raise()?,
            _ => return Err(self.unexpected("a rule")),
        };
        let has_arguments = first.kind != Kind::At && self.at(Kind::OpenParen);
        let arguments =
            if has_arguments { self.operands()? } else { self.node(first, Label::Term, []) };
        if self.token.kind.is_update() || self.at(Kind::Equal) {
            return self.update(first, as_function(head), arguments);
        }
        match (head.form(), has_arguments) {
            (Some(Label::Splice | Label::Raise), false) => Ok(head),
            (Some(Label::Name | Label::Splice), _) => {
                Ok(self.node(first, Label::Call, [as_function(head), arguments]))
            }
            _ => Err(self.unexpected("`:=` or `<<=`")),
        }
    }

    /// `(a, b)`, as `term<a b>`.
    fn operands(&mut self) -> Parse {
        let first = self.token;
        let operands = self.arguments(Label::MultisetOf)?;
        Ok(self.node(first, Label::Term, operands))
    }

    fn update(&mut self, first: Token, target: Tree, arguments: Tree) -> Parse {
        if self.at(Kind::Equal) {
            self.slip("`=` compares, and a comparison is no rule", "to update, write `:=`");
        }
        let sign = self.bump();
        let (operator, operands) = match sign.kind {
            Kind::Assign | Kind::Equal => {
                let value = wrap(Label::Term, self.term()?);
                return Ok(self.node(first, Label::Update, [target, arguments, value]));
            }
            Kind::Partial => (self.shared_operator()?, self.operands()?),
            _ => (self.operator(sign, &sign.text(self.text)[..1]), wrap(Label::Term, self.term()?)),
        };
        Ok(self.node(first, Label::Partial, [target, operator, arguments, operands]))
    }

    /// The `op` of `<<= op(…)`.
    fn shared_operator(&mut self) -> Parse {
        match self.token.kind {
            Kind::Dollar => self.splice().map(as_function),
            Kind::Name | Kind::Tilde => self.name(Label::Func),
            Kind::Keyword(Keyword::And | Keyword::Or | Keyword::Rule) => self.word(Label::Func),
            _ => Err(self.unexpected("a function, as in `<<= max(t)`")),
        }
    }
}
