//! What can be told about integers and their sets from literals alone.

use crate::syntax::ast::{Branches, Collection, Term, TermKind};

/// The value of a number, with or without a sign.
pub fn integer(term: &Term) -> Option<i64> {
    let unsigned = |term: &Term| match term.kind {
        TermKind::Integer(number) | TermKind::Natural(number) => Some(number),
        _ => None,
    };
    match &term.kind {
        TermKind::Apply(sign, operand) if sign.text == "minus" && operand.len() == 1 => {
            Some(-unsigned(&operand[0])?)
        }
        _ => unsigned(term),
    }
}

fn integers(terms: &[Term]) -> Option<Vec<i64>> {
    terms.iter().map(integer).collect()
}

/// The ends of a set such as `{1, 2, 3}`.
pub fn consecutive(set: &Term) -> Option<(i64, i64)> {
    let TermKind::Listed(Collection::Set, elements) = &set.kind else { return None };
    let numbers = integers(elements)?;
    let has_no_gap = numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    Some((*numbers.first()?, *numbers.last()?)).filter(|_| has_no_gap)
}

/// Whether `number` is surely not in `set`.
pub fn lacks(set: &Term, number: i64) -> bool {
    match &set.kind {
        TermKind::Listed(_, elements) => {
            integers(elements).is_some_and(|all| !all.contains(&number))
        }
        TermKind::Interval(_, bounds) => {
            let (first, last) = (integer(&bounds[0]), integer(&bounds[1]));
            first.is_some_and(|first| number < first) || last.is_some_and(|last| number > last)
        }
        _ => false,
    }
}

/// The integers that `term` is, or has as the values of its branches.
pub fn outcomes(term: &Term) -> Vec<i64> {
    let (mut pending, mut numbers) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        match &term.kind {
            TermKind::If(Branches { cases, otherwise })
            | TermKind::Switch(_, Branches { cases, otherwise }) => {
                pending.extend(cases.iter().map(|(_, value)| value).chain(otherwise.as_deref()));
            }
            TermKind::Apply(function, arguments) if function.text == "at" => {
                pending.extend(arguments.first())
            }
            TermKind::Map(pairs) => pending.extend(pairs.iter().map(|(_, value)| value)),
            _ => numbers.extend(integer(term)),
        }
    }
    numbers
}
