//! How values print (section 3 of the language reference).

use std::fmt::{self, Debug, Display, Formatter, Write};

use super::{List, Multiset, Node, Set, Symbol, Text, Tree, Value, Variant};
use crate::deeper;

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undef => f.write_str("undef"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::String(text) => Debug::fmt(text, f),
            Self::Symbol(symbol) => Display::fmt(symbol, f),
            Self::Variant(variant) => Display::fmt(variant, f),
            Self::Tuple(parts) => enclose(f, "(", parts.iter(), ", ", ")"),
            Self::List(list) => Display::fmt(list, f),
            Self::Set(set) => Display::fmt(set, f),
            Self::Multiset(multiset) => Display::fmt(multiset, f),
            Self::Tree(tree) => Display::fmt(tree, f),
            Self::Node(node) => Display::fmt(node, f),
        }
    }
}

fn enclose(
    f: &mut Formatter<'_>,
    open: &str,
    parts: impl Iterator<Item = impl Display>,
    separator: &str,
    close: &str,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, part) in parts.enumerate() {
        f.write_str(if index == 0 { "" } else { separator })?;
        deeper(|| part.fmt(f))?;
    }
    f.write_str(close)
}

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

impl Display for List {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        enclose(f, "[", self.iter(), ", ", "]")
    }
}

impl Display for Set {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        /// Longer ranges print as ranges, since they may be too long for any memory.
        const LONGEST_LISTED: u64 = 1 << 20;
        match self.as_range() {
            Some(range) if self.len() > LONGEST_LISTED => write!(f, "{range:?}"),
            _ => enclose(f, "{", self.iter(), ", ", "}"),
        }
    }
}

impl Display for Multiset {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        enclose(f, "{|", self.iter(), ", ", "|}")
    }
}

impl Display for Tree {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.label() {
            label if label.is_word() => f.write_str(&label.name())?,
            label => Display::fmt(label, f)?,
        }
        match self.value() {
            Value::Undef => enclose(f, "<", self.children().iter(), " ", ">"),
            value => enclose(f, "(", [value].into_iter(), "", ")"),
        }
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
                    enclose(f, "(", home.arguments.iter(), ", ", ")")?;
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
