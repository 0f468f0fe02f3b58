//! The bindings of a guard, as nested loops.

use std::slice;

use rasm_semantics::{Bindings, Builtin, Clause, Part, Pattern, TermForm, TermId, VariableId};
use rasm_syntax::{Set, Tree, Value, deeper};

use super::loops::{Course, Iteration};
use super::{Lower, Val};
use crate::analysis::{Joiner, Stage};
use crate::build::Branching;
use crate::ir::{Binary, Helper, Operand, Var};
use crate::layout::Tag;
use crate::{Enumeration, Note, Pass};

/// The most elements of a domain that is unrolled.
const MOST_UNROLLED: u64 = 8;
/// The most terms and rules that unrolling makes of one body.
const LARGEST_UNROLLED: u64 = 600;

/// What an enumeration is for.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// The term or rule that it belongs to.
    pub(super) whole: Part,
    /// Whether a binding counts as often as a list or a multiset repeats it.
    pub(super) repeats: bool,
    /// Whether the order of the bindings can be told.
    pub(super) is_ordered: bool,
    /// Ends the enumeration once it is set.
    pub(super) is_done: Option<Var>,
}

/// What a variable ranges over.
pub(super) enum Domain {
    /// Consecutive values, unless it is not `defined`.
    Numbers { tag: Tag, first: Operand, last: Operand, defined: Operand },
    /// A few values that are known, in their order and with their repeats.
    Few(Vec<Value>),
    /// Whatever the term gives. It has not been evaluated yet.
    Collection,
}

/// What runs for a binding.
pub(super) type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Lower<'a>);

impl Demand {
    pub(super) fn new(whole: Part) -> Self {
        Self { whole, repeats: false, is_ordered: false, is_done: None }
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
                let is_in = self.is_in(self.variable(variable), domain);
                let [truth, _] = self.truth(is_in);
                self.when(truth, go_on);
            }
            Stage::Clause(Clause::Test(test)) => {
                let truth = self.is_true(*test);
                self.when(truth, go_on);
            }
            Stage::Clause(Clause::Equal(variable, term)) => {
                let value = self.term(*term);
                self.with_variable(*variable, value, go_on);
            }
            Stage::Clause(Clause::Member(pattern, domain)) => {
                self.members(pattern, *domain, demand, &mut go_on)
            }
            Stage::Clause(Clause::Locations { .. }) => unreachable!("these are lookups"),
        }
    }

    pub(super) fn domain(&mut self, term: TermId) -> Domain {
        if let TermForm::Apply(builtin @ (Builtin::Range | Builtin::RangeInclusive), ends) =
            &self.scope.body[term].form
        {
            let ends = self.terms(ends);
            let ([first, has_first], [mut last, has_last]) =
                (self.integer(ends[0]), self.integer(ends[1]));
            if *builtin == Builtin::Range {
                last = self.b.binary(Binary::CheckedSubtract, last, 1);
            }
            return Domain::Numbers {
                tag: Tag::Int,
                first,
                last,
                defined: self.b.and(has_first, has_last),
            };
        }
        match self.known(term) {
            Some(Value::Set(set)) if let Some(numbers) = self.consecutive(&set) => numbers,
            Some(Value::Set(set)) if set.len() <= MOST_UNROLLED => {
                Domain::Few(set.iter().collect())
            }
            Some(Value::List(list)) if list.len() as u64 <= MOST_UNROLLED => {
                Domain::Few(list.iter().cloned().collect())
            }
            _ => Domain::Collection,
        }
    }

    fn consecutive(&self, set: &Set) -> Option<Domain> {
        let split = |value: Value| Tag::split(&value, &self.program.statics);
        let ((tag, first), (other, last)) =
            (split(set.iter().next()?)?, split(set.iter().next_back()?)?);
        let is_whole = tag == other
            && matches!(tag, Tag::Bool | Tag::Int | Tag::Variant)
            && last.abs_diff(first) == set.len() - 1;
        is_whole.then_some(Domain::Numbers {
            tag,
            first: first.into(),
            last: last.into(),
            defined: Operand::TRUE,
        })
    }

    /// The indexes of [`Domain::Numbers`]: the first, and that after the last.
    pub(super) fn bounds(
        &mut self,
        first: Operand,
        last: Operand,
        defined: Operand,
    ) -> [Operand; 2] {
        let end = self.b.binary(Binary::CheckedAdd, last, 1);
        [first, self.b.select(defined, end, first)]
    }

    fn members(
        &mut self,
        pattern: &'a Pattern,
        domain: TermId,
        demand: Demand,
        visit: Visit<'_, 'a>,
    ) {
        let mut bound = Vec::new();
        self.evaluate_bound(slice::from_ref(pattern), &mut bound);
        let variables = variables_of(pattern);
        match self.domain(domain) {
            Domain::Numbers { tag, first, last, defined } => {
                let [from, to] = self.bounds(first, last, defined);
                self.numbers(from, to, &variables, demand, &mut |this, number| {
                    let element = this.numbered(tag, number, Operand::TRUE);
                    this.matching(&[(pattern, element)], &bound, visit);
                });
            }
            Domain::Few(values)
                if let Some(rows) = self.unrolled_rows(pattern, &values, demand) =>
            {
                self.note(&variables, demand, Enumeration::Unrolled);
                self.unroll(rows.len() as u64, demand, |this, row| {
                    this.matching(&rows[row as usize], &bound, visit)
                });
            }
            _ => {
                let collection = self.term(domain);
                let [count, handle] = self.helper(
                    Helper::Elements,
                    &[i64::from(!demand.repeats).into()],
                    &[collection],
                );
                let course = self.note(&variables, demand, Enumeration::Elements);
                let kind = self.scope.body[domain].kind.element();
                self.counted(Operand::ZERO, count, course, &mut |this, position| {
                    let element = this.helper_value(Helper::Element, &[handle, position], &[]);
                    let element = this.refined(element, kind);
                    this.matching(&[(pattern, element)], &bound, visit);
                });
            }
        }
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
        let course = self.note(variables, demand, Enumeration::Range);
        self.counted(from, to, course, body);
    }

    fn may_unroll(&self, count: u64, demand: Demand) -> bool {
        self.runs(Pass::Unroll)
            && count <= MOST_UNROLLED
            && self.size_of(demand.whole, LARGEST_UNROLLED).saturating_mul(count * self.here.copies)
                <= LARGEST_UNROLLED
    }

    fn unroll(&mut self, count: u64, demand: Demand, mut copy: impl FnMut(&mut Self, u64)) {
        let copies = self.here.copies;
        self.here.copies *= count.max(1);
        for number in 0..count {
            let is_done = demand.is_done.map_or(Operand::FALSE, |is_done| self.b.get(is_done));
            let goes_on = self.b.not(is_done);
            self.when(goes_on, |this| copy(this, number));
        }
        self.here.copies = copies;
    }

    /// For each of `values`, its parts beside the patterns that they must match, unless one is boxed.
    fn unrolled_rows(
        &self,
        pattern: &'a Pattern,
        values: &[Value],
        demand: Demand,
    ) -> Option<Vec<Vec<(&'a Pattern, Val)>>> {
        let is_new = |&(position, value): &(usize, &Value)| {
            demand.repeats || !values[..position].contains(value)
        };
        let row = |(_, value): (usize, &Value)| {
            let (mut row, mut waiting) = (Vec::new(), vec![(pattern, value)]);
            while let Some(pair) = waiting.pop() {
                match pair {
                    (Pattern::Tuple(patterns), Value::Tuple(parts))
                        if patterns.len() == parts.len() =>
                    {
                        waiting.extend(patterns.iter().rev().zip(parts.iter().rev()));
                    }
                    (pattern, value) => {
                        row.push((pattern, Val::constant(value, &self.program.statics)?))
                    }
                }
            }
            Some(row)
        };
        self.may_unroll(values.len() as u64, demand)
            .then(|| values.iter().enumerate().filter(is_new).map(row).collect())?
    }

    fn evaluate_bound(&mut self, patterns: &[Pattern], bound: &mut Vec<Val>) {
        for pattern in patterns {
            match pattern {
                Pattern::Bound(term) => bound.push(self.term(*term)),
                Pattern::Tuple(parts) => deeper(|| self.evaluate_bound(parts, bound)),
                Pattern::Bind(_) | Pattern::Same(_) => {}
            }
        }
    }

    /// Visits the binding, if each value matches its pattern.
    fn matching(&mut self, pairs: &[(&'a Pattern, Val)], bound: &[Val], visit: Visit<'_, 'a>) {
        let &[(pattern, value), ref rest @ ..] = pairs else { return visit(self) };
        let (expected, bound) = match pattern {
            Pattern::Bind(variable) => {
                return deeper(|| {
                    self.with_variable(*variable, value, |this| this.matching(rest, bound, visit))
                });
            }
            Pattern::Same(variable) => (self.variable(*variable), bound),
            Pattern::Bound(_) => (bound[0], &bound[1..]),
            Pattern::Tuple(_) if value.tag().is_some() => return,
            Pattern::Tuple(patterns) => {
                let [_, count] = self.helper(Helper::Components, &[], &[value]);
                let (fits, [_, handle]) =
                    (self.b.equal(count, Operand::index(patterns.len())), self.tagged(value));
                return self.when(fits, |this| {
                    let part = |(position, pattern)| {
                        (
                            pattern,
                            this.helper_value(
                                Helper::Element,
                                &[handle, Operand::index(position)],
                                &[],
                            ),
                        )
                    };
                    let pairs: Vec<_> =
                        patterns.iter().enumerate().map(part).chain(rest.iter().copied()).collect();
                    this.matching(&pairs, bound, visit);
                });
            }
        };
        let are_equal = self.are_equal(value, expected);
        self.when(are_equal, |this| this.matching(rest, bound, visit));
    }

    /// Starts the note of a generator, and says how its loop runs.
    pub(super) fn note(
        &mut self,
        variables: &[VariableId],
        demand: Demand,
        enumeration: Enumeration,
    ) -> Course {
        let body = self.scope.body;
        let source: &Tree = match demand.whole {
            Part::Term(term) => &body[term].source,
            Part::Rule(rule) => &body[rule].source,
        };
        let names: Vec<_> =
            variables.iter().map(|variable| body.variables[variable.index()].name()).collect();
        let (source, variables) = (source.clone(), names.join(", "));
        self.unit.notes.push(Note {
            source,
            variables,
            enumeration,
            is_peeled: false,
            is_spread: false,
            vectors: None,
        });
        Course { is_done: demand.is_done, note: Some(self.unit.notes.len() - 1) }
    }
}

fn variables_of(pattern: &Pattern) -> Vec<VariableId> {
    let (mut variables, mut waiting) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = waiting.pop() {
        match pattern {
            Pattern::Bind(variable) => variables.push(*variable),
            Pattern::Tuple(parts) => waiting.extend(parts.iter().rev()),
            Pattern::Same(_) | Pattern::Bound(_) => {}
        }
    }
    variables
}
