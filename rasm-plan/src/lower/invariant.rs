//! Terms that are costly, and the same in every iteration of a loop.
//!
//! In `forall i in D do p(i) := p(i) / sum(p(j) for j in D) enddo`, the sum does not depend on `i`.
//! A programmer would compute it once, and so does this code. (The [pass](crate::pass) that moves
//! invariants knows only single operations.)
//!
//! All iterations see the same state, unless the term is within a sequence that began in the loop.
//! So a term is invariant if the values of its free variables were defined before the loop. If every
//! iteration evaluates it, it is evaluated before the first. Otherwise it is evaluated where it
//! stands, the first time that it is reached, since it might fault anywhere else.

use std::mem;

use rasm_semantics::{Builtin, Part, TermForm, TermId};

use super::cell::Cell;
use super::{Lower, Scope, Val};
use crate::Pass;
use crate::build::Branching;
use crate::ir::{Binary, Operand, Reg, Ty, Var};
use crate::layout::Word;

/// The invariant terms of a loop that is being lowered.
pub(super) struct InvariantTerms<'a> {
    /// The first register that was defined within it.
    first: Reg,
    /// That of the block which is its body, once that has begun.
    depth: Option<usize>,
    /// What has to be evaluated before it, each with the variables for its value.
    early: Vec<(Scope<'a>, TermId, Cell<'a>)>,
    /// For each of the others, whether it has been evaluated.
    flags: Vec<Var>,
}

impl<'a> Lower<'a> {
    /// Lowers the loop from `from` up to `to`, and before it the invariant terms that it comes upon.
    pub(super) fn with_invariant_terms(
        &mut self,
        from: Operand,
        to: Operand,
        lower: impl FnOnce(&mut Self),
    ) {
        let first = self.b.next_reg();
        self.here.invariants.push(InvariantTerms {
            first,
            depth: None,
            early: Vec::new(),
            flags: Vec::new(),
        });
        let open = self.b.open_in_line();
        lower(self);
        let terms =
            self.here.invariants.pop().filter(|own| !own.early.is_empty() || !own.flags.is_empty());
        let Some(InvariantTerms { mut early, flags, .. }) = terms else { return self.b.keep(open) };
        let loops = self.b.close(open);
        flags.into_iter().for_each(|flag| self.b.set(flag, Operand::FALSE));
        let has_any = self.b.binary(Binary::Less, from, to);
        self.when(has_any, |this| {
            for (scope, term, cell) in mem::take(&mut early) {
                this.in_scope(scope, |this| this.evaluate_into(term, &cell));
            }
        });
        self.b.append(loops);
    }

    /// Notes that the body of the innermost loop begins here.
    pub(super) fn enter_iteration(&mut self) {
        if let Some(innermost) = self.here.invariants.last_mut() {
            innermost.depth = Some(self.b.depth());
        }
    }

    /// Lowers code that may see another state, or be deeper in calls, than the loops around it.
    pub(super) fn apart_from_loops<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::take(&mut self.here.invariants);
        let result = lower(self);
        self.here.invariants = outer;
        result
    }

    /// The value of `term`, if it is worth evaluating only once for the innermost loop.
    pub(super) fn invariant_term(&mut self, term: TermId) -> Option<Val<'a>> {
        let first = self.here.invariants.last()?.first;
        (self.runs(Pass::Invariants) && self.is_costly(term)).then_some(())?;
        let is_early = |operand: Operand| !matches!(operand, Operand::Reg(reg) if reg >= first);
        let is_invariant = |variable| match self.variable(variable) {
            Val::Bool { truth: number, defined } | Val::Ordinal { number, defined, .. } => {
                is_early(number) && is_early(defined)
            }
            Val::Float { number, .. } => is_early(number),
            _ => false,
        };
        let free = self.free_variables(&[Part::Term(term)]);
        free.iter().copied().all(is_invariant).then_some(())?;
        let summary = self.summary(Part::Term(term));
        let encoding = self.encoding_for(term);
        // An object would be freed with the iteration that made it.
        let has_object = encoding
            .words()
            .iter()
            .any(|word| matches!(word, Word::Handle | Word::Payload) || word.is_loose());
        (!summary.calls_extern && !has_object).then_some(())?;

        let cell = self.new_cell(encoding);
        cell.vars().for_each(|var| self.b.make_lasting(var));
        let mut innermost = self.here.invariants.pop()?;
        // One that never ends must not come before a fault that the interpreter would meet first.
        if innermost.depth == Some(self.b.depth()) && !summary.may_diverge {
            let mut scope = Scope::new(self.scope.function, self.scope.body);
            free.iter().for_each(|&own| scope.values[own.index()] = Some(self.variable(own)));
            innermost.early.push((scope, term, cell.clone()));
        } else {
            let flag = self.b.var(Ty::Bool);
            self.b.make_lasting(flag);
            innermost.flags.push(flag);
            let is_known = self.b.get(flag);
            let is_unknown = self.b.not(is_known);
            // To the loops further out, this is not reached in every iteration.
            self.when(is_unknown, |this| {
                this.evaluate_into(term, &cell);
                this.b.set(flag, Operand::TRUE);
            });
        }
        self.here.invariants.push(innermost);
        Some(self.value_in(&cell))
    }

    fn evaluate_into(&mut self, term: TermId, cell: &Cell<'a>) {
        self.releasing(|this| {
            let value = this.term(term);
            let contents = this.encoded(value, cell.encoding);
            this.fill(cell, &contents);
            Val::Undef
        });
    }

    /// Whether `term` is a loop, or a call that is not inlined.
    fn is_costly(&self, term: TermId) -> bool {
        let body = self.scope.body;
        match &body[term].form {
            TermForm::Sum(..) | TermForm::Exists(_) | TermForm::Holds(..) | TermForm::The(_) => {
                true
            }
            TermForm::Apply(Builtin::Size | Builtin::MinOf | Builtin::MaxOf, operands) => {
                matches!(body[operands[0]].form, TermForm::Comprehension(..))
            }
            &TermForm::Call(function, _) => {
                let calls = &self.plan.calls;
                self.program[function].body().is_some()
                    && (!calls.is_small_term(function) || calls.has_tail_calls(function))
            }
            _ => false,
        }
    }
}
