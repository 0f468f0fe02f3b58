//! The values that a rewrite leaves in `const` leaves.

use super::Printer;
use super::layout::Mark;
use super::term::Place;
use crate::operator::Precedence;
use crate::{Node, Set, Span, Tree, Value, deeper};

/// Longer ranges are written by their bounds.
const LONGEST_LISTED: u64 = 4;

/// How a value is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// As a term that has this value.
    Term,
    /// In the notation of `const(…)`, which has every value and no names to resolve.
    Exact,
}

impl Printer {
    pub(super) fn constant(&mut self, leaf: &Tree, place: Place) {
        let value = leaf.value();
        // A `const(…)` that stood in source stays, so that it is parsed as the same tree.
        let must_stay = leaf.span() != Span::NONE && !is_literal(value);
        if must_stay || !self.has_term(value) {
            self.write("const(");
            self.value(value, Style::Exact);
            return self.write(")");
        }
        let is_range = matches!(value, Value::Set(set) if bounds(set).is_some());
        self.parenthesised_if(is_range && place.weakest > Precedence::Range, place, |p, _| {
            p.value(value, Style::Term);
        });
    }

    /// Whether an ordinary term can stand for `value`. In a `drop` it must be the same tree.
    fn has_term(&self, value: &Value) -> bool {
        let has_term = |part: &Value| deeper(|| self.has_term(part));
        match value {
            _ if is_literal(value) => true,
            _ if self.drops > 0 => false,
            Value::Variant(variant) => !self.variables.contains(&variant.name().into()),
            Value::Tuple(parts) | Value::List(parts) => parts.iter().all(has_term),
            Value::Set(set) => set.as_range().is_some() || set.iter().all(|part| has_term(&part)),
            Value::Multiset(multiset) => multiset.counts().all(|(part, _)| has_term(part)),
            _ => false,
        }
    }

    fn value(&mut self, value: &Value, style: Style) {
        match value {
            Value::Symbol(symbol) => {
                self.write("#");
                self.word(symbol);
            }
            Value::Variant(variant) if style == Style::Term => self.name(&variant.name().into()),
            Value::Variant(variant) => {
                self.word(&variant.enum_name().into());
                self.write(".");
                self.word(&variant.name().into());
                self.write(&format!("({})", variant.index()));
            }
            Value::Tuple(parts) => {
                let close = if parts.len() == 1 { ",)" } else { ")" };
                self.values("(", close, parts.iter().cloned(), style);
            }
            Value::List(list) => self.values("[", "]", list.iter().cloned(), style),
            Value::Set(set) => match bounds(set) {
                Some((first, last)) => self.write(&format!("{first}..={last}")),
                None => self.values("{", "}", set.iter(), style),
            },
            Value::Multiset(multiset) => self.values("{|", "|}", multiset.iter().cloned(), style),
            Value::Tree(tree) => self.tree_notation(tree),
            Value::Node(node) => self.node(node),
            _ => self.write(&value.to_string()),
        }
    }

    fn values(&mut self, open: &str, close: &str, all: impl Iterator<Item = Value>, style: Style) {
        self.bracketed(open, close, |p| {
            p.separated(all, Mark::Fill, |p, value, _| deeper(|| p.value(&value, style)));
        });
    }

    /// `label<child child>` or `label(value)`.
    pub(super) fn tree_notation(&mut self, tree: &Tree) {
        if self.has_enough() {
            return;
        }
        self.word(tree.label());
        if !tree.value().is_undef() {
            self.write("(");
            deeper(|| self.value(tree.value(), Style::Exact));
            return self.write(")");
        }
        self.bracketed("<", ">", |p| {
            for (index, child) in tree.children().iter().enumerate() {
                if index > 0 {
                    p.gap();
                }
                deeper(|| p.tree_notation(child));
            }
        });
    }

    /// `@(tree, [path])`, or `@(tree, [path], #function, [arguments])` for a sublocation.
    fn node(&mut self, node: &Node) {
        let path = node.path().into_iter().map(|index| Value::Int(index as i64));
        let mut parts = vec![node.tree().clone().into(), Value::List(path.collect())];
        if let Some(home) = node.home() {
            parts.extend([home.function.clone().into(), Value::List(home.arguments.clone())]);
        }
        self.values("@(", ")", parts.into_iter(), Style::Exact);
    }
}

fn bounds(set: &Set) -> Option<(i64, i64)> {
    set.as_range().filter(|_| set.len() > LONGEST_LISTED).map(|range| range.into_inner())
}

/// Whether the term for `value` is parsed as a `const` leaf.
fn is_literal(value: &Value) -> bool {
    match value {
        Value::Undef | Value::Bool(_) | Value::Int(_) | Value::String(_) | Value::Symbol(_) => true,
        Value::Float(number) => number.is_finite(),
        _ => false,
    }
}
