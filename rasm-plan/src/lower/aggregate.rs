//! Terms that fold their bindings into one value. Only a collection that is kept gets built.

use rasm_semantics::{Bindings, Builtin, Collection, Kind, Part, TermForm, TermId};

use super::bindings::Demand;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Binary, Helper, Operand, Ty, Var};

/// A sum of integers. What range analysis shows to be small is added without a check, so that it
/// can be added in vectors.
pub(super) struct Tally {
    pub(super) var: Var,
    /// How many loops were around it when it began.
    depth: usize,
    /// The most that its magnitude can be.
    bound: u64,
}

impl<'a> Lower<'a> {
    /// A tally, which the caller sets to zero before `depth` more loops than there are have begun.
    pub(super) fn tally(&self, var: Var, depth: usize) -> Tally {
        Tally { var, depth, bound: 0 }
    }

    /// Adds or subtracts `number` if that cannot overflow, and says whether it did.
    pub(super) fn add_to(&mut self, tally: &mut Tally, operation: Binary, number: Operand) -> bool {
        let range = self.b.range(number);
        let most = range
            .low
            .unsigned_abs()
            .max(range.high.unsigned_abs())
            .saturating_mul(self.trips_since(tally.depth));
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

    pub(super) fn sum(&mut self, whole: TermId, bindings: &'a Bindings, term: TermId) -> Val {
        let demand = Demand { repeats: true, is_ordered: true, ..Demand::new(Part::Term(whole)) };
        match self.scope.body[term].kind {
            Kind::Int => {
                self.integer_sum(bindings, Demand { is_ordered: false, ..demand }, |this| {
                    this.term(term)
                })
            }
            Kind::Float => {
                let total = self.b.var_with(Operand::float(0.0));
                self.enumerate(bindings, demand, &mut |this| {
                    let summand = this.term(term);
                    let summand = this.double(summand);
                    this.b.update(total, Binary::Add, summand);
                });
                Val::float(self.b.get(total))
            }
            _ => {
                let (mut total, is_empty) =
                    (self.merge(&Kind::Any), self.b.var_with(Operand::TRUE));
                self.put(&mut total, Val::int(Operand::ZERO, Operand::TRUE));
                self.enumerate(bindings, demand, &mut |this| {
                    let (summand, before, is_first) =
                        (this.term(term), this.merged(&total), this.b.get(is_empty));
                    // Negating a first summand twice checks that it is a number.
                    let after =
                        this.either(is_first, &Kind::Any, |this, is_first| match is_first {
                            true => (0..2)
                                .fold(summand, |number, _| this.apply(Builtin::Negate, &[number])),
                            false => this.apply(Builtin::Add, &[before, summand]),
                        });
                    this.put(&mut total, after);
                    this.b.set(is_empty, Operand::FALSE);
                });
                self.merged(&total)
            }
        }
    }

    fn integer_sum(
        &mut self,
        bindings: &'a Bindings,
        demand: Demand,
        mut summand: impl FnMut(&mut Self) -> Val,
    ) -> Val {
        let [small, large] = [(); 2].map(|()| self.b.var_with(Operand::ZERO));
        let (mut tally, all_defined) =
            (self.tally(small, self.here.trips.len()), self.b.var_with(Operand::TRUE));
        let (mut has_large, mut may_be_undef) = (false, false);
        self.enumerate(bindings, demand, &mut |this| {
            let summand = summand(this);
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
        let (small, large) =
            (self.b.get(small), if has_large { self.b.get(large) } else { Operand::ZERO });
        let defined = if may_be_undef { self.b.get(all_defined) } else { Operand::TRUE };
        Val::int(self.b.binary(Binary::CheckedAdd, small, large), defined)
    }

    /// `size`, `min` or `max` of `collection`, if that is a comprehension that need not be built.
    pub(super) fn of_comprehension(&mut self, builtin: Builtin, collection: TermId) -> Option<Val> {
        let body = self.scope.body;
        let TermForm::Comprehension(sort, bindings, term) = &body[collection].form else {
            return None;
        };
        let demand = Demand { repeats: true, ..Demand::new(Part::Term(collection)) };
        if builtin == Builtin::Size {
            // The elements of `{x for x in …}` are as distinct as its bindings.
            let is_itself =
                matches!(body[*term].form, TermForm::Variable(own) if bindings.variables == [own]);
            let demand = Demand { repeats: *sort != Collection::Set, ..demand };
            return (demand.repeats || is_itself).then(|| {
                self.integer_sum(bindings, demand, |this| {
                    this.term(*term);
                    Val::int(Operand::Int(1), Operand::TRUE)
                })
            });
        }
        let (operation, is_min) =
            if builtin == Builtin::MinOf { (Binary::Min, true) } else { (Binary::Max, false) };
        let worst = match body[*term].kind {
            Kind::Int => Operand::Int(if is_min { i64::MAX } else { i64::MIN }),
            Kind::Float => Operand::float(if is_min { f64::INFINITY } else { f64::NEG_INFINITY }),
            _ => return None,
        };
        let [best, has_any, all_defined] =
            [worst, Operand::FALSE, Operand::TRUE].map(|first| self.b.var_with(first));
        let is_float = self.b.ty(worst) == Ty::Float;
        self.enumerate(bindings, demand, &mut |this| {
            let element = this.term(*term);
            let [number, defined] = if is_float {
                [this.double(element), Operand::TRUE]
            } else {
                this.integer(element)
            };
            this.b.update(best, operation, number);
            this.b.update(all_defined, Binary::And, defined);
            this.b.set(has_any, Operand::TRUE);
        });
        let [best, has_any, all_defined] = [best, has_any, all_defined].map(|var| self.b.get(var));
        Some(self.only_if(
            if is_float { Val::float(best) } else { Val::int(best, all_defined) },
            has_any,
        ))
    }

    /// `exists B`, or `forall B holds condition`.
    pub(super) fn search(
        &mut self,
        whole: TermId,
        bindings: &'a Bindings,
        condition: Option<TermId>,
    ) -> Val {
        let is_done = self.b.var_with(Operand::FALSE);
        // In another order, the search might end before it came to a fault.
        let stages = self.stages(bindings, true);
        let is_ordered = !self.with_joiner(true, |joiner| {
            stages.iter().all(|stage| joiner.is_total_stage(stage))
                && condition.is_none_or(|test| joiner.is_total_test(test))
        });
        let demand =
            Demand { is_ordered, is_done: Some(is_done), ..Demand::new(Part::Term(whole)) };
        self.enumerate(bindings, demand, &mut |this| {
            let holds = condition.map_or(Operand::FALSE, |condition| this.is_true(condition));
            let decides = this.b.not(holds);
            this.b.set(is_done, decides);
        });
        let found = self.b.get(is_done);
        Val::bool(if condition.is_some() { self.b.not(found) } else { found })
    }

    /// The paper's **I**.
    pub(super) fn the(&mut self, whole: TermId, bindings: &'a Bindings) -> Val {
        let kind = &self.scope.body[whole].kind;
        if !matches!(kind, Kind::Bool | Kind::Int | Kind::Float | Kind::Enum(_)) {
            return self.gather(whole, Collection::Tuple, bindings, None);
        }
        let (mut last, count) = (self.merge(kind), self.b.var_with(Operand::ZERO));
        self.put(&mut last, Val::Undef);
        self.enumerate(bindings, Demand::new(Part::Term(whole)), &mut |this| {
            this.put(&mut last, this.variable(bindings.variables[0]));
            this.b.update(count, Binary::Add, 1);
        });
        let (last, count) = (self.merged(&last), self.b.get(count));
        let is_unique = self.b.equal(count, 1);
        self.only_if(last, is_unique)
    }

    /// A collection of `term` for each binding, or of each distinct value of the one variable.
    pub(super) fn gather(
        &mut self,
        whole: TermId,
        collection: Collection,
        bindings: &'a Bindings,
        term: Option<TermId>,
    ) -> Val {
        let demand = Demand {
            repeats: term.is_some(),
            is_ordered: collection == Collection::List,
            ..Demand::new(Part::Term(whole))
        };
        self.helper(Helper::Open, &[Operand::index(collection as usize)], &[]);
        self.enumerate(bindings, demand, &mut |this| {
            let element = match term {
                Some(term) => this.term(term),
                None => this.variable(bindings.variables[0]),
            };
            this.helper(Helper::Gather, &[], &[element]);
        });
        self.helper_value(Helper::Close, &[], &[])
    }

    /// `choose`: counts the bindings, draws one, and comes to it again.
    pub(super) fn choose(
        &mut self,
        whole: Part,
        bindings: &'a Bindings,
        mut arm: impl FnMut(&mut Self, bool),
    ) {
        let count = self.integer_sum(bindings, Demand::new(whole), |_| {
            Val::int(Operand::Int(1), Operand::TRUE)
        });
        let [count, _] = self.integer(count);
        let has_any = self.b.is_set(count);
        self.branch(has_any, |this, has_any| {
            if !has_any {
                return arm(this, false);
            }
            let [_, drawn] = this.helper(Helper::Draw, &[count], &[]);
            let (before, is_done) = (this.b.var_with(drawn), this.b.var_with(Operand::FALSE));
            this.enumerate(
                bindings,
                Demand { is_ordered: true, is_done: Some(is_done), ..Demand::new(whole) },
                &mut |this| {
                    let left = this.b.get(before);
                    let is_it = this.b.equal(left, 0);
                    this.when(is_it, |this| arm(this, true));
                    this.b.set(is_done, is_it);
                    this.b.update(before, Binary::Subtract, 1);
                },
            );
            // Only an `extern` that is not pure could make the two passes differ.
            let is_done = this.b.get(is_done);
            this.b.check(is_done);
        });
    }
}
