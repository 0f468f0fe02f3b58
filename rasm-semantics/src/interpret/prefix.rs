//! Range queries for a generator such as `(a, y) in s`, where `a` is bound.
//!
//! Tuples are ordered lexicographically, and a tuple comes before all that it is a prefix of. So
//! the tuples of a set that start with `a` lie side by side, from where `(a,)` would be. The same
//! holds for `((a, x), y)`, from `((a,),)` on. The query only narrows the candidates: each is still
//! matched with the whole pattern.

use std::iter;

use rasm_syntax::{Value, deeper};

use crate::Pattern;

/// With no more elements than this, a scan is quicker than building the bound of a query.
const FEW: u64 = 8;

/// The elements of a set or a multiset that start as `pattern` does, in ascending order, unless a
/// query is of no use. `bound` has the values of the pattern's bound terms.
#[inline(never)]
pub(super) fn candidates<'c>(
    collection: &'c Value,
    pattern: &'c Pattern,
    bound: &'c [Value],
    repeats: bool,
) -> Option<Box<dyn Iterator<Item = Value> + 'c>> {
    let Pattern::Tuple(patterns) = pattern else { return None };
    match collection {
        Value::Set(set) if set.len() > FEW => {
            let elements = set.iter_from(lower_bound(patterns, bound)?);
            Some(Box::new(elements.take_while(|element| has_prefix(element, patterns, bound))))
        }
        Value::Multiset(multiset) if multiset.len() > FEW => {
            let counts = multiset
                .counts_from(lower_bound(patterns, bound)?)
                .take_while(|(element, _)| has_prefix(element, patterns, bound));
            Some(Box::new(counts.flat_map(move |(element, count)| {
                iter::repeat_n(element.clone(), if repeats { count as usize } else { 1 })
            })))
        }
        _ => None,
    }
}

/// The least tuple that has the components which `patterns` start with, if these are bound.
fn lower_bound(patterns: &[Pattern], bound: &[Value]) -> Option<Value> {
    let (leading, rest) = bound.split_at(leading_bound(patterns));
    let nested = match patterns.get(leading.len()) {
        Some(Pattern::Tuple(patterns)) => deeper(|| lower_bound(patterns, rest)),
        _ => None,
    };
    let is_bounded = !leading.is_empty() || nested.is_some();
    is_bounded.then(|| Value::Tuple(leading.iter().cloned().chain(nested).collect()))
}

/// Whether `value` starts with all that the [`lower_bound`] has.
fn has_prefix(value: &Value, patterns: &[Pattern], bound: &[Value]) -> bool {
    let (leading, rest) = bound.split_at(leading_bound(patterns));
    let component = |index| match value {
        Value::Tuple(parts) => parts.get(index),
        _ => None,
    };
    leading.iter().enumerate().all(|(index, known)| component(index) == Some(known))
        && match patterns.get(leading.len()) {
            Some(Pattern::Tuple(patterns)) => {
                let nested = component(leading.len()).unwrap_or(&Value::Undef);
                deeper(|| has_prefix(nested, patterns, rest))
            }
            _ => true,
        }
}

fn leading_bound(patterns: &[Pattern]) -> usize {
    patterns.iter().take_while(|pattern| matches!(pattern, Pattern::Bound(_))).count()
}
