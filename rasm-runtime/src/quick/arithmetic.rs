//! Arithmetic on integers, as one instruction for a whole term.
//!
//! An ordinary instruction looks at the tags of its operands, and writes a whole `Value`. Formulas
//! are most of what rewrites make, so a term of several integer operators becomes a *formula*
//! instead: a few operations on an accumulator, which never holds anything but an `i64`. If an
//! operand is no integer, or an operation has no result, the interpreter evaluates the term. It is
//! free of effects, so nothing has to be undone.

use rasm_semantics::{Body, Builtin, FunctionId, Kind, TermForm, TermId};
use rasm_syntax::Value;

use super::immediate::Immediate;
use super::instruction::Register;
use super::scalars;
use crate::store::View;

/// The partial results that a formula can put aside.
const SPILLS: usize = 8;
/// A deeper term is not worth a look at the stack, and is split by the ordinary translation.
const DEEPEST: usize = 24;

/// One operation on the accumulator. Each kind of operand has its own, so that an operation takes
/// one dispatch and no other branch.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    /// Puts the accumulator aside in a slot, and loads a variable.
    Start(Register, u8),
    /// Likewise for a function without arguments.
    StartWithScalar(FunctionId, u8),
    Add(i64),
    Multiply(i64),
    /// From the constant.
    SubtractFrom(i64),
    Min(i64),
    Max(i64),
    /// By a positive constant.
    Div(i64),
    /// Likewise.
    Mod(i64),
    Abs,
    AddVariable(Register),
    SubtractVariable(Register),
    SubtractFromVariable(Register),
    MultiplyVariable(Register),
    MinVariable(Register),
    MaxVariable(Register),
    AddSlot(u8),
    SubtractFromSlot(u8),
    MultiplySlot(u8),
    MinSlot(u8),
    MaxSlot(u8),
}

/// What a term has come to.
#[derive(Clone, Copy)]
enum Source {
    Constant(i64),
    Variable(Register),
    Accumulator,
}

/// Appends the formula for `term` to `operations`, unless it has none, or none that would pay.
pub(super) fn translate(body: &Body, term: TermId, operations: &mut Vec<Operation>) -> bool {
    let start = operations.len();
    let is_formula = body[term].kind == Kind::Int
        && matches!(source(body, term, 0, DEEPEST, operations), Some(Source::Accumulator));
    if !is_formula {
        operations.truncate(start);
    }
    is_formula
}

/// Translates `term`. The slots below `slot` are in use.
fn source(
    body: &Body,
    term: TermId,
    slot: u8,
    levels: usize,
    operations: &mut Vec<Operation>,
) -> Option<Source> {
    let (builtin, operands) = match &body[term].form {
        &TermForm::Literal(Value::Int(number)) => return Some(Source::Constant(number)),
        TermForm::Variable(variable) => return Some(Source::Variable(variable.0)),
        _ if usize::from(slot) >= SPILLS => return None,
        TermForm::Read(function, arguments)
            if arguments.is_empty() && body[term].kind == Kind::Int =>
        {
            operations.push(Operation::StartWithScalar(*function, slot));
            return Some(Source::Accumulator);
        }
        TermForm::Apply(builtin, operands) => (*builtin, &operands[..]),
        _ => return None,
    };
    let levels = levels.checked_sub(1)?;
    let left = source(body, *operands.first()?, slot, levels, operations)?;
    let operation = match (builtin, operands) {
        (Builtin::Abs, [_]) => (left, Operation::Abs),
        (Builtin::Negate, [_]) => (left, Operation::SubtractFrom(0)),
        (_, &[_, right]) => {
            let next_slot = slot + u8::from(matches!(left, Source::Accumulator));
            match (left, source(body, right, next_slot, levels, operations)?) {
                (Source::Constant(a), Source::Constant(b)) => {
                    return with_constant(builtin, b)?.on_constant(a).map(Source::Constant);
                }
                (own, Source::Constant(b)) => (own, with_constant(builtin, b)?),
                (Source::Constant(a), own) if builtin == Builtin::Subtract => {
                    (own, Operation::SubtractFrom(a))
                }
                (Source::Constant(_), _) if matches!(builtin, Builtin::Div | Builtin::Mod) => {
                    return None;
                }
                (Source::Constant(a), own) => (own, with_constant(builtin, a)?),
                (own, Source::Variable(b)) => (own, with_variable(builtin, b)?),
                (Source::Variable(a), own) if builtin == Builtin::Subtract => {
                    (own, Operation::SubtractFromVariable(a))
                }
                (Source::Variable(a), own) => (own, with_variable(builtin, a)?),
                (_, own) => (own, with_slot(builtin, next_slot)?),
            }
        }
        _ => return None,
    };
    match operation {
        (Source::Constant(number), operation) => {
            return operation.on_constant(number).map(Source::Constant);
        }
        (Source::Variable(variable), operation) => {
            operations.extend([Operation::Start(variable, slot), operation])
        }
        (Source::Accumulator, operation) => operations.push(operation),
    }
    Some(Source::Accumulator)
}

/// `builtin` with `constant` as its right operand.
fn with_constant(builtin: Builtin, constant: i64) -> Option<Operation> {
    Some(match builtin {
        Builtin::Add => Operation::Add(constant),
        Builtin::Subtract => Operation::Add(constant.checked_neg()?),
        Builtin::Multiply => Operation::Multiply(constant),
        Builtin::Min => Operation::Min(constant),
        Builtin::Max => Operation::Max(constant),
        Builtin::Div if constant > 0 => Operation::Div(constant),
        Builtin::Mod if constant > 0 => Operation::Mod(constant),
        _ => return None,
    })
}

/// `builtin` with a variable as its right operand.
fn with_variable(builtin: Builtin, variable: Register) -> Option<Operation> {
    Some(match builtin {
        Builtin::Add => Operation::AddVariable(variable),
        Builtin::Subtract => Operation::SubtractVariable(variable),
        Builtin::Multiply => Operation::MultiplyVariable(variable),
        Builtin::Min => Operation::MinVariable(variable),
        Builtin::Max => Operation::MaxVariable(variable),
        _ => return None,
    })
}

/// `builtin` with a slot as its left operand.
fn with_slot(builtin: Builtin, slot: u8) -> Option<Operation> {
    Some(match builtin {
        Builtin::Add => Operation::AddSlot(slot),
        Builtin::Subtract => Operation::SubtractFromSlot(slot),
        Builtin::Multiply => Operation::MultiplySlot(slot),
        Builtin::Min => Operation::MinSlot(slot),
        Builtin::Max => Operation::MaxSlot(slot),
        _ => return None,
    })
}

/// The value of a formula, unless the interpreter has to find it.
#[inline(always)]
pub(super) fn evaluate(formula: &[Operation], registers: &[Value], state: View) -> Option<i64> {
    let scalar = |function| match scalars::number(state, function) {
        Some(Immediate::Int(number)) => Some(number),
        _ => optional_scalar(state, function),
    };
    let mut slots = [0; SPILLS];
    formula.iter().try_fold(0, |accumulator, operation| {
        operation.apply(accumulator, registers, scalar, &mut slots)
    })
}

/// The value of a scalar whose layout can hold more than integers, if it is one.
#[cold]
fn optional_scalar(state: View, function: FunctionId) -> Option<i64> {
    if let Value::Int(number) = state.scalar(function) { Some(number) } else { None }
}

impl Operation {
    fn on_constant(self, number: i64) -> Option<i64> {
        self.apply(number, &[], |_| None, &mut [0; SPILLS])
    }

    #[inline(always)]
    fn apply(
        self,
        accumulator: i64,
        registers: &[Value],
        scalar: impl Fn(FunctionId) -> Option<i64>,
        slots: &mut [i64; SPILLS],
    ) -> Option<i64> {
        let variable = |register: Register| match registers.get(register as usize) {
            Some(&Value::Int(number)) => Some(number),
            _ => None,
        };
        // The remainder changes nothing, and spares the bounds check.
        let slot = |own: u8| usize::from(own) % SPILLS;
        match self {
            Self::Start(register, own) => {
                slots[slot(own)] = accumulator;
                variable(register)
            }
            Self::StartWithScalar(function, own) => {
                slots[slot(own)] = accumulator;
                scalar(function)
            }
            Self::Add(constant) => accumulator.checked_add(constant),
            Self::Multiply(constant) => accumulator.checked_mul(constant),
            Self::SubtractFrom(constant) => constant.checked_sub(accumulator),
            Self::Min(constant) => Some(accumulator.min(constant)),
            Self::Max(constant) => Some(accumulator.max(constant)),
            // With a positive divisor, Euclid's division rounds down.
            Self::Div(constant) => accumulator.checked_div_euclid(constant),
            Self::Mod(constant) => accumulator.checked_rem_euclid(constant),
            Self::Abs => accumulator.checked_abs(),
            Self::AddVariable(register) => accumulator.checked_add(variable(register)?),
            Self::SubtractVariable(register) => accumulator.checked_sub(variable(register)?),
            Self::SubtractFromVariable(register) => variable(register)?.checked_sub(accumulator),
            Self::MultiplyVariable(register) => accumulator.checked_mul(variable(register)?),
            Self::MinVariable(register) => Some(accumulator.min(variable(register)?)),
            Self::MaxVariable(register) => Some(accumulator.max(variable(register)?)),
            Self::AddSlot(own) => accumulator.checked_add(slots[slot(own)]),
            Self::SubtractFromSlot(own) => slots[slot(own)].checked_sub(accumulator),
            Self::MultiplySlot(own) => accumulator.checked_mul(slots[slot(own)]),
            Self::MinSlot(own) => Some(accumulator.min(slots[slot(own)])),
            Self::MaxSlot(own) => Some(accumulator.max(slots[slot(own)])),
        }
    }
}
