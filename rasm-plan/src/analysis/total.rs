//! Terms that have a value in every state. No fault can tell whether, or when, one was evaluated.

use rasm_semantics::{Builtin, Clause, Kind, Part, Pattern, Role, TermForm, TermId};
use rasm_syntax::{Value, deeper};

use super::place::{constant_of, integer_of};
use super::{Argument, Joiner, Stage};

impl Joiner<'_, '_> {
    /// Whether no fault can come of `stage`, for any binding.
    pub(crate) fn is_total_stage(&self, stage: &Stage) -> bool {
        match stage {
            Stage::Clause(Clause::Test(test)) => self.is_total_test(*test),
            Stage::Clause(Clause::Equal(_, term)) => self.is_total(*term),
            Stage::Clause(Clause::Member(Pattern::Bind(_), domain)) | Stage::Within(_, domain) => {
                let is_constant_set =
                    matches!(constant_of(self.program, self.body, *domain), Some(Value::Set(_)));
                (is_constant_set || matches!(self.body[*domain].kind, Kind::Set(_)))
                    && self.is_total(*domain)
            }
            Stage::Lookup(lookup) => {
                let is_total = |argument: &Argument| !matches!(argument, Argument::Bound(term) if !self.is_total(*term));
                let is_equation = |(builtin, term)| {
                    matches!(builtin, Builtin::Equal | Builtin::NotEqual) && self.is_total(term)
                };
                lookup.is_join
                    || lookup.arguments.iter().all(is_total)
                        && lookup.comparison.is_none_or(is_equation)
            }
            Stage::Clause(_) => false,
        }
    }

    pub(crate) fn is_total_test(&self, test: TermId) -> bool {
        self.body[test].kind == Kind::Bool && self.is_total(test)
    }

    fn is_total(&self, term: TermId) -> bool {
        use Builtin::*;
        let all = |terms: &[TermId]| deeper(|| terms.iter().all(|&term| self.is_total(term)));
        let are =
            |terms: &[TermId], kind: Kind| terms.iter().all(|&term| self.body[term].kind == kind);
        let are_integers = |terms: &[TermId]| {
            terms
                .iter()
                .all(|&term| self.body[term].kind == Kind::Int || self.is_fixed_integer(term))
        };
        match &self.body[term].form {
            TermForm::Literal(_) | TermForm::Variable(_) => true,
            TermForm::Call(function, _) => {
                matches!(self.program[*function].role, Role::Constant(_))
            }
            TermForm::Read(_, terms) | TermForm::Apply(Equal | NotEqual, terms) => all(terms),
            TermForm::Apply(And | Or | Implies | Not | Xor, terms) => {
                are(terms, Kind::Bool) && all(terms)
            }
            TermForm::Apply(Range | RangeInclusive, terms) => are_integers(terms) && all(terms),
            TermForm::Apply(Less | LessOrEqual | Greater | GreaterOrEqual, terms) => {
                (are_integers(terms) || are(terms, Kind::Float)) && all(terms)
            }
            _ => self.is_fixed_integer(term),
        }
    }

    fn is_fixed_integer(&self, term: TermId) -> bool {
        integer_of(self.program, self.body, term).is_some()
            && !self
                .body
                .parts(Part::Term(term))
                .any(|part| matches!(part, Part::Term(term) if (self.is_open)(term)))
    }
}
