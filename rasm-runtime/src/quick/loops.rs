//! Generators. Each iterates its collection in Rust, and runs its body for each element.

use std::ops::ControlFlow::{self, Break, Continue};

use hashbrown::HashSet;
use rasm_semantics::Outcome;
use rasm_syntax::Value;

use super::evaluate::{Activation, Evaluator};
use super::immediate::Immediate;
use super::instruction::{Demand, Generator};
use super::stop;

impl Evaluator<'_> {
    /// Runs the instructions from `start` on for each element, until they break.
    #[inline(never)]
    pub(super) fn each(
        &mut self,
        within: &Activation,
        generator: Generator,
        start: usize,
    ) -> Outcome<ControlFlow<()>> {
        let domain = self.operand(within, generator.domain).clone();
        // The interpreter faults at once if it cannot afford all the elements.
        if let Value::Set(set) = &domain
            && generator.demand != Demand::Search
            && set.len() > self.session.meter.work_left()
        {
            return Err(stop());
        }
        self.descend(|this| {
            if let Value::Set(set) = &domain
                && let Some(range) = set.as_range()
            {
                return this.until_break(within, generator, start, range, |number, register| {
                    Immediate::Int(number).store(register)
                });
            }
            let elements = elements(&domain, generator.demand)?;
            this.until_break(within, generator, start, elements, |own, register| *register = own)
        })
    }

    #[inline(always)]
    fn until_break<T>(
        &mut self,
        within: &Activation,
        generator: Generator,
        start: usize,
        elements: impl Iterator<Item = T>,
        bind: impl Fn(T, &mut Value),
    ) -> Outcome<ControlFlow<()>> {
        for element in elements {
            self.session.meter.work(1)?;
            bind(element, &mut self.workspace.stack[within.base + generator.element as usize]);
            if self.run(within, start)?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }
}

/// These iterators are large, and the frame of their caller is part of a recursion.
#[inline(never)]
fn elements(domain: &Value, demand: Demand) -> Outcome<Box<dyn Iterator<Item = Value> + '_>> {
    Ok(match (domain, demand) {
        (Value::Undef, _) => Box::new(std::iter::empty()),
        (Value::Set(set), _) => Box::new(set.iter()),
        (Value::List(list), Demand::Repeats) => Box::new(list.iter().cloned()),
        (Value::List(list), _) => {
            let mut seen = HashSet::new();
            Box::new(list.iter().filter(move |&element| seen.insert(element)).cloned())
        }
        (Value::Multiset(multiset), Demand::Repeats) => Box::new(multiset.iter().cloned()),
        (Value::Multiset(multiset), _) => {
            Box::new(multiset.counts().map(|(element, _)| element.clone()))
        }
        _ => return Err(stop()),
    })
}
