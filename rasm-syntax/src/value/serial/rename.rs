//! Changes of the names within values, made on their table, where each name stands once.

use std::collections::HashMap;

use super::{Declared, Part, Place, Table, TableWriter};
use crate::{Limits, Symbol, Value, Variant};

/// The identifiers of a machine that are not in Unicode's normal form, each with that form.
///
/// The parser normalises identifiers, but a snapshot or a trace may have them as they were typed.
#[derive(Debug)]
pub struct Renaming(HashMap<Box<str>, Box<str>>);

impl Renaming {
    /// For the machine with this source.
    pub fn of(source: &Value) -> Self {
        let (table, _) = tabulated(source);
        let renamed = |part: Part| {
            let Part::Symbol(name) = part else { return None };
            let symbol = Symbol::new(&name);
            let normal = symbol.normalised();
            (symbol.is_word() && normal != symbol).then(|| (name, normal.name().into()))
        };
        Self(table.0.into_iter().filter_map(renamed).collect())
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What becomes of `name`.
    pub fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, |normal| normal)
    }

    /// What becomes of printed source.
    pub fn source(&self, text: &str) -> String {
        let is_between = |character: char| !unicode_ident::is_xid_continue(character);
        let rename = |piece: &str| {
            let word = piece.trim_end_matches(is_between);
            [self.name(word), &piece[word.len()..]].concat()
        };
        text.split_inclusive(is_between).map(rename).collect()
    }

    /// Renames the symbols, the variants and the homes of nodes.
    pub fn apply(&self, table: &mut Table) {
        let rename = |name: &mut Box<str>| *name = self.name(name).into();
        for part in &mut table.0 {
            match part {
                Part::Symbol(name) | Part::Root(_, Some((name, _))) => rename(name),
                Part::Leaf(label, _) | Part::Tree(label, _) => rename(label),
                Part::Variant(declared) => {
                    rename(&mut declared.of);
                    rename(&mut declared.name);
                }
                _ => {}
            }
        }
    }

    /// What becomes of `value`.
    pub fn value(&self, value: &Value) -> Value {
        edited(value, |table| self.apply(table))
    }
}

impl Value {
    /// This value with each variant replaced by the one that `find` gives for its name, if any.
    #[doc(hidden)]
    #[must_use]
    pub fn with_variants(&self, find: impl Fn(&str) -> Option<Variant>) -> Self {
        edited(self, |table| {
            for part in &mut table.0 {
                if let Part::Variant(declared) = part
                    && let Some(variant) = find(&declared.name)
                {
                    **declared = Declared::from(&variant);
                }
            }
        })
    }
}

fn tabulated(value: &Value) -> (Table, Place) {
    let mut writer = TableWriter::default();
    let place = writer.add(value);
    (writer.finish(), place)
}

fn edited(value: &Value, edit: impl FnOnce(&mut Table)) -> Value {
    let (mut table, place) = tabulated(value);
    edit(&mut table);
    // The value exists, so one of its shape can be built.
    let unlimited = Limits {
        value_size: u64::MAX,
        value_depth: u64::MAX,
        memory: u64::MAX,
        ..Limits::default()
    };
    let rebuilt = table.values(&unlimited).ok();
    rebuilt.map_or_else(|| value.clone(), |mut values| values.swap_remove(place as usize))
}
