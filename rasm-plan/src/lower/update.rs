//! Decides, for each update, between native code and the update multiset.

use rasm_semantics::{FunctionId, Operator, Part, RuleId, Target, TermId};

use super::term::Vals;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Helper, Operand};
use crate::layout::{Encoding, Ordinal, Shape};
use crate::{Method, Strategy};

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
            return self.defer(update, values);
        };
        let (arguments, operands) = values.split_at(self.program[function].parameters.len());
        let position = self.locate(function, arguments);
        self.b.check(position.exists);
        let mut is_native = Operand::TRUE;
        if layout.encoding == Encoding::Tagged {
            let old = self.contents(self.cell(function, position.cell));
            for value in [self.decoded(Encoding::Tagged, old)].iter().chain(operands) {
                let is_boxed = self.is_boxed(*value);
                let is_unboxed = self.b.not(is_boxed);
                is_native = self.b.and(is_native, is_unboxed);
            }
        }
        self.branch(is_native, |this, is_native| {
            let Shape::Sparse(keys) = &layout.shape else {
                return if is_native {
                    this.write(update, strategy, position.cell, operands)
                } else {
                    this.defer(update, values)
                };
            };
            if !is_native {
                return this.defer(update, values);
            }
            let has_row = this.b.is_set(position.cell);
            this.branch(has_row, |this, has_row| match has_row {
                true => this.write(update, strategy, position.cell, operands),
                false => this.make_row(update, strategy, keys, values),
            });
        });
    }

    /// Leaves an update to the update multiset.
    fn defer(&mut self, update: Update, values: &[Val]) {
        self.helper(Helper::Update, &update.site, values);
    }

    /// Makes an update of a location that has no row yet.
    fn make_row(
        &mut self,
        update: Update,
        strategy: Strategy,
        keys: &[Option<Ordinal>],
        values: &[Val],
    ) {
        let (arguments, operands) = values.split_at(keys.len());
        let has_box = arguments.iter().fold(Operand::FALSE, |any, &argument| {
            let is_boxed = self.is_boxed(argument);
            self.b.or(any, is_boxed)
        });
        self.branch(has_box, |this, has_box| {
            if has_box {
                return this.defer(update, values);
            }
            let mut key = Vec::new();
            for (position, (&of, &argument)) in keys.iter().zip(arguments).enumerate() {
                let (argument, is_defined) = (
                    this.admitted(argument, update.function, position as i64),
                    this.is_defined(argument),
                );
                this.b.check(is_defined);
                this.push_key(&mut key, (update.function, position), of, argument);
            }
            this.write_row(update, strategy, &key, operands);
        });
    }
}
