//! `Serialize` and `Deserialize` for a value: as plain JSON where that is safe, else as a table.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Declared, Table, TableError, TableWriter};
use crate::{Limit, Limits, Multiset, Set, Symbol, Tree, Value, deeper};

/// Each level takes up to three of JSON, whose readers commonly stop at 128.
const DEEPEST: u32 = 32;
/// A larger tree probably shares most of its parts.
const LARGEST_TREE: u64 = 1 << 16;

/// The values that JSON has no form for.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Tagged<V> {
    Float(String),
    Symbol(String),
    Variant(Declared),
    Tuple(Vec<V>),
    Set(Vec<V>),
    Range(i64, i64),
    Multiset(Vec<(V, u64)>),
    Leaf(String, V),
    Tree(String, Vec<V>),
    /// The value of its last part.
    Table(Table),
    /// The digits of a number, as serde_json gives them once any crate of a program has turned on
    /// its feature `arbitrary_precision`.
    #[serde(rename = "$serde_json::private::Number", skip_serializing)]
    Number(String),
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() && is_plain(self) {
            return Plain(self.clone()).serialize(serializer);
        }
        let mut writer = TableWriter::default();
        writer.add(self);
        if serializer.is_human_readable() {
            Tagged::<Plain>::Table(writer.finish()).serialize(serializer)
        } else {
            writer.finish().serialize(serializer)
        }
    }
}

/// Whether `value` is shallow and small enough to be written out, and holds no node, each of which
/// would repeat its tree.
fn is_plain(value: &Value) -> bool {
    let extent = value.extent();
    match value {
        Value::Set(set) if set.as_range().is_some() => true,
        Value::String(_) | Value::Symbol(_) => true,
        _ if extent.depth > DEEPEST || extent.size > Limits::default().value_size => false,
        Value::Tuple(list) | Value::List(list) => list.iter().all(is_plain),
        Value::Set(set) => set.iter().all(|element| is_plain(&element)),
        Value::Multiset(multiset) => multiset.counts().all(|(element, _)| is_plain(element)),
        Value::Tree(tree) => {
            let mut trees = [tree].into_iter().chain(tree.descendants());
            extent.size <= LARGEST_TREE && trees.all(|tree| is_plain(tree.value()))
        }
        _ => !matches!(value, Value::Node(_)),
    }
}

/// A value that [`is_plain`].
struct Plain(Value);

impl Serialize for Plain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tagged = match &self.0.clone().canonical() {
            Value::Undef => return serializer.serialize_unit(),
            Value::Bool(truth) => return serializer.serialize_bool(*truth),
            Value::Int(number) => return serializer.serialize_i64(*number),
            Value::Float(number) if number.is_finite() => return serializer.serialize_f64(*number),
            Value::String(text) => return serializer.serialize_str(text),
            Value::List(list) => return serializer.collect_seq(list.iter().cloned().map(Self)),
            node @ Value::Node(_) => return node.serialize(serializer),
            Value::Float(infinity) => Tagged::Float(format!("{infinity:?}")),
            Value::Symbol(symbol) => Tagged::Symbol(symbol.name().into()),
            Value::Variant(variant) => Tagged::Variant(variant.into()),
            Value::Tuple(parts) => Tagged::Tuple(parts.iter().cloned().map(Self).collect()),
            Value::Set(set) => match set.as_range() {
                Some(range) => Tagged::Range(*range.start(), *range.end()),
                None => Tagged::Set(set.iter().map(Self).collect()),
            },
            Value::Multiset(multiset) => {
                Tagged::Multiset(multiset.counts().map(|(v, n)| (Self(v.clone()), n)).collect())
            }
            Value::Tree(tree) if tree.value().is_undef() => {
                let children = tree.children().iter().map(|child| Self(child.clone().into()));
                Tagged::Tree(tree.label().name().into(), children.collect())
            }
            Value::Tree(leaf) => {
                Tagged::Leaf(leaf.label().name().into(), Self(leaf.value().clone()))
            }
        };
        tagged.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deeper(|| deserializer.deserialize_any(ValueVisitor))
        } else {
            last_of(&Table::deserialize(deserializer)?)
        }
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value of rASM")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Undef)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Undef)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        let too_large = |_| E::custom(format_args!("{number} is too large for an Int"));
        number.try_into().map(Value::Int).map_err(too_large)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Value, A::Error> {
        let elements = std::iter::from_fn(|| elements.next_element::<Value>().transpose());
        elements.collect::<Result<_, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, entry: A) -> Result<Value, A::Error> {
        let custom = <A::Error as de::Error>::custom;
        Ok(match Tagged::<Value>::deserialize(MapAccessDeserializer::new(entry))? {
            Tagged::Float(text) => {
                Value::float(text.parse().map_err(|_| custom(format!("{text:?} is no Float")))?)
            }
            Tagged::Symbol(name) => Symbol::new(&name).into(),
            Tagged::Variant(declared) => Value::Variant((&declared).into()),
            Tagged::Tuple(parts) => Value::Tuple(parts.into_iter().collect()),
            Tagged::Set(elements) => Value::Set(elements.into_iter().collect()),
            Tagged::Range(low, high) => Set::from_range(low..=high).into(),
            Tagged::Multiset(counts) => {
                let (mut multiset, limits) = (Multiset::default(), Limits::default());
                counts.into_iter().for_each(|(element, times)| multiset.insert(element, times));
                if multiset.extent().size > limits.value_size {
                    return Err(custom(exceeded(Limit::ValueSize)));
                }
                multiset.into()
            }
            Tagged::Leaf(label, value) => Tree::leaf(&*label, value).into(),
            Tagged::Tree(label, children) => {
                let tree = |child| match child {
                    Value::Tree(child) => Ok(child),
                    _ => Err(custom("the children of a tree must be trees".into())),
                };
                let children: Result<Vec<_>, _> = children.into_iter().map(tree).collect();
                Tree::new(&*label, children?).into()
            }
            Tagged::Table(table) => last_of(&table)?,
            Tagged::Number(digits) => number(&digits).map_err(custom)?,
        })
    }
}

/// The value of a JSON number, as it would be read without `arbitrary_precision`.
fn number(digits: &str) -> Result<Value, String> {
    match (digits.parse::<i64>(), digits.parse::<f64>()) {
        (Ok(whole), _) if digits != "-0" => Ok(whole.into()),
        _ if digits.parse::<u64>().is_ok() => Err(format!("{digits} is too large for an Int")),
        (_, Ok(double)) if double.is_finite() => Ok(double.into()),
        _ => Err(format!("{digits} is out of the range of a Float")),
    }
}

fn last_of<E: de::Error>(table: &Table) -> Result<Value, E> {
    match table.values(&Limits::default()) {
        Ok(mut values) => values.pop().ok_or_else(|| E::custom("the table of a value is empty")),
        Err(TableError::Malformed(part)) => {
            Err(E::custom(format_args!("part {part} of the table of a value is malformed")))
        }
        Err(TableError::Exceeds(limit)) => Err(E::custom(exceeded(limit))),
    }
}

fn exceeded(limit: Limit) -> String {
    format!("the value is past the default of the limit `{}`", limit.name())
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Value::Tree(self.clone()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Tree(tree) => Ok(tree),
            other => Err(de::Error::custom(format_args!("{} is no Tree", other.kind_name()))),
        }
    }
}
