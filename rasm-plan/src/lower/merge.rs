//! Where the arms of a branch, or the iterations of a loop, leave one value.

use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Operand, Var};
use crate::layout::Encoding;

/// Variables for a value, one for each of the operands that it has in an encoding.
pub(super) struct Merge<'a> {
    encoding: &'a Encoding,
    /// A value of the form that the encoding gives all.
    form: Val<'a>,
    vars: Vec<Var>,
    /// Whether no `Float` so far could be a NaN.
    is_defined: bool,
}

impl<'a> Lower<'a> {
    /// Variables for `undef` and the values of `encoding`.
    pub(super) fn merge(&mut self, encoding: &'a Encoding) -> Merge<'a> {
        let encoding = if encoding.is_optional {
            encoding
        } else {
            self.keep(encoding.clone().optional_if(true))
        };
        let form = self.blank(encoding);
        let vars = form.operands().iter().map(|&operand| self.b.var(self.b.ty(operand))).collect();
        Merge { encoding, form, vars, is_defined: true }
    }

    pub(super) fn put(&mut self, merge: &mut Merge<'a>, value: Val<'a>) {
        let value = self.coerce(value, merge.encoding);
        merge.is_defined &= !matches!(value, Val::Float { is_defined: false, .. });
        merge
            .vars
            .iter()
            .zip(value.operands())
            .for_each(|(&var, operand)| self.b.set(var, operand));
    }

    /// Likewise from within a loop, whose temporary objects go with each iteration.
    pub(super) fn put_lasting(&mut self, merge: &mut Merge<'a>, value: Val<'a>) {
        let value = self.coerce(value, merge.encoding);
        let value = self.shared(value, true);
        self.put(merge, value);
    }

    /// The last value that was put. All that puts one must have been lowered, unless it is no `Float`.
    pub(super) fn merged(&mut self, merge: &Merge<'a>) -> Val<'a> {
        let mut vars = merge.vars.iter();
        let mut get = |this: &mut Self, blank| vars.next().map_or(blank, |&var| this.b.get(var));
        let value = self.map(merge.form, &mut get);
        match self.with_facts(value, merge.encoding) {
            Val::Float { number, .. } => Val::Float { number, is_defined: merge.is_defined },
            other => self.simplified(other),
        }
    }

    /// `arm(self, true)` where `condition` holds, and `arm(self, false)` elsewhere. Each is `undef`
    /// or a value of `encoding`.
    pub(super) fn either(
        &mut self,
        condition: Operand,
        encoding: &'a Encoding,
        mut arm: impl FnMut(&mut Self, bool) -> Val<'a>,
    ) -> Val<'a> {
        if let Operand::Bool(holds) = self.b.known(condition) {
            return arm(self, holds);
        }
        let mut merge = self.merge(encoding);
        self.branch(condition, |this, holds| {
            let value = arm(this, holds);
            this.put(&mut merge, value);
        });
        self.merged(&merge)
    }

    /// What `build` gives where `condition` holds, and elsewhere `undef`.
    pub(super) fn provided(
        &mut self,
        condition: Operand,
        encoding: &'a Encoding,
        mut build: impl FnMut(&mut Self) -> Val<'a>,
    ) -> Val<'a> {
        self.either(condition, encoding, |this, holds| if holds { build(this) } else { Val::Undef })
    }

    /// What `build` gives where `condition` holds, and elsewhere `otherwise`.
    pub(super) fn operand_if(
        &mut self,
        condition: Operand,
        otherwise: Operand,
        mut build: impl FnMut(&mut Self) -> Operand,
    ) -> Operand {
        match self.b.known(condition) {
            Operand::TRUE => build(self),
            Operand::FALSE => otherwise,
            _ => {
                let result = self.b.var_with(otherwise);
                self.when(condition, |this| {
                    let built = build(this);
                    this.b.set(result, built);
                });
                self.b.get(result)
            }
        }
    }
}
