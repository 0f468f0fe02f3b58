//! Collapse: from an update multiset to an update set (the paper's section 2.3).
//!
//! Locations are taken in the order of their first updates, so the first fault is always the same.

mod clash;
mod extend;
mod groups;
mod shared;
mod sublocations;

use rasm_syntax::Value;
use smallvec::SmallVec;

pub(crate) use extend::is_rule;
use groups::Groups;
pub(crate) use shared::{LARGEST_MIX, family_of, may_share};

use crate::interpret::bytes_of;
use crate::{Action, Change, Interpreter, Outcome, Update};

/// Some updates of one location, in the order of evaluation.
type Few<'u> = SmallVec<[&'u Update; 8]>;

impl Interpreter<'_> {
    /// The update set that `updates` collapse to, with one change for each location.
    pub fn collapse(&mut self, updates: &[Update]) -> Outcome<Vec<Change>> {
        let groups = Groups::new(updates);
        let mut changes = Vec::with_capacity(groups.len());
        let mut members = Few::new();
        for group in groups.iter() {
            members.clear();
            members.extend(group);
            let first = members[0];
            let work_left = self.session.meter.work_left();
            let value = self.collapse_location(&mut members)?;
            // The store will count the arguments in full.
            self.keep(
                self.newly_built(value.bytes(), work_left) + bytes_of(&first.location.arguments),
            )?;
            let (location, source) = (first.location.clone(), first.source.clone());
            changes.push(Change { location, value, source });
        }
        Ok(changes)
    }

    fn collapse_location(&mut self, updates: &mut [&Update]) -> Outcome<Value> {
        let location = &updates[0].location;
        let assigns_whole =
            |update: &&Update| update.path.is_empty() && matches!(update.action, Action::Assign(_));
        if updates.iter().all(assigns_whole) {
            return Ok(self.assigned(updates)?.map_or(Value::Undef, |(_, value)| value.clone()));
        }
        let old = self.read(location.function, &location.arguments);
        if updates.iter().all(|update| update.path.is_empty()) {
            return self.combine(old, updates);
        }
        updates.sort_by_key(|&update| &update.path);
        let value = self.collapse_node(old, updates, 0, &mut Vec::new())?;
        self.session.meter.admit(value)
    }

    /// What the updates of one location or node make of its `old` value.
    fn combine(&mut self, old: Value, updates: &[&Update]) -> Outcome<Value> {
        let Some((assignment, assigned)) = self.assigned(updates)? else {
            return self.apply_shared(old, updates);
        };
        let shared: Few = updates.iter().copied().filter(|update| is_shared(update)).collect();
        if !shared.is_empty() {
            let result = self.apply_shared(old, &shared)?;
            if result != *assigned {
                return Err(self.assigned_and_shared(assignment, assigned, &shared, &result));
            }
        }
        Ok(assigned.clone())
    }

    /// The first assignment among `updates` with its value, on which all must agree.
    fn assigned<'u>(&self, updates: &[&'u Update]) -> Outcome<Option<(&'u Update, &'u Value)>> {
        let mut assignments = updates.iter().filter_map(|&update| match &update.action {
            Action::Assign(value) => Some((update, value)),
            Action::Shared(..) => None,
        });
        let Some(first) = assignments.next() else { return Ok(None) };
        match assignments.find(|other| other.1 != first.1) {
            Some(other) => Err(self.assignments_disagree(first, other)),
            None => Ok(Some(first)),
        }
    }
}

fn is_shared(update: &Update) -> bool {
    matches!(update.action, Action::Shared(..))
}
