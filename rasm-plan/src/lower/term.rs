//! Terms, form by form.

use rasm_semantics::{Builtin, Collection, FunctionId, Kind, Part, Role, Scope, TermForm, TermId};
use rasm_syntax::{Value, deeper};
use smallvec::SmallVec;

use super::{Lower, Val};
use crate::ir::{Address, Area, Binary, Helper, Operand};
use crate::layout::Tag;

/// The values of a few terms.
pub(super) type Vals = SmallVec<[Val; 4]>;

/// A term with more operands than this is left to the interpreter.
const MOST_OPERANDS: usize = 64;
/// The most terms of a collection that is written out and still taken apart at compile time.
const LARGEST_KNOWN: usize = 64;

impl Lower<'_> {
    pub(super) fn term(&mut self, term: TermId) -> Val {
        self.here.size += 1;
        let value = deeper(|| self.outlined_term(term).unwrap_or_else(|| self.term_form(term)));
        self.refined(value, &self.scope.body[term].kind)
    }

    pub(super) fn terms(&mut self, terms: &[TermId]) -> Vals {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn term_form(&mut self, id: TermId) -> Val {
        let (body, part) = (self.scope.body, Part::Term(id));
        match &body[id].form {
            TermForm::Literal(value) => self.literal(id, value),
            TermForm::Variable(variable) => self.variable(*variable),
            TermForm::Read(_, terms)
            | TermForm::Call(_, terms)
            | TermForm::Collection(_, terms)
            | TermForm::Drop(_, terms)
                if terms.len() > MOST_OPERANDS =>
            {
                self.interpret(part)
            }
            TermForm::Read(function, terms) => {
                let arguments = self.terms(terms);
                self.read(*function, &arguments)
            }
            TermForm::Call(function, _) if !self.can_call(*function) => self.interpret(part),
            TermForm::Call(function, terms) => {
                let arguments = self.terms(terms);
                self.call(*function, &arguments)
            }
            TermForm::Apply(builtin, terms) => self.application(*builtin, terms),
            TermForm::Collection(collection, terms) => {
                let elements = self.terms(terms);
                self.helper_box(Helper::Collect, &[Operand::index(*collection as usize)], &elements)
            }
            TermForm::Field(tuple, position) => self.field(*tuple, *position),
            TermForm::Comprehension(collection, bindings, term) => {
                self.gather(id, *collection, bindings, Some(*term))
            }
            TermForm::Sum(bindings, term) => self.sum(id, bindings, *term),
            TermForm::Exists(bindings) => self.search(id, bindings, None),
            TermForm::Holds(bindings, term) => self.search(id, bindings, Some(*term)),
            TermForm::The(bindings) => self.the(id, bindings),
            TermForm::If(guard, then, otherwise) => {
                let guard = self.guard(*guard);
                self.either(guard, &body[id].kind, |this, holds| {
                    this.term(if holds { *then } else { *otherwise })
                })
            }
            TermForm::Let(variable, value, within) => {
                let value = self.term(*value);
                self.with_variable(*variable, value, |this| this.term(*within))
            }
            TermForm::Drop(_, terms) => {
                let splices = self.terms(terms);
                self.helper_box(Helper::Drop, &self.site(part), &splices)
            }
            TermForm::Raise(term, scope) => self.raise(part, *term, scope),
            TermForm::RootOf(..) | TermForm::Definition(_) | TermForm::RaiseApply(..) => {
                self.interpret(part)
            }
        }
    }

    /// The guard of an `if` or a `while`, which must be `true` or `false`.
    pub(super) fn guard(&mut self, guard: TermId) -> Operand {
        let value = self.term(guard);
        let [truth, defined] = self.truth(value);
        self.b.check(defined);
        truth
    }

    /// Whether a condition is `true`, and not `false` or `undef`.
    pub(super) fn is_true(&mut self, condition: TermId) -> Operand {
        let value = self.term(condition);
        self.truth(value)[0]
    }

    fn literal(&mut self, term: TermId, value: &Value) -> Val {
        let site = (self.scope.function, term);
        let Some(constant) = Val::constant(value, &self.program.statics) else {
            return self.helper_box(Helper::Literal, &self.site(Part::Term(term)), &[]);
        };
        match (self.plan.openings.slot(site), constant.tag()) {
            (Some(slot), Some(tag @ (Tag::Bool | Tag::Int | Tag::Float))) => {
                self.unit.assumptions.openings.insert(site, slot);
                let payload = self.b.load(Address::word(Area::Literals, slot));
                self.view(Val::Tagged { tag: tag.into(), payload }, tag)
            }
            _ => constant,
        }
    }

    /// The value of `term`, if it is written out and stays the same as long as the code is used.
    pub(super) fn known(&self, term: TermId) -> Option<Value> {
        let is_small = self.scope.body.parts(Part::Term(term)).nth(LARGEST_KNOWN).is_none();
        is_small.then(|| self.written_out(term)).flatten()
    }

    fn written_out(&self, term: TermId) -> Option<Value> {
        match &self.scope.body[term].form {
            TermForm::Literal(value)
                if self.plan.openings.slot((self.scope.function, term)).is_none() =>
            {
                Some(value.clone())
            }
            TermForm::Call(function, _)
                if let Role::Constant(value) = &self.program[*function].role =>
            {
                Some(value.clone())
            }
            TermForm::Collection(collection, terms) => {
                let elements = terms.iter().map(|&term| self.written_out(term));
                Some(match collection {
                    Collection::Tuple => Value::Tuple(elements.collect::<Option<_>>()?),
                    Collection::List => Value::List(elements.collect::<Option<_>>()?),
                    Collection::Set => Value::Set(elements.collect::<Option<_>>()?),
                    Collection::Multiset => Value::Multiset(elements.collect::<Option<_>>()?),
                })
            }
            _ => None,
        }
    }

    pub(super) fn constant(&mut self, function: FunctionId, value: &Value) -> Val {
        Val::constant(value, &self.program.statics)
            .unwrap_or_else(|| self.helper_box(Helper::Constant, &[function.into()], &[]))
    }

    fn application(&mut self, builtin: Builtin, terms: &[TermId]) -> Val {
        use Builtin::*;
        let special = match (builtin, terms) {
            (And | Or | Implies, &[left, right]) => {
                let left = self.term(left);
                Some(self.connective(builtin, left, |this| this.term(right)))
            }
            (In, &[element, domain]) => {
                let element = self.term(element);
                Some(self.is_in(element, domain))
            }
            (Size | MinOf | MaxOf, &[collection]) => self.of_comprehension(builtin, collection),
            _ => None,
        };
        special.unwrap_or_else(|| {
            let operands = self.terms(terms);
            self.apply(builtin, &operands)
        })
    }

    fn field(&mut self, tuple: TermId, position: usize) -> Val {
        let (kind, tuple) = (Kind::Any, self.term(tuple));
        let defined = self.is_defined(tuple);
        self.either(defined, &kind, |this, defined| {
            if !defined {
                return Val::Undef;
            }
            let [_, count] = this.helper(Helper::Components, &[], &[tuple]);
            let has_it =
                this.b.binary(Binary::Less, Operand::index(position.min(i64::MAX as usize)), count);
            this.b.check(has_it);
            let [_, handle] = this.tagged(tuple);
            this.helper_value(Helper::Element, &[handle, Operand::index(position)], &[])
        })
    }

    /// `raise(term)`, as the term or the rule `whole`.
    pub(super) fn raise(&mut self, whole: Part, term: TermId, scope: &Scope) -> Val {
        let mut values = vec![self.term(term)];
        values.extend(scope.variables.iter().map(|&variable| self.variable(variable)));
        let helper =
            if matches!(whole, Part::Term(_)) { Helper::RaiseTerm } else { Helper::RaiseRule };
        self.helper_value(helper, &self.site(whole), &values)
    }
}
