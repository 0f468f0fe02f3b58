//! `seq` and `while`.
//!
//! Each part is collapsed and written over the state, for the next to see. At the end the state is
//! uncovered again, and what the parts did comes out as updates. Only these meet the stored types.

use std::mem;

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use rasm_syntax::{Limit, Tree, Value};

use super::memory::{UPDATE_BYTES, bytes_of};
use super::rules::bytes_in;
use super::{Interpreter, Place};
use crate::collapse::{LARGEST_MIX, family_of, may_share};
use crate::{Action, Body, Change, Family, Location, Outcome, RuleId, TermId, Update};

/// What the parts so far have done.
#[derive(Default)]
pub(super) struct Sequence {
    touched: IndexMap<Location, Touched, RandomState>,
    /// The memory that is held for it.
    bytes: u64,
    /// The work that was left when it began.
    work_left: u64,
}

struct Touched {
    /// What an enclosing sequence had written at the location.
    covered: Option<Value>,
    /// Its updates, for as long as they may all be shared ones of one family.
    shared: Option<Vec<Update>>,
    /// The memory of its value.
    bytes: u64,
    /// The rule that last changed it.
    source: Tree,
}

/// An entry of a [`Sequence`] with that of the overlay, in tables that are half full.
const TOUCHED_BYTES: u64 = 2 * size_of::<(Location, Touched, Location, Value)>() as u64;

impl Interpreter<'_> {
    #[inline(never)]
    pub(super) fn seq(
        &mut self,
        body: &Body,
        parts: &[RuleId],
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        self.in_sequence(place, updates, |this, updates| {
            parts.iter().try_for_each(|&part| this.part(body, part, updates))
        })
    }

    #[inline(never)]
    pub(super) fn repeat(
        &mut self,
        body: &Body,
        guard: TermId,
        rule: RuleId,
        place: Place,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        self.in_sequence(place, updates, |this, updates| {
            let mut rounds = 0;
            while this.guard(body, guard)? {
                if rounds == this.session.meter.limits.while_rounds {
                    return Err(this.session.meter.exceeded(Limit::WhileRounds));
                }
                rounds += 1;
                this.session.meter.work(1)?;
                this.part(body, rule, updates)?;
            }
            Ok(())
        })
    }

    fn in_sequence(
        &mut self,
        place: Place,
        updates: &mut Vec<Update>,
        run_parts: impl FnOnce(&mut Self, &mut Vec<Update>) -> Outcome<()>,
    ) -> Outcome<()> {
        // Sequencing is associative. Without this, a rule that recurses in a `seq` would hand each
        // update up through every level.
        if place == Place::WholePart {
            return run_parts(self, updates);
        }
        let work_left = self.session.meter.work_left();
        self.sequences.push(Sequence { work_left, ..Sequence::default() });
        let outcome = run_parts(self, updates);
        let sequence = self.sequences.pop().unwrap_or_default();
        if outcome.is_err() && self.sequences.is_empty() {
            // A runaway `while` has millions of locations, which are slow to uncover one by one.
            self.session.meter.release(sequence.bytes);
            self.state.uncover_all();
            return outcome;
        }
        let last_values = self.uncover(&sequence);
        outcome.and_then(|()| self.conclude(sequence, last_values, updates))
    }

    /// Runs one part, with the end of `updates` as its scratch space.
    fn part(&mut self, body: &Body, rule: RuleId, updates: &mut Vec<Update>) -> Outcome<()> {
        let (start, pending_bytes) = (updates.len(), self.pending_bytes);
        self.execute(body, rule, Place::WholePart, updates)?;
        self.scoped(|this| this.absorb(updates, start))?;
        let all_bytes = mem::replace(&mut self.pending_bytes, pending_bytes);
        self.session.meter.release(all_bytes - pending_bytes);
        Ok(())
    }

    /// Moves the updates from `start` on into the innermost sequence.
    #[inline(never)]
    fn absorb(&mut self, updates: &mut Vec<Update>, start: usize) -> Outcome<()> {
        let changes = self.collapse(&updates[start..])?;
        let Some(sequence) = self.sequences.last_mut() else { return Ok(()) };
        let (mut taken, mut freed) = (0, 0);
        for Change { location, value, source } in changes {
            let (bytes, key_bytes) = (value.bytes(), bytes_of(&location.arguments));
            let covered = self.state.replace(&location, Some(value));
            let touched = sequence.touched.entry(location).or_insert_with(|| {
                taken += TOUCHED_BYTES + key_bytes;
                Touched { covered, shared: Some(Vec::new()), bytes: 0, source: source.clone() }
            });
            (taken, freed) = (taken + bytes, freed + touched.bytes);
            (touched.bytes, touched.source) = (bytes, source);
        }
        for update in updates.drain(start..) {
            let bytes = UPDATE_BYTES + bytes_in(&update);
            if sequence.touched[&update.location].keep(update) {
                taken += bytes;
            }
        }
        sequence.bytes = sequence.bytes + taken - freed;
        self.session.meter.release(freed);
        self.session.meter.hold(taken)
    }

    /// Puts the state back as it was before `sequence`, and gives the values that it had written.
    fn uncover(&mut self, sequence: &Sequence) -> Vec<Value> {
        self.session.meter.release(sequence.bytes);
        let uncover = |(location, touched): (&Location, &Touched)| {
            self.state.replace(location, touched.covered.clone()).unwrap_or_default()
        };
        sequence.touched.iter().map(uncover).collect()
    }

    #[inline(never)]
    fn conclude(
        &mut self,
        sequence: Sequence,
        last_values: Vec<Value>,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        self.session.meter.work(last_values.len() as u64)?;
        for ((location, touched), value) in sequence.touched.into_iter().zip(last_values) {
            let outgoing = match touched.shared {
                Some(shared) if self.stay_shared(&location, &shared)? => shared,
                _ => {
                    let (path, action) = (Box::default(), Action::Assign(value));
                    vec![Update { location, path, action, source: touched.source }]
                }
            };
            for update in outgoing {
                self.emit(update, sequence.work_left, updates)?;
            }
        }
        Ok(())
    }

    fn stay_shared(&mut self, location: &Location, shared: &[Update]) -> Outcome<bool> {
        let old = self.read(location.function, &location.arguments);
        self.is_one_family(&old, &shared.iter().collect::<Vec<_>>())
    }
}

impl Touched {
    /// Notes an update of the location, and tells whether that took room.
    fn keep(&mut self, update: Update) -> bool {
        let Some(shared) = &mut self.shared else { return false };
        if !update.path.is_empty() || !may_share(shared.first().unwrap_or(&update), &update) {
            self.shared = None;
            return false;
        }
        // Once they are too many to be tried in every order, nothing can tell how many they are.
        if shared.len() > LARGEST_MIX
            && shared.iter_mut().rev().take(2).any(|kept| merge(kept, &update))
        {
            return false;
        }
        shared.push(update);
        true
    }
}

/// Makes one of two `+=`, or two `-=`, on `Int`, so that a counter in a long `while` takes no room.
fn merge(kept: &mut Update, update: &Update) -> bool {
    if family_of(update) == Some(Family::Additive)
        && let Action::Shared(operator, operands) = &update.action
        && let Action::Shared(kept_operator, kept_operands) = &mut kept.action
        && operator == kept_operator
        && let ([Value::Int(total)], [Value::Int(more)]) = (&mut kept_operands[..], &operands[..])
        && let Some(sum) = total.checked_add(*more)
    {
        *total = sum;
        return true;
    }
    false
}
