//! Version 1 of the format. It is flat, so that no file can make its reader recurse, and says nothing
//! of how the store lays state out. Any change here is a new version.

use rasm_semantics::Type;
use rasm_syntax::Value;
use rasm_syntax::serial::{Place, Renaming, Table, TableWriter};
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Image {
    pub name: Option<String>,
    pub steps: u64,
    /// The steps that had been taken when `pgm` last changed.
    pub rewritten_at: u64,
    pub reserve: u64,
    pub random: u64,
    /// A tree with every declaration of the source as a child.
    pub source: Place,
    pub pgm: Place,
    /// The functions that rewrites added, in the order in which they came.
    pub added: Vec<String>,
    /// Each state function but `pgm`: those of the source, then those that were added.
    pub state: Vec<Locations>,
    pub values: Table,
}

impl Image {
    /// The same machine under other names. Its locations may no longer ascend.
    pub fn renamed(&self, renaming: &Renaming) -> Self {
        let mut image = self.clone();
        let functions = image.state.iter_mut().map(|locations| &mut locations.function);
        for name in image.added.iter_mut().chain(functions) {
            *name = renaming.name(name).to_owned();
        }
        renaming.apply(&mut image.values);
        image
    }
}

/// The locations of one function.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Locations {
    pub function: String,
    /// The value of the locations that are not listed, unless all must be.
    pub default: Option<Place>,
    /// One column for each parameter, ascending by rows. Without any, every location is listed.
    pub arguments: Option<Vec<Column>>,
    pub values: Column,
}

/// Numbers stand for themselves, which keeps a large array out of the table.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Column {
    Ints(Vec<i64>),
    FloatBits(Vec<u64>),
    Places(Vec<Place>),
}

impl Column {
    /// An empty column for values of this type.
    pub fn new(of: &Type) -> Self {
        match of {
            Type::Int | Type::Range(..) => Self::Ints(Vec::new()),
            Type::Float => Self::FloatBits(Vec::new()),
            _ => Self::Places(Vec::new()),
        }
    }

    pub fn push(&mut self, value: &Value, table: &mut TableWriter) {
        match (self, value) {
            (Self::Ints(ints), Value::Int(number)) => ints.push(*number),
            (Self::FloatBits(bits), Value::Float(number)) => bits.push(number.to_bits()),
            (Self::Places(places), _) => places.push(table.add(value)),
            _ => unreachable!("the store holds only values of their types"),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Ints(ints) => ints.len(),
            Self::FloatBits(bits) => bits.len(),
            Self::Places(places) => places.len(),
        }
    }

    pub fn get(&self, row: usize, table: &[Value]) -> Option<Value> {
        match self {
            Self::Ints(ints) => ints.get(row).copied().map(Value::Int),
            Self::FloatBits(bits) => bits.get(row).map(|&bits| Value::float(f64::from_bits(bits))),
            Self::Places(places) => table.get(*places.get(row)? as usize).cloned(),
        }
    }
}
