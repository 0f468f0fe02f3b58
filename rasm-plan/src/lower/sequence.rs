//! `seq` and `while`.
//!
//! Each part is a [level](super::level) of its own, whose commit writes in place for the next to
//! see. The log keeps the first old value of each cell, so a fault can undo all that, and so can the
//! end of the sequence where the rules beside it must not see it: see [`placement`](super::placement).
//!
//! A small sequence holds its scalars in variables, without the bounds of their types, and at its
//! end makes one update of each that it has changed. A function of which it uses only one location
//! counts as a scalar.

use std::mem;

use hashbrown::HashMap;
use rasm_semantics::{
    Builtin, Family, FunctionId, Operator, Part, RuleForm, RuleId, TermForm, TermId,
};
use rasm_syntax::deeper;

use super::cell::Cell;
use super::level::{Level, Saving};
use super::value::Vals;
use super::{Lower, Val};
use crate::analysis::{Invariant, LARGEST_CLOSED, Sharing, Summary};
use crate::build::Branching;
use crate::ir::{Binary, Effects, Mark, Operand, Register, Var, helper};
use crate::layout::{Form, Shape, Tag};
use crate::{FallbackCause, Method, Pass, Strategy};

/// How the parts of a sequence are lowered.
#[derive(Default)]
struct Parts {
    is_closed: bool,
    /// The scalars that are in variables, each with one that gathers the marks of all parts.
    scalars: Vec<(FunctionId, Var)>,
    /// The scalars whose updates go straight to the level around, since no part can tell.
    passed_on: Vec<FunctionId>,
}

impl<'a> Lower<'a> {
    pub(super) fn seq(&mut self, whole: RuleId, rules: &[RuleId]) {
        self.sequence(whole, |this, parts| match parts.is_closed {
            true => this.closed_parts(rules, parts),
            false => this.open_parts(rules),
        });
    }

    fn closed_parts(&mut self, rules: &[RuleId], parts: &Parts) {
        let saved_before = self.here.saved.len();
        for &rule in rules {
            let swept = self.next_part(rule, parts);
            // A loop prepares its buffers before it begins, so these have certainly been saved.
            if matches!(self.scope.body[rule].form, RuleForm::Forall(..)) {
                self.here.saved.extend(swept);
            }
        }
        self.here.saved.truncate(saved_before);
    }

    fn open_parts(&mut self, rules: &[RuleId]) {
        for (position, &rule) in rules.iter().enumerate() {
            if self.outlined_rules(&rules[position..], Self::open_parts) {
                return;
            }
            self.next_part(rule, &Parts::default());
        }
    }

    pub(super) fn repeat(&mut self, whole: RuleId, guard: TermId, rule: RuleId) {
        if self.here.nest.is_full() {
            self.note_fallback(Part::Rule(whole), FallbackCause::DeepLoops);
        }
        self.sequence(whole, |this, parts| {
            let most = this.b.load(Register::Rounds);
            this.endless(most, true, |this, rounds| {
                this.break_unless(guard);
                this.count_round(rounds);
                this.releasing(|this| {
                    this.next_part(rule, parts);
                    Val::Undef
                });
            });
        });
    }

    /// Leaves the loop unless `guard` holds. Each side of an `and` has an exit of its own, so that
    /// the rest of the round knows all that they imply.
    fn break_unless(&mut self, guard: TermId) {
        let holds = match &self.scope.body[guard].form {
            TermForm::Apply(Builtin::And, sides) if !self.encoding_for(sides[0]).is_optional => {
                return sides.iter().for_each(|&side| deeper(|| self.break_unless(side)));
            }
            _ => self.releasing(|this| Val::bool(this.guard(guard))).operands()[0],
        };
        let is_over = self.b.not(holds);
        self.b.break_if(is_over);
    }

    /// Why the interpreter has to run a sequence, if it does.
    fn obstacle(&mut self, summary: &Summary) -> Option<FallbackCause> {
        if self.is_raised() {
            return Some(FallbackCause::InRaisedTree);
        } else if summary.updates_unnamed {
            return Some(FallbackCause::ReflectiveSequence);
        }
        let deferred = summary.targets.iter().find(|&&function| self.strategy(function).is_none());
        deferred.map(|&function| FallbackCause::DeferredSequence(function))
    }

    fn sequence(&mut self, whole: RuleId, lower: impl FnOnce(&mut Self, &Parts)) {
        let rule = whole;
        let whole = Part::Rule(rule);
        let summary = self.summary(whole);
        if let Some(cause) = self.obstacle(&summary) {
            self.interpret(whole, cause);
            return;
        }
        let is_small =
            self.runs(Pass::Variables) && self.size_of(whole, LARGEST_CLOSED) < LARGEST_CLOSED;
        let mut parts =
            Parts { is_closed: is_small || self.here.level.is_closed(), ..Parts::default() };
        let current = self.here.current.clone();
        let mut locations =
            if is_small { self.sole_locations(rule, &summary) } else { HashMap::new() };
        // The scalars, and what a sequence around this one holds as scalars.
        let held = summary
            .targets
            .iter()
            .filter(|&own| current.contains_key(own) || self.layout(*own).shape == Shape::Scalar);
        locations.extend(held.map(|&function| (function, None)));
        let mut in_store = Vec::new();
        for &function in &summary.targets {
            if self.is_passed_on(function, &summary) {
                parts.passed_on.push(function);
            } else if parts.is_closed
                && self.is_plain(function)
                && !summary.remote_reads.has(function)
                && let Some(arguments) = locations.get(&function)
            {
                let position = arguments
                    .as_ref()
                    .map_or(Operand::ZERO, |own| self.cell_to_read(function, own));
                let copy = self.unbounded_copy(function, position);
                self.here.current.insert(function, copy);
                parts.scalars.push((function, self.b.var_with(Operand::ZERO)));
            } else {
                in_store.push(function);
            }
        }
        if in_store.iter().any(|&function| self.layout(function).encoding.has_collection()) {
            self.pin_live_values();
        }
        let is_sealed = self.here.is_sealed || parts.is_closed;
        let was_sealed = mem::replace(&mut self.here.is_sealed, is_sealed);
        let may_stay =
            if in_store.is_empty() { Operand::TRUE } else { self.here.placement.allows(&in_store) };
        let is_hidden = self.b.not(may_stay);
        self.when(is_hidden, |this| _ = this.call(helper::begin_sequence()));
        let was_unhidden = self.here.is_unhidden;
        self.here.is_unhidden &= self.b.known(is_hidden) == Operand::FALSE;
        let saved = if self.here.is_unhidden { self.here.saved.clone() } else { Vec::new() };
        let saved = mem::replace(&mut self.here.saved, saved);
        lower(self, &parts);
        self.here.saved = saved;
        self.here.is_unhidden = was_unhidden;
        self.when(is_hidden, |this| _ = this.call(helper::end_sequence()));
        self.here.is_sealed = was_sealed;
        let last = mem::replace(&mut self.here.current, current);
        for (function, marks) in parts.scalars {
            let marks = self.b.get(marks);
            // If no other update can tell, a slot may as well be given the value that it has.
            let is_harmless =
                self.here.level.slots.contains_key(&function) && !self.may_be_met(function);
            let was_written = if is_harmless && locations[&function].is_none() {
                Operand::TRUE
            } else {
                self.b.is_set(marks)
            };
            self.when(was_written, |this| {
                let arguments = locations[&function].as_ref();
                let position =
                    arguments.map_or(Operand::ZERO, |own| this.cell_to_update(function, own));
                let may_stay = this.may_store_at_once(function);
                this.branch(may_stay, |this, may_stay| match may_stay {
                    true => this.store_at_once(function, position, &last[&function]),
                    false => this.conclude(function, position, &last[&function], marks),
                });
            });
        }
    }

    /// Whether another update of the same step may come to a location of `function`.
    fn may_be_met(&mut self, function: FunctionId) -> bool {
        self.strategy(function).is_none_or(|own| own.may_meet || own.is_contested)
    }

    /// Whether the last value that a sequence has given `function` may go straight to the store.
    fn may_store_at_once(&mut self, function: FunctionId) -> Operand {
        // A hidden sequence around this one would have to know which updates were shared ones.
        let is_simple = |own: Strategy| {
            own.method == Method::Log && (!own.may_meet || own.sharing == Sharing::None)
        };
        let is_possible = !self.here.level.slots.contains_key(&function)
            && self.strategy(function).is_some_and(is_simple);
        if is_possible { self.here.placement.allows(&[function]) } else { Operand::FALSE }
    }

    fn store_at_once(&mut self, function: FunctionId, position: Operand, last: &Cell<'a>) {
        let cell = self.stored_cell(function, position);
        let last = self.value_in(last);
        let contents = self.stored(function, last, cell.encoding);
        if !self.here.saved.contains(&function) {
            self.save_once(function, position);
        }
        self.fill(&cell, &contents);
    }

    /// The arguments of each function of which a small sequence uses only one location.
    fn sole_locations(
        &mut self,
        sequence: RuleId,
        summary: &Summary,
    ) -> HashMap<FunctionId, Option<Vals<'a>>> {
        let found = self.plan.locator().sole_locations(
            self.scope.function,
            self.scope.body,
            sequence,
            summary,
        );
        let mut locations = HashMap::new();
        for (function, location) in
            summary.targets.iter().filter_map(|own| Some((*own, found.get(own)?)))
        {
            let value = |argument: &Invariant| {
                let value = match argument {
                    Invariant::Variable(variable) => self.variable(*variable),
                    Invariant::Constant(value) => self.immediate(value).unwrap_or(Val::Undef),
                    Invariant::Scalar(scalar) => self.read(*scalar, &[]),
                };
                self.force(value)
            };
            locations.insert(function, Some(location.iter().map(value).collect()));
        }
        locations
    }

    /// Whether `function` is a double that a sequence only accumulates. The order of such updates
    /// matters, so they could not be made as one.
    fn is_passed_on(&mut self, function: FunctionId, summary: &Summary) -> bool {
        self.here.level.slots.contains_key(&function)
            && self.layout(function).encoding.form == Form::Float
            && !self.layout(function).encoding.is_optional
            && !summary.reads.has(function)
            && self.strategy(function).is_some_and(|own| own.may_meet && !own.assigns)
    }

    /// Variables with the present value of a scalar. An integer may leave its range between two parts.
    fn unbounded_copy(&mut self, function: FunctionId, position: Operand) -> Cell<'a> {
        let cell = self.cell(function, position);
        if !matches!(cell.encoding.form, Form::Ordinal(of) if of.tag == Tag::Int) {
            return self.copy_of(&cell);
        }
        let copy = self.new_cell(self.keep(cell.encoding.erased()));
        let value = self.value_in(&cell);
        let contents = self.encoded(value, copy.encoding);
        self.fill(&copy, &contents);
        copy
    }

    /// The arrays that a closed `part` writes through a second buffer.
    fn swept_by(&mut self, part: RuleId, summary: &Summary) -> Vec<FunctionId> {
        // The end of a hidden sequence has to know each cell that was written.
        if !self.here.is_unhidden || summary.looped.is_empty() || !self.runs(Pass::Strategies) {
            return Vec::new();
        }
        let site = (self.scope.function, part);
        let mut swept = self.plan.swept_by(site);
        self.unit.assumptions.sweeps.insert(site, swept.clone());
        swept.retain(|&function| {
            self.is_plain(function) && !self.here.current.contains_key(&function)
        });
        swept
    }

    /// Runs one part, and applies its updates. Gives the arrays for which it has prepared a buffer.
    fn next_part(&mut self, rule: RuleId, parts: &Parts) -> Vec<FunctionId> {
        let start = self.level_start();
        let (level, effects) = self.observing(Effects::LOGS, |this| {
            if !parts.is_closed {
                return this.at_level(Level::default(), |this| this.rule(rule));
            }
            let summary = this.summary(Part::Rule(rule));
            let is_updated =
                |function: &FunctionId| summary.targets.binary_search(function).is_ok();
            let scalars: Vec<FunctionId> =
                parts.scalars.iter().map(|&(own, _)| own).filter(is_updated).collect();
            let swept = this.swept_by(rule, &summary);
            this.closed_level(
                &summary,
                &scalars,
                &Default::default(),
                &parts.passed_on,
                swept,
                |this| this.rule(rule),
            )
        });
        self.commit_log(start, effects);
        self.commit_sites(&level, Saving::Once);
        for &(function, marks) in &parts.scalars {
            let Some(slot) = level.slots.get(&function) else { continue };
            self.copy(&slot.next, &self.cell(function, Operand::ZERO));
            let mark = self.b.get(slot.mark);
            self.b.update(marks, Binary::Or, mark);
        }
        level.prepared
    }

    /// Makes one update of all that the parts did to a scalar, given its `last` value and their `marks`.
    fn conclude(
        &mut self,
        function: FunctionId,
        position: Operand,
        last: &Cell<'a>,
        marks: Operand,
    ) {
        let last = self.value_in(last);
        let Some(Sharing::Family(family)) =
            self.strategy(function).filter(|own| own.may_meet).map(|own| own.sharing)
        else {
            return self.assign(function, position, last, Mark::ASSIGNED);
        };
        let assigned = self.b.binary(Binary::And, marks, Mark::ASSIGNED);
        let is_assigned = self.b.is_set(assigned);
        self.branch(is_assigned, |this, is_assigned| {
            let (builtin, operand) = match family {
                _ if is_assigned => {
                    return this.assign(function, position, last, Mark::ASSIGNED);
                }
                Family::Additive if this.is_integer(function) => {
                    let old = this.value_at(function, position);
                    (Builtin::Add, this.apply(Builtin::Subtract, &[last, old]))
                }
                // With these, taking the old value in twice changes nothing.
                Family::Only(own @ (Builtin::Min | Builtin::Max | Builtin::And | Builtin::Or))
                | Family::Only(own @ (Builtin::BitAnd | Builtin::BitOr | Builtin::Intersect)) => {
                    (own, last)
                }
                Family::Growing if last.tag().is_some() => (Builtin::Union, last),
                // What other operators were given cannot be told from their result.
                _ => return this.assign(function, position, last, Mark::EXCLUSIVE),
            };
            this.share(function, position, Operator::Builtin(builtin), &[operand]);
        });
    }
}
