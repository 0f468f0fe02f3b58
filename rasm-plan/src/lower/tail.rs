//! A function that calls itself in tail position, as a loop.
//!
//! Its parameters are variables. Each round evaluates the body down to a tail: a call of the
//! function sets the variables for the next round, and any other term is the result. A round counts
//! towards the limits on depth and on work as the call would have.

use rasm_semantics::{FunctionId, Part, TermForm, TermId};
use rasm_syntax::deeper;

use super::cell::Cell;
use super::merge::Merge;
use super::value::Vals;
use super::{Lower, Scope, Val};
use crate::FallbackCause;
use crate::analysis::Query;
use crate::build::Branching;
use crate::ir::{Binary, Operand, Register, Var};

/// The variables of such a loop.
struct TailLoop<'a> {
    function: FunctionId,
    parameters: Vec<Cell<'a>>,
    result: Merge<'a>,
    is_done: Var,
}

impl<'a> Lower<'a> {
    /// The value of the body `root` of `function`, for arguments that are of their types.
    pub(super) fn tail_loop(
        &mut self,
        function: FunctionId,
        root: TermId,
        arguments: &[Val<'a>],
    ) -> Val<'a> {
        let body = self.body_of(function);
        if self.here.nest.is_full() {
            self.note_fallback_at(&body[root].source, FallbackCause::DeepLoops);
        }
        let cell_for = |position| {
            let encoding = self.inferred(Query::Parameter(function, position));
            self.new_cell(encoding)
        };
        let parameters = (0..arguments.len()).map(cell_for).collect();
        let result = self.inferred(Query::Result(function));
        let mut tail = TailLoop {
            function,
            parameters,
            result: self.merge(result),
            is_done: self.b.var_with(Operand::FALSE),
        };
        self.pass(&tail, arguments);
        self.put(&mut tail.result, Val::Undef);
        let calls_others = self.plan.calls.calls_others(function);

        let depth = self.b.load(Register::Depth);
        // The arguments of the next round may be temporaries of this one, so none is released.
        self.endless(depth, false, |this, rounds| {
            this.count_round(rounds);
            // Other calls from this round nest on top of it.
            if calls_others {
                let taken = this.rounds_taken(rounds);
                let left = this.b.binary(Binary::Subtract, depth, taken);
                this.b.store(Register::Depth, left);
            }
            let values: Vals = tail.parameters.iter().map(|cell| this.value_in(cell)).collect();
            this.in_scope(Scope::new(function, body).with_parameters(&values), |this| {
                this.tail(&mut tail, root)
            });
            let is_done = this.b.get(tail.is_done);
            this.b.break_if(is_done);
        });
        if calls_others {
            self.b.store(Register::Depth, depth);
        }

        self.merged(&tail.result)
    }

    fn pass(&mut self, tail: &TailLoop<'a>, arguments: &[Val<'a>]) {
        let encode =
            |(&argument, cell): (&Val<'a>, &Cell<'a>)| self.encoded(argument, cell.encoding);
        let contents: Vec<_> = arguments.iter().zip(&tail.parameters).map(encode).collect();
        tail.parameters
            .iter()
            .zip(&contents)
            .for_each(|(cell, contents)| self.fill(cell, contents));
    }

    fn tail(&mut self, tail: &mut TailLoop<'a>, term: TermId) {
        deeper(|| match &self.scope.body[term].form {
            &TermForm::If(guard, then, otherwise) => {
                let guard = self.guard(guard);
                self.branch(guard, |this, holds| {
                    this.tail(tail, if holds { then } else { otherwise })
                });
            }
            &TermForm::Let(variable, value, within) => {
                self.with_let(variable, value, Part::Term(within), |this| this.tail(tail, within));
            }
            TermForm::Call(function, terms) if *function == tail.function => {
                let arguments = self.terms(terms);
                let (are_admitted, arguments) = self.admit_arguments(tail.function, &arguments);
                // Outside its domain a function is `undef`, which the result still is.
                self.branch(are_admitted, |this, are_admitted| match are_admitted {
                    true => this.pass(tail, &arguments),
                    false => this.finish_tail(tail, Val::Undef),
                });
            }
            _ => {
                let value = self.term(term);
                self.finish_tail(tail, value);
            }
        });
    }

    fn finish_tail(&mut self, tail: &mut TailLoop<'a>, value: Val<'a>) {
        let value = self.admitted(value, &self.result_type(tail.function));
        self.put(&mut tail.result, value);
        self.b.set(tail.is_done, Operand::TRUE);
    }
}
