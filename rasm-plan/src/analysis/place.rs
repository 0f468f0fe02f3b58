//! Where an update may fall, in terms of the variables around it.

use rasm_semantics::{Body, Builtin, Program, Role, TermForm, TermId, VariableId};
use rasm_syntax::{Value, deeper};

/// An argument of an update: `variable`, or zero, plus something from `low` to `high`.
///
/// Values other than integers have numbers too. Two of different kinds may share one, which can only
/// make places seem to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Coordinate {
    pub(super) variable: Option<VariableId>,
    pub(super) low: i64,
    pub(super) high: i64,
}

impl Coordinate {
    pub(super) const ANY: Self = Self { variable: None, low: i64::MIN, high: i64::MAX };

    fn constant(number: i64) -> Self {
        Self { variable: None, low: number, high: number }
    }

    pub(super) fn of(program: &Program, body: &Body, term: TermId) -> Self {
        deeper(|| Self::exactly(program, body, term)).unwrap_or(Self::ANY)
    }

    fn exactly(program: &Program, body: &Body, term: TermId) -> Option<Self> {
        let (builtin, operands) = match &body[term].form {
            TermForm::Variable(variable) => {
                return Some(Self { variable: Some(*variable), low: 0, high: 0 });
            }
            TermForm::Apply(builtin, operands) => (builtin, operands),
            _ => return number_of(constant_of(program, body, term)?).map(Self::constant),
        };
        let operand = |position: usize| Some(Self::of(program, body, *operands.get(position)?));
        match builtin {
            Builtin::Add => operand(0)?.plus(operand(1)?),
            Builtin::Subtract => {
                operand(0)?.plus(Self::constant(operand(1)?.number()?.checked_neg()?))
            }
            _ => integer_of(program, body, term).map(Self::constant),
        }
    }

    /// The values of a domain, if they are known to be consecutive.
    pub(super) fn span(program: &Program, body: &Body, domain: TermId) -> Option<Self> {
        let number = |term| integer_of(program, body, term);
        let (low, high) = match (&body[domain].form, constant_of(program, body, domain)) {
            (TermForm::Apply(Builtin::Range, ends), _) => {
                (number(ends[0])?, number(ends[1])?.checked_sub(1)?)
            }
            (TermForm::Apply(Builtin::RangeInclusive, ends), _) => {
                (number(ends[0])?, number(ends[1])?)
            }
            (_, Some(Value::Set(set))) => set.as_range()?.into_inner(),
            _ => return None,
        };
        (low <= high).then_some(Self { variable: None, low, high })
    }

    fn number(self) -> Option<i64> {
        (self.variable.is_none() && self.is_point()).then_some(self.low)
    }

    /// Whether it is one value, once its variable has one.
    pub(super) fn is_point(self) -> bool {
        self.low == self.high
    }

    pub(super) fn count(self) -> u64 {
        self.high.abs_diff(self.low).saturating_add(1)
    }

    fn plus(self, other: Self) -> Option<Self> {
        if self.variable.is_some() && other.variable.is_some()
            || self == Self::ANY
            || other == Self::ANY
        {
            return None;
        }
        let (low, high) = (self.low.checked_add(other.low)?, self.high.checked_add(other.high)?);
        Some(Self { variable: self.variable.or(other.variable), low, high })
    }

    /// This, with `value` in place of its variable.
    pub(super) fn at(self, value: Self) -> Self {
        Self { variable: None, ..self }.plus(value).unwrap_or(Self::ANY)
    }

    pub(super) fn is_apart_from(self, other: Self) -> bool {
        self.variable == other.variable && (self.high < other.low || other.high < self.low)
    }
}

/// The value of a literal or a constant.
pub(super) fn constant_of<'a>(
    program: &'a Program,
    body: &'a Body,
    term: TermId,
) -> Option<&'a Value> {
    match &body[term].form {
        TermForm::Literal(value) => Some(value),
        TermForm::Call(function, _) => match &program[*function].role {
            Role::Constant(value) => Some(value),
            _ => None,
        },
        _ => None,
    }
}

/// The value of arithmetic on integer constants.
pub(super) fn integer_of(program: &Program, body: &Body, term: TermId) -> Option<i64> {
    let TermForm::Apply(builtin, operands) = &body[term].form else {
        return if let Value::Int(number) = constant_of(program, body, term)? {
            Some(*number)
        } else {
            None
        };
    };
    let operand = |position: usize| deeper(|| integer_of(program, body, operands[position]));
    match builtin {
        Builtin::Add => operand(1)?.checked_add(operand(0)?),
        Builtin::Subtract => operand(1)?.checked_neg()?.checked_add(operand(0)?),
        Builtin::Multiply => operand(1)?.checked_mul(operand(0)?),
        Builtin::Div => operand(0)?.checked_div_euclid(operand(1).filter(|&divisor| divisor > 0)?),
        Builtin::Negate => operand(0)?.checked_neg(),
        _ => None,
    }
}

fn number_of(value: &Value) -> Option<i64> {
    match value {
        Value::Int(number) => Some(*number),
        Value::Bool(truth) => Some((*truth).into()),
        Value::Variant(variant) => Some(variant.index() as i64),
        _ => None,
    }
}
