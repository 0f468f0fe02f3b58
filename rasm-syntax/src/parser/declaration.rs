//! Declarations, and files of them.

use super::cursor::wrap;
use super::{Parse, Parser, Reported};
use crate::lexer::{Keyword, Kind, Lexer, Token, literal};
use crate::{Label, Symbol, Tree};

/// One file, with each `use` still in it.
#[derive(Default)]
pub(crate) struct File {
    pub name: Option<Symbol>,
    pub declarations: Vec<Tree>,
    /// The doc comments of the machine.
    pub summary: Option<String>,
    /// The doc comments of declarations and variants.
    pub docs: Vec<(Symbol, String)>,
}

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut file = File::default();
        while !self.at(Kind::End) && !self.has_given_up() {
            let first = self.token;
            self.blocks.clear();
            if let Err(Reported) = self.item(&mut file) {
                self.skip_declaration(first);
            }
        }
        file
    }

    fn item(&mut self, file: &mut File) -> Parse<()> {
        let before = &self.text[self.previous.end..self.token.start];
        if self.at(Keyword::Machine) {
            if self.previous.end > 0 {
                self.slip("`machine` must come first, and only once", "move it to the top");
            }
            self.bump();
            file.name = self.name(Label::Name)?.symbol_under(Label::Name).cloned();
            file.summary = documentation(before, true).or_else(|| documentation(before, false));
            self.eat(Kind::Semicolon);
            return Ok(());
        }
        let declaration = self.declaration()?;
        file.docs.extend(declaration.declared_name().cloned().zip(documentation(before, true)));
        for pair in declaration.under(Label::Enum).unwrap_or_default().windows(2) {
            let between = &self.text[pair[0].span().end as usize..pair[1].span().start as usize];
            let variant = pair[1].symbol_under(Label::Name).cloned();
            file.docs.extend(variant.zip(documentation(between, true)));
        }
        file.declarations.push(declaration);
        Ok(())
    }

    pub(super) fn at_declaration(&self) -> bool {
        let is_call = (self.at(Keyword::Rule) || self.at(Keyword::Const))
            && self.next.kind == Kind::OpenParen;
        !is_call && self.keyword().is_some_and(Keyword::starts_declaration)
    }

    pub(super) fn declaration(&mut self) -> Parse {
        let Some(keyword) = self.keyword().filter(|keyword| keyword.starts_declaration()) else {
            return Err(self.unexpected("a declaration"));
        };
        let first = self.bump();
        let declaration = match keyword {
            Keyword::Use => self.string().map(|path| self.leaf(first, Label::Use, path))?,
            Keyword::Enum => {
                let name = self.name(Label::Name)?;
                let open = self.expect(Kind::OpenBrace, "`{`")?;
                let variants = self.separated(Kind::CloseBrace, |p| p.name(Label::Name))?;
                self.close_bracket(open, Kind::CloseBrace, "}")?;
                self.node(first, Label::Enum, [name].into_iter().chain(variants))
            }
            Keyword::Invariant => {
                let name = self.name(Label::Name)?;
                self.expect(Kind::Colon, "`:` after the invariant's name")?;
                let claim = wrap(Label::Bool, self.term()?);
                self.node(first, Label::Invariant, [name, claim])
            }
            _ => self.function(first, keyword)?,
        };
        self.outline_form(first);
        self.eat(Kind::Semicolon);
        Ok(declaration)
    }

    fn function(&mut self, first: Token, kind: Keyword) -> Parse {
        let name = match self.token.kind {
            Kind::Dollar => wrap(Label::Name, self.splice()?),
            _ => self.name(Label::Name)?,
        };
        let parameters = self.parameters(kind)?;
        let arity = parameters.children().len() as i64;
        let mut parts = vec![name, Tree::leaf(Label::Arity, arity).at(parameters.span())];
        if kind != Keyword::Controlled {
            parts.push(Tree::leaf(Label::Kind, Symbol::new(kind.text())).at(self.span(first)));
        }
        if parameters.children().iter().any(|parameter| !parameter.children().is_empty()) {
            parts.push(parameters);
        }
        if kind != Keyword::Rule && self.eat(Kind::Colon) {
            parts.extend(self.annotation()?);
        }
        let is_state = matches!(kind, Keyword::Controlled | Keyword::Monitored);
        let is_defined = self.at(Kind::Equal) || self.at(Kind::Assign);
        if kind != Keyword::Extern && (is_defined || !is_state) {
            self.expect_equal()?;
            parts.push(match kind {
                Keyword::Rule => self.block()?,
                _ => wrap(if is_state { Label::Init } else { Label::Term }, self.term()?),
            });
        }
        Ok(self.node(first, Label::Func, parts))
    }

    fn parameters(&mut self, kind: Keyword) -> Parse {
        let open = self.token;
        if !self.eat(Kind::OpenParen) {
            return Ok(self.node(self.previous, Label::Params, []));
        }
        // A parameter of one word is a name where a body could use it, and otherwise a type.
        let needs_name = matches!(kind, Keyword::Derived | Keyword::Const | Keyword::Rule);
        let parameters = self.separated(Kind::CloseParen, |p| {
            let (first, mut parts) = (p.token, Vec::new());
            let is_named = needs_name || p.at_named_parameter();
            if is_named {
                parts.push(p.name(Label::Name)?);
            }
            if !is_named || p.eat(Kind::Colon) {
                parts.extend(p.annotation()?);
            }
            Ok(p.node(first, Label::Param, parts))
        })?;
        self.close_bracket(open, Kind::CloseParen, ")")?;
        Ok(self.node(open, Label::Params, parameters))
    }

    fn at_named_parameter(&self) -> bool {
        let after = if self.at(Kind::Tilde) { self.lexer.clone().significant() } else { self.next };
        after.kind == Kind::Colon
    }

    /// `type<T>`, unless `T` is `Any`.
    fn annotation(&mut self) -> Parse<Option<Tree>> {
        let ty = self.ty()?;
        let is_any = ty.symbol_under(Label::Name).and_then(Symbol::as_str) == Some("Any");
        Ok((!is_any).then(|| wrap(Label::Type, ty)))
    }
}

/// What the outer, or else the inner, doc comments in `text` say.
fn documentation(text: &str, outer: bool) -> Option<String> {
    let comments = Lexer::new(text).filter(|token| token.kind == Kind::Comment);
    let lines: Vec<String> =
        comments.filter_map(|comment| literal::documentation(comment.text(text), outer)).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
