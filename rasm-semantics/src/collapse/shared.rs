//! The shared updates of one location, which must give the same result in every order.

use std::slice;

use rasm_syntax::{Set, Value};

use super::Few;
use super::extend::{is_extension, is_unordered};
use crate::background::overflow;
use crate::interpret::location_name;
use crate::{Action, Builtin, Family, Interpreter, Operator, Outcome, Update};

/// The most shared updates that are tried in every order.
pub(crate) const LARGEST_MIX: usize = 6;

impl Interpreter<'_> {
    /// What `updates`, which are all shared, make of `old`.
    pub(super) fn apply_shared(&mut self, old: Value, updates: &[&Update]) -> Outcome<Value> {
        let Some(first) = updates.first() else { return Ok(old) };
        if let Value::Tree(tree) = &old
            && updates.iter().all(|update| is_extension(update))
            && is_unordered(tree, first)
        {
            return self.extend_ascending(old, updates);
        }
        if self.is_one_family(&old, updates)? {
            return match old {
                Value::Int(old) => self.fold_exactly(old, updates),
                _ => self.fold(old, updates),
            };
        }
        if updates.iter().all(|update| update.action == first.action) {
            return self.fold(old, updates);
        }
        if updates.len() > LARGEST_MIX {
            return Err(self.mix_too_large(updates));
        }
        let result = self.fold(old.clone(), updates)?;
        match self.other_result(&old, &mut Few::from_slice(updates), &result)? {
            Some(other) => Err(self.order_matters(updates, &old, &result, &other)),
            None => Ok(result),
        }
    }

    /// Whether the operators of `updates` are known to commute, when they start from `old`.
    pub(crate) fn is_one_family(&mut self, old: &Value, updates: &[&Update]) -> Outcome<bool> {
        let Some(first) = updates.first() else { return Ok(true) };
        if !updates.iter().all(|update| may_share(first, update)) {
            return Ok(false);
        }
        if updates.iter().all(|update| family_of(update) == family_of(first)) {
            return Ok(true);
        }
        if !matches!(old, Value::Set(_)) {
            return Ok(false);
        }
        let added = self.elements_named(updates, Family::Growing)?;
        let removed = self.elements_named(updates, Family::Shrinking)?;
        let meter = &mut self.session.meter;
        let both = Builtin::Intersect.apply(&[added, removed], self.program, meter)?;
        Ok(matches!(both, Value::Set(both) if both.is_empty()))
    }

    /// The elements that the updates of one family add to a set, or remove from it.
    fn elements_named(&mut self, updates: &[&Update], family: Family) -> Outcome<Value> {
        let mut all = Value::Set(Set::default());
        for update in updates.iter().filter(|update| family_of(update) == Some(family)) {
            // An operand of a wrong kind names nothing. It faults when the update is applied.
            let (gather, operand) = match binary(update) {
                Some((_, Value::Undef)) | None => continue,
                Some((Builtin::Insert | Builtin::Remove, element)) => (Builtin::Insert, element),
                Some((_, set @ Value::Set(_))) => (Builtin::Union, set),
                Some(_) => continue,
            };
            let meter = &mut self.session.meter;
            all = gather.apply_to(all, slice::from_ref(operand), self.program, meter)?;
        }
        Ok(all)
    }

    /// Applies `updates` in their order.
    fn fold(&mut self, old: Value, updates: &[&Update]) -> Outcome<Value> {
        updates.iter().try_fold(old, |value, update| self.apply_one(value, update))
    }

    /// Applies updates of one family to an `Int`, so that only the final result can overflow.
    fn fold_exactly(&mut self, old: i64, updates: &[&Update]) -> Outcome<Value> {
        let mut exact = i128::from(old);
        for (index, update) in updates.iter().enumerate() {
            // A product that saturates stays out of range, unless a later factor is 0.
            exact = match binary(update) {
                Some((Builtin::Add, &Value::Int(n))) => exact + i128::from(n),
                Some((Builtin::Subtract, &Value::Int(n))) => exact - i128::from(n),
                Some((Builtin::Multiply, &Value::Int(n))) => exact.saturating_mul(n.into()),
                // Another family, or an operand that makes the result `undef` or a fault.
                _ => return self.fold(Value::Int(old), &updates[index..]),
            };
        }
        i64::try_from(exact).map(Value::Int).map_err(|_| {
            let name = location_name(self.program, &updates[0].location, &updates[0].path);
            let mut cause = overflow(&format!("what its shared updates make of `{name}` = {old}"));
            cause.values.push(Value::Int(old));
            self.blame(cause, updates)
        })
    }

    /// What some order of `updates` makes of `old`, if that is not `expected`.
    fn other_result(
        &mut self,
        old: &Value,
        updates: &mut [&Update],
        expected: &Value,
    ) -> Outcome<Option<Value>> {
        if updates.is_empty() {
            return Ok((old != expected).then(|| old.clone()));
        }
        for index in 0..updates.len() {
            if updates[..index].iter().any(|tried| tried.action == updates[index].action) {
                continue;
            }
            updates[..=index].rotate_right(1);
            self.session.meter.work(1)?;
            let value = self.apply_one(old.clone(), updates[0])?;
            if let Some(other) = self.other_result(&value, &mut updates[1..], expected)? {
                return Ok(Some(other));
            }
            updates[..=index].rotate_left(1);
        }
        Ok(None)
    }

    /// `op(old, operands…)`
    pub(super) fn apply_one(&mut self, old: Value, update: &Update) -> Outcome<Value> {
        let result = match &update.action {
            Action::Assign(value) => Ok(value.clone()),
            Action::Shared(Operator::Builtin(side), hedge) if is_extension(update) => {
                self.extend(old, *side, &hedge[0], update)
            }
            Action::Shared(Operator::Builtin(builtin), operands) => {
                builtin.apply_to(old, operands, self.program, &mut self.session.meter)
            }
            Action::Shared(Operator::Declared(function), operands) => {
                self.call(*function, &[&[old], &operands[..]].concat())
            }
        };
        result.map_err(|cause| self.blame(cause, &[update]))
    }
}

/// The operator and the operand of a shared update, if it is a background function of arity 2.
pub(super) fn binary(update: &Update) -> Option<(Builtin, &Value)> {
    match &update.action {
        Action::Shared(Operator::Builtin(builtin), operands) if operands.len() == 1 => {
            Some((*builtin, &operands[0]))
        }
        _ => None,
    }
}

/// The family of a shared update.
pub(crate) fn family_of(update: &Update) -> Option<Family> {
    binary(update)?.0.family()
}

/// Whether two updates are of one family, or would be on a set if they named different elements.
pub(crate) fn may_share(one: &Update, other: &Update) -> bool {
    use Family::{Growing, Shrinking};
    match (family_of(one), family_of(other)) {
        (Some(Growing | Shrinking), Some(Growing | Shrinking)) => true,
        (one, other) => one.is_some() && one == other,
    }
}
