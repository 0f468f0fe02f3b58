//! Boxed values: their handles, and what can be done with them.

use std::mem;

use hashbrown::HashSet;
use rasm_plan::ir::Register;
use rasm_semantics::{Builtin, Collection, FunctionId, Role, TermForm, TermId};
use rasm_syntax::{Limit, List, Multiset, Set, Value};
use smallvec::SmallVec;

use super::payload;
use crate::native::Frame;
use crate::native::frame::Held;
use crate::store::{Store, Words};

const VALUE_BYTES: u64 = size_of::<Value>() as u64;
const COLLECTIONS: [Collection; 4] =
    [Collection::Tuple, Collection::List, Collection::Set, Collection::Multiset];

pub(super) type Values = SmallVec<[Value; 4]>;

/// A comprehension in the making.
pub(in crate::native) struct Gathering {
    /// For **I**, the first element.
    all: Value,
    /// For **I**, the number of elements.
    count: Option<u64>,
    bytes: u64,
}

pub(in crate::native) fn refuel(_: &Store, frame: &mut Frame, _: &[i64]) -> Option<Words> {
    let outcome = frame.refuel();
    frame.or_stop(outcome).and(payload(0))
}

pub(in crate::native) fn out_of_stack(_: &Store, frame: &mut Frame, _: &[i64]) -> Option<Words> {
    frame.is_out_of_stack = true;
    None
}

pub(in crate::native) fn release(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let result = frame.value(store, &arguments[1..]);
    let mut released = 0;
    for held in frame.held.drain(arguments[0] as usize..).rev() {
        match held {
            Held::Value(_, bytes) | Held::Elements(_, bytes) => released += bytes,
            Held::Rows(start) => frame.rows.truncate(start),
        }
    }
    frame.session.meter.release(released);
    frame[Register::Held] = arguments[0];
    frame.words(result, released)
}

pub(in crate::native) fn literal(_: &Store, frame: &mut Frame, site: &[i64]) -> Option<Words> {
    let body = frame.body(site[0])?;
    let TermForm::Literal(value) = &body[TermId(site[1] as u32)].form else { return None };
    frame.words(value.clone(), 0)
}

pub(in crate::native) fn constant(
    _: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let Role::Constant(value) = &frame.program[FunctionId(arguments[0] as u32)].role else {
        return None;
    };
    frame.words(value.clone(), 0)
}

pub(in crate::native) fn apply(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let operands: Values = frame.values(store, &arguments[1..]);
    frame.built(|frame| {
        Builtin::ALL[arguments[0] as usize].apply(
            &operands,
            &frame.program,
            &mut frame.session.meter,
        )
    })
}

pub(in crate::native) fn admits(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let function = &frame.program[FunctionId(arguments[0] as u32)];
    let of = function.parameters.get(arguments[1] as usize).unwrap_or(&function.result);
    payload(of.admits(&frame.value(store, &arguments[2..])).into())
}

pub(in crate::native) fn collect(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let elements = &arguments[1..];
    let value = match COLLECTIONS[arguments[0] as usize] {
        Collection::Tuple => Value::Tuple(frame.values(store, elements)),
        Collection::List => Value::List(frame.values(store, elements)),
        Collection::Set => Value::Set(frame.values(store, elements)),
        Collection::Multiset => Value::Multiset(frame.values(store, elements)),
    };
    frame.built(|frame| {
        frame.session.meter.work(elements.len() as u64 / 2)?;
        frame.session.meter.admit(value)
    })
}

pub(in crate::native) fn open(_: &Store, frame: &mut Frame, arguments: &[i64]) -> Option<Words> {
    let (all, count) = match COLLECTIONS[arguments[0] as usize] {
        Collection::Tuple => (Value::Undef, Some(0)),
        Collection::List => (List::default().into(), None),
        Collection::Set => (Set::default().into(), None),
        Collection::Multiset => (Multiset::default().into(), None),
    };
    frame.gatherings.push(Gathering { all, count, bytes: 0 });
    payload(0)
}

pub(in crate::native) fn gather(
    store: &Store,
    frame: &mut Frame,
    element: &[i64],
) -> Option<Words> {
    let element = frame.value(store, element);
    let (gathering, meter) = (frame.gatherings.last_mut()?, &mut frame.session.meter);
    let before = gathering.all.bytes();
    match (&mut gathering.all, &mut gathering.count) {
        (first, Some(count)) => {
            *first = if mem::replace(count, 1) == 0 { element } else { Value::Undef };
            return payload(0);
        }
        (Value::List(list), _) => list.push(element),
        (Value::Set(set), _) => set.insert(element),
        (Value::Multiset(multiset), _) => multiset.insert(element, 1),
        _ => {}
    }
    let size = gathering.all.extent().size;
    let bytes = gathering.all.bytes().saturating_sub(before);
    gathering.bytes = gathering.bytes.saturating_add(bytes);
    let outcome = if size > meter.limits.value_size {
        Err(meter.exceeded(Limit::ValueSize))
    } else {
        meter.hold(bytes)
    };
    frame.or_stop(outcome).and(payload(0))
}

pub(in crate::native) fn close(_: &Store, frame: &mut Frame, _: &[i64]) -> Option<Words> {
    let Gathering { all, bytes, .. } = frame.gatherings.pop()?;
    frame.session.meter.release(bytes);
    let admitted = frame.session.meter.admit(all);
    frame.or_stop(admitted).and_then(|value| frame.words(value, bytes))
}

pub(in crate::native) fn elements(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (is_distinct, collection) = (arguments[0] != 0, frame.value(store, &arguments[1..]));
    // These two can be had by position, so a search that ends early pays only for what it sees.
    let direct = match &collection {
        Value::Set(set) if set.as_range().is_some() => Some(i64::try_from(set.len()).ok()?),
        Value::List(list) if !is_distinct => Some(list.len() as i64),
        _ => None,
    };
    if let Some(count) = direct {
        return Some(Words { tag: count, payload: arguments[2] });
    }
    let all: Vec<Value> = match &collection {
        Value::Undef => Vec::new(),
        Value::Set(set) => set.iter().collect(),
        Value::List(list) => {
            let mut seen = HashSet::new();
            list.iter().filter(|&element| seen.insert(element)).cloned().collect()
        }
        Value::Multiset(multiset) if is_distinct => {
            multiset.counts().map(|(element, _)| element.clone()).collect()
        }
        Value::Multiset(multiset) => multiset.iter().cloned().collect(),
        _ => return None,
    };
    let (count, bytes) = (all.len() as i64, all.len() as u64 * VALUE_BYTES);
    let outcome = frame.session.meter.hold(bytes);
    frame.or_stop(outcome)?;
    Some(Words { tag: count, payload: frame.hold(Held::Elements(all, bytes)) })
}

#[inline]
pub(in crate::native) fn element(_: &Store, frame: &mut Frame, arguments: &[i64]) -> Option<Words> {
    let position = arguments[1];
    let element = match &frame.held[arguments[0] as usize] {
        Held::Elements(all, _) => all.get(position as usize)?.clone(),
        Held::Value(Value::Tuple(list) | Value::List(list), _) => {
            list.get(position as usize)?.clone()
        }
        Held::Value(Value::Set(set), _) => Value::Int(set.as_range()?.start() + position),
        _ => return None,
    };
    frame.words(element, 0)
}

pub(in crate::native) fn components(
    store: &Store,
    frame: &mut Frame,
    value: &[i64],
) -> Option<Words> {
    payload(if let Value::Tuple(parts) = frame.value(store, value) {
        parts.len() as i64
    } else {
        -1
    })
}

pub(in crate::native) fn import(_: &Store, frame: &mut Frame, _: &[i64]) -> Option<Words> {
    payload(frame.session.supply.fresh(&frame.program.statics).reserve_number()?.try_into().ok()?)
}

pub(in crate::native) fn draw(_: &Store, frame: &mut Frame, count: &[i64]) -> Option<Words> {
    payload(frame.session.supply.below(count[0] as u64) as i64)
}
