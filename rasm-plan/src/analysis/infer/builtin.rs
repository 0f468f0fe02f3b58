//! What the operators and background functions give, on encodings.

use rasm_semantics::{Builtin, Collection};

use crate::build::{Interval, is_mask};
use crate::ir::Binary;
use crate::layout::{Encoding, Form, Ordinal, Tag};

/// The values of `builtin`, for operands of these encodings. Those for which it faults do not count.
pub(super) fn apply(builtin: Builtin, operands: &[Encoding]) -> Encoding {
    use Builtin::*;
    let may_be_undef = operands.iter().any(|operand| operand.is_optional);
    let result = match (builtin, operands) {
        (Equal | NotEqual, _) => return Encoding::BOOL,
        (In, [_, collection]) => return Encoding::BOOL.optional_if(collection.is_optional),
        (And | Or | Implies | Xor | Not | Less | LessOrEqual | Greater | GreaterOrEqual, _) => {
            Encoding::BOOL
        }
        _ if operands.iter().any(|operand| operand.form == Form::Nothing) => Encoding::NOTHING,
        (Add | Subtract | Multiply | Negate | Abs | Pow | Min | Max, _) => {
            on_numbers(builtin, operands)
        }
        (Div | Mod | BitAnd | BitOr | BitXor | Shl | Shr, _) => on_integers(builtin, operands),
        (Divide | Sqrt | Exp | Ln | Sin | Cos, _) => Encoding::FLOAT.optional_if(true),
        (Float, _) => Encoding::FLOAT,
        (Floor | Ceil | Round, _) => Encoding::INT,
        (Size | Count, _) => integers(Interval::new(0, i64::MAX)),
        (Range | RangeInclusive, [first, last]) => {
            let low = interval(first).low;
            let high = interval(last).high.saturating_sub((builtin == Range).into());
            let element =
                if low <= high { integers(Interval::new(low, high)) } else { Encoding::NOTHING };
            Encoding::collection(Collection::Set, element)
        }
        (String, _) => Ordinal::all(Tag::String).into(),
        (Concat, _) if operands.iter().any(|own| has_tag(own, Tag::String)) => {
            Ordinal::all(Tag::String).into()
        }
        (At, [whole, _]) if matches!(whole.form, Form::Tuple(_)) => {
            whole.parts().iter().fold(Encoding::UNDEF, |all, part| all.join(part))
        }
        (At | MinOf | MaxOf, [collection, ..]) => element_of(collection).optional_if(true),
        (Sum | FloatSum, [collection]) => sum_of(&element_of(collection), builtin == FloatSum),
        (_, [first, rest @ ..]) => on_collections(builtin, first, rest),
        _ => Encoding::TAGGED,
    };
    result.optional_if(may_be_undef)
}

fn on_collections(builtin: Builtin, first: &Encoding, rest: &[Encoding]) -> Encoding {
    use Builtin::*;
    let Form::Collection(sort, element) = &first.form else { return Encoding::TAGGED };
    match (builtin, rest) {
        (Insert | Append, [added]) => Encoding::collection(*sort, element.join(&added.required())),
        (Remove | Difference | Intersect, _) => first.required(),
        (Union | Concat, [other]) => Encoding::collection(*sort, element.join(&element_of(other))),
        (ToList, _) => Encoding::collection(Collection::List, (**element).clone()),
        (ToSet, _) => Encoding::collection(Collection::Set, (**element).clone()),
        (ToMultiset, _) => Encoding::collection(Collection::Multiset, (**element).clone()),
        _ => Encoding::TAGGED,
    }
}

/// The elements of collections.
pub(super) fn element_of(collection: &Encoding) -> Encoding {
    match &collection.form {
        Form::Collection(_, element) => (**element).clone(),
        Form::Tagged => Encoding::TAGGED,
        _ => Encoding::NOTHING,
    }
}

/// The sums of `summand`s. An empty sum is the integer 0, unless it `is_never_int`.
pub(super) fn sum_of(summand: &Encoding, is_never_int: bool) -> Encoding {
    match summand.form {
        Form::Nothing if is_never_int => summand.clone(),
        Form::Float if is_never_int => Encoding::FLOAT.optional_if(true),
        Form::Float | Form::Tagged => Encoding::TAGGED,
        _ => Encoding::INT.optional_if(summand.is_optional),
    }
}

fn has_tag(encoding: &Encoding, tag: Tag) -> bool {
    matches!(encoding.form, Form::Ordinal(of) if of.tag == tag)
}

fn interval(encoding: &Encoding) -> Interval {
    match encoding.form {
        Form::Ordinal(Ordinal { tag: Tag::Int, low, high }) => Interval::new(low, high),
        _ => Interval::ALL,
    }
}

fn integers(Interval { low, high }: Interval) -> Encoding {
    Ordinal { tag: Tag::Int, low, high }.into()
}

/// An operator whose operands are all of one kind, so that one of them tells which.
fn on_numbers(builtin: Builtin, operands: &[Encoding]) -> Encoding {
    if operands.iter().any(|operand| has_tag(operand, Tag::Int)) {
        on_integers(builtin, operands)
    } else if operands.iter().any(|operand| operand.form == Form::Float) {
        Encoding::FLOAT.optional_if(!matches!(builtin, Builtin::Min | Builtin::Max))
    } else if matches!(builtin, Builtin::Min | Builtin::Max) {
        operands[0].join(&operands[1])
    } else {
        Encoding::TAGGED
    }
}

fn on_integers(builtin: Builtin, operands: &[Encoding]) -> Encoding {
    use Builtin::*;
    let a = interval(&operands[0]);
    let b = operands.get(1).map_or(a, interval);
    let negated = Interval::of(Binary::CheckedSubtract, Interval::point(0), a);
    let range = match builtin {
        Add => Interval::of(Binary::CheckedAdd, a, b),
        Subtract => Interval::of(Binary::CheckedSubtract, a, b),
        Multiply => Interval::of(Binary::CheckedMultiply, a, b),
        Negate => negated,
        Abs => Interval::new(0, a.high.max(negated.high)),
        Min => Interval::of(Binary::Min, a, b),
        Max => Interval::of(Binary::Max, a, b),
        Mod if b.low >= 0 => Interval::new(0, b.high.max(1) - 1),
        Div if a.low >= 0 && b.low >= 0 => Interval::of(Binary::Divide, a, b),
        BitAnd if b.single().is_some_and(is_mask) => Interval::new(0, b.high),
        BitAnd => Interval::of(Binary::And, a, b),
        BitOr => Interval::of(Binary::Or, a, b),
        BitXor => Interval::of(Binary::Xor, a, b),
        Shr => Interval::of(Binary::ShiftRight, a, b),
        _ => Interval::ALL,
    };
    let may_be_undef = match builtin {
        Div | Mod => b.low <= 0 && b.high >= 0,
        Shl | Shr => !b.is_within(Interval::new(0, 63)),
        Pow => b.low < 0,
        _ => false,
    };
    integers(range).optional_if(may_be_undef)
}
