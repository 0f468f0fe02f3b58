//! Equality and order.

use rasm_semantics::Builtin;

use super::{Lower, Val};
use crate::ir::{Binary, Operand, Unary, helper};
use crate::layout::{Encoding, Form, Tag};

impl<'a> Lower<'a> {
    /// The language's `=`.
    pub(super) fn are_equal(&mut self, a: Val<'a>, b: Val<'a>) -> Operand {
        let is_same = match (a, b) {
            (Val::Undef, _) | (_, Val::Undef) => Operand::FALSE,
            (Val::Tagged { .. }, _) | (_, Val::Tagged { .. }) => {
                return self.are_equal_in(a, b, &Encoding::TAGGED);
            }
            _ if a.tag() != b.tag() || a.sort() != b.sort() => Operand::FALSE,
            (Val::Bool { truth: a, .. }, Val::Bool { truth: b, .. }) => {
                let differ = self.b.binary(Binary::Xor, a, b);
                self.b.not(differ)
            }
            (Val::Ordinal { tag: Tag::String, .. }, _) => {
                let encoding = self.common_encoding(a, b);
                return self.are_equal_in(a, b, encoding);
            }
            (Val::Ordinal { number: x, .. }, Val::Ordinal { number: y, .. })
            | (Val::Float { number: x, .. }, Val::Float { number: y, .. }) => self.b.equal(x, y),
            (Val::Tuple { parts: own, .. }, Val::Tuple { parts: other, .. }) => {
                let have_one_length = Operand::Bool(own.len() == other.len());
                own.iter().zip(other).fold(have_one_length, |all, (&own, &other)| {
                    let are_equal = self.are_equal(own, other);
                    self.b.and(all, are_equal)
                })
            }
            (Val::Constant(known), other) | (other, Val::Constant(known)) if known.len() == 0 => {
                let size = self.size(other).operands()[0];
                self.b.equal(size, 0)
            }
            // A range may be too long to list.
            (Val::Range { .. }, Val::Range { .. } | Val::Object { .. })
            | (Val::Object { .. }, Val::Range { .. }) => {
                return self.are_equal_in(a, b, &Encoding::TAGGED);
            }
            _ => {
                let encoding = self.common_encoding(a, b);
                return self.are_equal_in(a, b, encoding);
            }
        };
        let a_defined = self.is_defined(a);
        let b_defined = self.is_defined(b);
        let agree = self.b.all([a_defined, b_defined, is_same]);
        let either = self.b.or(a_defined, b_defined);
        let neither = self.b.not(either);
        self.b.or(agree, neither)
    }

    /// An encoding that holds both.
    fn common_encoding(&mut self, a: Val<'a>, b: Val<'a>) -> &'a Encoding {
        let joined = self.encoding_of(a).join(&self.encoding_of(b));
        self.keep(joined.settled().erased())
    }

    /// Compares the words of two values, and asks the runtime only if those cannot tell.
    fn are_equal_in(&mut self, a: Val<'a>, b: Val<'a>, encoding: &'a Encoding) -> Operand {
        let own = self.words_of(a, encoding);
        let other = self.words_of(b, encoding);
        let pairs: Vec<Operand> =
            own.iter().zip(&other).map(|(&own, &other)| self.b.equal(own, other)).collect();
        let are_same = self.b.all(pairs);
        let differ = self.b.not(are_same);
        let is_loose = [&own, &other].map(|words| self.is_loose(words, encoding));
        let is_open = self.b.all([is_loose[0], is_loose[1], differ]);
        self.operand_if(is_open, are_same, |this| {
            let format = this.format(encoding);
            let are_equal = this.call(helper::are_equal(format, &[&own[..], &other].concat()));
            this.b.is_set(are_equal)
        })
    }

    /// `<`, `<=`, `>` or `>=` on two numbers.
    pub(super) fn comparison(
        &mut self,
        builtin: Builtin,
        [a, b]: [Operand; 2],
        defined: Operand,
    ) -> Val<'a> {
        let truth = match builtin {
            Builtin::Less => self.b.binary(Binary::Less, a, b),
            Builtin::LessOrEqual => self.b.binary(Binary::LessOrEqual, a, b),
            Builtin::Greater => self.b.binary(Binary::Less, b, a),
            _ => self.b.binary(Binary::LessOrEqual, b, a),
        };
        Val::Bool { truth: self.b.and(defined, truth), defined }
    }

    /// An operator that orders two values that are no numbers, if they are known to be of one kind.
    pub(super) fn on_ordered(
        &mut self,
        builtin: Builtin,
        a: Val<'a>,
        b: Val<'a>,
    ) -> Option<Val<'a>> {
        let a = self.force(a);
        let b = self.force(b);
        let encoding = self.common_encoding(a, b);
        if !self.is_of_one_kind(encoding)
            || [a, b].iter().any(|own| matches!(own, Val::Range { .. }))
        {
            return None;
        }
        let defined = self.are_defined(&[a, b]);
        let (low, high) =
            if matches!(builtin, Builtin::Less | Builtin::GreaterOrEqual | Builtin::Max) {
                (a, b)
            } else {
                (b, a)
            };
        let is_less = self.is_less(low, high);
        let truth = match builtin {
            Builtin::Min | Builtin::Max => {
                let chosen =
                    self.either(is_less, encoding, |_, is_less| if is_less { b } else { a });
                return Some(self.only_if(chosen, defined));
            }
            Builtin::Less | Builtin::Greater => is_less,
            _ => self.b.not(is_less),
        };
        Some(Val::Bool { truth: self.b.and(defined, truth), defined })
    }

    /// Whether any two defined values of `encoding` can be ordered without a fault.
    pub(super) fn is_of_one_kind(&self, encoding: &Encoding) -> bool {
        match encoding.form {
            Form::Ordinal(of) if of.tag == Tag::Variant => {
                self.numbering().enumeration_at(of.low) == Some(of)
            }
            Form::Tagged => false,
            _ => true,
        }
    }

    /// Whether `a` comes before `b` in the order of all values.
    pub(super) fn is_less(&mut self, a: Val<'a>, b: Val<'a>) -> Operand {
        let is_ordered = |this: &mut Self, value| matches!(this.encoding_of(value).form, Form::Ordinal(of) if of.is_ordered());
        let is_less = match (a, b) {
            (Val::Float { number: x, .. }, Val::Float { number: y, .. }) => {
                self.b.binary(Binary::Less, x, y)
            }
            (Val::Bool { truth: x, .. }, Val::Bool { truth: y, .. }) => {
                let [x, y] = [x, y].map(|truth| self.b.unary(Unary::Count, truth));
                self.b.binary(Binary::Less, x, y)
            }
            (Val::Ordinal { number: x, .. }, Val::Ordinal { number: y, .. })
                if a.tag() == b.tag() && is_ordered(self, a) && is_ordered(self, b) =>
            {
                self.b.binary(Binary::Less, x, y)
            }
            (Val::Tuple { parts: own, .. }, Val::Tuple { parts: other, .. }) => {
                self.is_less_by_parts(own, other)
            }
            _ => {
                let encoding = self.common_encoding(a, b);
                let words = [a, b].map(|value| self.words_of(value, encoding)).concat();
                let format = self.format(encoding);
                let order = self.call(helper::compare(format, &words));
                return self.b.binary(Binary::Less, order, 0);
            }
        };
        // `undef` comes first.
        let is_first_undef = self.is_undef(a);
        let is_below = self.b.or(is_first_undef, is_less);
        let is_second_defined = self.is_defined(b);
        self.b.and(is_second_defined, is_below)
    }

    fn is_less_by_parts(&mut self, own: &[Val<'a>], other: &[Val<'a>]) -> Operand {
        let is_shorter = Operand::Bool(own.len() < other.len());
        own.iter().zip(other).rev().fold(is_shorter, |is_rest_less, (&own, &other)| {
            let is_less = self.is_less(own, other);
            let are_equal = self.are_equal(own, other);
            let rest_decides = self.b.and(are_equal, is_rest_less);
            self.b.or(is_less, rest_decides)
        })
    }
}
