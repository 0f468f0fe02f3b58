//! A costly `forall` on several threads.
//!
//! The threads only evaluate. They record their updates, which this thread then makes in their
//! order, so results and faults are those of one thread.

use std::mem;

use rasm_semantics::{Clause, Part, Pattern, RuleId, VariableId};
use rasm_syntax::Label;

use super::bindings::Demand;
use super::loops::LoopStyle;
use super::update::Update;
use super::value::Packing;
use super::{Lower, Val};
use crate::analysis::{Stage, Summary};
use crate::build::Branching;
use crate::ir::{Address, Area, Array, Binary, Effects, Linkage, Operand, Register, Var, helper};
use crate::layout::Tag;
use crate::{Enumeration, Note, Pass};

/// The most terms and rules of a `forall` that is compiled twice.
const LARGEST: u64 = 2000;

/// An update that threads record, as its number among these and then its packed values.
pub(super) struct Recorded<'a> {
    update: Update,
    packing: Packing<'a>,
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
        summary: &Summary,
        rule: RuleId,
    ) -> bool {
        let &[Stage::Clause(&Clause::Member(Pattern::Bind(variable), domain)), ref rest @ ..] =
            stages
        else {
            return false;
        };
        if !self.is_range(domain) || !self.may_spread(demand.whole, summary) {
            return false;
        }
        let domain = self.term(domain);
        let Some(numbers) = self.numbers_of(domain) else { return false };
        let [from, to] = self.bounds(numbers);
        let outermost = Outermost { variable, tag: numbers.tag, rest, demand, rule };
        let start = self.b.var_with(from);
        let is_spread = self.most_trips(from, to) > 1
            && self.attempt(|this| this.offer(outermost, from, to, start)).is_some();
        let start = self.b.get(start);
        let from = if is_spread { self.b.binary(Binary::Max, start, from) } else { from };
        let note = self.unit.notes.len();
        self.outermost(outermost, from, to);
        self.unit.notes[note].is_spread = is_spread;
        true
    }

    fn may_spread(&mut self, whole: Part, summary: &Summary) -> bool {
        let calls = &self.plan.calls;
        let is_costly =
            summary.is_costly || summary.callees.iter().any(|&callee| !calls.is_small_term(callee));
        let is_alone = self.here.nest.depth() == 0
            && !self.here.is_sealed
            && self.here.recorded.is_none()
            && !self.is_raised();
        self.runs(Pass::Spread)
            && (is_costly || self.plan.options.eager)
            && is_alone
            && !(summary.draws
                || summary.is_reflective()
                || summary.has_sequence
                || summary.calls_extern)
            && self.size_of(whole, LARGEST) < LARGEST
            && summary.targets.iter().all(|&target| self.strategy(target).is_some())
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

    /// Offers the loop to the runtime, and sets `start` to the first index that is left. Gives
    /// `None` if the work between two updates is too little to make up for recording them, or if
    /// it needs the heap.
    fn offer(
        &mut self,
        outermost: Outermost<'_, 'a>,
        from: Operand,
        to: Operand,
        start: Var,
    ) -> Option<()> {
        let free = self.free_variables(&[outermost.demand.whole]);
        let values: Vec<Val> = free.iter().map(|&variable| self.variable(variable)).collect();
        let (packing, arguments) = self.pack(&values);
        let indexes = self.b.range(from).hull(self.b.range(to));
        let notes = self.unit.notes.len();
        let outer =
            mem::replace(&mut self.scope.values, vec![None; self.scope.body.variables.len()]);
        let mut recorded = Vec::new();
        let mut effects = Effects::empty();
        let mut has_math = false;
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
            effects = this.here.effects;
            has_math = this.b.has_math();
        });
        self.scope.values = outer;
        // A loop that is no `forall` is work without updates.
        let is_work = |note: &Note| {
            note.enumeration != Enumeration::Unrolled && note.source.form() != Some(Label::Forall)
        };
        let has_loop = self.unit.notes.drain(notes..).any(|note| is_work(&note));
        let is_costly = has_loop || has_math || effects.contains(Effects::RUNS_CODE);
        (is_costly && !effects.contains(Effects::USES_HEAP) || self.plan.options.eager)
            .then_some(())?;
        let place = (self.scope.function.index() + outermost.rule.index()) % Register::COUNTDOWNS;
        let countdown = Address::word(Area::Registers, Register::Countdowns as usize + place);
        let before = self.b.load(countdown);
        let left = self.b.binary(Binary::Subtract, before, 1);
        self.b.store(countdown, left);
        let is_due = self.b.binary(Binary::Less, left, 0);
        self.when(is_due, |this| {
            let [routine, place] = [worker, place].map(Operand::index);
            let [words, reached] = this.call(helper::spread(
                this.unit.function,
                routine,
                place,
                [from, to],
                &arguments,
            ));
            this.replay(&recorded, words);
            this.b.set(start, reached);
        });
        Some(())
    }

    pub(super) fn record(&mut self, update: Update, values: &[Val<'a>]) {
        let (packing, words) = self.pack(values);
        let recorded = self.here.recorded.get_or_insert_default();
        let number = Operand::index(recorded.len());
        recorded.push(Recorded { update, packing });
        self.call(helper::record(&[&[number], &words[..]].concat()));
    }

    /// Makes the updates in the first `words` recorded words.
    fn replay(&mut self, recorded: &[Recorded<'a>], words: Operand) {
        let next = self.b.var_with(Operand::ZERO);
        // Each takes at least a word, and the runtime records no more than this.
        let mut update = |this: &mut Self, _| {
            let start = this.b.get(next);
            let is_over = this.b.binary(Binary::LessOrEqual, words, start);
            this.b.break_if(is_over);
            let word = |this: &mut Self, offset: usize| {
                this.b.load(Array::of_words(Area::Recorded, 0).at(start).plus(offset))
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
        };
        self.nested(u32::MAX.into(), |this| {
            this.bare_loop(Operand::ZERO, words, LoopStyle::default(), &mut update)
        });
    }
}
