//! Connectives, equality, order and membership.

use rasm_semantics::{Builtin, Kind, TermId};
use rasm_syntax::Value;

use super::bindings::Domain;
use super::{Lower, Val};
use crate::ir::{Binary, Operand};
use crate::layout::{Ordinal, Tag};

impl Lower<'_> {
    /// Kleene's `and`, `or` or `implies`. `right` runs only if `left` does not decide.
    pub(super) fn connective(
        &mut self,
        builtin: Builtin,
        left: Val,
        mut right: impl FnMut(&mut Self) -> Val,
    ) -> Val {
        let [truth, defined] = self.truth(left);
        let deciding = if builtin == Builtin::Or { truth } else { self.b.not(truth) };
        let decides = self.b.and(defined, deciding);
        self.either(decides, &Kind::Bool, |this, decides| {
            if decides {
                return Val::bool(Operand::Bool(builtin != Builtin::And));
            }
            let right = right(this);
            let [right_truth, right_defined] = this.truth(right);
            // If the left side is `undef`, only a right side that decides makes a result.
            let deciding =
                if builtin == Builtin::And { this.b.not(right_truth) } else { right_truth };
            let is_enough = this.b.or(defined, deciding);
            let truth = if builtin == Builtin::And {
                this.b.and(defined, right_truth)
            } else {
                right_truth
            };
            Val::Bool { truth, defined: this.b.and(right_defined, is_enough) }
        })
    }

    pub(super) fn negation(&mut self, value: Val) -> Val {
        let [truth, defined] = self.truth(value);
        let opposite = self.b.not(truth);
        Val::Bool { truth: self.b.and(defined, opposite), defined }
    }

    pub(super) fn exclusive_or(&mut self, a: Val, b: Val) -> Val {
        let ([a, a_defined], [b, b_defined]) = (self.truth(a), self.truth(b));
        let (differ, defined) =
            (self.b.binary(Binary::Xor, a, b), self.b.and(a_defined, b_defined));
        self.only_if(Val::bool(differ), defined)
    }

    /// The language's `=`.
    pub(super) fn are_equal(&mut self, a: Val, b: Val) -> Operand {
        let is_same = match (a, b) {
            (Val::Bool { truth: a, .. }, Val::Bool { truth: b, .. }) => {
                let differ = self.b.binary(Binary::Xor, a, b);
                self.b.not(differ)
            }
            (Val::Ordinal { number: x, .. }, Val::Ordinal { number: y, .. })
                if a.tag() == b.tag() =>
            {
                self.b.equal(x, y)
            }
            (Val::Float { number: x, .. }, Val::Float { number: y, .. }) => self.b.equal(x, y),
            (Val::Undef, _) | (_, Val::Undef) => Operand::FALSE,
            (Val::Tagged { .. }, _) | (_, Val::Tagged { .. }) => {
                return self.are_equal_by_tags(a, b);
            }
            _ => Operand::FALSE,
        };
        let (a_defined, b_defined) = (self.is_defined(a), self.is_defined(b));
        let (both, either) = (self.b.and(a_defined, b_defined), self.b.or(a_defined, b_defined));
        let (agree, neither) = (self.b.and(both, is_same), self.b.not(either));
        self.b.or(agree, neither)
    }

    fn are_equal_by_tags(&mut self, a: Val, b: Val) -> Operand {
        let (a_boxed, b_boxed) = (self.is_boxed(a), self.is_boxed(b));
        let are_boxed = self.b.and(a_boxed, b_boxed);
        let equality = self.either(are_boxed, &Kind::Bool, |this, are_boxed| {
            if are_boxed {
                let result = this.apply_in_runtime(Builtin::Equal, &[a, b]).operands();
                return Val::bool(this.b.is_set(result[1]));
            }
            let ([a_tag, a_payload], [b_tag, b_payload]) = (this.tagged(a), this.tagged(b));
            let (tags, payloads) = (this.b.equal(a_tag, b_tag), this.b.equal(a_payload, b_payload));
            Val::bool(this.b.and(tags, payloads))
        });
        self.truth(equality)[0]
    }

    /// `<`, `<=`, `>` or `>=` on two numbers.
    pub(super) fn comparison(
        &mut self,
        builtin: Builtin,
        [a, b]: [Operand; 2],
        defined: Operand,
    ) -> Val {
        let truth = match builtin {
            Builtin::Less => self.b.binary(Binary::Less, a, b),
            Builtin::LessOrEqual => self.b.binary(Binary::LessOrEqual, a, b),
            Builtin::Greater => self.b.binary(Binary::Less, b, a),
            _ => self.b.binary(Binary::LessOrEqual, b, a),
        };
        Val::Bool { truth: self.b.and(defined, truth), defined }
    }

    /// An operator that orders two variants, if they are known to be of one enum.
    pub(super) fn on_variants(&mut self, builtin: Builtin, a: Val, b: Val) -> Option<Val> {
        let (Val::Ordinal { number: x, .. }, Val::Ordinal { number: y, .. }) = (a, b) else {
            return None;
        };
        let (statics, both) = (&self.program.statics, self.b.range(x).hull(self.b.range(y)));
        statics
            .enums
            .iter()
            .filter_map(|of| Ordinal::of_enum(of, statics))
            .find(|of| both.is_within(of.numbers()))?;
        let (a_defined, b_defined) = (self.is_defined(a), self.is_defined(b));
        let defined = self.b.and(a_defined, b_defined);
        Some(match builtin {
            Builtin::Min => Val::Ordinal {
                tag: Tag::Variant,
                number: self.b.binary(Binary::Min, x, y),
                defined,
            },
            Builtin::Max => Val::Ordinal {
                tag: Tag::Variant,
                number: self.b.binary(Binary::Max, x, y),
                defined,
            },
            _ => self.comparison(builtin, [x, y], defined),
        })
    }

    /// The language's `in`.
    pub(super) fn is_in(&mut self, element: Val, domain: TermId) -> Val {
        match self.domain(domain) {
            Domain::Numbers { tag, first, last, defined } => {
                let [number, has_one] =
                    self.ordinal(element, Ordinal { tag, low: i64::MIN, high: i64::MAX });
                let above = self.b.binary(Binary::LessOrEqual, first, number);
                let below = self.b.binary(Binary::LessOrEqual, number, last);
                let truth = [above, below, defined]
                    .into_iter()
                    .fold(has_one, |all, part| self.b.and(all, part));
                Val::Bool { truth, defined }
            }
            Domain::Few(values) if let Some(constants) = self.constants(&values) => {
                Val::bool(constants.into_iter().fold(Operand::FALSE, |any, constant| {
                    let is_it = self.are_equal(element, constant);
                    self.b.or(any, is_it)
                }))
            }
            _ => {
                let collection = self.term(domain);
                self.apply_in_runtime(Builtin::In, &[element, collection])
            }
        }
    }

    fn constants(&self, values: &[Value]) -> Option<Vec<Val>> {
        values.iter().map(|value| Val::constant(value, &self.program.statics)).collect()
    }
}
