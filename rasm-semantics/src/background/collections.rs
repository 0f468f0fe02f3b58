//! Lists, sets and multisets.

use rasm_syntax::{List, Multiset, Value};

use super::{Total, make_room, sets};
use crate::{Builtin, Meter, Outcome};

impl Builtin {
    pub(super) fn on_collections(self, arguments: &[Value], meter: &mut Meter) -> Outcome<Value> {
        let int = |number: u64| i64::try_from(number).map_err(|_| self.overflowed(arguments));
        let value = match (self, arguments) {
            (Self::Size, [Value::Tuple(parts)]) => Value::Int(parts.len() as i64),
            (Self::At, [Value::Tuple(list) | Value::List(list), Value::Int(index)]) => {
                let element = usize::try_from(*index).ok().and_then(|index| list.get(index));
                element.cloned().unwrap_or_default()
            }
            (Self::In, [element, collection]) => Value::Bool(contains(collection, element, meter)?),
            (Self::Concat, [left @ (Value::List(_) | Value::Tree(_)), right]) => {
                let (Some(left), Some(right)) = (as_list(left), as_list(right)) else {
                    return Err(self.misapplied(arguments));
                };
                meter.work(left.len().min(right.len()) as u64)?;
                left.concat(&right).into()
            }
            (Self::Union, [Value::Set(a), Value::Set(b)]) => sets::union(a, b, meter)?.into(),
            (Self::Intersect, [Value::Set(a), Value::Set(b)]) => {
                sets::intersect(a, b, meter)?.into()
            }
            (Self::Difference, [Value::Set(a), Value::Set(b)]) => {
                sets::difference(a, b, meter)?.into()
            }
            (
                Self::Union | Self::Intersect | Self::Difference,
                [Value::Multiset(a), Value::Multiset(b)],
            ) => self.on_multisets(a, b, meter)?.into(),

            // The rest take any of the three.
            (_, [first, ..]) if !is_collection(first) => return Err(self.misapplied(arguments)),
            (Self::Size, [collection]) => Value::Int(int(len(collection))?),
            (Self::At, [collection, Value::Int(index)]) => nth(collection, *index, meter)?,
            (Self::Count, [collection, element]) => {
                Value::Int(int(count(collection, element, meter)?)?)
            }
            (Self::MinOf | Self::MaxOf, [collection]) => self.extreme(collection, meter)?,
            (Self::Sum | Self::FloatSum, [collection]) => {
                total(collection, meter)?.finish(self == Self::FloatSum)?
            }
            (Self::ToList, [same @ Value::List(_)])
            | (Self::ToSet, [same @ Value::Set(_)])
            | (Self::ToMultiset, [same @ Value::Multiset(_)]) => same.clone(),
            (Self::ToList | Self::ToSet | Self::ToMultiset, [collection]) => {
                make_room(len(collection), meter)?;
                match self {
                    Self::ToList => Value::List(elements(collection).collect()),
                    Self::ToSet => Value::Set(elements(collection).collect()),
                    _ => Value::Multiset(elements(collection).collect()),
                }
            }
            _ => return Err(self.misapplied(arguments)),
        };
        meter.admit(value)
    }

    /// `insert`, `remove` or `append`.
    pub(super) fn with_element(
        self,
        mut collection: Value,
        element: &Value,
        meter: &mut Meter,
    ) -> Outcome<Value> {
        meter.work(1)?;
        match (self, &mut collection) {
            (Self::Insert, Value::Set(set)) => sets::insert(set, element, meter)?,
            (Self::Remove, Value::Set(set)) => sets::remove(set, element, meter)?,
            (Self::Insert, Value::Multiset(multiset)) => multiset.insert(element.clone(), 1),
            (Self::Remove, Value::Multiset(multiset)) => multiset.remove(element, 1),
            (Self::Append, Value::List(list)) => list.push(element.clone()),
            _ => return Err(self.misapplied(&[collection, element.clone()])),
        }
        meter.admit(collection)
    }

    /// `union`, `intersect` or `difference`, at the cost of the smaller operand.
    fn on_multisets(self, a: &Multiset, b: &Multiset, meter: &mut Meter) -> Outcome<Multiset> {
        let (smaller, larger) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let mut result = match self {
            Self::Union => larger.clone(),
            Self::Intersect => Multiset::default(),
            _ => a.clone(),
        };
        for (element, times) in smaller.counts() {
            meter.work(1)?;
            match self {
                Self::Union => result.insert(element.clone(), times),
                Self::Intersect => result.insert(element.clone(), times.min(larger.count(element))),
                _ => result.remove(element, b.count(element)),
            }
        }
        Ok(result)
    }

    /// `min` or `max` of a collection. As of two values, it is `undef` if one is.
    fn extreme(self, collection: &Value, meter: &mut Meter) -> Outcome<Value> {
        // Values ascend by kind first, so the two ends tell whether all are of one.
        let (least, greatest) = match collection {
            Value::List(list) => {
                meter.work(list.len() as u64)?;
                (list.iter().min().cloned(), list.iter().max().cloned())
            }
            _ => (elements(collection).next(), elements(collection).next_back()),
        };
        match (least, greatest) {
            (Some(least), Some(greatest)) if !least.is_undef() => self.order(&least, &greatest),
            _ => Ok(Value::Undef),
        }
    }
}

fn is_collection(value: &Value) -> bool {
    matches!(value, Value::List(_) | Value::Set(_) | Value::Multiset(_))
}

/// A list, or one tree as a hedge.
fn as_list(value: &Value) -> Option<List> {
    match value {
        Value::List(list) => Some(list.clone()),
        Value::Tree(_) => Some([value.clone()].into_iter().collect()),
        _ => None,
    }
}

fn len(collection: &Value) -> u64 {
    match collection {
        Value::List(list) => list.len() as u64,
        Value::Set(set) => set.len(),
        Value::Multiset(multiset) => multiset.len(),
        _ => 0,
    }
}

fn elements(collection: &Value) -> Box<dyn DoubleEndedIterator<Item = Value> + '_> {
    match collection {
        Value::List(list) => Box::new(list.iter().cloned()),
        Value::Set(set) => Box::new(set.iter()),
        Value::Multiset(multiset) => Box::new(multiset.iter().cloned()),
        _ => Box::new(std::iter::empty()),
    }
}

fn contains(collection: &Value, element: &Value, meter: &mut Meter) -> Outcome<bool> {
    let Value::List(list) = collection else { return Ok(count(collection, element, meter)? > 0) };
    let position = list.iter().position(|other| other == element);
    meter.work(position.unwrap_or(list.len()) as u64)?;
    Ok(position.is_some())
}

fn count(collection: &Value, element: &Value, meter: &mut Meter) -> Outcome<u64> {
    Ok(match collection {
        Value::Set(set) => set.contains(element).into(),
        Value::Multiset(multiset) => multiset.count(element),
        _ => {
            meter.work(len(collection))?;
            elements(collection).filter(|other| other == element).count() as u64
        }
    })
}

/// The element of a set or a multiset that has `index` others before it.
fn nth(collection: &Value, index: i64, meter: &mut Meter) -> Outcome<Value> {
    if index < 0 || index as u64 >= len(collection) {
        return Ok(Value::Undef);
    }
    let before = index as u64;
    let after = len(collection) - 1 - before;
    let is_range = matches!(collection, Value::Set(set) if set.as_range().is_some());
    // The search starts from the nearer end.
    meter.work(if is_range { 0 } else { before.min(after) })?;
    let element = match collection {
        Value::Set(set) => set.nth(before),
        _ if before <= after => elements(collection).nth(before as usize),
        _ => elements(collection).nth_back(after as usize),
    };
    Ok(element.unwrap_or_default())
}

fn total(collection: &Value, meter: &mut Meter) -> Outcome<Total> {
    if let Value::Set(set) = collection
        && let Some(range) = set.as_range()
    {
        return Ok(Total::of_range(*range.start(), *range.end()));
    }
    meter.work(len(collection))?;
    let mut total = Total::default();
    elements(collection).for_each(|summand| total.add(&summand));
    Ok(total)
}
