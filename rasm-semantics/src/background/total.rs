//! Sums that are exact for `Int`, and in the order given for `Float`.

use rasm_syntax::Value;

use super::overflow;
use crate::{Builtin, Outcome};

/// A `sum` in the making. It is `undef` if any summand is, whatever the kinds of the others.
#[derive(Clone, Debug, Default)]
pub struct Total(Partial);

#[derive(Clone, Debug, Default)]
enum Partial {
    #[default]
    Empty,
    /// Fewer than 2^64 summands cannot overflow this.
    Int(i128),
    Float(f64),
    /// The first summand of a wrong kind.
    Misfit(Value),
    Undef,
}

impl Total {
    /// Adds a summand.
    #[inline]
    pub fn add(&mut self, summand: &Value) {
        match (&mut self.0, summand) {
            (Partial::Int(sum), Value::Int(number)) => *sum += i128::from(*number),
            (Partial::Float(sum), Value::Float(number)) => *sum += number,
            (Partial::Empty, Value::Int(number)) => self.0 = Partial::Int(i128::from(*number)),
            (Partial::Empty, Value::Float(number)) => self.0 = Partial::Float(*number),
            (_, Value::Undef) => self.0 = Partial::Undef,
            (Partial::Misfit(_) | Partial::Undef, _) => {}
            _ => self.0 = Partial::Misfit(summand.clone()),
        }
    }

    /// The sum. Of nothing it is `0.0` if the summands are `known_floats`, and otherwise `0`.
    pub fn finish(self, known_floats: bool) -> Outcome<Value> {
        match self.0 {
            Partial::Empty if known_floats => Ok(Value::Float(0.0)),
            Partial::Empty => Ok(Value::Int(0)),
            Partial::Int(sum) => {
                i64::try_from(sum).map(Value::Int).map_err(|_| overflow(&format!("the sum {sum}")))
            }
            Partial::Float(sum) => Ok(Value::float(sum)),
            Partial::Undef => Ok(Value::Undef),
            Partial::Misfit(summand) => {
                let mut cause = Builtin::Sum.misapplied(&[summand]);
                cause.help = Some("the summands must be all Int or all Float".into());
                Err(cause)
            }
        }
    }

    /// The sum of `low..=high`, which is not empty.
    pub(super) fn of_range(low: i64, high: i64) -> Self {
        let (low, high) = (i128::from(low), i128::from(high));
        Self(Partial::Int((low + high).saturating_mul(high - low + 1) / 2))
    }
}
