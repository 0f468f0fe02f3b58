//! `choose`: the binding at a random position among all the distinct ones.
//!
//! In general the bindings are listed. But where each variable ranges over a collection of its own,
//! and nothing is tested, they are the Cartesian product of these domains, with the last variable
//! running fastest. Their number is then the product of the sizes, and a position is a number in
//! mixed radix whose digits are positions in the domains. So the draw is the same, and a range
//! costs nothing, whatever its size.

use std::mem;

use hashbrown::HashSet;
use rasm_syntax::{Limit, Set, Value};
use smallvec::SmallVec;

use super::bindings::{Demand, no_domain};
use super::memory::bytes_of;
use super::{Interpreter, VALUE_BYTES};
use crate::{Bindings, Body, Clause, Outcome, Part, Pattern, TermForm, TermId, VariableId};

/// A generator `x in D` of a product.
type Factor = (VariableId, TermId);

/// The distinct elements of a collection, in the order of their enumeration.
enum Domain {
    Set(Set),
    Listed(Vec<Value>),
}

impl Interpreter<'_> {
    /// Binds the variables to one of their bindings, if there is any.
    #[inline(never)]
    pub(super) fn choose(&mut self, body: &Body, bindings: &Bindings) -> Outcome<bool> {
        let work_left = self.session.meter.work_left();
        let is_chosen = match factors(body, bindings) {
            Some(factors) => self.scoped(|this| this.draw_from_product(body, &factors))?,
            None => self.draw_from_list(body, bindings)?,
        };
        if is_chosen {
            for &variable in &bindings.variables {
                self.keep(self.newly_built(self.variable(variable).bytes(), work_left))?;
            }
        }
        Ok(is_chosen)
    }

    fn draw_from_list(&mut self, body: &Body, bindings: &Bindings) -> Outcome<bool> {
        let variables = &bindings.variables;
        let work_left = self.session.meter.work_left();
        let mut rows = Vec::new();
        let mut count = 0;
        let mut all_bytes = 0;
        let mut held = 0;
        self.for_each(body, bindings, Demand::Distinct, |this| {
            let start = rows.len();
            rows.extend(variables.iter().map(|&variable| this.variable(variable).clone()));
            count += 1;
            all_bytes = bytes_of(&rows[start..]).saturating_add(all_bytes);
            let bytes = this.newly_built(all_bytes, work_left) + rows.len() as u64 * VALUE_BYTES;
            this.session.meter.hold(bytes - mem::replace(&mut held, bytes))
        })?;
        self.session.meter.release(held);
        if count > 0 {
            let start = self.session.supply.below(count) as usize * variables.len();
            for (&variable, value) in variables.iter().zip(rows.drain(start..)) {
                self.bind(variable, value);
            }
        }
        Ok(count > 0)
    }

    fn draw_from_product(&mut self, body: &Body, factors: &[Factor]) -> Outcome<bool> {
        let mut domains = SmallVec::<[Domain; 2]>::new();
        for &(_, term) in factors {
            let domain = self.domain(body, term)?;
            // An enumeration would not reach the later domains, so they must not fault.
            if domain.size() == 0 {
                return Ok(false);
            }
            domains.push(domain);
        }
        let count = domains.iter().map(Domain::size).fold(1, u128::saturating_mul);
        // No draw is defined among so many, and listing them is past any limit.
        let count = u64::try_from(count).map_err(|_| self.session.meter.exceeded(Limit::Work))?;
        let mut position = self.session.supply.below(count);
        for (&(variable, _), domain) in factors.iter().zip(domains).rev() {
            let size = domain.size() as u64;
            let index = position % size;
            position /= size;
            let (element, passed) = match domain {
                Domain::Set(set) if set.as_range().is_some() => (set.nth(index), 0),
                Domain::Set(set) => (set.nth(index), index.min(size - 1 - index)),
                Domain::Listed(mut elements) => (Some(elements.swap_remove(index as usize)), 0),
            };
            self.session.meter.work(1 + passed)?;
            self.bind(variable, element.unwrap_or_default());
        }
        Ok(true)
    }

    fn domain(&mut self, body: &Body, term: TermId) -> Outcome<Domain> {
        let elements: Vec<Value> = match self.value(body, term)? {
            Value::Set(set) => return Ok(Domain::Set(set)),
            Value::Undef => Vec::new(),
            Value::List(list) => {
                let mut seen = HashSet::new();
                list.iter().filter(|&element| seen.insert(element)).cloned().collect()
            }
            Value::Multiset(multiset) => {
                multiset.counts().map(|(element, _)| element.clone()).collect()
            }
            other => return Err(no_domain(&other).within(&body[term].source)),
        };
        self.session.meter.work(elements.len() as u64)?;
        self.keep(elements.len() as u64 * VALUE_BYTES)?;
        Ok(Domain::Listed(elements))
    }
}

impl Domain {
    fn size(&self) -> u128 {
        match self {
            // The set of all integers has one element more than its `len` can tell.
            Self::Set(set) if set.as_range() == Some(i64::MIN..=i64::MAX) => 1 << 64,
            Self::Set(set) => set.len().into(),
            Self::Listed(elements) => elements.len() as u128,
        }
    }
}

/// The generators of `bindings`, if these are a product.
fn factors(body: &Body, bindings: &Bindings) -> Option<SmallVec<[Factor; 2]>> {
    let mut factors = SmallVec::new();
    for clause in &bindings.clauses {
        let &Clause::Member(Pattern::Bind(variable), domain) = clause else { return None };
        // Before the first generator, no variable is bound that it could depend on.
        if !factors.is_empty() && may_mention(body, domain, &bindings.variables) {
            return None;
        }
        factors.push((variable, domain));
    }
    Some(factors)
}

/// Whether the value of `term` may depend on one of `variables`.
fn may_mention(body: &Body, term: TermId, variables: &[VariableId]) -> bool {
    body.parts(Part::Term(term)).any(|part| {
        let Part::Term(part) = part else { return false };
        match &body[part].form {
            TermForm::Variable(variable) => variables.contains(variable),
            // A raised tree can name any variable that is in scope.
            TermForm::Raise(..) | TermForm::RaiseApply(..) => true,
            _ => false,
        }
    })
}
