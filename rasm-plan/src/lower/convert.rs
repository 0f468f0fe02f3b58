//! From one form of a number or a truth value to another, and to and from the tagged form.

use rasm_semantics::{Builtin, Kind};

use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Binary, Operand, Unary};
use crate::layout::{Encoding, Ordinal, Tag};

impl Ordinal {
    pub(super) fn numbers(self) -> Interval {
        Interval::new(self.low, self.high)
    }
}

impl<'a> Lower<'a> {
    pub(super) fn is_defined(&mut self, value: Val<'a>) -> Operand {
        match value {
            Val::Undef => Operand::FALSE,
            Val::Float { is_defined: true, .. } | Val::Constant(_) | Val::Listed(..) => {
                Operand::TRUE
            }
            Val::Float { number, .. } => self.b.equal(number, number),
            Val::Tagged { tag, .. } => self.b.is_set(tag),
            Val::Edited(edited) => self.b.known(edited.defined),
            Val::Bool { defined, .. }
            | Val::Ordinal { defined, .. }
            | Val::Tuple { defined, .. }
            | Val::Bits { defined, .. }
            | Val::Range { defined, .. }
            | Val::Object { defined, .. } => self.b.known(defined),
        }
    }

    pub(super) fn are_defined(&mut self, values: &[Val<'a>]) -> Operand {
        values.iter().fold(Operand::TRUE, |all, &value| {
            let defined = self.is_defined(value);
            self.b.and(all, defined)
        })
    }

    pub(super) fn is_undef(&mut self, value: Val<'a>) -> Operand {
        let defined = self.is_defined(value);
        self.b.not(defined)
    }

    /// `number`, but `0.0` for `-0.0`.
    pub(super) fn canonical(&mut self, number: Operand) -> Operand {
        let number = self.b.known(number);
        if self.is_canonical(number) {
            number
        } else {
            self.b.binary(Binary::Add, number, Operand::float(0.0))
        }
    }

    pub(super) fn is_canonical(&self, number: Operand) -> bool {
        matches!(number, Operand::Float(_)) && number != Operand::float(-0.0)
            || self.here.canonical.contains(&number)
    }

    /// The tag and the payload of `value`, which may take a temporary object.
    pub(super) fn tagged(&mut self, value: Val<'a>) -> [Operand; 2] {
        let (tag, payload) = match self.force(value) {
            Val::Undef => return [Operand::ZERO; 2],
            Val::Tagged { tag, payload } => return [tag, payload],
            Val::Bool { truth, .. } => (Tag::Bool, self.b.unary(Unary::Count, truth)),
            Val::Ordinal { tag, number, .. } => (tag, number),
            Val::Float { number, .. } => {
                let number = self.canonical(number);
                (Tag::Float, self.b.unary(Unary::ToBits, number))
            }
            Val::Object { handle, .. } => (Tag::Boxed, handle),
            Val::Constant(known) => (Tag::Boxed, self.pooled(known, &Encoding::TAGGED)),
            Val::Range { first, last, defined } => {
                let ends = [first, last].map(|end| Val::int(end, defined));
                (Tag::Boxed, self.apply_in_runtime(Builtin::RangeInclusive, &ends).operands()[1])
            }
            compound => {
                let (_, boxed) = self.converted(compound, &Encoding::TAGGED);
                (Tag::Boxed, boxed.operands()[1])
            }
        };
        let defined = self.is_defined(value);
        [tag.into(), payload].map(|word| self.b.select(defined, word, 0))
    }

    /// The tags and the payloads of `values`, one after the other.
    pub(super) fn all_tagged(&mut self, values: &[Val<'a>]) -> Vec<Operand> {
        values.iter().flat_map(|&value| self.tagged(value)).collect()
    }

    /// The value of a tag and a payload that other code has given.
    pub(super) fn untagged(&mut self, [tag, payload]: [Operand; 2]) -> Val<'a> {
        Val::Tagged { tag: self.b.narrowed(tag, Interval::new(0, Tag::Boxed as i64)), payload }
    }

    /// `value` without its tag, if that is known.
    pub(super) fn simplified(&mut self, value: Val<'a>) -> Val<'a> {
        let Val::Tagged { tag, .. } = value else { return value };
        match self.b.range(tag).single().and_then(|tag| Tag::ALL.get(tag as usize)) {
            Some(Tag::Undef) => Val::Undef,
            Some(Tag::Boxed) | None => value,
            Some(&tag) => self.view(value, tag),
        }
    }

    /// `value` where it has `tag`, which is not that of a box, and elsewhere `undef`.
    pub(super) fn view(&mut self, value: Val<'a>, tag: Tag) -> Val<'a> {
        let (defined, payload) = match value {
            _ if value.tag() == Some(tag) => return value,
            Val::Tagged { tag: own, payload } => (self.b.equal(own, tag), payload),
            _ => (Operand::FALSE, Operand::ZERO),
        };
        if tag == Tag::Float {
            let number = self.b.unary(Unary::FromBits, payload);
            return self.only_if(Val::Float { number, is_defined: true }, defined);
        }
        self.numbered(tag, payload, defined)
    }

    /// Like [`view`](Self::view), but stops for a value of another kind.
    pub(super) fn expect(&mut self, value: Val<'a>, tag: Tag) -> Val<'a> {
        let viewed = self.view(value, tag);
        if value.tag() != Some(tag) {
            let is_defined = self.is_defined(value);
            let is_own = match value {
                Val::Tagged { tag: own, .. } => self.b.equal(own, tag),
                _ => Operand::FALSE,
            };
            self.b.check_if(is_defined, is_own);
        }
        viewed
    }

    /// `value` as a truth value: whether it is `true`, and whether it is defined.
    pub(super) fn truth(&mut self, value: Val<'a>) -> [Operand; 2] {
        let operands = self.expect(value, Tag::Bool).operands();
        [operands[0], operands[1]]
    }

    /// `value` as an `Int`, with 0 for `undef`; and whether it is defined.
    pub(super) fn integer(&mut self, value: Val<'a>) -> [Operand; 2] {
        let operands = self.expect(value, Tag::Int).operands();
        [self.b.select(operands[1], operands[0], 0), self.b.known(operands[1])]
    }

    /// `value` as a double.
    pub(super) fn double(&mut self, value: Val<'a>) -> Operand {
        self.expect(value, Tag::Float).operands()[0]
    }

    /// The number of `value` among those of `of`, and whether it has one.
    pub(super) fn ordinal(&mut self, value: Val<'a>, of: Ordinal) -> [Operand; 2] {
        let operands = self.view(value, of.tag).operands();
        let number =
            if of.tag == Tag::Bool { self.b.unary(Unary::Count, operands[0]) } else { operands[0] };
        let is_within = self.b.is_within(number, of.numbers());
        [number, self.b.and(operands[1], is_within)]
    }

    /// The value with this number.
    pub(super) fn numbered(&mut self, tag: Tag, number: Operand, defined: Operand) -> Val<'a> {
        if tag != Tag::Bool {
            return Val::Ordinal { tag, number, defined };
        }
        let truth = self.b.is_set(number);
        Val::Bool { truth: self.b.and(truth, defined), defined }
    }

    /// `value` where `condition` holds, and elsewhere `undef`.
    pub(super) fn only_if(&mut self, value: Val<'a>, condition: Operand) -> Val<'a> {
        match (self.b.known(condition), value) {
            (Operand::TRUE, _) | (_, Val::Undef) => value,
            (_, Val::Bool { .. }) => self.map(value, &mut |this, own| this.b.and(own, condition)),
            (_, Val::Float { number, .. }) => {
                Val::float(self.b.select(condition, number, Operand::float(f64::NAN)))
            }
            (_, Val::Tagged { .. }) => {
                self.map(value, &mut |this, own| this.b.select(condition, own, 0))
            }
            (_, Val::Constant(_) | Val::Listed(..) | Val::Edited(_)) => {
                let built = self.materialised(value);
                self.only_if(built, condition)
            }
            _ => {
                let own = self.is_defined(value);
                let defined = self.b.and(own, condition);
                self.defined_if(value, defined)
            }
        }
    }

    /// `value` with another operand for whether it is defined, which must imply the present one
    /// wherever the value is used.
    pub(super) fn defined_if(&mut self, value: Val<'a>, defined: Operand) -> Val<'a> {
        match value {
            Val::Bool { truth, .. } => Val::Bool { truth, defined },
            Val::Ordinal { tag, number, .. } => Val::Ordinal { tag, number, defined },
            Val::Float { number, .. } if defined == Operand::TRUE => {
                Val::Float { number, is_defined: true }
            }
            Val::Tuple { parts, .. } => Val::Tuple { parts, defined },
            Val::Bits { of, mask, .. } => Val::Bits { of, mask, defined },
            Val::Range { first, last, .. } => Val::Range { first, last, defined },
            Val::Object { sort, element, handle, .. } => {
                Val::Object { sort, element, handle, defined }
            }
            other => other,
        }
    }

    /// `value`, of which the checker knows that it is of `kind`.
    pub(super) fn refined(&mut self, value: Val<'a>, kind: &Kind) -> Val<'a> {
        let tag = match kind {
            _ if value.tag().is_some() => return value,
            Kind::Bool => Tag::Bool,
            Kind::Int => Tag::Int,
            Kind::Float => Tag::Float,
            Kind::String => Tag::String,
            Kind::Symbol => Tag::Symbol,
            Kind::Enum(_) => Tag::Variant,
            _ => return self.simplified(value),
        };
        self.expect(value, tag)
    }
}
