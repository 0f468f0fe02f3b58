//! From one form of a value to another, and whether a value is of a type.

use rasm_semantics::{FunctionId, Kind, Type};

use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Binary, Helper, Operand, Unary};
use crate::layout::{Ordinal, Tag};

/// The result type of a function, in place of the position of a parameter.
pub(super) const RESULT: i64 = -1;

impl Ordinal {
    pub(super) fn numbers(self) -> Interval {
        Interval::new(self.low, self.high)
    }
}

impl Lower<'_> {
    pub(super) fn is_defined(&mut self, value: Val) -> Operand {
        match value {
            Val::Undef => Operand::FALSE,
            Val::Float { is_defined: true, .. } => Operand::TRUE,
            Val::Bool { defined, .. } | Val::Ordinal { defined, .. } => self.b.known(defined),
            Val::Float { number, .. } => self.b.equal(number, number),
            Val::Tagged { tag, .. } => self.b.is_set(tag),
        }
    }

    pub(super) fn is_undef(&mut self, value: Val) -> Operand {
        let defined = self.is_defined(value);
        self.b.not(defined)
    }

    pub(super) fn is_boxed(&mut self, value: Val) -> Operand {
        match value {
            Val::Tagged { tag, .. } => self.b.equal(tag, Tag::Boxed),
            _ => Operand::FALSE,
        }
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

    pub(super) fn tagged(&mut self, value: Val) -> [Operand; 2] {
        let (tag, payload) = match value {
            Val::Undef => return [Operand::ZERO; 2],
            Val::Tagged { tag, payload } => return [tag, payload],
            Val::Bool { truth, .. } => (Tag::Bool, self.b.unary(Unary::Count, truth)),
            Val::Ordinal { tag, number, .. } => (tag, number),
            Val::Float { number, .. } => {
                let number = self.canonical(number);
                (Tag::Float, self.b.unary(Unary::ToBits, number))
            }
        };
        let defined = self.is_defined(value);
        [tag.into(), payload].map(|word| self.b.select(defined, word, 0))
    }

    /// `value` without its tag, if that is known.
    pub(super) fn simplified(&mut self, value: Val) -> Val {
        let Val::Tagged { tag, .. } = value else { return value };
        let known = self.b.range(tag).single().and_then(|tag| Tag::ALL.get(tag as usize));
        match known {
            Some(Tag::Undef) => Val::Undef,
            Some(Tag::Reserve | Tag::Boxed) | None => value,
            Some(&tag) => self.view(value, tag),
        }
    }

    /// `value` where it has `tag`, which is that of a number or a truth value, and elsewhere `undef`.
    pub(super) fn view(&mut self, value: Val, tag: Tag) -> Val {
        let (defined, payload) = match value {
            _ if value.tag() == Some(tag) => return value,
            Val::Tagged { tag: own, payload } => (self.b.equal(own, tag), payload),
            _ => (Operand::FALSE, Operand::ZERO),
        };
        match tag {
            Tag::Bool => {
                let truth = self.b.is_set(payload);
                Val::Bool { truth: self.b.and(defined, truth), defined }
            }
            Tag::Float => {
                let number = self.b.unary(Unary::FromBits, payload);
                self.only_if(Val::Float { number, is_defined: true }, defined)
            }
            _ => Val::Ordinal { tag, number: payload, defined },
        }
    }

    /// Like [`view`](Self::view), but stops for a value of another kind.
    pub(super) fn expect(&mut self, value: Val, tag: Tag) -> Val {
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
    pub(super) fn truth(&mut self, value: Val) -> [Operand; 2] {
        let operands = self.expect(value, Tag::Bool).operands();
        [operands[0], operands[1]]
    }

    /// `value` as an `Int`, with 0 for `undef`; and whether it is defined.
    pub(super) fn integer(&mut self, value: Val) -> [Operand; 2] {
        let operands = self.expect(value, Tag::Int).operands();
        [self.b.select(operands[1], operands[0], 0), self.b.known(operands[1])]
    }

    /// `value` as a double.
    pub(super) fn double(&mut self, value: Val) -> Operand {
        self.expect(value, Tag::Float).operands()[0]
    }

    /// The number of `value` among those of `of`, and whether it has one.
    pub(super) fn ordinal(&mut self, value: Val, of: Ordinal) -> [Operand; 2] {
        let operands = self.view(value, of.tag).operands();
        let number =
            if of.tag == Tag::Bool { self.b.unary(Unary::Count, operands[0]) } else { operands[0] };
        let is_within = self.b.is_within(number, of.numbers());
        [number, self.b.and(operands[1], is_within)]
    }

    /// The value with this number.
    pub(super) fn numbered(&mut self, tag: Tag, number: Operand, defined: Operand) -> Val {
        if tag != Tag::Bool {
            return Val::Ordinal { tag, number, defined };
        }
        let truth = self.b.is_set(number);
        Val::Bool { truth: self.b.and(truth, defined), defined }
    }

    /// `value` where `condition` holds, and elsewhere `undef`.
    pub(super) fn only_if(&mut self, value: Val, condition: Operand) -> Val {
        match value {
            _ if self.b.known(condition) == Operand::TRUE => value,
            Val::Undef | Val::Bool { .. } => value.map(|operand| self.b.and(operand, condition)),
            Val::Ordinal { tag, number, defined } => {
                Val::Ordinal { tag, number, defined: self.b.and(defined, condition) }
            }
            Val::Float { number, .. } => {
                Val::float(self.b.select(condition, number, Operand::float(f64::NAN)))
            }
            Val::Tagged { .. } => value.map(|operand| self.b.select(condition, operand, 0)),
        }
    }

    /// `value`, of which the checker knows that it is of `kind`.
    pub(super) fn refined(&mut self, value: Val, kind: &Kind) -> Val {
        match (value, kind) {
            (Val::Tagged { .. }, Kind::Bool) => self.expect(value, Tag::Bool),
            (Val::Tagged { .. }, Kind::Int) => self.expect(value, Tag::Int),
            (Val::Tagged { .. }, Kind::Float) => self.expect(value, Tag::Float),
            (Val::Tagged { .. }, Kind::Enum(_)) => self.expect(value, Tag::Variant),
            _ => self.simplified(value),
        }
    }

    /// Whether `value` is of the type at `position` of `function`, and what it then is.
    pub(super) fn admit(
        &mut self,
        value: Val,
        function: FunctionId,
        position: i64,
    ) -> (Operand, Val) {
        let declared = &self.program[function];
        let of = declared.parameters.get(position as usize).unwrap_or(&declared.result);
        let is_optional = matches!(of, Type::Optional(_));
        let (is_proper, narrowed) = match (of.required(), Ordinal::of(of, &self.program.statics)) {
            (Type::Any, _) => return (Operand::TRUE, value),
            (_, Some(ordinal)) => {
                let [number, has_one] = self.ordinal(value, ordinal);
                let defined = if is_optional { has_one } else { Operand::TRUE };
                let number = self.b.select(defined, number, ordinal.low);
                (has_one, self.numbered(ordinal.tag, number, defined))
            }
            (Type::Float, _) => {
                let viewed = self.view(value, Tag::Float);
                let number = viewed.operands()[0];
                (
                    self.is_defined(viewed),
                    if is_optional { viewed } else { Val::Float { number, is_defined: true } },
                )
            }
            _ if value.tag().is_some() => (Operand::FALSE, Val::Undef),
            _ => {
                let [_, admits] =
                    self.helper(Helper::Admits, &[function.into(), position.into()], &[value]);
                (self.b.is_set(admits), value)
            }
        };
        let is_undef = if is_optional { self.is_undef(value) } else { Operand::FALSE };
        (self.b.or(is_proper, is_undef), narrowed)
    }

    /// `value`, which must be of the type at `position` of `function`.
    pub(super) fn admitted(&mut self, value: Val, function: FunctionId, position: i64) -> Val {
        let (is_admitted, narrowed) = self.admit(value, function, position);
        self.b.check(is_admitted);
        narrowed
    }
}
