//! `const(…)`: any value as a literal. The printer uses it for what no other term can say.

use super::{Parse, Parser};
use crate::lexer::{Keyword, Kind, Token};
use crate::{Diagnostic, Home, Label, List, Node, Set, Symbol, Tree, Value, Variant};

impl Parser<'_> {
    pub(super) fn constant(&mut self) -> Parse {
        let first = self.bump();
        let value = self.enclosed_value()?;
        Ok(self.leaf(first, Label::Const, value))
    }

    fn enclosed_value(&mut self) -> Parse<Value> {
        let open = self.expect(Kind::OpenParen, "`(`")?;
        let value = self.value()?;
        self.close_bracket(open, Kind::CloseParen, ")")?;
        Ok(value)
    }

    fn value(&mut self) -> Parse<Value> {
        let first = self.token;
        let is_label = matches!(self.next.kind, Kind::OpenParen | Kind::Less | Kind::Dot)
            || self.next.text(self.text) == "<>";
        self.nested(|p| match first.kind {
            Kind::Minus if p.next.text(p.text) == "inf" => {
                p.bump();
                p.bump();
                Ok(Value::Float(f64::NEG_INFINITY))
            }
            Kind::Name if !is_label && first.text(p.text) == "inf" => {
                p.bump();
                Ok(Value::Float(f64::INFINITY))
            }
            Kind::Number | Kind::Minus => p.number_or_range(),
            Kind::String | Kind::Hash => Ok(p.primary()?.value().clone()),
            Kind::Keyword(Keyword::True | Keyword::False | Keyword::Undef) if !is_label => {
                Ok(p.primary()?.value().clone())
            }
            Kind::OpenParen => p.values(Kind::CloseParen, ")").map(Value::Tuple),
            Kind::OpenBracket => p.values(Kind::CloseBracket, "]").map(Value::List),
            Kind::OpenBrace if p.next.kind == Kind::Bar => {
                p.bump();
                let multiset = p.values(Kind::Bar, "|}")?;
                p.close_bracket(first, Kind::CloseBrace, "}")?;
                Ok(Value::Multiset(multiset))
            }
            Kind::OpenBrace => p.values(Kind::CloseBrace, "}").map(Value::Set),
            Kind::At => p.node_value().map(Value::Node),
            Kind::Name | Kind::Tilde | Kind::Keyword(_) => {
                let name = p.symbol()?;
                if p.eat(Kind::Dot) {
                    p.variant(first, &name)
                } else {
                    p.tree(name).map(Value::Tree)
                }
            }
            _ => Err(p.unexpected("a value")),
        })
    }

    /// The values between the current bracket and `close`.
    fn values<C: FromIterator<Value>>(&mut self, close: Kind, text: &str) -> Parse<C> {
        let open = self.bump();
        let values = self.separated(close, Self::value)?;
        self.close_bracket(open, close, text)?;
        Ok(values.into_iter().collect())
    }

    fn number_or_range(&mut self) -> Parse<Value> {
        let first = self.token;
        let number = self.number()?.value().clone();
        if !self.eat(Kind::DotDotEqual) {
            return Ok(number);
        }
        match (number, self.number()?.value()) {
            (Value::Int(low), &Value::Int(high)) => Ok(Set::from_range(low..=high).into()),
            _ => self.refuse(first, "the bounds of a range must be `Int`"),
        }
    }

    /// What follows `Enum.` in `Enum.Variant(position)`.
    fn variant(&mut self, first: Token, of: &Symbol) -> Parse<Value> {
        let name = self.symbol()?;
        match as_index(&self.enclosed_value()?) {
            Some(index) => Ok(Variant::new(of, index, &name).into()),
            None => self.refuse(first, "a variant is written `Enum.Variant(position)`"),
        }
    }

    /// What follows the label in `label<child child>` or `label(value)`.
    fn tree(&mut self, label: Symbol) -> Parse {
        if self.at(Kind::OpenParen) {
            return Ok(Tree::leaf(label, self.enclosed_value()?));
        }
        if self.token.text(self.text) == "<>" {
            self.bump();
            return Ok(Tree::new(label, []));
        }
        self.expect(Kind::Less, "`<` or `(` after the label of a tree")?;
        let mut children = Vec::new();
        while !self.eat(Kind::Greater) {
            let label = self.symbol()?;
            children.push(self.nested(|p| p.tree(label))?);
        }
        Ok(Tree::new(label, children))
    }

    /// `@(tree, [path])` or `@(tree, [path], #function, [arguments])`.
    fn node_value(&mut self) -> Parse<Node> {
        let first = self.bump();
        if !self.at(Kind::OpenParen) {
            return Err(self.unexpected("`(`"));
        }
        let parts: Vec<Value> = self.values(Kind::CloseParen, ")")?;
        let descend = |tree: &Tree, path: &List, home| {
            let root = Node::root_at(tree.clone(), home);
            path.iter().try_fold(root, |node, index| node.child(as_index(index)?))
        };
        let node = match parts.as_slice() {
            [Value::Tree(tree), Value::List(path)] => descend(tree, path, None),
            [Value::Tree(tree), Value::List(path), Value::Symbol(f), Value::List(arguments)] => {
                descend(
                    tree,
                    path,
                    Some(Home { function: f.clone(), arguments: arguments.clone() }),
                )
            }
            _ => None,
        };
        node.map_or_else(|| self.refuse(first, "a node is a tree and a path that exists in it"), Ok)
    }

    fn refuse<T>(&mut self, first: Token, message: &str) -> Parse<T> {
        Err(self.fail(Diagnostic::new(self.since(first), message)))
    }
}

fn as_index(value: &Value) -> Option<usize> {
    if let Value::Int(index) = *value { index.try_into().ok() } else { None }
}
