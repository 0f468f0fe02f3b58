//! The routine that takes steps.
//!
//! It is one loop that evaluates the rule, commits its updates, and checks the invariants. A small
//! program is inlined into it as a closed level, with its scalars in variables unless they are
//! many. A large one is a unit for each named rule. The loop returns early only for a step that has
//! put something into the update multiset, which the runtime has to finish, or when the runtime has
//! work to do between steps.

use std::mem;

use hashbrown::HashMap;
use rasm_semantics::FunctionId;

use super::cell::Cell;
use super::level::{Level, Saving};
use super::log::LevelStart;
use super::loops::LoopStyle;
use super::{Arenas, Lower, Scope};
use crate::analysis::{LARGEST_CLOSED, Summary};
use crate::build::Branching;
use crate::ir::{Address, Area, Binary, Callee, Effects, Linkage, Mark, Operand, Register, helper};
use crate::layout::Tag;
use crate::{Pass, Plan, Unit};

/// What the routine returns once it has committed its last step.
const DONE: Operand = Operand::ZERO;
/// Likewise with a step that it has evaluated, and left in the log and the update multiset.
const UNFINISHED: Operand = Operand::Int(1);

pub(crate) fn steps(plan: &Plan) -> Unit {
    let main = plan.program[FunctionId::MAIN].body().expect("every program has a main rule");
    Lower::unit(plan, &Arenas::default(), Plan::STEPS, main, |this| {
        let steps = this.reserve_routine();
        if !plan.program.statics.invariants.is_empty() {
            let invariants = this.reserve_routine();
            debug_assert_eq!([steps, invariants], [0, Plan::INVARIANTS]);
            this.define_routine(invariants, Linkage::Exported, Lower::invariants);
        }
        this.define_routine(steps, Linkage::Steps, Lower::step_loop);
    })
}

/// What the loop needs to know of a program that is inlined into it.
struct Closed<'a> {
    summary: Summary,
    /// The scalars that have slots. Between two steps, the store has their values.
    scalars: Vec<FunctionId>,
    /// The slots that are in memory. The other scalars have their present values in variables too.
    in_memory: HashMap<FunctionId, Cell<'a>>,
    /// The functions of the first of those slots, ascending, which one call can log all together.
    unmarked: Vec<FunctionId>,
    /// The arrays that are [mirrored](super::mirror).
    mirrored: Vec<FunctionId>,
}

/// With more scalars than this in variables, the processor has too few registers for them, and most
/// of a compilation goes into finding that out.
const MOST_IN_VARIABLES: usize = 12;

impl<'a> Lower<'a> {
    fn step_loop(&mut self) {
        self.b.results = 1;
        self.here.is_unhidden = true;
        let is_small = self.runs(Pass::Inline)
            && self.runs(Pass::Variables)
            && self.plan.calls.size(FunctionId::MAIN) <= LARGEST_CLOSED;
        let closed = is_small.then(|| self.closed_program());
        if let Some(closed) = &closed {
            self.load_scalars(closed);
            closed.mirrored.iter().for_each(|&function| self.start_mirror(function));
        }
        let steps = self.b.load(Register::Steps);
        let style = LoopStyle { changes_state: true, ..LoopStyle::default() };
        // Counting up to zero needs no register for the end.
        let first = self.b.binary(Binary::Subtract, Operand::ZERO, steps);
        self.bare_loop(first, Operand::ZERO, style, &mut |this, index| {
            let ((), effects) = this.observing(Effects::empty(), |this| this.step(closed.as_ref()));
            let left = this.b.binary(Binary::Xor, index, -1);
            this.b.store(Register::Steps, left);
            this.clean_up(effects);
        });
    }

    fn closed_program(&mut self) -> Closed<'a> {
        let main = self.body_of(FunctionId::MAIN);
        let summary = self.summary_in(main, main.root);
        let inlines_invariants = self.inlines_invariants();
        let program = self.program;
        let invariant = |&invariant: &FunctionId| {
            let body = self.body_of(invariant);
            self.summary_in(body, body.root)
        };
        let invariants: Vec<Summary> = program.statics.invariants.iter().map(invariant).collect();
        // Other code finds a scalar in the store, which lags behind within a sequence and at the commit.
        let is_read_remotely = |function: FunctionId| {
            summary.sequenced.contains(&function) && summary.remote_reads.has(function)
                || invariants.iter().any(|own| {
                    if inlines_invariants { &own.remote_reads } else { &own.reads }.has(function)
                })
        };
        let is_held =
            |&function: &FunctionId| self.is_plain_scalar(function) && !is_read_remotely(function);
        let scalars: Vec<_> = summary.targets.iter().copied().filter(is_held).collect();
        let is_mirrored =
            |&function: &FunctionId| self.may_mirror(function) && !is_read_remotely(function);
        let mirrored = summary.targets.iter().copied().filter(is_mirrored).collect();
        let (mut unmarked, marked): (Vec<_>, Vec<_>) =
            scalars.iter().partition(|&&function| !self.may_be_deferred(function, &summary));
        unmarked.sort_unstable();
        let in_memory = self.slots_in_memory(&[&unmarked[..], &marked].concat(), &summary);
        unmarked.retain(|function| in_memory.contains_key(function));
        Closed { summary, scalars, in_memory, unmarked, mirrored }
    }

    /// Whether the update multiset may have a scalar too. If not, its mark need not be kept at all.
    fn may_be_deferred(&mut self, function: FunctionId, summary: &Summary) -> bool {
        summary.remote_reads.has(function)
            || self.strategy(function).is_some_and(|own| own.is_contested || own.is_in_sequence)
    }

    /// Where there are many `scalars`, places for the next values of those that no loop updates.
    fn slots_in_memory(
        &self,
        scalars: &[FunctionId],
        summary: &Summary,
    ) -> HashMap<FunctionId, Cell<'a>> {
        let mut slots = HashMap::new();
        // Tests are eager, so that small machines reach this too.
        if scalars.len() <= MOST_IN_VARIABLES && !self.plan.options.eager {
            return slots;
        }
        let mut free = Register::NEXT_VALUES;
        for &function in scalars {
            let encoding = &self.layout(function).encoding;
            let is_busy =
                summary.looped.contains(&function) || summary.sequenced.contains(&function);
            if !is_busy && free + encoding.width() <= Register::PARTIALS {
                slots.insert(
                    function,
                    Cell::of_words(encoding, Address::word(Area::Registers, free)),
                );
                free += encoding.width();
            }
        }
        slots
    }

    /// Comes before the first step. A slot in memory needs no copy before any later one, since
    /// the commit makes the store equal to it.
    fn load_scalars(&mut self, closed: &Closed<'a>) {
        for &function in &closed.scalars {
            let stored = self.stored_cell(function, Operand::ZERO);
            if let Some(next) = closed.in_memory.get(&function) {
                self.copy(&stored, next);
            } else {
                let copy = self.copy_of(&stored);
                self.here.current.insert(function, copy);
            }
        }
    }

    fn inlines_invariants(&self) -> bool {
        let sizes = self
            .program
            .statics
            .invariants
            .iter()
            .map(|&invariant| self.plan.calls.size(invariant));
        sizes.fold(0, u64::saturating_add) <= LARGEST_CLOSED
    }

    fn step(&mut self, closed: Option<&Closed<'a>>) {
        self.reset_mirrors();
        let (level, effects) = self.observing(Effects::empty(), |this| match closed {
            Some(closed) => this.closed_level(
                &closed.summary,
                &closed.scalars,
                &closed.in_memory,
                &[],
                Vec::new(),
                |this| _ = this.expand(FunctionId::MAIN, &[]),
            ),
            None => {
                this.at_level(Level::default(), |this| _ = this.call_unit(FunctionId::MAIN, &[]))
            }
        });
        if effects.contains(Effects::DEFERS) {
            let deferred = self.b.load(Register::Deferred);
            let has_any = self.b.is_set(deferred);
            self.when(has_any, |this| this.hand_over(&level, closed));
        }
        self.commit_log(LevelStart::EMPTY, effects);
        let has_invariants = !self.program.statics.invariants.is_empty();
        self.commit_sites(&level, if has_invariants { Saving::Always } else { Saving::IfObserved });
        let scalars = closed.map_or(&[][..], |closed| &closed.scalars);
        let ahead = scalars
            .iter()
            .map(|function| (*function, level.slots[function].next.clone()))
            .collect();
        let current = mem::replace(&mut self.here.current, ahead);
        if has_invariants {
            self.check_invariants(closed.is_some());
        }
        self.here.current = current;
        self.commit_mirrors();
        for function in scalars {
            let next = &level.slots[function].next;
            self.copy(next, &self.stored_cell(*function, Operand::ZERO));
            if let Some(present) = self.here.current.get(function).cloned() {
                self.copy(next, &present);
            }
        }
    }

    /// Leaves the step to the runtime to finish, with all its pending updates in the log.
    fn hand_over(&mut self, level: &Level<'a>, closed: Option<&Closed<'a>>) {
        closed.iter().for_each(|closed| self.spill_slots(level, closed));
        self.for_used_sites(level, |this, function, position, site| {
            this.spill(function, position, &site.next)
        });
        self.spill_mirrors();
        self.b.give(vec![UNFINISHED]);
    }

    fn spill_slots(&mut self, level: &Level<'a>, closed: &Closed<'a>) {
        if let Some(last) = closed.unmarked.last() {
            let mut masks = vec![0; last.index() / 64 + 1];
            closed
                .unmarked
                .iter()
                .for_each(|own| masks[own.index() / 64] |= 1 << (own.index() % 64));
            let masks: Vec<_> = masks.into_iter().map(Operand::Int).collect();
            self.call(helper::spill_scalars(&masks));
        }
        for &function in closed.scalars.iter().filter(|own| !closed.unmarked.contains(own)) {
            let slot = &level.slots[&function];
            let is_marked = self.may_be_deferred(function, &closed.summary);
            let mark = if is_marked { self.b.get(slot.mark) } else { Mark::ASSIGNED.into() };
            let is_written = self.b.is_set(mark);
            self.when(is_written, |this| this.spill(function, Operand::ZERO, &slot.next));
        }
    }

    /// Logs an update that has been checked against all others.
    fn spill(&mut self, function: FunctionId, position: Operand, next: &Cell<'a>) {
        let contents = self.contents(next);
        let words = self.integers(&contents, next.encoding);
        self.call(helper::spill(function, position, &words));
    }

    fn check_invariants(&mut self, is_closed: bool) {
        if is_closed && self.inlines_invariants() {
            self.here.is_sealed = true;
            self.here.reads_mirrors = true;
            self.invariants();
            self.here.reads_mirrors = false;
            self.here.is_sealed = false;
        } else {
            self.call_any(Callee::Local(Plan::INVARIANTS, Linkage::Exported), Vec::new(), 0);
        }
    }

    fn invariants(&mut self) {
        for &invariant in &self.program.statics.invariants {
            let value = self.releasing(|this| {
                let body = this.body_of(invariant);

                let value = this.in_scope(Scope::new(invariant, body), |this| this.part(body.root));
                this.expect(value, Tag::Bool)
            });
            let [truth, _] = self.truth(value);
            self.b.check(truth);
        }
    }

    /// Makes ready for the next step, after one whose code has `effects`.
    fn clean_up(&mut self, effects: Effects) {
        if effects.contains(Effects::DRAWS) {
            self.call(helper::keep_draws());
        }
        let dirty = self.b.load(Register::Dirty);
        let mut is_simple = if effects.intersects(Effects::DIRTIES | Effects::RECORDS) {
            self.b.equal(dirty, 0)
        } else {
            Operand::TRUE
        };
        let next_origin = effects.contains(Effects::RECORDS).then(|| {
            let (has_room, origin) = self.next_origin();
            is_simple = self.b.and(is_simple, has_room);
            origin
        });
        self.branch(is_simple, |this, is_simple| {
            if is_simple {
                return next_origin.into_iter().for_each(|origin| this.clear_log(origin));
            }
            let is_wanted = this.call(helper::end_step());
            let is_wanted = this.b.is_set(is_wanted);
            this.when(is_wanted, |this| this.b.give(vec![DONE]));
        });
        if effects.contains(Effects::USES_FUEL) {
            let full = self.b.load(Register::FullFuel);
            self.b.store(Register::Fuel, full);
        }
    }
}
