//! The background: the operators and functions that every machine has (the paper's section 2.2).

mod abridge;
mod collections;
mod definition;
mod numbers;
mod sets;
mod template;
mod text;
mod total;
mod trees;

use std::mem;

use rasm_syntax::{Limit, Value};

pub use abridge::abridged;
pub(crate) use abridge::{applied, described};
pub(crate) use definition::definition_in;
pub use definition::{definition_node, definition_path};
pub(crate) use numbers::overflow;
pub use template::fill_template;
pub use total::Total;

use crate::{Builtin, Cause, FaultKind, Meter, Outcome, Program};

impl Builtin {
    /// Its value for `arguments`. The right side of `and`, `or` and `implies` is not looked at if
    /// the left decides.
    #[inline]
    pub fn apply(
        self,
        arguments: &[Value],
        program: &Program,
        meter: &mut Meter,
    ) -> Outcome<Value> {
        match *arguments {
            [Value::Int(a), Value::Int(b)] => self.on_ints(a, b),
            [Value::Float(a), Value::Float(b)] => self.on_floats(a, b),
            _ => self.on_values(arguments, program, meter),
        }
    }

    /// `self(old, operands…)`. A collection that nothing else refers to is changed in place.
    pub fn apply_to(
        self,
        old: Value,
        operands: &[Value],
        program: &Program,
        meter: &mut Meter,
    ) -> Outcome<Value> {
        match (self, operands) {
            (Self::Insert | Self::Remove | Self::Append, [element])
                if !old.is_undef() && !element.is_undef() =>
            {
                self.with_element(old, element, meter)
            }
            (_, [operand]) => self.apply(&[old, operand.clone()], program, meter),
            _ => self.apply(&[&[old], operands].concat(), program, meter),
        }
    }

    /// The value of `and`, `or` or `implies`, if its left side is enough to tell.
    #[inline]
    pub fn decided_by(self, left: &Value) -> Outcome<Option<bool>> {
        match (self, left) {
            (Self::And, Value::Bool(false)) => Ok(Some(false)),
            (Self::Or, Value::Bool(true)) | (Self::Implies, Value::Bool(false)) => Ok(Some(true)),
            (_, Value::Bool(_) | Value::Undef) => Ok(None),
            _ => Err(self.misapplied(std::slice::from_ref(left))),
        }
    }

    fn on_values(
        self,
        arguments: &[Value],
        program: &Program,
        meter: &mut Meter,
    ) -> Outcome<Value> {
        use Builtin::*;
        use rasm_syntax::Value as V;
        match (self, arguments) {
            // These alone are not strict.
            (And | Or | Implies, [left, right]) => self.connect(left, right),
            (Equal, [a, b]) => Ok(equal(a, b, meter)?.into()),
            (NotEqual, [a, b]) => Ok((!equal(a, b, meter)?).into()),
            (In, [_, V::List(_) | V::Set(_) | V::Multiset(_)]) => {
                self.on_collections(arguments, meter)
            }
            _ if arguments.iter().any(V::is_undef) => Ok(V::Undef),

            (Not, [V::Bool(a)]) => Ok(V::Bool(!a)),
            (Xor, [V::Bool(a), V::Bool(b)]) => Ok(V::Bool(a != b)),
            (Less | LessOrEqual | Greater | GreaterOrEqual | Min | Max, [a, b]) => self.order(a, b),
            (
                Negate | Abs | Float | Floor | Ceil | Round | Sqrt | Exp | Ln | Sin | Cos,
                [number],
            ) => self.on_number(number),
            (Size | Concat | Symbol, [V::String(_), ..]) | (String, _) => {
                self.on_text(arguments, meter)
            }
            (Insert | Remove | Append, [collection, element]) => {
                self.with_element(collection.clone(), element, meter)
            }
            (
                MinOf | MaxOf | Sum | FloatSum | Size | At | Count | Union | Intersect | Difference
                | Concat | ToList | ToSet | ToMultiset,
                _,
            ) => self.on_collections(arguments, meter),
            _ => self.on_trees(arguments, program, meter),
        }
    }

    /// Kleene's connectives.
    fn connect(self, left: &Value, right: &Value) -> Outcome<Value> {
        if let Some(truth) = self.decided_by(left)? {
            return Ok(Value::Bool(truth));
        }
        let deciding = self != Self::And;
        match *right {
            Value::Bool(truth) if truth == deciding || !left.is_undef() => Ok(Value::Bool(truth)),
            Value::Bool(_) | Value::Undef => Ok(Value::Undef),
            _ => Err(self.misapplied(&[left.clone(), right.clone()])),
        }
    }

    fn order(self, a: &Value, b: &Value) -> Outcome<Value> {
        if mem::discriminant(a) != mem::discriminant(b) || a.kind_name() != b.kind_name() {
            return Err(self.misapplied(&[a.clone(), b.clone()]));
        }
        Ok(match self {
            Self::Less => Value::Bool(a < b),
            Self::LessOrEqual => Value::Bool(a <= b),
            Self::Greater => Value::Bool(a > b),
            Self::GreaterOrEqual => Value::Bool(a >= b),
            Self::Min | Self::MinOf => a.min(b).clone(),
            _ => a.max(b).clone(),
        })
    }

    /// The fault for operands of the wrong kinds.
    #[cold]
    pub(crate) fn misapplied(self, operands: &[Value]) -> Box<Cause> {
        let given: Vec<String> = operands.iter().map(described).collect();
        let message = format!("`{}` cannot take {}", self.name(), given.join(" and "));
        let mut cause = Cause::new(FaultKind::Type, message);
        if let [Value::Int(_), Value::Float(_)] | [Value::Float(_), Value::Int(_)] = operands {
            let help = "Int and Float never mix: convert with `float`, `floor`, `ceil` or `round`";
            cause.help = Some(help.into());
        }
        cause.values = operands.to_vec();
        cause
    }
}

/// Unequal values mostly differ early, so only equal ones are charged for their size.
fn equal(a: &Value, b: &Value, meter: &mut Meter) -> Outcome<bool> {
    const PARTS_PER_UNIT: u64 = 8;
    let is_equal = a == b;
    match (a, b) {
        (Value::Tree(a), Value::Tree(b)) if a.is_same(b) => {}
        (Value::Set(set), _) if set.as_range().is_some() => {}
        _ if is_equal => {
            let parts = a.extent().stored_size().max(b.extent().stored_size());
            meter.work(parts / PARTS_PER_UNIT)?;
        }
        _ => {}
    }
    Ok(is_equal)
}

/// Accounts for a value of `parts` parts before it is built.
fn make_room(parts: u64, meter: &mut Meter) -> Outcome<()> {
    check_room(parts, meter)?;
    meter.work(parts)
}

/// Fails unless a value of `parts` parts is within the limits on size and memory.
fn check_room(parts: u64, meter: &mut Meter) -> Outcome<()> {
    if parts > meter.limits.value_size {
        return Err(meter.exceeded(Limit::ValueSize));
    }
    // Whoever gets the value holds it, so this only asks whether it would fit.
    let bytes = parts.saturating_mul(size_of::<Value>() as u64);
    meter.hold(bytes)?;
    meter.release(bytes);
    Ok(())
}
