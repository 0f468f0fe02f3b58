//! A costly `forall` on several threads.
//!
//! The threads only evaluate. They record their updates, which this thread then makes in their
//! order, so results and faults are those of one thread.

use std::mem;

use rasm_semantics::{Builtin, Clause, Part, Pattern, RuleId, TermForm, VariableId};
use rasm_syntax::{Label, Value};

use super::bindings::{Demand, Domain};
use super::update::Update;
use super::value::Packing;
use super::{Lower, Val};
use crate::analysis::{Stage, Traits};
use crate::build::Branching;
use crate::ir::{Address, Area, Binary, Helper, Linkage, Operand, Register, Var};
use crate::layout::Tag;
use crate::{Enumeration, Method, Note, Pass};

/// The most terms and rules of a `forall` that is compiled twice.
const LARGEST: u64 = 2000;

/// An update that threads record, as its number among these and then its packed values.
pub(super) struct Recorded {
    update: Update,
    packing: Packing,
}

/// The outermost loop of a `forall`, and all within it.
#[derive(Clone, Copy)]
struct Outermost<'s, 'a> {
    variable: VariableId,
    tag: Tag,
    rest: &'s [Stage<'a>],
    demand: Demand,
    rule: RuleId,
}

impl<'a> Lower<'a> {
    /// Lowers a `forall` that threads may help with, and says whether it is one.
    pub(super) fn spread(
        &mut self,
        stages: &[Stage<'a>],
        demand: Demand,
        traits: &Traits,
        rule: RuleId,
    ) -> bool {
        let &[Stage::Clause(&Clause::Member(Pattern::Bind(variable), domain)), ref rest @ ..] =
            stages
        else {
            return false;
        };
        let is_range = matches!(self.known(domain), Some(Value::Set(set)) if set.as_range().is_some())
            || matches!(
                self.scope.body[domain].form,
                TermForm::Apply(Builtin::Range | Builtin::RangeInclusive, _)
            );
        if !is_range || !self.may_spread(demand.whole, traits) {
            return false;
        }
        let Domain::Numbers { tag, first, last, defined } = self.domain(domain) else {
            return false;
        };
        let [from, to] = self.bounds(first, last, defined);
        let outermost = Outermost { variable, tag, rest, demand, rule };
        let start = self.b.var_with(from);
        let is_spread = self.most_trips(from, to) > 1 && self.offer(outermost, from, to, start);
        let start = self.b.get(start);
        let from = if is_spread { self.b.binary(Binary::Max, start, from) } else { from };
        let note = self.unit.notes.len();
        self.outermost(outermost, from, to);
        self.unit.notes[note].is_spread = is_spread;
        true
    }

    fn may_spread(&mut self, whole: Part, traits: &Traits) -> bool {
        let calls = &self.plan.calls;
        let is_costly =
            traits.is_costly || traits.callees.iter().any(|&callee| !calls.is_small_term(callee));
        let is_alone = self.here.trips.is_empty()
            && !self.here.is_sealed
            && self.here.recorded.is_none()
            && !self.is_raised();
        self.runs(Pass::Spread)
            && (is_costly || self.plan.options.eager)
            && is_alone
            && !(traits.draws || traits.is_reflective || traits.has_sequence || traits.calls_extern)
            && self.size_of(whole, LARGEST) < LARGEST
            && traits
                .targets
                .iter()
                .all(|&target| self.strategy(target).is_some_and(|s| s.method != Method::Multiset))
    }

    fn outermost(&mut self, outermost: Outermost<'_, 'a>, from: Operand, to: Operand) {
        let Outermost { variable, tag, rest, demand, rule } = outermost;
        self.numbers(from, to, &[variable], demand, &mut |this, number| {
            let value = this.numbered(tag, number, Operand::TRUE);
            this.with_variable(variable, value, |this| {
                this.satisfy(rest, demand, &mut |this| this.rule(rule))
            });
        });
    }

    /// Offers the loop to the runtime, and sets `start` to the first index that is left. Says
    /// whether the work between two updates could be enough to make up for recording them.
    fn offer(
        &mut self,
        outermost: Outermost<'_, 'a>,
        from: Operand,
        to: Operand,
        start: Var,
    ) -> bool {
        let free = self.free_variables(&[outermost.demand.whole]);
        let values: Vec<Val> = free.iter().map(|&variable| self.variable(variable)).collect();
        let (packing, arguments) = self.pack(&values);
        let (indexes, notes) = (self.b.range(from).hull(self.b.range(to)), self.unit.notes.len());
        let outer =
            mem::replace(&mut self.scope.values, vec![None; self.scope.body.variables.len()]);
        let (mut recorded, mut is_costly) = (Vec::new(), self.plan.options.eager);
        let worker = self.routine(Linkage::Exported, |this| {
            let argument =
                |this: &mut Self, position| this.b.load(Address::word(Area::Arguments, position));
            let [from, to] = [0, 1]
                .map(|position| argument(this, position))
                .map(|end| this.b.bounded(end, indexes));
            let values = this.unpack(&packing, |this, position| argument(this, position + 2));
            free.iter()
                .zip(values)
                .for_each(|(variable, value)| this.scope.values[variable.index()] = Some(value));
            this.here.recorded = Some(Vec::new());
            this.outermost(outermost, from, to);
            recorded = this.here.recorded.take().unwrap_or_default();
            is_costly |= this.here.escapes > 0 || this.b.has_math();
        });
        self.scope.values = outer;
        // A loop that is no `forall` is work without updates.
        let is_work = |note: &Note| {
            note.enumeration != Enumeration::Unrolled && note.source.form() != Some(Label::Forall)
        };
        is_costly |= self.unit.notes.drain(notes..).any(|note| is_work(&note));
        if !is_costly {
            self.unit.routines.truncate(worker);
            return false;
        }
        let place = (self.scope.function.index() + outermost.rule.index()) % Register::PATIENCES;
        let patience = Address::word(Area::Registers, Register::Patience as usize + place);
        let before = self.b.load(patience);
        let left = self.b.binary(Binary::Subtract, before, 1);
        self.b.store(patience, left);
        let is_due = self.b.binary(Binary::Less, left, 0);
        self.when(is_due, |this| {
            let request = [
                this.unit.function.into(),
                Operand::index(worker),
                Operand::index(place),
                from,
                to,
            ];
            let [words, reached] =
                this.helper(Helper::Spread, &[&request[..], &arguments].concat(), &[]);
            this.replay(&recorded, words);
            this.b.set(start, reached);
        });
        true
    }

    pub(super) fn record(&mut self, update: Update, values: &[Val]) {
        for &value in values {
            // A handle means nothing on another thread.
            let is_boxed = self.is_boxed(value);
            self.b.check_if(is_boxed, Operand::FALSE);
        }
        let (packing, words) = self.pack(values);
        let recorded = self.here.recorded.get_or_insert_default();
        let number = Operand::index(recorded.len());
        recorded.push(Recorded { update, packing });
        self.helper(Helper::Record, &[&[number], &words[..]].concat(), &[]);
    }

    /// Makes the updates in the first `words` recorded words.
    fn replay(&mut self, recorded: &[Recorded], words: Operand) {
        let next = self.b.var_with(Operand::ZERO);
        // Each takes at least a word, and the runtime records no more than this.
        self.here.trips.push(u32::MAX.into());
        self.bare_loop(Operand::ZERO, words, None, &mut |this, _| {
            let start = this.b.get(next);
            let is_over = this.b.binary(Binary::LessOrEqual, words, start);
            this.b.break_if(is_over);
            let word = |this: &mut Self, offset: usize| {
                let position = this.b.binary(Binary::Add, start, Operand::index(offset));
                this.helper(Helper::Recorded, &[position], &[])[1]
            };
            let number = if recorded.len() == 1 { Operand::ZERO } else { word(this, 0) };
            for (own, Recorded { update, packing }) in recorded.iter().enumerate() {
                let is_it = this.b.equal(number, Operand::index(own));
                this.when(is_it, |this| {
                    this.releasing(|this| {
                        let values =
                            this.unpack(packing, |this, position| word(this, position + 1));
                        this.make(*update, &values);
                        Val::Undef
                    });
                    this.b.update(next, Binary::Add, Operand::index(packing.len() + 1));
                });
            }
        });
        self.here.trips.pop();
    }
}
