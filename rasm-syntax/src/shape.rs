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

    /// The `t` of `label<t>`.
    pub(crate) fn only(&self, label: Label) -> Option<&Tree> {
        if let [only] = self.under(label)? { Some(only) } else { None }
    }

    /// The `n` of the leaf `label(n)`, unless it is negative.
    pub(crate) fn count_under(&self, label: Label) -> Option<usize> {
        match *self.value() {
            Value::Int(count) if self.form() == Some(label) => count.try_into().ok(),
            _ => None,
        }
    }

    /// The kind of a function that is not controlled.
    pub(crate) fn kind(&self) -> Option<&str> {
        self.part(Label::Kind)?.symbol_under(Label::Kind)?.as_str()
    }

    /// Whether this has the form of a type. Whether its names are types is for the checker to say.
    pub(crate) fn is_type(&self) -> bool {
        use Label::*;
        match self.application() {
            Some((".." | "..=", [_, _])) => true,
            Some((name, [_])) => name != "-",
            _ => matches!(self.form(), Some(Name | Tuple | Optional | Splice)),
        }
    }

    /// The name and the element type, if this is a `List`, a `Set` or a `Multiset` of one.
    pub(crate) fn collected_type(&self) -> Option<(&str, &Tree)> {
        match self.application()? {
            (name @ ("List" | "Set" | "Multiset"), [element]) => Some((name, element)),
            _ => None,
        }
    }

    /// The first child with this label.
    pub(crate) fn part(&self, label: Label) -> Option<&Tree> {
        self.children().iter().find(|child| child.form() == Some(label))
    }

    /// The name that a declaration declares.
    #[doc(hidden)]
    pub fn declared_name(&self) -> Option<&Symbol> {
        self.children().first()?.symbol_under(Label::Name)
    }

    /// The function or operator that this term applies, and its arguments.
    #[doc(hidden)]
    pub fn application(&self) -> Option<(&str, &[Tree])> {
        let (function, arguments) = self.under(Label::Apply)?.split_first()?;
        Some((function.symbol_under(Label::Func)?.as_str()?, arguments))
    }

    /// The operands of a chain of `and` that nests to the left, from left to right.
    #[doc(hidden)]
    pub fn conjuncts(&self) -> Vec<&Tree> {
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
