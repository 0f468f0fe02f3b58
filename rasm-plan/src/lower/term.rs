//! Terms, form by form.

use rasm_semantics::{Builtin, Part, Scope, TermForm, TermId, VariableId};
use rasm_syntax::deeper;

use super::value::Vals;
use super::{Lower, Val};
use crate::FallbackCause;
use crate::analysis::is_interpreted;
use crate::ir::{Operand, helper};
use crate::layout::Encoding;

impl<'a> Lower<'a> {
    pub(super) fn term(&mut self, term: TermId) -> Val<'a> {
        self.here.size += 1;
        let value = deeper(|| {
            let elsewhere = self.invariant_term(term).or_else(|| self.outlined_term(term));
            elsewhere.unwrap_or_else(|| self.term_form(term))
        });
        self.refined(value, &self.scope.body[term].kind)
    }

    /// The same, for a value that is going to be held in `encoding`. A comprehension is built in that.
    pub(super) fn term_for(&mut self, term: TermId, encoding: &'a Encoding) -> Val<'a> {
        match self.scope.body[term].form {
            TermForm::Comprehension(..) => deeper(|| self.comprehension(term, Some(encoding))),
            _ => self.term(term),
        }
    }

    pub(super) fn terms(&mut self, terms: &[TermId]) -> Vals<'a> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn term_form(&mut self, id: TermId) -> Val<'a> {
        let body = self.scope.body;
        let part = Part::Term(id);
        match &body[id].form {
            TermForm::Literal(value) => self.literal(id, value),
            TermForm::Variable(variable) => self.variable(*variable),
            TermForm::Collection(..) if let Some(constant) = self.known(id) => constant,
            TermForm::RaiseApply(..) => self.interpret(part, FallbackCause::ComputedName),
            form if is_interpreted(form) => self.interpret(part, FallbackCause::ManyOperands),
            TermForm::Read(function, terms) => {
                let arguments = self.built_terms(terms);
                self.read(*function, &arguments)
            }
            TermForm::Call(function, _) if !self.can_call(*function) => {
                self.interpret(part, FallbackCause::InRaisedTree)
            }
            TermForm::Call(function, terms) => {
                let arguments = self.terms(terms);
                self.call_declared(*function, &arguments)
            }
            TermForm::Apply(Builtin::Concat, _) if let Some(text) = self.concatenation(id) => text,
            TermForm::Apply(builtin, terms) => self.application(*builtin, terms),
            TermForm::Collection(sort, terms) => {
                let elements = self.terms(terms);
                self.listed(*sort, &elements)
            }
            TermForm::Field(tuple, position) => {
                let tuple = self.term(*tuple);
                self.field(tuple, *position)
            }
            TermForm::Comprehension(..) => self.comprehension(id, None),
            TermForm::Sum(bindings, term) => {
                let sum = self.sum(id, bindings, *term);
                // Inference knows where there is a summand, so that a sum of doubles is one.
                let encoding = self.encoding_for(id);
                if sum.tag().is_none() {
                    self.coerce(sum, self.keep(encoding.clone().optional_if(true)))
                } else {
                    sum
                }
            }
            TermForm::Exists(bindings) => self.search(id, bindings, None),
            TermForm::Holds(bindings, term) => self.search(id, bindings, Some(*term)),
            TermForm::The(bindings) => self.the(id, bindings),
            TermForm::If(guard, then, otherwise) => {
                let guard = self.guard(*guard);
                let encoding = self.encoding_for(id);
                self.either(guard, encoding, |this, holds| {
                    this.term(if holds { *then } else { *otherwise })
                })
            }
            TermForm::Let(variable, value, within) => {
                self.with_let(*variable, *value, Part::Term(*within), |this| this.term(*within))
            }
            TermForm::Drop(_, terms) => {
                let splices = self.terms(terms);
                let splices = self.all_tagged(&splices);
                let tree = self.call(helper::drop_tree(self.site(part), &splices));
                self.untagged(tree)
            }
            TermForm::Raise(term, scope) => self.raise(part, *term, scope),
            TermForm::Definition(_) => {
                let node = self.call(helper::definition(self.site(part)));
                self.untagged(node)
            }
            TermForm::RootOf(function, terms) => {
                let arguments = self.built_terms(terms);
                let tree = self.read(*function, &arguments);
                let tree = self.tagged(tree);
                let arguments = self.all_tagged(&arguments);
                let root = self.call(helper::root_of(*function, tree, &arguments));
                self.untagged(root)
            }
        }
    }

    /// The values of terms that are used more than once, as arguments are.
    pub(super) fn built_terms(&mut self, terms: &[TermId]) -> Vals<'a> {
        let values = self.terms(terms);
        values.into_iter().map(|value| self.force(value)).collect()
    }

    /// Lowers the part that a `let` governs.
    pub(super) fn with_let<T>(
        &mut self,
        variable: VariableId,
        term: TermId,
        within: Part,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let value = self.term(term);
        let value = self.bindable(value, variable, self.scope.body, within);
        self.with_variable(variable, value, lower)
    }

    /// `value` for a variable of `body`. A collection is built where it is bound, unless that would
    /// happen at most once anyway.
    pub(super) fn bindable(
        &mut self,
        value: Val<'a>,
        variable: VariableId,
        body: &rasm_semantics::Body,
        within: Part,
    ) -> Val<'a> {
        if value.is_lazy() && !crate::analysis::is_used_once(body, variable, within) {
            self.force(value)
        } else {
            value
        }
    }

    /// The guard of an `if` or a `while`, which must be `true` or `false`.
    pub(super) fn guard(&mut self, guard: TermId) -> Operand {
        let value = match &self.scope.body[guard].form {
            &TermForm::Apply(builtin @ (Builtin::And | Builtin::Or), ref sides) => {
                let left = self.term(sides[0]);
                let [truth, defined] = self.truth(left);
                // Checked where it is evaluated, the right side need not allow for `undef`.
                if self.b.known(defined) == Operand::TRUE {
                    let goes_on = if builtin == Builtin::And { truth } else { self.b.not(truth) };
                    let decided = Operand::Bool(builtin == Builtin::Or);
                    return self.operand_if(goes_on, decided, |this| this.guard(sides[1]));
                }
                self.connective(builtin, left, |this| this.term(sides[1]))
            }
            _ => self.term(guard),
        };
        let [truth, defined] = self.truth(value);
        self.b.check(defined);
        truth
    }

    /// Whether a condition is `true`, and not `false` or `undef`.
    pub(super) fn is_true(&mut self, condition: TermId) -> Operand {
        let value = self.term(condition);
        self.truth(value)[0]
    }

    fn application(&mut self, builtin: Builtin, terms: &[TermId]) -> Val<'a> {
        use Builtin::*;
        let special = match (builtin, terms) {
            (And | Or | Implies, &[left, right]) => {
                let left = self.term(left);
                Some(self.connective(builtin, left, |this| this.term(right)))
            }
            (Size | MinOf | MaxOf, &[collection]) => self.of_comprehension(builtin, collection),
            _ => None,
        };
        special.unwrap_or_else(|| {
            let operands = self.terms(terms);
            self.apply(builtin, &operands)
        })
    }

    /// `raise(term)`, as the term or the rule `whole`.
    pub(super) fn raise(&mut self, whole: Part, term: TermId, scope: &Scope) -> Val<'a> {
        self.note_fallback(whole, FallbackCause::Raise);
        let raised = self.term(term);
        let raised = self.tagged(raised);
        let variables: Vals =
            scope.variables.iter().map(|&variable| self.variable(variable)).collect();
        let variables = self.all_tagged(&variables);
        if let Part::Rule(_) = whole {
            self.call(helper::raise_rule(self.site(whole), raised, &variables));
            return Val::Undef;
        }
        let value = self.call(helper::raise_term(self.site(whole), raised, &variables));
        self.untagged(value)
    }
}
