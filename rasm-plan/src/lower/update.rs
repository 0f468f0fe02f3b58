//! Evaluates the terms of an update, and decides between native code and the update multiset.

use rasm_semantics::{FunctionId, Operator, Part, RuleId, Target, TermForm, TermId, Type};
use rasm_syntax::deeper;

use super::value::Vals;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Linkage, Mark, Operand, helper};

/// An update of a function that is named.
#[derive(Clone, Copy)]
pub(super) struct Update {
    /// Names its rule to the runtime.
    pub(super) site: [Operand; 2],
    pub(super) function: FunctionId,
    /// That of a shared update.
    pub(super) operator: Option<Operator>,
}

impl<'a> Lower<'a> {
    pub(super) fn update(
        &mut self,
        rule: RuleId,
        target: &Target,
        operator: Option<Operator>,
        operands: &[TermId],
    ) {
        let site = self.site(Part::Rule(rule));
        let (name, arguments) = match target {
            Target::Location(function, arguments) => {
                let update = Update { site, function: *function, operator };
                let arguments = self.built_terms(arguments);
                if operator.is_none() {
                    return self.assign_term(update, &arguments, operands[0]);
                }
                let operands = self.terms(operands);
                return self.make(update, &[&arguments[..], &operands].concat());
            }
            Target::Node(node) => (*node, &[][..]),
            Target::Raised(name, arguments) => (*name, &arguments[..]),
        };
        let values: Vals =
            [name].iter().chain(arguments).chain(operands).map(|&term| self.term(term)).collect();
        self.defer(site, &values);
    }

    /// Assigns the value of `term`. A collection is assigned in each arm of an `if`, and built in
    /// the encoding of its location, so that it is not copied on its way.
    fn assign_term(&mut self, update: Update, arguments: &[Val<'a>], term: TermId) {
        let encoding = &self.layout(update.function).encoding;
        let is_native = self.strategy(update.function).is_some();
        let value = match self.scope.body[term].form {
            TermForm::If(guard, then, otherwise) if is_native && encoding.has_collection() => {
                let guard = self.guard(guard);
                return self.branch(guard, |this, holds| {
                    this.assign_term(update, arguments, if holds { then } else { otherwise })
                });
            }
            TermForm::Let(variable, value, within) if is_native && encoding.has_collection() => {
                return deeper(|| {
                    self.with_let(variable, value, Part::Term(within), |this| {
                        this.assign_term(update, arguments, within)
                    })
                });
            }
            TermForm::Call(callee, ref terms)
                if is_native
                    && encoding.has_collection()
                    && self.passes_result_on(callee, update.function) =>
            {
                let operands = self.terms(terms);
                let (are_admitted, operands) = self.admit_arguments(callee, &operands);
                return self.branch(are_admitted, |this, are_admitted| match are_admitted {
                    true => this.within_call(callee, &operands, |this, root| {
                        if let Part::Term(root) = root {
                            this.assign_term(update, arguments, root);
                        }
                    }),
                    false => this.make(update, &[arguments, &[Val::Undef]].concat()),
                });
            }
            _ if is_native => self.term_for(term, encoding),
            _ => self.term(term),
        };
        self.make(update, &[arguments, &[value]].concat());
    }

    /// Whether `callee` is inlined, and its result needs no check beside that for `function`.
    fn passes_result_on(&self, callee: FunctionId, function: FunctionId) -> bool {
        let result = &self.program[callee].result;
        self.program[callee].body().is_some()
            && self.inlines(callee, Linkage::Term)
            && !self.plan.calls.has_tail_calls(callee)
            && (*result == Type::Any || *result == self.program[function].result)
    }

    /// Makes an update, given its arguments and then its operands.
    pub(super) fn make(&mut self, update: Update, values: &[Val<'a>]) {
        if self.here.recorded.is_some() {
            return self.record(update, values);
        }
        let function = update.function;
        if self.strategy(function).is_none() {
            return self.defer(update.site, values);
        }
        let (arguments, operands) = values.split_at(self.program[function].parameters.len());
        let position = self.cell_to_update(function, arguments);
        match update.operator {
            None => self.assign(function, position, operands[0], Mark::ASSIGNED),
            Some(operator) => self.share(function, position, operator, operands),
        }
    }

    /// Leaves an update to the update multiset.
    fn defer(&mut self, site: [Operand; 2], values: &[Val<'a>]) {
        let words = self.all_tagged(values);
        self.call(helper::defer(site, &words));
    }
}
