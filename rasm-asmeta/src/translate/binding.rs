//! The forms that bind variables.

use super::Translator;
use super::code::{Code, Level, WIDTH, indented, listed};
use super::collection::enclosed;
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::types::Type;
use crate::syntax::ast::{Bindings, Collection, Name, Quantifier, Term};

/// `x in D, y in E`, and the guard if it says anything.
pub struct Ranges {
    pub variables: Vec<String>,
    generators: String,
    guard: Option<Code>,
}

impl Translator<'_> {
    /// Binds the variables of a `let`, and gives their definitions.
    pub(super) fn local_values(&mut self, values: &[(Name, Term)]) -> Outcome<Vec<String>> {
        let define = |(variable, value): &(Name, Term)| {
            let value = self.term(value)?;
            Ok(value.bound_to(&self.bind(&variable.text, value.ty.clone())))
        };
        values.iter().map(define).collect()
    }

    /// Binds the variables of `bindings`.
    pub(super) fn ranges(&mut self, bindings: &Bindings) -> Outcome<Ranges> {
        let (mut variables, mut generators) = (Vec::new(), Vec::new());
        for (variable, range) in &bindings.ranges {
            let code = self.term(range)?;
            let element = match self.signature.base(&code.ty) {
                Type::Collection(_, element) => (**element).clone(),
                Type::Any | Type::Undef => Type::Any,
                other => {
                    let found = self.signature.written([other]);
                    let message = format!("expected a collection, found a term of {found}");
                    return Err(RefusalKind::Type.at(range.span, message));
                }
            };
            let name = self.bind(&variable.text, element);
            generators.push(format!("{name} in {}", code.operand(Level::Range)));
            variables.push(name);
        }
        let guard = bindings.guard.as_deref().map(|guard| self.condition(guard)).transpose()?;
        let generators = listed(generators.iter().map(|generator| &**generator));
        Ok(Ranges { variables, generators, guard: guard.filter(|guard| guard.text != "true") })
    }

    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        bindings: &Bindings,
    ) -> Outcome<Code> {
        let ranges = self.ranges(bindings)?;
        let claim = ranges.guard.as_ref().map_or("true", |guard| &guard.text);
        let space = if ranges.generators.len() + claim.len() > WIDTH { "\n    " } else { " " };
        let (generators, claim) = (&ranges.generators, indented(claim));
        let text = match quantifier {
            Quantifier::Forall => format!("forall {generators} holds{space}{claim}"),
            Quantifier::Exists => format!("exists {generators} with{space}{claim}"),
            Quantifier::ExistsUnique => {
                let witnesses =
                    enclosed(Collection::Sequence, &format!("1 for {}", ranges.text()), Type::Any);
                return Ok(self
                    .builtin("size", &[&witnesses], Type::Integer)
                    .test("=", &Code::int(1)));
            }
        };
        Ok(Code::new(text, Level::Open, Type::Boolean))
    }
}

impl Ranges {
    pub fn text(&self) -> String {
        match &self.guard {
            Some(guard) => {
                format!("{} with {}", self.generators, guard.operand(Level::Implication))
            }
            None => self.generators.clone(),
        }
    }
}
