//! What a fault in collapse says.

use rasm_syntax::{Tree, Value};

use super::LARGEST_MIX;
use crate::background::{abridged, applied};
use crate::interpret::location_name;
use crate::{Action, Builtin, Cause, FaultKind, Interpreter, Operator, Update};

/// The most updates that one fault blames.
const MOST_BLAMED: usize = 8;

impl Interpreter<'_> {
    #[cold]
    pub(super) fn assignments_disagree(
        &self,
        (first, one): (&Update, &Value),
        (second, other): (&Update, &Value),
    ) -> Box<Cause> {
        let what = format!("is assigned both {} and {}", abridged(one), abridged(other));
        self.clash(&[first, second], &what, [one.clone(), other.clone()])
    }

    #[cold]
    pub(super) fn assigned_and_shared(
        &self,
        assignment: &Update,
        assigned: &Value,
        shared: &[&Update],
        result: &Value,
    ) -> Box<Cause> {
        let (one, other) = (abridged(assigned), abridged(result));
        let what = format!("is assigned {one}, but its shared updates give {other}");
        self.clash(&[&[assignment], shared].concat(), &what, [assigned.clone(), result.clone()])
    }

    #[cold]
    pub(super) fn order_matters(
        &self,
        updates: &[&Update],
        old: &Value,
        one: &Value,
        other: &Value,
    ) -> Box<Cause> {
        let [old, first, second] = [old, one, other].map(abridged);
        let what = format!(
            "is {old}, and its shared updates give {first} in one order and {second} in another"
        );
        self.clash(updates, &what, [one.clone(), other.clone()])
    }

    #[cold]
    pub(super) fn mix_too_large(&self, updates: &[&Update]) -> Box<Cause> {
        let what = format!(
            "has {} shared updates that are not of one family, \
             and at most {LARGEST_MIX} are tried in every order",
            updates.len()
        );
        self.clash(updates, &what, [])
    }

    #[cold]
    pub(super) fn shared_above(&self, upper: &Update, lower: &Update) -> Box<Cause> {
        let what = format!(
            "has a shared update that is no extension, and `{}` below it is updated too",
            self.target_name(lower)
        );
        self.clash(&[upper, lower], &what, [])
    }

    #[cold]
    pub(super) fn assigned_above(
        &self,
        upper: &Update,
        found: Option<&Tree>,
        lower: &Update,
        ending: &Tree,
    ) -> Box<Cause> {
        let (there, node) = (found.map_or("nothing".into(), abridged), self.target_name(lower));
        let becomes = abridged(ending);
        let what = format!("is assigned a value with {there} at `{node}`, which becomes {becomes}");
        let found = found.cloned().map_or(Value::Undef, Value::Tree);
        self.clash(&[upper, lower], &what, [found, ending.clone().into()])
    }

    /// A clash at the target of the first of `updates`, of which `what` is said.
    fn clash<const N: usize>(
        &self,
        updates: &[&Update],
        what: &str,
        values: [Value; N],
    ) -> Box<Cause> {
        let message = format!("`{}` {what}", self.target_name(updates[0]));
        let mut cause = Cause::new(FaultKind::Clash, message);
        cause.values = values.into();
        self.blame(cause, updates)
    }

    /// Adds the location of `updates` to a fault, and the first few of them. A rule that comes up
    /// again and again is blamed twice at most, which leaves room for the others.
    #[cold]
    pub(super) fn blame(&self, mut cause: Box<Cause>, updates: &[&Update]) -> Box<Cause> {
        cause.location = updates.first().map(|first| self.target_name(first));
        for update in updates {
            let same_rule = cause.culprits.iter().filter(|old| old.source.is_same(&update.source));
            if cause.culprits.len() < MOST_BLAMED && same_rule.count() < 2 {
                cause = cause.blaming(&update.source, self.deed(&update.action));
            }
        }
        cause
    }

    fn target_name(&self, update: &Update) -> String {
        location_name(self.program, &update.location, &update.path)
    }

    fn deed(&self, action: &Action) -> String {
        let (operator, operands) = match action {
            Action::Assign(value) => return format!("assigns {}", abridged(value)),
            Action::Shared(operator, operands) => (*operator, &operands[..]),
        };
        match (operator, operands) {
            (Operator::Builtin(Builtin::Add), [n]) => format!("adds {}", abridged(n)),
            (Operator::Builtin(Builtin::Subtract), [n]) => format!("subtracts {}", abridged(n)),
            (Operator::Builtin(Builtin::Multiply), [n]) => format!("multiplies by {}", abridged(n)),
            (Operator::Builtin(builtin), _) => {
                format!("applies {}", applied(builtin.name(), operands))
            }
            (Operator::Declared(function), _) => {
                format!("applies {}", applied(&self.program[function].name.name(), operands))
            }
        }
    }
}
