//! `choose`: counts the bindings, draws one, and finds it, in the cheapest of four ways.
//!
//! | the bindings | counted | found |
//! |---|---|---|
//! | all of a product of collections | by multiplying | by dividing |
//! | some of at most 64 combinations of numbers | as the bits of a mask | as the drawn bit |
//! | some of a larger product of ranges | in one pass | in a second |
//! | any others | as they are written down | by position |
//!
//! In each case the rule is lowered once and outside the loops, so its updates can wait in variables.

use rasm_semantics::{Bindings, Clause, Collection, Part, Pattern, TermForm, TermId, VariableId};
use rasm_syntax::deeper;

use super::bindings::{Demand, variables_of};
use super::cell::Cell;
use super::elements::{Repeats, Source};
use super::value::Vals;
use super::{Lower, Val};
use crate::analysis::Query;

use crate::build::Branching;
use crate::ir::{Area, Array, Binary, Operand, Register, helper};
use crate::layout::{Encoding, Form, Ordinal, Tag, cells_of};

/// One generator of a product.
struct Factor<'a> {
    pattern: &'a Pattern,
    source: Source<'a>,
    count: Operand,
}

/// A pattern that every element of its domain matches, and that domain.
type Generator<'a> = (&'a Pattern, TermId);

/// What a way of choosing has counted.
enum Candidates<'a> {
    /// Independent generators.
    Product(Vec<Factor<'a>>),
    /// A mask, and the values of each variable. The last varies fastest.
    Mask(Operand, Vec<Ordinal>),
    /// Just their number.
    Counted(Operand),
    /// Their number, and the encoding of each variable in [`Area::Bindings`].
    Listed(Operand, Vec<&'a Encoding>),
}

impl<'a> Lower<'a> {
    /// Lowers `arm(self, true)` for the chosen binding, and `arm(self, false)` for when there is none.
    pub(super) fn choose(
        &mut self,
        whole: Part,
        bindings: &'a Bindings,
        mut arm: impl FnMut(&mut Self, bool),
    ) {
        let demand = Demand::new(whole);
        let generators = self.generators(bindings);
        let variables: Vec<VariableId> = match &generators {
            Some(generators) => {
                generators.iter().flat_map(|&(pattern, _)| variables_of(pattern)).collect()
            }
            None => bindings.variables.clone(),
        };
        let (has_any, candidates) =
            self.candidates(bindings, demand, generators.as_deref(), &variables);
        self.alternatives(has_any, |this, has_any| {
            if !has_any {
                return arm(this, false);
            }
            let values = this.drawn(&candidates, bindings, demand, &variables);
            this.with_variables(&variables, &values, &mut |this| arm(this, true));
        });
    }

    fn with_variables(
        &mut self,
        variables: &[VariableId],
        values: &[Val<'a>],
        lower: &mut dyn FnMut(&mut Self),
    ) {
        let ([variable, variables @ ..], [value, values @ ..]) = (variables, values) else {
            return lower(self);
        };
        deeper(|| {
            self.with_variable(*variable, *value, |this| {
                this.with_variables(variables, values, lower)
            })
        });
    }

    /// Whether there is a binding, and all that is needed to find each.
    fn candidates(
        &mut self,
        bindings: &'a Bindings,
        demand: Demand,
        generators: Option<&[Generator<'a>]>,
        variables: &[VariableId],
    ) -> (Operand, Candidates<'a>) {
        let (count, candidates) = match generators {
            Some(generators)
                if generators.len() == bindings.clauses.len()
                    && self.are_independent(generators, variables) =>
            {
                self.product(generators)
            }
            Some(generators) if let Some(axes) = self.axes(generators) => {
                if cells_of(&axes) <= 64 {
                    let mask = self.mask(bindings, demand, variables, &axes);
                    (mask, Candidates::Mask(mask, axes))
                } else if generators.iter().all(|&(_, domain)| self.is_range(domain)) {
                    let one = Val::int(Operand::Int(1), Operand::TRUE);
                    let count = self.integer_sum(|this, each| {
                        this.enumerate(bindings, demand, &mut |this| each(this, one))
                    });
                    (count.operands()[0], Candidates::Counted(count.operands()[0]))
                } else {
                    self.written_down(bindings, demand, variables)
                }
            }
            _ => self.written_down(bindings, demand, variables),
        };
        (self.b.is_set(count), candidates)
    }

    /// Whether no domain names one of the variables.
    fn are_independent(&self, generators: &[Generator<'a>], variables: &[VariableId]) -> bool {
        let body = self.scope.body;
        generators.iter().skip(1).flat_map(|&(_, domain)| body.parts(Part::Term(domain))).all(
            |part| match part {
                Part::Term(term) => match body[term].form {
                    TermForm::Variable(own) => !variables.contains(&own),
                    TermForm::Raise(..) | TermForm::RaiseApply(..) => false,
                    _ => true,
                },
                Part::Rule(_) => false,
            },
        )
    }

    /// The values of each variable, if the bindings ascend as their numbers do.
    fn axes(&mut self, generators: &[Generator<'a>]) -> Option<Vec<Ordinal>> {
        let axis = |&(pattern, domain): &Generator| {
            let &Pattern::Bind(variable) = pattern else { return None };
            let is_set =
                matches!(self.encoding_for(domain).form, Form::Collection(Collection::Set, _));
            self.inferred(Query::Variable(self.scope.function, variable))
                .ordinal()
                .filter(|of| is_set && of.is_ordered())
        };
        generators.iter().map(axis).collect()
    }

    fn product(&mut self, generators: &[Generator<'a>]) -> (Operand, Candidates<'a>) {
        let mut factors = Vec::new();
        let mut product = Operand::Int(1);
        for &(pattern, domain) in generators {
            let collection = self.term(domain);
            let source = self.distinct_source(collection);
            let count = self.positions(source);
            product = self.b.binary(Binary::CheckedMultiply, product, count);
            factors.push(Factor { pattern, source, count });
        }
        (product, Candidates::Product(factors))
    }

    fn mask(
        &mut self,
        bindings: &'a Bindings,
        demand: Demand,
        variables: &[VariableId],
        axes: &[Ordinal],
    ) -> Operand {
        let mask = self.b.var_with(Operand::ZERO);
        self.enumerate(bindings, Demand { repeats: Repeats::Either, ..demand }, &mut |this| {
            let position =
                variables.iter().zip(axes).fold(Operand::ZERO, |outer, (&variable, &axis)| {
                    let [number, has_one] = this.ordinal(this.variable(variable), axis);
                    this.b.check(has_one);
                    let start = this.b.binary(Binary::Multiply, outer, axis.count() as i64);
                    let offset = this.b.binary(Binary::Subtract, number, axis.low);
                    this.b.binary(Binary::Add, start, offset)
                });
            let bit = this.b.binary(Binary::ShiftLeft, Operand::Int(1), position);
            this.b.update(mask, Binary::Or, bit);
        });
        self.b.get(mask)
    }

    /// Writes the words of each binding to [`Area::Bindings`]. No other `choose` can disturb them,
    /// since its guard has only terms, and its rule runs after they have been read.
    fn written_down(
        &mut self,
        bindings: &'a Bindings,
        demand: Demand,
        variables: &[VariableId],
    ) -> (Operand, Candidates<'a>) {
        let encoding_of =
            |&variable: &VariableId| self.inferred(Query::Variable(self.scope.function, variable));
        let encodings: Vec<&Encoding> = variables.iter().map(encoding_of).collect();
        let count = self.b.var_with(Operand::ZERO);
        self.enumerate(bindings, Demand { is_ordered: true, ..demand }, &mut |this| {
            let mut words = Vec::new();
            for (&variable, &encoding) in variables.iter().zip(&encodings) {
                let own = this.words_of(this.variable(variable), encoding);
                words.extend(this.lasting(&own, encoding));
            }
            let before = this.b.get(count);
            let start = this.b.binary(Binary::Multiply, before, Operand::index(words.len()));
            let end = this.b.binary(Binary::Add, start, Operand::index(words.len()));
            let length = this.b.load(Register::BindingsLength);
            let is_full = this.b.binary(Binary::Less, length, end);
            this.when(is_full, |this| _ = this.call(helper::grow_bindings(end)));
            for (offset, &word) in words.iter().enumerate().rev() {
                this.b.store(Array::of_words(Area::Bindings, 0).at(start).plus(offset), word);
            }
            this.b.update(count, Binary::Add, 1);
        });
        let count = self.b.get(count);
        (count, Candidates::Listed(count, encodings))
    }

    /// The values of the binding that was written down at `position`.
    fn read_back(&mut self, position: Operand, encodings: &[&'a Encoding]) -> Vals<'a> {
        let width: usize = encodings.iter().map(|encoding| encoding.width()).sum();
        let start = self.b.binary(Binary::Multiply, position, Operand::index(width));
        let mut next = Array::of_words(Area::Bindings, 0).at(start);
        let read = |&encoding: &&'a Encoding| {
            let cell = Cell::of_words(encoding, next);
            next = next.plus(encoding.width());
            self.value_in(&cell)
        };
        encodings.iter().map(read).collect()
    }

    /// The value of each variable in a binding that is drawn from `candidates`, which has one.
    fn drawn(
        &mut self,
        candidates: &Candidates<'a>,
        bindings: &'a Bindings,
        demand: Demand,
        variables: &[VariableId],
    ) -> Vals<'a> {
        match candidates {
            Candidates::Product(factors) => {
                let counts: Vec<Operand> = factors.iter().map(|factor| factor.count).collect();
                let product = counts.iter().fold(Operand::Int(1), |all, &count| {
                    self.b.binary(Binary::Multiply, all, count)
                });
                let position = self.draw(product);
                let digits = self.digits(position, &counts);
                let mut values = Vals::new();
                for (factor, digit) in factors.iter().zip(digits) {
                    let element = self.nth(factor.source, digit);
                    match factor.pattern {
                        Pattern::Tuple(parts) => values
                            .extend((0..parts.len()).map(|position| self.field(element, position))),
                        _ => values.push(element),
                    }
                }
                values
            }
            Candidates::Mask(mask, axes) => {
                let position = self.call(helper::draw_bit(*mask));
                let counts: Vec<Operand> =
                    axes.iter().map(|axis| Operand::Int(axis.count() as i64)).collect();
                let digits = self.digits(position, &counts);
                let value = |(axis, digit): (&Ordinal, Operand)| {
                    let digit = self.b.binary(Binary::Min, digit, axis.count() as i64 - 1);
                    let number = self.b.binary(Binary::Add, digit, axis.low);
                    self.numbered(axis.tag, number, Operand::TRUE)
                };
                axes.iter().zip(digits).map(value).collect()
            }
            Candidates::Counted(count) => {
                let position = self.draw(*count);
                self.binding_at(position, bindings, demand, variables)
            }
            Candidates::Listed(count, encodings) => {
                let position = self.draw(*count);
                self.read_back(position, encodings)
            }
        }
    }

    /// The digits of `number`, which is below the product of their `counts`. None of those is 0.
    fn digits(&mut self, number: Operand, counts: &[Operand]) -> Vec<Operand> {
        let mut rest = self.b.binary(Binary::And, number, i64::MAX);
        let mut digits = vec![rest; counts.len()];
        for (digit, &count) in digits.iter_mut().zip(counts).skip(1).rev() {
            let count = self.b.binary(Binary::Max, count, 1);
            *digit = self.b.binary(Binary::Remainder, rest, count);
            rest = self.b.binary(Binary::Divide, rest, count);
        }
        digits.iter_mut().take(1).for_each(|first| *first = rest);
        digits
    }

    /// Enumerates the bindings of some integers again, up to the one at `position`.
    fn binding_at(
        &mut self,
        position: Operand,
        bindings: &'a Bindings,
        demand: Demand,
        variables: &[VariableId],
    ) -> Vals<'a> {
        let left = self.b.var_with(position);
        let is_done = self.b.var_with(Operand::FALSE);
        let numbers: Vec<_> = variables.iter().map(|_| self.b.var_with(Operand::ZERO)).collect();
        self.enumerate(
            bindings,
            Demand { is_ordered: true, is_done: Some(is_done), ..demand },
            &mut |this| {
                for (&variable, &var) in variables.iter().zip(&numbers) {
                    let [number, _] = this.integer(this.variable(variable));
                    this.b.set(var, number);
                }
                let before = this.b.get(left);
                let is_it = this.b.equal(before, 0);
                this.b.set(is_done, is_it);
                this.b.update(left, Binary::Subtract, 1);
            },
        );
        // Only an `extern` that is not pure could make the two passes differ.
        let is_done = self.b.get(is_done);
        self.b.check(is_done);
        let value =
            |var| Val::Ordinal { tag: Tag::Int, number: self.b.get(var), defined: Operand::TRUE };
        numbers.into_iter().map(value).collect()
    }

    /// The generators in their order, if every clause but the tests is one.
    fn generators(&mut self, bindings: &'a Bindings) -> Option<Vec<Generator<'a>>> {
        let generator = |clause: &'a Clause| match clause {
            Clause::Member(pattern, domain) if self.always_matches(pattern, *domain) => {
                Some((pattern, *domain))
            }
            _ => None,
        };
        bindings
            .clauses
            .iter()
            .filter(|clause| !matches!(clause, Clause::Test(_)))
            .map(generator)
            .collect()
    }

    fn always_matches(&mut self, pattern: &Pattern, domain: TermId) -> bool {
        let Pattern::Tuple(patterns) = pattern else { return matches!(pattern, Pattern::Bind(_)) };
        let Form::Collection(_, element) = &self.encoding_for(domain).form else { return false };
        patterns.iter().all(|own| matches!(own, Pattern::Bind(_)))
            && !element.is_optional
            && matches!(&element.form, Form::Tuple(parts) if parts.len() == patterns.len())
    }
}
