//! Terms that fold their bindings into one value. Only a collection that is kept gets built.

use rasm_semantics::{
    Bindings, Builtin, Clause, Collection, Kind, Part, Pattern, TermForm, TermId,
};

use super::bindings::Demand;
use super::edit::Edit;
use super::elements::{Each, Repeats};
use super::gather::Gathering;
use super::{Lower, Val};
use crate::analysis::{Query, Slice, Stage};
use crate::build::Branching;
use crate::ir::{Binary, Operand, Var};
use crate::layout::{Encoding, Form, Ordinal, Tag};

/// A sum of integers. What range analysis shows to be small is added without a check, so that it
/// can be added in vectors.
pub(super) struct Tally {
    pub(super) var: Var,
    /// How many loops were around it when it began.
    depth: usize,
    /// The most that its magnitude can be.
    bound: u64,
}

impl Tally {
    /// A tally, which the caller sets to zero before more than `depth` loops have begun.
    pub(super) fn new(var: Var, depth: usize) -> Self {
        Self { var, depth, bound: 0 }
    }
}

impl<'a> Lower<'a> {
    /// Adds or subtracts `number` if that cannot overflow, and says whether it did.
    pub(super) fn add_to(&mut self, tally: &mut Tally, operation: Binary, number: Operand) -> bool {
        let range = self.b.range(number);
        let magnitude = range.low.unsigned_abs().max(range.high.unsigned_abs());
        let most = magnitude.saturating_mul(self.here.nest.trips_since(tally.depth));
        let fits = tally.bound.saturating_add(most) <= i64::MAX as u64;
        if fits {
            tally.bound += most;
            let addend = if operation == Binary::Add {
                number
            } else {
                self.b.binary(operation, Operand::ZERO, number)
            };
            self.b.update(tally.var, Binary::Add, addend);
        }
        fits
    }

    /// Gives `each` the value of `term` for every binding.
    fn values_of(
        &mut self,
        bindings: &'a Bindings,
        demand: Demand,
        term: TermId,
        each: Each<'_, 'a>,
    ) {
        self.enumerate(bindings, demand, &mut |this| {
            let value = this.term(term);
            each(this, value);
        });
    }

    pub(super) fn sum(&mut self, whole: TermId, bindings: &'a Bindings, term: TermId) -> Val<'a> {
        let unordered = Demand { repeats: Repeats::Each, ..Demand::new(Part::Term(whole)) };
        let ordered = Demand { is_ordered: true, ..unordered };
        let is_known_float = self.scope.body[term].kind == Kind::Float;
        let summands =
            |this: &mut Self, each: Each<'_, 'a>| this.values_of(bindings, ordered, term, each);
        match self.encoding_for(term).form {
            _ if is_known_float => self.float_sum(true, summands),
            Form::Float => self.float_sum(false, summands),
            Form::Ordinal(Ordinal { tag: Tag::Int, .. }) => {
                self.integer_sum(|this, each| this.values_of(bindings, unordered, term, each))
            }
            _ => self.any_sum(summands),
        }
    }

    /// The sum of the integers that `summands` yields.
    pub(super) fn integer_sum(
        &mut self,
        summands: impl FnOnce(&mut Self, Each<'_, 'a>),
    ) -> Val<'a> {
        let [small, large] = [(); 2].map(|()| self.b.var_with(Operand::ZERO));
        let all_defined = self.b.var_with(Operand::TRUE);
        let mut tally = Tally::new(small, self.here.nest.depth());
        let mut has_large = false;
        let mut may_be_undef = false;
        summands(self, &mut |this, summand| {
            let [number, defined] = this.integer(summand);
            if !this.add_to(&mut tally, Binary::Add, number) {
                this.b.update(large, Binary::CheckedAdd, number);
                has_large = true;
            }
            if defined != Operand::TRUE {
                this.b.update(all_defined, Binary::And, defined);
                may_be_undef = true;
            }
        });
        let small = self.b.get(small);
        let large = if has_large { self.b.get(large) } else { Operand::ZERO };
        let defined = if may_be_undef { self.b.get(all_defined) } else { Operand::TRUE };
        Val::int(self.b.binary(Binary::CheckedAdd, small, large), defined)
    }

    /// The sum of doubles. Of none it is the integer 0, unless the checker knows them as doubles.
    pub(super) fn float_sum(
        &mut self,
        is_known: bool,
        summands: impl FnOnce(&mut Self, Each<'_, 'a>),
    ) -> Val<'a> {
        let total = self.b.var_with(Operand::float(0.0));
        let has_any = self.b.var_with(Operand::Bool(is_known));
        summands(self, &mut |this, summand| {
            let summand = this.double(summand);
            this.b.update(total, Binary::Add, summand);
            if !is_known {
                this.b.set(has_any, Operand::TRUE);
            }
        });
        let total = Val::float(self.b.get(total));
        let has_any = if is_known { Operand::TRUE } else { self.b.get(has_any) };
        self.either(has_any, &Encoding::TAGGED, |_, has_any| {
            if has_any { total } else { Val::int(Operand::ZERO, Operand::TRUE) }
        })
    }

    fn any_sum(&mut self, summands: impl FnOnce(&mut Self, Each<'_, 'a>)) -> Val<'a> {
        let mut total = self.merge(&Encoding::TAGGED);
        let is_empty = self.b.var_with(Operand::TRUE);
        self.put(&mut total, Val::int(Operand::ZERO, Operand::TRUE));
        summands(self, &mut |this, summand| {
            let before = this.merged(&total);
            let is_first = this.b.get(is_empty);
            // Negating a first summand twice checks that it is a number.
            let after = this.either(is_first, &Encoding::TAGGED, |this, is_first| match is_first {
                true => (0..2).fold(summand, |number, _| this.apply(Builtin::Negate, &[number])),
                false => this.apply(Builtin::Add, &[before, summand]),
            });
            this.put(&mut total, after);
            this.b.set(is_empty, Operand::FALSE);
        });
        self.merged(&total)
    }

    /// `size`, `min` or `max` of `collection`, if that is a comprehension that need not be built.
    pub(super) fn of_comprehension(
        &mut self,
        builtin: Builtin,
        collection: TermId,
    ) -> Option<Val<'a>> {
        let body = self.scope.body;
        let TermForm::Comprehension(sort, bindings, term) = &body[collection].form else {
            return None;
        };
        let demand = Demand::new(Part::Term(collection));
        if builtin == Builtin::Size {
            // The elements of `{x for x in …}` are as distinct as its bindings.
            let is_itself =
                matches!(body[*term].form, TermForm::Variable(own) if bindings.variables == [own]);
            let repeats = if *sort == Collection::Set { Repeats::Once } else { Repeats::Each };
            return (repeats == Repeats::Each || is_itself).then(|| {
                self.integer_sum(|this, each| {
                    let mut one =
                        |this: &mut Self, _| each(this, Val::int(Operand::Int(1), Operand::TRUE));
                    this.values_of(bindings, Demand { repeats, ..demand }, *term, &mut one);
                })
            });
        }
        let encoding = self.encoding_for(*term);
        let demand = Demand { repeats: Repeats::Either, ..demand };
        self.is_of_one_kind(encoding).then(|| {
            self.best(builtin, encoding, |this, each| this.values_of(bindings, demand, *term, each))
        })
    }

    /// `min` or `max` of the values that `elements` yields, which are of one kind.
    pub(super) fn best(
        &mut self,
        builtin: Builtin,
        encoding: &'a Encoding,
        elements: impl FnOnce(&mut Self, Each<'_, 'a>),
    ) -> Val<'a> {
        let is_min = builtin == Builtin::MinOf;
        let worst = match encoding.form {
            Form::Ordinal(Ordinal { tag: Tag::Int, .. }) => {
                Operand::Int(if is_min { i64::MAX } else { i64::MIN })
            }
            Form::Float => Operand::float(if is_min { f64::INFINITY } else { f64::NEG_INFINITY }),
            _ => return self.best_by_order(is_min, encoding, elements),
        };
        let [best, has_any, all_defined] =
            [worst, Operand::FALSE, Operand::TRUE].map(|first| self.b.var_with(first));
        let is_float = encoding.form == Form::Float;
        elements(self, &mut |this, element| {
            let [number, defined] = if is_float {
                [this.double(element), Operand::TRUE]
            } else {
                this.integer(element)
            };
            this.b.update(best, if is_min { Binary::Min } else { Binary::Max }, number);
            this.b.update(all_defined, Binary::And, defined);
            this.b.set(has_any, Operand::TRUE);
        });
        let [best, has_any, all_defined] = [best, has_any, all_defined].map(|var| self.b.get(var));
        self.only_if(if is_float { Val::float(best) } else { Val::int(best, all_defined) }, has_any)
    }

    fn best_by_order(
        &mut self,
        is_min: bool,
        encoding: &'a Encoding,
        elements: impl FnOnce(&mut Self, Each<'_, 'a>),
    ) -> Val<'a> {
        let mut best = self.merge(encoding);
        let all_defined = self.b.var_with(Operand::TRUE);
        self.put(&mut best, Val::Undef);
        elements(self, &mut |this, element| {
            let element = this.force(element);
            let defined = this.is_defined(element);
            this.b.update(all_defined, Binary::And, defined);
            let so_far = this.merged(&best);
            let is_first = this.is_undef(so_far);
            let is_better =
                if is_min { this.is_less(element, so_far) } else { this.is_less(so_far, element) };
            let wins = this.b.or(is_first, is_better);
            this.when(wins, |this| this.put_lasting(&mut best, element));
        });
        let best = self.merged(&best);
        let all_defined = self.b.get(all_defined);
        self.only_if(best, all_defined)
    }

    /// `exists B`, or `forall B holds condition`.
    pub(super) fn search(
        &mut self,
        whole: TermId,
        bindings: &'a Bindings,
        condition: Option<TermId>,
    ) -> Val<'a> {
        let is_done = self.b.var_with(Operand::FALSE);
        // In another order, the search might end before it came to a fault.
        let stages = self.stages(bindings, true);
        let is_ordered = !self.with_joiner(true, |joiner| {
            stages.iter().all(|stage| joiner.is_total_stage(stage))
                && condition.is_none_or(|test| joiner.is_total_test(test))
        });
        let demand = Demand {
            whole: Part::Term(whole),
            repeats: Repeats::Either,
            is_ordered,
            is_done: Some(is_done),
        };
        self.enumerate(bindings, demand, &mut |this| {
            let holds = condition.map_or(Operand::FALSE, |condition| this.is_true(condition));
            let decides = this.b.not(holds);
            this.b.set(is_done, decides);
        });
        let found = self.b.get(is_done);
        Val::bool(if condition.is_some() { self.b.not(found) } else { found })
    }

    /// The paper's **I**.
    pub(super) fn the(&mut self, whole: TermId, bindings: &'a Bindings) -> Val<'a> {
        let encoding = self.encoding_for(whole);
        let mut last = self.merge(encoding);
        let count = self.b.var_with(Operand::ZERO);
        self.put(&mut last, Val::Undef);
        self.enumerate(bindings, Demand::new(Part::Term(whole)), &mut |this| {
            this.put_lasting(&mut last, this.variable(bindings.variables[0]));
            this.b.update(count, Binary::Add, 1);
        });
        let last = self.merged(&last);
        let count = self.b.get(count);
        let is_unique = self.b.equal(count, 1);
        self.only_if(last, is_unique)
    }

    /// The comprehension `whole`. If it is bound for a location, it is built in the encoding of that.
    pub(super) fn comprehension(
        &mut self,
        whole: TermId,
        destination: Option<&'a Encoding>,
    ) -> Val<'a> {
        let TermForm::Comprehension(sort, bindings, term) = &self.scope.body[whole].form else {
            return Val::Undef;
        };
        if let Some(slice) = Slice::of(self.scope.body, whole).and_then(|slice| self.slice(slice)) {
            return slice;
        }
        let is_of_sort = |encoding: &&Encoding| matches!(encoding.form, Form::Collection(own, _) if own == *sort);
        let encoding = destination
            .filter(is_of_sort)
            .or_else(|| {
                Some(self.inferred(Query::Built(self.scope.function, whole))).filter(is_of_sort)
            })
            .unwrap_or_else(|| self.keep(Encoding::collection(*sort, Encoding::TAGGED)));
        let demand = Demand {
            repeats: if *sort == Collection::Set { Repeats::Either } else { Repeats::Each },
            is_ordered: *sort == Collection::List,
            ..Demand::new(Part::Term(whole))
        };
        let gathering = self.start_gathering(encoding);
        if self.gather_unions(&gathering, bindings, demand, *term).is_none() {
            self.enumerate(bindings, demand, &mut |this| {
                let element = this.term_for(*term, &encoding.parts()[0]);
                this.gather(&gathering, element);
            });
        }
        self.gathered(&gathering)
    }

    /// Gathers `{x for …, x in s}` as a union of masks, if each `s` is one.
    fn gather_unions(
        &mut self,
        gathering: &Gathering<'a>,
        bindings: &'a Bindings,
        demand: Demand,
        term: TermId,
    ) -> Option<()> {
        let stages = self.stages(bindings, demand.is_ordered);
        let [ref outer @ .., Stage::Clause(&Clause::Member(Pattern::Bind(variable), domain))] =
            stages[..]
        else {
            return None;
        };
        let is_itself =
            matches!(self.scope.body[term].form, TermForm::Variable(own) if own == variable);
        (is_itself
            && matches!(gathering, Gathering::Bits(..))
            && self.encoding_for(domain).bits().is_some())
        .then_some(())?;
        self.satisfy(outer, demand, &mut |this| {
            let set = this.term(domain);
            if !this.gather_mask(gathering, set) {
                this.in_any_order(set, &mut |this, element| this.gather(gathering, element));
            }
        });
        Some(())
    }

    /// A slice as an edit of its list, if that is an object. It stops if the slice leaves the list.
    fn slice(&mut self, Slice { list, range, offset }: Slice) -> Option<Val<'a>> {
        self.attempt(|this| {
            let list = this.term(list);
            let range = this.term(range);
            let numbers = this
                .numbers_of(range)
                .filter(|_| matches!(list, Val::Object { sort: Collection::List, .. }))?;
            let is_list = this.is_defined(list);
            this.b.check(is_list);
            let [from, to] =
                this.bounds(numbers).map(|end| this.b.binary(Binary::CheckedAdd, end, offset));
            let has_any = this.b.binary(Binary::Less, from, to);
            let [from, to] = [from, to].map(|end| this.b.select(has_any, end, 0));
            Some(this.edited(list, &[Edit::Keep(from, to)]))
        })
    }
}
