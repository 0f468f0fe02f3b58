//! Operations on sets. A range stays one where it can, and is listed only within the limits.

use rasm_syntax::{Set, Value};

use super::make_room;
use crate::{Meter, Outcome};

pub(super) fn insert(set: &mut Set, element: &Value, meter: &mut Meter) -> Outcome<()> {
    if let (Some((low, high)), &Value::Int(number)) = (bounds(set), element)
        && (low.saturating_sub(1)..=high.saturating_add(1)).contains(&number)
    {
        *set = Set::from_range(low.min(number)..=high.max(number));
        return Ok(());
    }
    allow_listing(set, meter)?;
    set.insert(element.clone());
    Ok(())
}

pub(super) fn remove(set: &mut Set, element: &Value, meter: &mut Meter) -> Outcome<()> {
    if !set.contains(element) {
        return Ok(());
    }
    if let (Some(range), &Value::Int(number)) = (bounds(set), element)
        && let Some(rest) = without_end(range, (number, number))
    {
        *set = rest;
        return Ok(());
    }
    allow_listing(set, meter)?;
    set.remove(element);
    Ok(())
}

pub(super) fn union(a: &Set, b: &Set, meter: &mut Meter) -> Outcome<Set> {
    if let (Some(a), Some(b)) = (bounds(a), bounds(b))
        && a.0.max(b.0) <= a.1.min(b.1).saturating_add(1)
    {
        return Ok(Set::from_range(a.0.min(b.0)..=a.1.max(b.1)));
    }
    let (smaller, larger) = by_size(a, b);
    make_room(smaller.len(), meter)?;
    let mut union = larger.clone();
    smaller.iter().try_for_each(|element| insert(&mut union, &element, meter))?;
    Ok(union)
}

pub(super) fn intersect(a: &Set, b: &Set, meter: &mut Meter) -> Outcome<Set> {
    if let (Some(a), Some(b)) = (bounds(a), bounds(b)) {
        return Ok(Set::from_range(a.0.max(b.0)..=a.1.min(b.1)));
    }
    let (smaller, larger) = by_size(a, b);
    meter.work(smaller.len())?;
    Ok(smaller.iter().filter(|element| larger.contains(element)).collect())
}

pub(super) fn difference(a: &Set, b: &Set, meter: &mut Meter) -> Outcome<Set> {
    if let (Some(a), Some(b)) = (bounds(a), bounds(b))
        && let Some(rest) = without_end(a, b)
    {
        return Ok(rest);
    }
    if a.len() <= b.len() {
        make_room(a.len(), meter)?;
        return Ok(a.iter().filter(|element| !b.contains(element)).collect());
    }
    make_room(b.len(), meter)?;
    let mut rest = a.clone();
    b.iter().try_for_each(|element| remove(&mut rest, &element, meter))?;
    Ok(rest)
}

/// The first and the last element of a range.
type Bounds = (i64, i64);

fn bounds(set: &Set) -> Option<Bounds> {
    set.as_range().map(|range| range.into_inner())
}

/// What `cut` leaves of a range, unless that is in two pieces.
fn without_end((low, high): Bounds, cut: Bounds) -> Option<Set> {
    match (low < cut.0, cut.1 < high) {
        (false, false) => Some(Set::default()),
        (true, false) => Some(Set::from_range(low..=high.min(cut.0 - 1))),
        (false, true) => Some(Set::from_range(low.max(cut.1 + 1)..=high)),
        (true, true) => None,
    }
}

fn by_size<'a>(a: &'a Set, b: &'a Set) -> (&'a Set, &'a Set) {
    if a.len() < b.len() { (a, b) } else { (b, a) }
}

/// Accounts for the elements of a range, which a change is about to list.
fn allow_listing(set: &Set, meter: &mut Meter) -> Outcome<()> {
    if bounds(set).is_some() { make_room(set.len(), meter) } else { Ok(()) }
}
