//! Decides, for each update, between native code and the update multiset.

use rasm_semantics::{FunctionId, Operator, Part, RuleId, Target, TermId};

use super::term::Vals;
use super::{Lower, Val};
use crate::Method;
use crate::build::Branching;
use crate::ir::{Helper, Operand};
use crate::layout::{Encoding, Shape};

/// An update of a function that is named.
#[derive(Clone, Copy)]
pub(super) struct Update {
    /// Names its rule to the runtime.
    pub(super) site: [Operand; 2],
    pub(super) function: FunctionId,
    /// That of a shared update.
    pub(super) operator: Option<Operator>,
}

impl Lower<'_> {
    pub(super) fn update(
        &mut self,
        rule: RuleId,
        target: &Target,
        operator: Option<Operator>,
        operands: &[TermId],
    ) {
        let site = self.site(Part::Rule(rule));
        let (name, arguments) = match target {
            Target::Location(_, arguments) => (None, &arguments[..]),
            Target::Node(node) => (Some(*node), &[][..]),
            Target::Raised(name, arguments) => (Some(*name), &arguments[..]),
        };
        let values: Vals =
            name.iter().chain(arguments).chain(operands).map(|&term| self.term(term)).collect();
        match *target {
            Target::Location(function, _) => {
                self.make(Update { site, function, operator }, &values)
            }
            _ => _ = self.helper(Helper::Update, &site, &values),
        }
    }

    /// Makes an update, given its arguments and then its operands.
    pub(super) fn make(&mut self, update: Update, values: &[Val]) {
        if self.here.recorded.is_some() {
            return self.record(update, values);
        }
        let (function, layout) = (update.function, self.layout(update.function));
        let Some(strategy) =
            self.strategy(function).filter(|strategy| strategy.method != Method::Multiset)
        else {
            self.helper(Helper::Update, &update.site, values);
            return;
        };
        let (arguments, operands) = values.split_at(self.program[function].parameters.len());
        let position = self.locate(function, arguments);
        self.b.check(position.exists);
        let mut is_native = if matches!(layout.shape, Shape::Sparse(_)) {
            self.b.is_set(position.cell)
        } else {
            Operand::TRUE
        };
        if layout.encoding == Encoding::Tagged {
            let old = self.contents(self.cell(function, position.cell));
            for value in [self.decoded(Encoding::Tagged, old)].iter().chain(operands) {
                let is_boxed = self.is_boxed(*value);
                let is_unboxed = self.b.not(is_boxed);
                is_native = self.b.and(is_native, is_unboxed);
            }
        }
        self.branch(is_native, |this, is_native| {
            if is_native {
                this.write(update, strategy, position.cell, operands);
            } else {
                this.helper(Helper::Update, &update.site, values);
            }
        });
    }
}
