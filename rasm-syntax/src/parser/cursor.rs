//! Steps over tokens, and gives the trees that are built their spans.

use super::{Parse, Parser};
use crate::lexer::{Keyword, Kind, Token, literal};
use crate::{Diagnostic, Label, Span, Symbol, Tree, Value};

impl<'a> Parser<'a> {
    pub(super) fn at(&self, kind: impl Into<Kind>) -> bool {
        self.token.kind == kind.into()
    }

    pub(super) fn keyword(&self) -> Option<Keyword> {
        if let Kind::Keyword(keyword) = self.token.kind { Some(keyword) } else { None }
    }

    /// Moves on, and gives the token that was passed.
    pub(super) fn bump(&mut self) -> Token {
        (self.previous, self.token, self.next) = (self.token, self.next, self.lexer.significant());
        self.previous
    }

    pub(super) fn eat(&mut self, kind: impl Into<Kind>) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: Kind, expected: &str) -> Parse<Token> {
        if self.at(kind) { Ok(self.bump()) } else { Err(self.unexpected(expected)) }
    }

    pub(super) fn expect_keyword(&mut self, keyword: Keyword) -> Parse<()> {
        if self.eat(keyword) {
            return Ok(());
        }
        Err(self.unexpected(&format!("`{}`", keyword.text())))
    }

    /// Passes the `=` of a definition.
    pub(super) fn expect_equal(&mut self) -> Parse<()> {
        if self.at(Kind::Assign) {
            self.slip("a definition is written with `=`", "`:=` is for updates: write `=`");
            self.bump();
            return Ok(());
        }
        self.expect(Kind::Equal, "`=`").map(drop)
    }

    /// Parses `item`s with commas between them, and perhaps after them, up to a `close` token.
    pub(super) fn separated<T>(
        &mut self,
        close: Kind,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.at(close) {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        Ok(items)
    }

    pub(super) fn at_name(&self) -> bool {
        matches!(self.token.kind, Kind::Name | Kind::Tilde)
    }

    /// The leaf `label(#name)`, for an identifier, a raw identifier or a quoted name.
    pub(super) fn name(&mut self, label: Label) -> Parse {
        if self.at_name() { self.word(label) } else { Err(self.unexpected("a name")) }
    }

    /// Like [`Self::name`], where a keyword is a name too.
    pub(super) fn word(&mut self, label: Label) -> Parse {
        let first = self.token;
        self.symbol().map(|symbol| self.leaf(first, label, symbol))
    }

    /// An identifier, a keyword or a quoted name.
    pub(super) fn symbol(&mut self) -> Parse<Symbol> {
        Ok(match self.token.kind {
            Kind::Name | Kind::Keyword(_) => {
                let word = self.bump().text(self.text);
                Symbol::of_identifier(word.strip_prefix("r#").unwrap_or(word))
            }
            Kind::Tilde if self.next.kind == Kind::String => {
                self.bump();
                Symbol::new(&self.string()?)
            }
            _ => return Err(self.unexpected("a name")),
        })
    }

    pub(super) fn string(&mut self) -> Parse<String> {
        let token = self.expect(Kind::String, "a string")?;
        Ok(literal::string(token.text(self.text)).unwrap_or_else(|escape| {
            let (start, end) = (token.start + escape.start, token.start + escape.end);
            let error = Diagnostic::new(self.span(Token { start, end, ..token }), "invalid escape");
            self.report(error.with_help(r"write `\\` for a backslash"));
            String::new()
        }))
    }

    pub(super) fn span(&self, token: Token) -> Span {
        // `Parser::new` has refused a text whose offsets would not fit.
        Span { source: self.source, start: token.start as u32, end: token.end as u32 }
    }

    /// The span from `first` to the last token passed.
    pub(super) fn since(&self, first: Token) -> Span {
        self.span(first).to(self.span(self.previous))
    }

    /// The tree `label<children>`, written from `first` to the last token passed.
    pub(super) fn node(
        &self,
        first: Token,
        label: Label,
        children: impl IntoIterator<Item = Tree>,
    ) -> Tree {
        Tree::new(label, children).at(self.since(first))
    }

    /// The leaf `label(value)`, written from `first` to the last token passed.
    pub(super) fn leaf(&self, first: Token, label: Label, value: impl Into<Value>) -> Tree {
        Tree::leaf(label, value).at(self.since(first))
    }

    /// The leaf `func(operator)` for the operator that is written at `token`.
    pub(super) fn operator(&self, token: Token, operator: &str) -> Tree {
        Tree::leaf(Label::Func, Symbol::new(operator)).at(self.span(token))
    }
}

/// The tree `label<child>`, at the place of `child`.
pub(super) fn wrap(label: Label, child: Tree) -> Tree {
    let span = child.span();
    Tree::new(label, [child]).at(span)
}
