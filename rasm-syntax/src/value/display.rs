//! How values print (section 3 of the language reference).

use std::borrow::Borrow;
use std::fmt::{self, Debug, Display, Formatter, Write};

use super::{Extent, List, Multiset, Node, Set, Symbol, Text, Tree, Value, Variant};
use crate::deeper;

/// Longer ranges print as ranges, since they may be too long for any memory.
const LONGEST_LISTED: u64 = 1 << 20;
/// So does each range of a value that would otherwise have more parts than this.
const LARGEST_LISTED: u64 = 1 << 24;

/// Prints one value.
struct Printer<'a, 'f> {
    f: &'a mut Formatter<'f>,
    longest_listed: u64,
}

impl<'a, 'f> Printer<'a, 'f> {
    fn new(f: &'a mut Formatter<'f>, whole: Extent) -> Self {
        let longest_listed =
            if whole.lists_to_more_than(LARGEST_LISTED) { 0 } else { LONGEST_LISTED };
        Self { f, longest_listed }
    }

    fn value(&mut self, value: &Value) -> fmt::Result {
        match value {
            Value::Undef => self.f.write_str("undef"),
            Value::Bool(truth) => write!(self.f, "{truth}"),
            Value::Int(number) => write!(self.f, "{number}"),
            Value::Float(number) => write!(self.f, "{number:?}"),
            Value::String(text) => Debug::fmt(text, self.f),
            Value::Symbol(symbol) => Display::fmt(symbol, self.f),
            Value::Variant(variant) => Display::fmt(variant, self.f),
            Value::Tuple(parts) => self.values("(", parts.iter(), ")"),
            Value::List(list) => self.list(list),
            Value::Set(set) => self.set(set),
            Value::Multiset(multiset) => self.multiset(multiset),
            Value::Tree(tree) => self.tree(tree),
            Value::Node(node) => Display::fmt(node, self.f),
        }
    }

    fn list(&mut self, list: &List) -> fmt::Result {
        self.values("[", list.iter(), "]")
    }

    fn set(&mut self, set: &Set) -> fmt::Result {
        match set.as_range() {
            Some(range) if set.len() > self.longest_listed => write!(self.f, "{range:?}"),
            _ => self.values("{", set.iter(), "}"),
        }
    }

    fn multiset(&mut self, multiset: &Multiset) -> fmt::Result {
        self.values("{|", multiset.iter(), "|}")
    }

    fn tree(&mut self, tree: &Tree) -> fmt::Result {
        match tree.label() {
            label if label.is_word() => self.f.write_str(&label.name())?,
            label => Display::fmt(label, self.f)?,
        }
        if !tree.value().is_undef() {
            return self.values("(", [tree.value()].into_iter(), ")");
        }
        self.f.write_char('<')?;
        for (index, child) in tree.children().iter().enumerate() {
            self.f.write_str(if index == 0 { "" } else { " " })?;
            deeper(|| self.tree(child))?;
        }
        self.f.write_char('>')
    }

    fn values(
        &mut self,
        open: &str,
        parts: impl Iterator<Item = impl Borrow<Value>>,
        close: &str,
    ) -> fmt::Result {
        self.f.write_str(open)?;
        for (index, part) in parts.enumerate() {
            self.f.write_str(if index == 0 { "" } else { ", " })?;
            deeper(|| self.value(part.borrow()))?;
        }
        self.f.write_str(close)
    }
}

macro_rules! display_by_printer {
    ($($type:ty: $method:ident),*) => {$(
        impl Display for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                Printer::new(f, self.extent()).$method(self)
            }
        }
    )*};
}

display_by_printer!(Value: value, List: list, Set: set, Multiset: multiset, Tree: tree);

impl Symbol {
    /// Whether the name is an identifier or a keyword, and so may follow `#`.
    #[doc(hidden)]
    pub fn is_word(&self) -> bool {
        let Some(name) = self.as_str() else { return true };
        let mut letters = name.chars();
        name != "_"
            && letters.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
            && letters.all(unicode_ident::is_xid_continue)
    }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.name();
        if self.is_word() { write!(f, "#{name}") } else { write!(f, "symbol({name:?})") }
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl Debug for Text {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Debug::fmt(self.as_str(), f)
    }
}

impl Display for Variant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A node prints as its location, or the label of its root, and the path: `node(pgm.1.0)`.
impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("node(")?;
        match self.home() {
            Some(home) => {
                f.write_str(&home.function.name())?;
                if !home.arguments.is_empty() {
                    Printer::new(f, home.arguments.extent()).values(
                        "(",
                        home.arguments.iter(),
                        ")",
                    )?;
                }
            }
            None => write!(f, "{}<…>", self.tree().label().name())?,
        }
        self.path().iter().try_for_each(|index| write!(f, ".{index}"))?;
        f.write_char(')')
    }
}

macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl Debug for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                Display::fmt(self, f)
            }
        }
    )*};
}

debug_as_display!(Value, Symbol, Variant, List, Set, Multiset, Tree, Node);
