//! The bindings of a guard, as nested loops.

use std::slice;

use rasm_semantics::{
    Bindings, Builtin, Clause, Collection, Part, Pattern, Role, TermForm, TermId, VariableId,
};
use rasm_syntax::{Value, deeper};

use super::elements::{MOST_UNROLLED, Repeats, Source};
use super::loops::{Iteration, LoopStyle};
use super::value::Vals;
use super::{Lower, Val};
use crate::analysis::{Joiner, Stage};
use crate::build::Branching;
use crate::ir::{Operand, Var, helper};
use crate::layout::{Form, word_mask};
use crate::{Enumeration, FallbackCause, Note, Pass};

/// The most terms and rules that unrolling makes of one body.
const LARGEST_UNROLLED: u64 = 600;

/// What an enumeration is for.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// The term or rule that it belongs to.
    pub(super) whole: Part,
    pub(super) repeats: Repeats,
    /// Whether the order of the bindings can be told.
    pub(super) is_ordered: bool,
    /// Ends the enumeration once it is set.
    pub(super) is_done: Option<Var>,
}

/// What runs for a binding.
pub(super) type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Lower<'a>);

impl Demand {
    /// Each binding once, in any order.
    pub(super) fn new(whole: Part) -> Self {
        Self { whole, repeats: Repeats::Once, is_ordered: false, is_done: None }
    }
}

impl<'a> Lower<'a> {
    pub(super) fn enumerate(
        &mut self,
        bindings: &'a Bindings,
        demand: Demand,
        visit: Visit<'_, 'a>,
    ) {
        let stages = self.stages(bindings, demand.is_ordered);
        self.satisfy(&stages, demand, visit);
    }

    pub(super) fn stages(&self, bindings: &'a Bindings, keeps_order: bool) -> Vec<Stage<'a>> {
        let mut stages = Stage::all(bindings);
        if self.runs(Pass::Join) {
            self.with_joiner(keeps_order, |joiner| joiner.plan(&mut stages));
        }
        stages
    }

    pub(super) fn with_joiner<T>(
        &self,
        keeps_order: bool,
        ask: impl FnOnce(&Joiner<'a, '_>) -> T,
    ) -> T {
        let is_open = |term| self.plan.openings.slot((self.scope.function, term)).is_some();
        ask(&Joiner {
            program: self.program,
            schema: self.plan.schema,
            body: self.scope.body,
            keeps_order,
            is_open: &is_open,
        })
    }

    /// Extends the binding so far in every way that passes `stages`.
    pub(super) fn satisfy(&mut self, stages: &[Stage<'a>], demand: Demand, visit: Visit<'_, 'a>) {
        let [stage, rest @ ..] = stages else { return visit(self) };
        let mut go_on = |this: &mut Self| deeper(|| this.satisfy(rest, demand, visit));
        match *stage {
            Stage::Lookup(ref lookup) => self.lookup(lookup, demand, &mut go_on),
            Stage::Within(variable, domain) => {
                let domain = self.term(domain);
                let is_in = self.apply(Builtin::In, &[self.variable(variable), domain]);
                let [truth, _] = self.truth(is_in);
                self.when(truth, go_on);
            }
            Stage::Clause(Clause::Test(test)) => {
                let truth = self.is_true(*test);
                self.when(truth, go_on);
            }
            Stage::Clause(Clause::Equal(variable, term)) => {
                let value = self.term(*term);
                let value = self.force(value);
                self.with_variable(*variable, value, go_on);
            }
            Stage::Clause(Clause::Member(pattern, domain)) => {
                self.members(pattern, *domain, demand, &mut go_on)
            }
            Stage::Clause(Clause::Locations { .. }) => unreachable!("these are lookups"),
        }
    }

    /// Whether `term` is written as a range of integers, or is a constant that is one.
    pub(super) fn is_range(&self, term: TermId) -> bool {
        match self.scope.body[term].form {
            TermForm::Apply(Builtin::Range | Builtin::RangeInclusive, _) => true,
            TermForm::Call(function, _) => {
                matches!(&self.program[function].role, Role::Constant(Value::Set(set)) if set.as_range().is_some())
            }
            _ => false,
        }
    }

    fn members(
        &mut self,
        pattern: &'a Pattern,
        domain: TermId,
        demand: Demand,
        visit: Visit<'_, 'a>,
    ) {
        let mut bound = Vals::new();
        self.evaluate_bound(slice::from_ref(pattern), &mut bound);
        let collection = self.term(domain);
        let variables = variables_of(pattern);
        let kind = self.scope.body[domain].kind.element();
        let mut each = |this: &mut Self, element| {
            let element = this.refined(element, kind);
            this.with_live(&bound, |this| this.matching(&[(pattern, element)], &bound, visit));
        };
        if let Some(numbers) = self.numbers_of(collection) {
            let [from, to] = self.bounds(numbers);
            return self.numbers(from, to, &variables, demand, &mut |this, number| {
                let element = this.numbered(numbers.tag, number, Operand::TRUE);
                each(this, element);
            });
        }
        if let Some(elements) = self.few_elements(collection, demand.repeats, demand.is_ordered)
            && self.may_unroll(elements.len() as u64, demand)
        {
            let elements: Vals = elements.into_iter().map(|element| self.force(element)).collect();
            self.note(&variables, demand, Enumeration::Unrolled);
            return self.with_live(&elements, |this| {
                this.unroll(elements.len() as u64, demand, |this, position| {
                    each(this, elements[position as usize])
                });
            });
        }
        let source = if demand.repeats == Repeats::Once {
            self.distinct_source(collection)
        } else {
            self.source(collection)
        };
        let narrowed = self.narrowed(source, pattern, &bound);
        let enumeration = match source {
            _ if narrowed.is_some() => Enumeration::Matches,
            Source::Bits(..) => Enumeration::Bits,
            _ => Enumeration::Elements,
        };
        let style = self.note(&variables, demand, enumeration);
        // The elements that were looked up belong to the whole collection, and change with it.
        let whole: Vals = narrowed.map(|_| source.object()).into_iter().flatten().collect();
        self.with_live(&whole, |this| {
            this.walk(
                narrowed.unwrap_or(source),
                demand.repeats,
                demand.is_ordered,
                style,
                &mut each,
            )
        });
    }

    /// In place of a set or a multiset of tuples, one with few elements that lack the bound parts
    /// of `pattern`, if that has any. `bound` has their values.
    fn narrowed(
        &mut self,
        source: Source<'a>,
        pattern: &Pattern,
        bound: &[Val<'a>],
    ) -> Option<Source<'a>> {
        let (Source::Object { sort, element, handle }, Pattern::Tuple(patterns)) =
            (source, pattern)
        else {
            return None;
        };
        let Form::Tuple(parts) = &element.form else { return None };
        let is_flat = patterns.len() == parts.len()
            && !patterns.iter().any(|own| matches!(own, Pattern::Tuple(_)));
        if sort == Collection::List || !is_flat || bound.is_empty() {
            return None;
        }
        let is_bound = |position: usize| matches!(patterns[position], Pattern::Bound(_));
        let mut words = Vec::new();
        let mut all_fit = Operand::TRUE;
        for (position, &value) in (0..parts.len()).filter(|&position| is_bound(position)).zip(bound)
        {
            let (fits, own) = self.sought(value, &parts[position]);
            all_fit = self.b.and(all_fit, fits);
            words.extend(own);
        }
        let mask = Operand::Int(word_mask(parts, is_bound) as i64);
        let handle = self.operand_if(all_fit, Operand::ZERO, |this| {
            this.call(helper::narrow(handle, mask, &words))
        });
        Some(Source::Object { sort, element, handle })
    }

    /// A loop from `from` up to `to`, or a copy of `body` for each number.
    pub(super) fn numbers(
        &mut self,
        from: Operand,
        to: Operand,
        variables: &[VariableId],
        demand: Demand,
        body: Iteration<'_, 'a>,
    ) {
        let count = self.most_trips(from, to);
        if let (Operand::Int(from), Operand::Int(_), true) =
            (from, to, self.may_unroll(count, demand))
        {
            self.note(variables, demand, Enumeration::Unrolled);
            return self.unroll(count, demand, |this, offset| {
                body(this, Operand::Int(from + offset as i64))
            });
        }
        let style = self.note(variables, demand, Enumeration::Range);
        self.counted(from, to, style, body);
    }

    fn may_unroll(&self, count: u64, demand: Demand) -> bool {
        self.runs(Pass::Unroll)
            && count <= MOST_UNROLLED
            && self
                .size_of(demand.whole, LARGEST_UNROLLED)
                .saturating_mul(count * self.here.nest.copies)
                <= LARGEST_UNROLLED
    }

    fn unroll(&mut self, count: u64, demand: Demand, mut copy: impl FnMut(&mut Self, u64)) {
        let copies = self.here.nest.copies;
        self.here.nest.copies *= count.max(1);
        for number in 0..count {
            let is_done = demand.is_done.map_or(Operand::FALSE, |is_done| self.b.get(is_done));
            let goes_on = self.b.not(is_done);
            self.when(goes_on, |this| copy(this, number));
        }
        self.here.nest.copies = copies;
    }

    fn evaluate_bound(&mut self, patterns: &[Pattern], bound: &mut Vals<'a>) {
        for pattern in patterns {
            match pattern {
                Pattern::Bound(term) => {
                    let value = self.term(*term);
                    bound.push(self.force(value));
                }
                Pattern::Tuple(parts) => deeper(|| self.evaluate_bound(parts, bound)),
                Pattern::Bind(_) | Pattern::Same(_) => {}
            }
        }
    }

    /// Visits the binding, if each value matches its pattern.
    fn matching(
        &mut self,
        pairs: &[(&'a Pattern, Val<'a>)],
        bound: &[Val<'a>],
        visit: Visit<'_, 'a>,
    ) {
        let &[(pattern, value), ref rest @ ..] = pairs else { return visit(self) };
        let (expected, bound) = match pattern {
            Pattern::Bind(variable) => {
                return deeper(|| {
                    self.with_variable(*variable, value, |this| this.matching(rest, bound, visit))
                });
            }
            Pattern::Same(variable) => (self.variable(*variable), bound),
            Pattern::Bound(_) => (bound[0], &bound[1..]),
            Pattern::Tuple(patterns) => {
                return self.with_components(value, patterns.len(), &mut |this, parts| {
                    let pairs: Vec<_> = patterns
                        .iter()
                        .zip(parts.iter().copied())
                        .chain(rest.iter().copied())
                        .collect();
                    this.matching(&pairs, bound, visit);
                });
            }
        };
        let are_equal = self.are_equal(value, expected);
        self.when(are_equal, |this| this.matching(rest, bound, visit));
    }

    /// Lowers code for where `value` is a tuple of `count` components.
    fn with_components(
        &mut self,
        value: Val<'a>,
        count: usize,
        lower: &mut dyn FnMut(&mut Self, &[Val<'a>]),
    ) {
        match value {
            Val::Tuple { parts, defined } if parts.len() == count => {
                self.when(defined, |this| lower(this, parts))
            }
            Val::Tagged { .. } => {
                let (handle, own) = self.components(value);
                let fits = self.b.equal(own, Operand::index(count));
                self.when(fits, |this| {
                    let parts: Vals =
                        (0..count).map(|position| this.component(handle, position)).collect();
                    lower(this, &parts);
                });
            }
            _ => {}
        }
    }

    /// Starts the note of a generator, and says how its loop runs.
    pub(super) fn note(
        &mut self,
        variables: &[VariableId],
        demand: Demand,
        enumeration: Enumeration,
    ) -> LoopStyle {
        if enumeration != Enumeration::Unrolled && self.here.nest.is_full() {
            self.note_fallback(demand.whole, FallbackCause::DeepLoops);
        }
        let names: Vec<_> = variables
            .iter()
            .map(|variable| self.scope.body.variables[variable.index()].name())
            .collect();
        self.unit.notes.push(Note {
            source: self.source_of(demand.whole),
            variables: names.join(", "),
            enumeration,
            is_peeled: false,
            is_interchanged: false,
            is_spread: false,
            vectors: None,
        });
        LoopStyle {
            is_done: demand.is_done,
            note: Some(self.unit.notes.len() - 1),
            ..LoopStyle::default()
        }
    }
}

/// The variables that `pattern` binds, from left to right.
pub(super) fn variables_of(pattern: &Pattern) -> Vec<VariableId> {
    let mut variables = Vec::new();
    let mut waiting = vec![pattern];
    while let Some(pattern) = waiting.pop() {
        match pattern {
            Pattern::Bind(variable) => variables.push(*variable),
            Pattern::Tuple(parts) => waiting.extend(parts.iter().rev()),
            Pattern::Same(_) | Pattern::Bound(_) => {}
        }
    }
    variables
}
