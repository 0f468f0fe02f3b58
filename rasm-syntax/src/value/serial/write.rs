//! From values to a table.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::{Part, Place, Table};
use crate::{Node, Tree, Value, deeper};

/// Builds a [`Table`] in which equal parts stand once.
#[derive(Default)]
pub struct TableWriter {
    parts: IndexSet<Part, RandomState>,
    /// The compound values so far, by kind and address, so that a shared one is walked once. Each is
    /// held, or another might get its address.
    visited: HashMap<(u8, usize), (Place, Value), RandomState>,
}

impl TableWriter {
    /// Adds `value`, after its parts.
    pub fn add(&mut self, value: &Value) -> Place {
        let address = match value {
            Value::Tuple(list) | Value::List(list) => list.address(),
            Value::Set(set) => set.address(),
            Value::Multiset(multiset) => multiset.address(),
            Value::Tree(tree) => tree.address(),
            Value::Node(node) => node.address(),
            _ => return self.insert(value),
        };
        if let Some(&(place, _)) = self.visited.get(&(value.rank(), address)) {
            return place;
        }
        let place = deeper(|| self.insert(value));
        self.visited.insert((value.rank(), address), (place, value.clone()));
        place
    }

    /// The table of all that was added.
    pub fn finish(self) -> Table {
        Table(self.parts.into_iter().collect())
    }

    fn insert(&mut self, value: &Value) -> Place {
        let part = match value {
            Value::Undef => Part::Undef,
            Value::Bool(truth) => Part::Bool(*truth),
            Value::Int(number) => Part::Int(*number),
            Value::Float(number) => Part::Float(format!("{number:?}").into()),
            Value::String(text) => Part::String(text.as_str().into()),
            Value::Symbol(symbol) => Part::Symbol(symbol.name().into()),
            Value::Variant(variant) => Part::Variant(Box::new(variant.into())),
            Value::Tuple(parts) => Part::Tuple(parts.iter().map(|part| self.add(part)).collect()),
            Value::List(list) => Part::List(list.iter().map(|element| self.add(element)).collect()),
            Value::Set(set) => match set.as_range() {
                Some(range) => Part::Range(*range.start(), *range.end()),
                None => Part::Set(set.iter().map(|element| self.add(&element)).collect()),
            },
            Value::Multiset(multiset) => {
                Part::Multiset(multiset.counts().map(|(value, n)| (self.add(value), n)).collect())
            }
            Value::Tree(tree) => self.tree(tree),
            Value::Node(node) => self.node(node),
        };
        self.parts.insert_full(part).0 as Place
    }

    fn tree(&mut self, tree: &Tree) -> Part {
        let label = tree.label().name().into();
        if tree.value().is_undef() {
            let children = tree.children().iter().map(|child| self.add(&child.clone().into()));
            Part::Tree(label, children.collect())
        } else {
            Part::Leaf(label, self.add(tree.value()))
        }
    }

    fn node(&mut self, node: &Node) -> Part {
        if let Some((parent, index)) = node.above() {
            return Part::Child(self.add(&parent.clone().into()), *index as u64);
        }
        let tree = self.add(&node.tree().clone().into());
        let home = node
            .home()
            .map(|home| (home.function.name().into(), self.add(&home.arguments.clone().into())));
        Part::Root(tree, home)
    }
}
