//! The generator `f(x, t, y)`: the locations of a function whose value passes a test.

use std::ops::ControlFlow::{Break, Continue};

use rasm_syntax::Value;
use smallvec::SmallVec;

use super::Interpreter;
use super::bindings::{Flow, Walk};
use super::terms::Values;
use crate::background::abridged;
use crate::{
    Arguments, Builtin, Cause, Clause, FaultKind, Function, FunctionId, Outcome, Pattern, State,
    TermId, Type,
};

/// A generator, with its bound terms evaluated.
struct Generator<'g> {
    function: FunctionId,
    patterns: &'g [Pattern],
    bound: Values,
    comparison: Option<(Builtin, Value)>,
    /// The clauses that follow it.
    rest: &'g [Clause],
}

impl<'a> Interpreter<'a> {
    pub(super) fn locations(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        function: FunctionId,
        patterns: &[Pattern],
        comparison: Option<(Builtin, TermId)>,
        rest: &[Clause],
    ) -> Flow {
        let mut bound = Values::new();
        self.evaluate_bound(walk.body, patterns, &mut bound)?;
        let comparison = match comparison {
            Some((operator, term)) => Some((operator, self.value(walk.body, term)?)),
            None => None,
        };
        let generator = Generator { function, patterns, bound, comparison, rest };
        let declared = &self.program[function];
        let mut given = generator.known().zip(&declared.parameters);
        if given.any(|(known, of)| known.is_some_and(|value| value.is_undef() || !of.admits(value)))
        {
            return Ok(Continue(()));
        }

        // Unless the background passes, only a location that differs from it can.
        let background = self.state.background(function);
        let passes = background.clone().map_or(Ok(true), |value| self.passes(&generator, value));
        if matches!(passes, Ok(false)) {
            return self.stored_locations(walk, &generator);
        }
        match finite_domains(patterns, declared) {
            Some(domains) => self.all_locations(walk, &generator, &domains),
            None => passes.and(Err(endless(declared, &background.unwrap_or_default()))),
        }
    }

    fn stored_locations(&mut self, walk: &mut Walk<'_, 'a>, generator: &Generator) -> Flow {
        let pattern: SmallVec<[_; 4]> = generator.known().map(Option::<&Value>::cloned).collect();
        let mut stored = self.state.stored(generator.function, &pattern);
        let bytes = size_of_val(stored.as_slice()) as u64;
        self.session.meter.work(stored.len() as u64)?;
        self.session.meter.hold(bytes)?;
        stored.sort_unstable();
        let mut flow = Continue(());
        for arguments in &stored {
            flow = self.try_location(walk, generator, arguments)?;
            if flow.is_break() {
                break;
            }
        }
        self.session.meter.release(bytes);
        Ok(flow)
    }

    /// Counts through `domains`, the last fastest.
    fn all_locations(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        generator: &Generator,
        domains: &[Domain],
    ) -> Flow {
        let count = domains.iter().fold(1, |all: u128, domain| all.saturating_mul(domain.size));
        self.expect_bindings(walk, count)?;
        let mut arguments: Arguments =
            generator.known().map(|known| known.cloned().unwrap_or_default()).collect();
        for mut number in 0..count {
            self.session.meter.work(1)?;
            for domain in domains.iter().rev() {
                let value = domain.of.nth(number % domain.size);
                domain.positions.iter().for_each(|&position| arguments[position] = value.clone());
                number /= domain.size;
            }
            if self.try_location(walk, generator, &arguments)?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn try_location(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        generator: &Generator,
        arguments: &[Value],
    ) -> Flow {
        let (function, mut bound) = (generator.function, generator.bound.iter());
        let mut pairs = generator.patterns.iter().zip(arguments);
        if self.program[function].has_location(arguments)
            && pairs.all(|(pattern, argument)| self.matches(pattern, argument, &mut bound))
            && self.passes(generator, self.state.read(function, arguments))?
        {
            return self.satisfy(walk, generator.rest);
        }
        Ok(Continue(()))
    }

    fn passes(&mut self, generator: &Generator, value: Value) -> Outcome<bool> {
        let truth = match &generator.comparison {
            Some((operator, other)) => {
                operator.apply(&[value, other.clone()], self.program, &mut self.session.meter)?
            }
            None => value,
        };
        Ok(matches!(truth, Value::Bool(true)))
    }
}

impl Generator<'_> {
    /// For each argument, its value if it is bound.
    fn known(&self) -> impl Iterator<Item = Option<&Value>> {
        let mut bound = self.bound.iter();
        let is_bound = self.patterns.iter().map(|pattern| matches!(pattern, Pattern::Bound(_)));
        is_bound.map(move |is_bound| if is_bound { bound.next() } else { None })
    }
}

/// What an unbound variable ranges over: the smallest type among the arguments that it is.
struct Domain<'p> {
    positions: SmallVec<[usize; 2]>,
    of: &'p Type,
    size: u128,
}

/// The domain of each unbound variable, unless there is no end to their combinations.
fn finite_domains<'p>(patterns: &[Pattern], function: &'p Function) -> Option<Vec<Domain<'p>>> {
    let (mut domains, mut is_finite) = (Vec::new(), true);
    for pattern in patterns {
        let Pattern::Bind(variable) = pattern else { continue };
        let is_variable = |&position: &usize| matches!(&patterns[position], Pattern::Bind(v) | Pattern::Same(v) if v == variable);
        let positions: SmallVec<[usize; 2]> = (0..patterns.len()).filter(is_variable).collect();
        let types = positions.iter().map(|&position| &function.parameters[position]);
        match types.filter_map(|of| Some((of, of.cardinality()?))).min_by_key(|&(_, size)| size) {
            Some((of, size)) => domains.push(Domain { positions, of, size }),
            None => is_finite = false,
        }
    }
    (is_finite || domains.iter().any(|domain| domain.size == 0)).then_some(domains)
}

#[cold]
fn endless(function: &Function, background: &Value) -> Box<Cause> {
    let (name, value) = (function.name.name(), abridged(background));
    let message = format!(
        "there is no end to the locations of `{name}` that satisfy the guard, \
         since its initial value {value} does"
    );
    let mut cause = Cause::new(FaultKind::Limit, message);
    cause.help = Some("bound the variable with `in`, or give the function a finite domain".into());
    cause
}
