//! Terms in general, and those with branches.

use rasm_syntax::deeper;

use super::Translator;
use super::code::{Code, Level, WIDTH, listed};
use super::collection::enclosed;
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::effects::names_in;
use crate::model::signature::Entity;
use crate::model::types::Type;
use crate::syntax::ast::{Branches, DomainTerm, Term, TermKind};

impl Translator<'_> {
    pub fn term(&mut self, term: &Term) -> Outcome<Code> {
        let code = deeper(|| self.term_unchecked(term))?;
        self.signature.check_size(&code.ty, term.span)?;
        self.spend(&code.text, term.span)?;
        Ok(code)
    }

    pub(super) fn terms<'t>(
        &mut self,
        all: impl IntoIterator<Item = &'t Term>,
    ) -> Outcome<Vec<Code>> {
        all.into_iter().map(|term| self.term(term)).collect()
    }

    pub fn condition(&mut self, term: &Term) -> Outcome<Code> {
        self.term_as(term, &Type::Boolean)
    }

    pub(super) fn term_as(&mut self, term: &Term, wanted: &Type) -> Outcome<Code> {
        let code = self.term(term)?;
        if self.signature.distance(&code.ty, wanted).is_none() {
            let [wanted, found] = [wanted, &code.ty].map(|ty| self.signature.written([ty]));
            let message = format!("expected a term of {wanted}, found one of {found}");
            return Err(RefusalKind::Type.at(term.span, message));
        }
        Ok(self.converted(code, wanted))
    }

    /// `code`, as a real number if it is whole and a real one is wanted.
    pub(super) fn converted(&mut self, code: Code, wanted: &Type) -> Code {
        if !self.signature.base(&code.ty).is_whole() || *self.signature.base(wanted) != Type::Real {
            return code;
        }
        match code.text.parse::<i64>() {
            Ok(_) => Code::new(code.text + ".0", code.level, Type::Real),
            Err(_) => self.builtin("float", &[&code], Type::Real),
        }
    }

    /// Values that stand side by side, converted to the one type that they then have.
    pub(super) fn alike(&mut self, codes: Vec<Code>) -> (Vec<Code>, Type) {
        let has_real = codes.iter().any(|code| *self.signature.base(&code.ty) == Type::Real);
        let wanted = if has_real { Type::Real } else { Type::Any };
        let codes: Vec<Code> =
            codes.into_iter().map(|code| self.converted(code, &wanted)).collect();
        let ty = codes.iter().fold(Type::Undef, |ty, code| self.signature.join(&ty, &code.ty));
        (codes, ty)
    }

    fn term_unchecked(&mut self, term: &Term) -> Outcome<Code> {
        Ok(match &term.kind {
            TermKind::Undef => Code::undef(),
            TermKind::Boolean(truth) => Code::atom(truth.to_string(), Type::Boolean),
            TermKind::Integer(number) => Code::atom(number.to_string(), Type::Integer),
            TermKind::Natural(number) => Code::atom(number.to_string(), Type::Natural),
            TermKind::Real(number) => Code::atom(format!("{number:?}"), Type::Real),
            TermKind::Char(text) => Code::atom(format!("{text:?}"), Type::Char),
            TermKind::String(text) => Code::atom(format!("{text:?}"), Type::String),
            TermKind::Variable(name) => self.scope.get(name, term.span)?.code.clone(),
            TermKind::Capitalised(name) => self.capitalised(name)?,
            TermKind::Apply(function, arguments) => self.application(function, arguments)?,
            TermKind::Tuple(parts) => Code::tuple(self.terms(parts)?),
            TermKind::If(branches) => self.conditional(branches)?,
            TermKind::Switch(subject, Branches { cases, otherwise }) => {
                self.case_analysis(subject, cases.iter(), otherwise.as_deref())?
            }
            TermKind::Let(values, body) => self.scoped(|t| {
                let definitions = t.local_values(values)?;
                Ok(t.term(body)?.under(&definitions))
            })?,
            TermKind::Quantified(kind, bindings) => {
                self.scoped(|t| t.quantified(*kind, bindings))?
            }
            TermKind::Listed(kind, elements) => {
                let elements = self.terms(elements)?;
                let (elements, ty) = self.alike(elements);
                enclosed(*kind, &listed(elements.iter().map(|element| &*element.text)), ty)
            }
            TermKind::Interval(kind, bounds) => self.interval(*kind, bounds, term.span)?,
            TermKind::Comprehension(kind, bindings, element) => self.scoped(|t| {
                let (ranges, element) = (t.ranges(bindings)?, t.term(element)?);
                let text = format!("{} for {}", element.operand(Level::Implication), ranges.text());
                Ok(enclosed(*kind, &text, element.ty))
            })?,
            TermKind::Map(pairs) => self.map(pairs)?,
            TermKind::Rule(rule) => {
                let rule = self.quoted_rule(self.scope.module, rule)?;
                Code::atom(format!("#{}", &self.names[Entity::Rule(rule)]), Type::Rule)
            }
        })
    }

    fn capitalised(&mut self, term: &DomainTerm) -> Outcome<Code> {
        match self.signature.named(self.scope.module, &term.name) {
            Some(variant @ Entity::Variant(domain, _)) => {
                Ok(Code::atom(&self.names[variant], Type::Declared(domain)))
            }
            _ => {
                let ty = self.signature.domain_type(self.scope.module, term)?;
                self.elements(&ty, term.name.span)
            }
        }
    }

    fn conditional(&mut self, mut branches: &Branches<Term>) -> Outcome<Code> {
        let (mut guards, mut values) = (Vec::new(), Vec::new());
        loop {
            for (guard, value) in &branches.cases {
                guards.push(self.condition(guard)?);
                values.push(self.term(value)?);
            }
            match branches.otherwise.as_deref() {
                Some(Term { kind: TermKind::If(next), .. }) => branches = next,
                otherwise => return self.chain(guards, values, otherwise),
            }
        }
    }

    /// The value of the first case that is equal to `subject`.
    pub(super) fn case_analysis<'t>(
        &mut self,
        subject: &Term,
        cases: impl Iterator<Item = &'t (Term, Term)>,
        otherwise: Option<&Term>,
    ) -> Outcome<Code> {
        let code = self.term(subject)?;
        self.scoped(|t| {
            let variable = (!t.is_cheap(subject, &code)).then(|| t.local("subject"));
            let compared =
                variable.as_ref().map_or(code.clone(), |it| Code::atom(it, code.ty.clone()));
            let (mut guards, mut values) = (Vec::new(), Vec::new());
            for (case, value) in cases {
                let operands = vec![compared.clone(), t.term(case)?];
                guards.push(t.equation("=", operands, case.span)?);
                values.push(t.term(value)?);
            }
            let chain = t.chain(guards, values, otherwise)?;
            Ok(match variable {
                Some(variable) => chain.under(&[code.bound_to(&variable)]),
                None => chain,
            })
        })
    }

    /// Whether `term` is as quickly read and evaluated as a variable would be.
    fn is_cheap(&self, term: &Term, code: &Code) -> bool {
        code.text.len() <= WIDTH / 3
            && !names_in(term).iter().any(|name| self.signature.is_computed(name))
    }

    fn chain(
        &mut self,
        guards: Vec<Code>,
        mut values: Vec<Code>,
        otherwise: Option<&Term>,
    ) -> Outcome<Code> {
        values.push(otherwise.map_or(Ok(Code::undef()), |term| self.term(term))?);
        let (mut values, ty) = self.alike(values);
        let otherwise = values.pop().unwrap_or_else(Code::undef);
        let cases: Vec<_> = guards.into_iter().zip(values).collect();
        Ok(Code::conditional(&cases, &otherwise, ty))
    }
}
