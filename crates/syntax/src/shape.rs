//! Questions about the layout of program trees.

use crate::{Label, Symbol, Tree, Value};

impl Tree {
    /// The children, if the label is `label` and there is no value.
    pub(crate) fn under(&self, label: Label) -> Option<&[Tree]> {
        (self.form() == Some(label) && self.value().is_undef()).then(|| self.children())
    }

    /// The `s` of the leaf `label(#s)`.
    pub(crate) fn symbol_under(&self, label: Label) -> Option<&Symbol> {
        match self.value() {
            Value::Symbol(symbol) if self.form() == Some(label) => Some(symbol),
            _ => None,
        }
    }

    /// The first child with this label.
    pub(crate) fn part(&self, label: Label) -> Option<&Tree> {
        self.children().iter().find(|child| child.form() == Some(label))
    }

    /// The name that a declaration declares.
    pub(crate) fn declared_name(&self) -> Option<&Symbol> {
        self.children().first()?.symbol_under(Label::Name)
    }

    /// The function or operator that this term applies, and its arguments.
    pub(crate) fn application(&self) -> Option<(&str, &[Tree])> {
        let (function, arguments) = self.under(Label::Apply)?.split_first()?;
        Some((function.symbol_under(Label::Func)?.as_str()?, arguments))
    }

    /// The operands of a chain of `and` that nests to the left, from left to right.
    pub(crate) fn conjuncts(&self) -> Vec<&Tree> {
        let (mut first, mut conjuncts) = (self, Vec::new());
        while let Some(("and", [left, right])) = first.application() {
            conjuncts.push(right);
            first = left;
        }
        conjuncts.push(first);
        conjuncts.reverse();
        conjuncts
    }
}
