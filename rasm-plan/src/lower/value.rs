//! Values while they are compiled.

use rasm_semantics::{Kind, Statics};
use rasm_syntax::Value;
use smallvec::{SmallVec, smallvec};

use super::Lower;
use crate::build::{Branching, Interval};
use crate::ir::{Operand, Ty, Unary, Var};
use crate::layout::Tag;

/// What a term has become.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Val {
    Undef,
    /// A truth value, or `undef` with `truth` false.
    Bool {
        truth: Operand,
        defined: Operand,
    },
    /// An `Int` or a variant, or `undef` with any number.
    Ordinal {
        tag: Tag,
        number: Operand,
        defined: Operand,
    },
    /// A double, which may be `-0.0`. A NaN is `undef`, and there is none if it `is_defined`.
    Float {
        number: Operand,
        is_defined: bool,
    },
    /// Any value. The payload of a boxed one is a handle.
    Tagged {
        tag: Operand,
        payload: Operand,
    },
}

impl From<Tag> for Operand {
    fn from(tag: Tag) -> Self {
        Self::Int(tag as i64)
    }
}

impl Val {
    pub(super) fn bool(truth: Operand) -> Self {
        Self::Bool { truth, defined: Operand::TRUE }
    }

    pub(super) fn int(number: Operand, defined: Operand) -> Self {
        Self::Ordinal { tag: Tag::Int, number, defined }
    }

    pub(super) fn float(number: Operand) -> Self {
        Self::Float { number, is_defined: false }
    }

    /// `value`, unless it is boxed.
    pub(super) fn constant(value: &Value, statics: &Statics) -> Option<Self> {
        let (tag, payload) = Tag::split(value, statics)?;
        Some(match tag {
            Tag::Undef => Self::Undef,
            Tag::Bool => Self::bool(Operand::Bool(payload != 0)),
            Tag::Float => Self::Float { number: Operand::Float(payload as u64), is_defined: true },
            Tag::Int | Tag::Variant => {
                Self::Ordinal { tag, number: payload.into(), defined: Operand::TRUE }
            }
            Tag::Reserve | Tag::Boxed => Self::Tagged { tag: tag.into(), payload: payload.into() },
        })
    }

    /// The tag that it has unless it is `undef`, if that is known.
    pub(super) fn tag(self) -> Option<Tag> {
        match self {
            Self::Undef => Some(Tag::Undef),
            Self::Bool { .. } => Some(Tag::Bool),
            Self::Ordinal { tag, .. } => Some(tag),
            Self::Float { .. } => Some(Tag::Float),
            Self::Tagged { .. } => None,
        }
    }

    /// The same kind of value, with other operands.
    pub(super) fn map(self, mut change: impl FnMut(Operand) -> Operand) -> Self {
        match self {
            Self::Undef => self,
            Self::Bool { truth, defined } => {
                Self::Bool { truth: change(truth), defined: change(defined) }
            }
            Self::Ordinal { tag, number, defined } => {
                Self::Ordinal { tag, number: change(number), defined: change(defined) }
            }
            Self::Float { number, is_defined } => {
                Self::Float { number: change(number), is_defined }
            }
            Self::Tagged { tag, payload } => {
                Self::Tagged { tag: change(tag), payload: change(payload) }
            }
        }
    }

    pub(super) fn operands(self) -> SmallVec<[Operand; 2]> {
        let mut all = smallvec![];
        self.map(|operand| {
            all.push(operand);
            operand
        });
        all
    }
}

/// Variables in which the arms of a branch, or the iterations of a loop, leave a value.
pub(super) struct Merge {
    tag: Option<Tag>,
    vars: [Var; 2],
    /// Whether no `Float` so far could be a NaN.
    is_defined: bool,
}

/// Values on their way to other code, as integers. Their kinds, ranges and constants stay known.
pub(super) struct Packing {
    values: Vec<Val>,
    words: Vec<(Ty, Interval)>,
}

impl Packing {
    pub(super) fn len(&self) -> usize {
        self.words.len()
    }
}

impl Lower<'_> {
    /// Variables for values of `kind`.
    pub(super) fn merge(&mut self, kind: &Kind) -> Merge {
        let (tag, types) = match kind {
            Kind::Bool => (Some(Tag::Bool), [Ty::Bool, Ty::Bool]),
            Kind::Int => (Some(Tag::Int), [Ty::Int, Ty::Bool]),
            Kind::Enum(_) => (Some(Tag::Variant), [Ty::Int, Ty::Bool]),
            Kind::Float => (Some(Tag::Float), [Ty::Float, Ty::Bool]),
            _ => (None, [Ty::Int, Ty::Int]),
        };
        Merge { tag, vars: types.map(|ty| self.b.var(ty)), is_defined: true }
    }

    pub(super) fn put(&mut self, merge: &mut Merge, value: Val) {
        let value = match merge.tag {
            Some(tag) => self.expect(value, tag),
            None => {
                let [tag, payload] = self.tagged(value);
                Val::Tagged { tag, payload }
            }
        };
        merge.is_defined &= !matches!(value, Val::Float { is_defined: false, .. });
        merge
            .vars
            .iter()
            .zip(value.operands())
            .for_each(|(&var, operand)| self.b.set(var, operand));
    }

    pub(super) fn merged(&mut self, merge: &Merge) -> Val {
        let first = self.b.get(merge.vars[0]);
        match merge.tag {
            Some(Tag::Float) => Val::Float { number: first, is_defined: merge.is_defined },
            Some(Tag::Bool) => Val::Bool { truth: first, defined: self.b.get(merge.vars[1]) },
            Some(tag) => Val::Ordinal { tag, number: first, defined: self.b.get(merge.vars[1]) },
            None => {
                let payload = self.b.get(merge.vars[1]);
                self.simplified(Val::Tagged { tag: first, payload })
            }
        }
    }

    /// `arm(self, true)` where `condition` holds, and `arm(self, false)` elsewhere. Both are of `kind`.
    pub(super) fn either(
        &mut self,
        condition: Operand,
        kind: &Kind,
        mut arm: impl FnMut(&mut Self, bool) -> Val,
    ) -> Val {
        if let Operand::Bool(holds) = self.b.known(condition) {
            return arm(self, holds);
        }
        let mut merge = self.merge(kind);
        self.branch(condition, |this, holds| {
            let value = arm(this, holds);
            this.put(&mut merge, value);
        });
        self.merged(&merge)
    }

    /// The integers that carry `values`, and how to get the values back.
    pub(super) fn pack(&mut self, values: &[Val]) -> (Packing, Vec<Operand>) {
        let values: Vec<Val> =
            values.iter().map(|value| value.map(|operand| self.b.known(operand))).collect();
        let (mut words, mut integers) = (Vec::new(), Vec::new());
        for operand in values
            .iter()
            .flat_map(|value| value.operands())
            .filter(|o| matches!(o, Operand::Reg(_)))
        {
            words.push((self.b.ty(operand), self.b.range(operand)));
            integers.push(match self.b.ty(operand) {
                Ty::Bool => self.b.unary(Unary::Count, operand),
                Ty::Float => self.b.unary(Unary::ToBits, operand),
                Ty::Int => operand,
            });
        }
        (Packing { values, words }, integers)
    }

    /// The values that were packed, given the integer at each position.
    pub(super) fn unpack(
        &mut self,
        packing: &Packing,
        mut integer: impl FnMut(&mut Self, usize) -> Operand,
    ) -> Vec<Val> {
        let mut words = packing.words.iter().enumerate();
        let mut restore = |operand: Operand| {
            let Some((position, &(ty, range))) =
                matches!(operand, Operand::Reg(_)).then(|| words.next()).flatten()
            else {
                return operand;
            };
            let word = integer(self, position);
            match ty {
                Ty::Bool => self.b.is_set(word),
                Ty::Float => self.b.unary(Unary::FromBits, word),
                Ty::Int => self.b.bounded(word, range),
            }
        };
        packing.values.iter().map(|value| value.map(&mut restore)).collect()
    }
}
