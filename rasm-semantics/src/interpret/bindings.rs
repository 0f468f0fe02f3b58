//! The bindings that satisfy a guard, found depth first.

use std::ops::ControlFlow::{self, Continue};
use std::slice;

use hashbrown::HashSet;
use rasm_syntax::{Limit, Value, deeper};

use super::terms::Values;
use super::{Interpreter, VALUE_BYTES, prefix, wrong_kind};
use crate::{Bindings, Body, Cause, Clause, Outcome, Pattern, TermId};

/// Which bindings are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    /// All, as often as a list or a multiset repeats them.
    Repeats,
    /// All, each once.
    Distinct,
    /// Each once, until one decides.
    Search,
}

/// Whether an enumeration goes on.
pub(super) type Flow = Outcome<ControlFlow<()>>;

/// An enumeration under way.
pub(super) struct Walk<'w, 'a> {
    pub body: &'w Body,
    demand: Demand,
    visit: &'w mut dyn FnMut(&mut Interpreter<'a>) -> Flow,
}

impl<'a> Interpreter<'a> {
    /// Calls `visit` for every binding, with its variables bound.
    pub(super) fn for_each(
        &mut self,
        body: &Body,
        bindings: &Bindings,
        demand: Demand,
        mut visit: impl FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        self.enumerate(body, bindings, demand, &mut |this| visit(this).map(Continue)).map(drop)
    }

    /// Calls `visit` for each binding until it breaks.
    pub(super) fn enumerate(
        &mut self,
        body: &Body,
        bindings: &Bindings,
        demand: Demand,
        visit: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Flow {
        let flow = self.satisfy(&mut Walk { body, demand, visit }, &bindings.clauses);
        self.unbind(&bindings.variables);
        flow
    }

    /// Extends the binding so far in every way that satisfies `clauses`.
    #[inline]
    pub(super) fn satisfy(&mut self, walk: &mut Walk<'_, 'a>, clauses: &[Clause]) -> Flow {
        self.scoped(|this| this.take_clauses(walk, clauses))
    }

    fn take_clauses(&mut self, walk: &mut Walk<'_, 'a>, mut clauses: &[Clause]) -> Flow {
        while let [clause, rest @ ..] = clauses {
            match clause {
                Clause::Test(test) => {
                    if !self.is_true(walk.body, *test)? {
                        return Ok(Continue(()));
                    }
                }
                Clause::Equal(variable, term) => {
                    let value = self.value(walk.body, *term)?;
                    self.bind(*variable, value);
                }
                Clause::Member(pattern, domain) => {
                    return self.descend(|this| this.members(walk, pattern, *domain, rest));
                }
                Clause::Locations { function, arguments, comparison } => {
                    return self.descend(|this| {
                        this.locations(walk, *function, arguments, *comparison, rest)
                    });
                }
            }
            clauses = rest;
        }
        (walk.visit)(self)
    }

    /// The generator `pattern in domain`.
    fn members(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        pattern: &Pattern,
        domain: TermId,
        rest: &[Clause],
    ) -> Flow {
        let mut bound = Values::new();
        self.evaluate_bound(walk.body, slice::from_ref(pattern), &mut bound)?;
        let collection = self.value(walk.body, domain)?;
        let repeats = walk.demand == Demand::Repeats;
        let candidates = prefix::candidates(&collection, pattern, &bound, repeats);
        if let (Value::Set(set), None) = (&collection, &candidates) {
            self.expect_bindings(walk, set.len().into())?;
        }
        let source = &walk.body[domain].source;
        // Without repeats, each element of a list is remembered, in a table that is half full.
        let remembers = !repeats && matches!(collection, Value::List(_));
        let element_bytes = if remembers { 2 * VALUE_BYTES } else { 0 };
        let mut each = |elements: &mut dyn Iterator<Item = Value>| {
            for element in elements {
                self.session.meter.work(1)?;
                self.keep(element_bytes)?;
                if self.matches(pattern, &element, &mut bound.iter())
                    && self.satisfy(walk, rest)?.is_break()
                {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(Continue(()))
        };
        if let Some(mut candidates) = candidates {
            return each(&mut candidates);
        }
        match &collection {
            Value::Undef => Ok(Continue(())),
            Value::Set(set) if let Some(range) = set.as_range() => each(&mut range.map(Value::Int)),
            // These iterators are large, and this frame is part of a recursion.
            Value::Set(set) => each(&mut boxed(|| set.iter())),
            Value::List(list) if repeats => each(&mut list.iter().cloned()),
            Value::List(list) => {
                let mut seen = HashSet::new();
                each(&mut list.iter().filter(|&element| seen.insert(element)).cloned())
            }
            Value::Multiset(multiset) if repeats => each(&mut boxed(|| multiset.iter().cloned())),
            Value::Multiset(multiset) => {
                each(&mut boxed(|| multiset.counts().map(|(element, _)| element.clone())))
            }
            other => Err(no_domain(other).within(source)),
        }
    }

    /// Fails at once if all of `count` bindings will be tried, and that is too much work.
    pub(super) fn expect_bindings(&self, walk: &Walk, count: u128) -> Outcome<()> {
        let meter = &self.session.meter;
        if walk.demand != Demand::Search && count > meter.work_left().into() {
            return Err(meter.exceeded(Limit::Work));
        }
        Ok(())
    }

    /// Adds the values of the bound terms in `patterns`, from left to right.
    pub(super) fn evaluate_bound(
        &mut self,
        body: &Body,
        patterns: &[Pattern],
        bound: &mut Values,
    ) -> Outcome<()> {
        for pattern in patterns {
            match pattern {
                Pattern::Bound(term) => bound.push(self.value(body, *term)?),
                Pattern::Tuple(parts) => {
                    self.descend(|this| this.evaluate_bound(body, parts, bound))?
                }
                Pattern::Bind(_) | Pattern::Same(_) => {}
            }
        }
        Ok(())
    }

    /// Whether `value` fits `pattern`, whose variables it then binds.
    #[inline]
    pub(super) fn matches(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bound: &mut slice::Iter<Value>,
    ) -> bool {
        match (pattern, value) {
            (Pattern::Bind(variable), _) => {
                self.bind(*variable, value.clone());
                true
            }
            (Pattern::Same(variable), _) => self.variable(*variable) == value,
            (Pattern::Bound(_), _) => bound.next() == Some(value),
            (Pattern::Tuple(patterns), Value::Tuple(parts)) if patterns.len() == parts.len() => {
                let mut pairs = patterns.iter().zip(parts.iter());
                deeper(|| pairs.all(|(pattern, part)| self.matches(pattern, part, bound)))
            }
            (Pattern::Tuple(_), _) => false,
        }
    }
}

/// The fault for a generator over a `value` that has no elements to give.
#[cold]
pub(super) fn no_domain(value: &Value) -> Box<Cause> {
    wrong_kind("a variable must range over a list, a set or a multiset", value)
}

#[inline(never)]
fn boxed<T>(make: impl FnOnce() -> T) -> Box<T> {
    Box::new(make())
}
