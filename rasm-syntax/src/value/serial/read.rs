//! From a table to values. Nothing in the table is trusted.

use super::{Part, Place, Table};
use crate::{Extent, Home, Limit, Limits, List, Multiset, Node, Set, Symbol, Tree, Value};

/// Why a [`Table`] gives no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableError {
    /// The part at this position makes no sense.
    Malformed(usize),
    /// The values would be past this limit.
    Exceeds(Limit),
}

impl Table {
    /// The value of each part.
    pub fn values(&self, limits: &Limits) -> Result<Vec<Value>, TableError> {
        let mut reader = Reader { values: Vec::with_capacity(self.0.len()), limits, cost: 0 };
        for part in &self.0 {
            let value = reader.build(part)?;
            reader.values.push(value);
        }
        Ok(reader.values)
    }
}

struct Reader<'a> {
    values: Vec<Value>,
    limits: &'a Limits,
    /// The bytes taken so far, and the parts that may have been compared.
    cost: u64,
}

type Read<T> = Result<T, TableError>;

/// The most that a compound value takes beside its elements.
const COMPOUND_BYTES: u64 = 64;
const SET_BYTES: u64 = 384;
/// A level of nesting in source makes at most this many in its tree.
const LEVELS_PER_NESTING: u64 = 4;

impl Reader<'_> {
    fn build(&mut self, part: &Part) -> Read<Value> {
        let malformed = self.malformed();
        Ok(match part {
            Part::Undef => Value::Undef,
            Part::Bool(truth) => Value::Bool(*truth),
            Part::Int(number) => Value::Int(*number),
            Part::Float(text) => Value::float(text.parse().map_err(|_| malformed)?),
            Part::String(text) => Value::from(&**text),
            Part::Symbol(name) => Symbol::new(name).into(),
            Part::Variant(declared) => Value::Variant((&**declared).into()),
            Part::Tuple(parts) => Value::Tuple(self.parts(parts)?.into_iter().collect()),
            Part::List(elements) => Value::List(self.parts(elements)?.into_iter().collect()),
            Part::Set(elements) => {
                self.allow_sorting(elements.iter().map(|&element| (element, 1)))?;
                Value::Set(self.parts(elements)?.into_iter().collect())
            }
            Part::Range(low, high) => Set::from_range(*low..=*high).into(),
            Part::Multiset(counts) => {
                self.allow_sorting(counts.iter().copied())?;
                let mut multiset = Multiset::default();
                for &(element, times) in counts {
                    multiset.insert(self.earlier(element)?.clone(), times);
                }
                multiset.into()
            }
            Part::Leaf(label, value) => {
                self.allow([(*value, 1)].into_iter())?;
                Tree::leaf(&**label, self.earlier(*value)?.clone()).into()
            }
            Part::Tree(label, children) => {
                let children = self.parts(children)?.into_iter().map(|child| self.tree(&child));
                Tree::new(&**label, children.collect::<Read<Vec<_>>>()?).into()
            }
            Part::Root(tree, home) => {
                let home = home.as_ref().map(|(function, at)| self.home(function, *at));
                Node::root_at(self.tree(self.earlier(*tree)?)?, home.transpose()?).into()
            }
            Part::Child(parent, index) => match (self.earlier(*parent)?, (*index).try_into()) {
                (Value::Node(parent), Ok(index)) => parent.child(index).ok_or(malformed)?.into(),
                _ => return Err(malformed),
            },
        })
    }

    fn parts(&mut self, places: &[Place]) -> Read<Vec<Value>> {
        self.allow(places.iter().map(|&place| (place, 1)))?;
        places.iter().map(|&place| self.earlier(place).cloned()).collect()
    }

    /// Checks a value of these parts before it is built. Since parts may be shared, a short table
    /// can describe one that nothing could ever walk.
    fn allow(&mut self, parts: impl ExactSizeIterator<Item = (Place, u64)>) -> Read<Extent> {
        self.spend(COMPOUND_BYTES + (parts.len() * size_of::<Value>()) as u64)?;
        let mut extent = Extent::ATOM;
        for (place, times) in parts {
            extent = extent.with(self.earlier(place)?.extent(), times);
        }
        // A table holds programs too, which have limits of their own.
        let Limits { value_size, pgm_size, source_size, value_depth, nesting, .. } = *self.limits;
        if extent.stored_size() > value_size.max(pgm_size).max(source_size) {
            Err(TableError::Exceeds(Limit::ValueSize))
        } else if u64::from(extent.depth)
            > value_depth.max(nesting.saturating_mul(LEVELS_PER_NESTING))
        {
            Err(TableError::Exceeds(Limit::ValueDepth))
        } else {
            Ok(extent)
        }
    }

    /// A comparison may walk the smaller of two elements, so all but the largest count.
    fn allow_sorting(
        &mut self,
        elements: impl ExactSizeIterator<Item = (Place, u64)> + Clone,
    ) -> Read<()> {
        let all = self.allow(elements.clone())?.stored_size();
        let sizes = elements
            .filter_map(|(place, _)| Some(self.earlier(place).ok()?.extent().stored_size()));
        let largest = sizes.max().unwrap_or(0);
        self.spend(all.saturating_sub(largest).saturating_add(SET_BYTES))
    }

    fn spend(&mut self, cost: u64) -> Read<()> {
        self.cost = self.cost.saturating_add(cost);
        if self.cost > self.limits.memory {
            Err(TableError::Exceeds(Limit::Memory))
        } else {
            Ok(())
        }
    }

    fn earlier(&self, place: Place) -> Read<&Value> {
        self.values.get(place as usize).ok_or(self.malformed())
    }

    fn tree(&self, value: &Value) -> Read<Tree> {
        if let Value::Tree(tree) = value { Ok(tree.clone()) } else { Err(self.malformed()) }
    }

    fn home(&self, function: &str, arguments: Place) -> Read<Home> {
        let Value::List(arguments) = self.earlier(arguments)? else { return Err(self.malformed()) };
        Ok(Home { function: function.into(), arguments: List::clone(arguments) })
    }

    fn malformed(&self) -> TableError {
        TableError::Malformed(self.values.len())
    }
}
