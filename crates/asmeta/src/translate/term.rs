//! Terms, other than applications.

use rasm_syntax::{Span, deeper};

use super::Translator;
use super::code::{Code, Level, WIDTH, indented, listed};
use crate::RefusalKind;
use crate::error::{Outcome, unsupported};
use crate::model::signature::Entity;
use crate::model::types::Type;
use crate::syntax::ast::{
    Bindings, Branches, Collection, DomainTerm, Name, Quantifier, Term, TermKind,
};

/// `x in D, y in E`, and the guard if it says anything.
pub struct Ranges {
    pub variables: Vec<String>,
    generators: String,
    guard: Option<Code>,
}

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
        let mut is_cheap = code.text.len() <= WIDTH / 3;
        term.walk(&mut |part| {
            if let TermKind::Apply(function, _) = &part.kind {
                is_cheap &= !self.signature.is_computed(&function.text);
            }
        });
        is_cheap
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

    fn quantified(&mut self, quantifier: Quantifier, bindings: &Bindings) -> Outcome<Code> {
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

    fn interval(&mut self, kind: Collection, bounds: &[Term], span: Span) -> Outcome<Code> {
        let bounds = self.terms(bounds)?;
        let (bounds, element) = self.alike(bounds);
        let is_real = *self.signature.base(&element) == Type::Real;
        if !is_real && !self.signature.base(&element).is_whole() {
            return Err(unsupported(span, "an interval of anything but numbers"));
        }
        let (first, last, ty) = (&bounds[0], &bounds[1], element.clone().collected(kind));
        let stride = bounds.get(2).map_or("1", |stride| &stride.text);
        if is_real {
            let elements = summed([&first.text, &last.text, stride]).ok_or_else(|| {
                unsupported(span, "an interval of reals that is long, or not given by literals,")
            })?;
            return Ok(enclosed(kind, &listed(elements.iter().map(|it| &**it)), element));
        }
        if stride != "1" {
            if !stride.parse().is_ok_and(|stride: i64| stride > 0) {
                return Err(unsupported(span, "an interval whose stride is no positive literal"));
            }
            let (index, first) = (self.scoped(|t| t.local("i")), first.operand(Level::Product));
            let steps = format!("({} - {first}) div {stride}", last.operand(Level::Sum));
            return Ok(enclosed(
                kind,
                &format!("{first} + {stride} * {index} for {index} in 0..={steps}"),
                element,
            ));
        }
        let range = first.infix("..=", last, ty.clone());
        Ok(match kind {
            Collection::Set => range,
            Collection::Sequence => self.builtin("to_list", &[&range], ty),
            Collection::Bag => self.builtin("to_multiset", &[&range], ty),
        })
    }

    /// A map is the set of its pairs.
    fn map(&mut self, pairs: &[(Term, Term)]) -> Outcome<Code> {
        let keys = self.terms(pairs.iter().map(|(key, _)| key))?;
        let values = self.terms(pairs.iter().map(|(_, value)| value))?;
        let ((keys, key), (values, value)) = (self.alike(keys), self.alike(values));
        let mut seen = std::collections::HashSet::new();
        if let Some(repeat) = keys.iter().position(|key| !seen.insert(&key.text)) {
            return Err(unsupported(pairs[repeat].0.span, "a key that is twice in a map"));
        }
        let pairs =
            keys.into_iter().zip(values).map(|pair| Code::tuple(<[_; 2]>::from(pair).into()));
        let pairs: Vec<Code> = pairs.collect();
        let text = format!("{{{}}}", listed(pairs.iter().map(|pair| &*pair.text)));
        Ok(Code::atom(text, Type::Map(Box::new([key, value]))))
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

/// `inside`, in the brackets of a collection of `element`.
pub fn enclosed(kind: Collection, inside: &str, element: Type) -> Code {
    let text = match kind {
        Collection::Sequence => format!("[{inside}]"),
        Collection::Set => format!("{{{inside}}}"),
        Collection::Bag => format!("{{|{inside}|}}"),
    };
    Code::atom(text, element.collected(kind))
}

/// The elements of an interval of reals. Asmeta adds the stride again and again, rounding each time.
fn summed(literals: [&str; 3]) -> Option<Vec<String>> {
    const MOST: usize = 10_000;
    let [first, last, stride] =
        literals.map(|text| text.parse().ok().filter(|it: &f64| it.is_finite()));
    let (last, stride) = (last?, stride?);
    let elements = std::iter::successors(Some(first?), |element| Some(element + stride));
    let elements: Vec<_> =
        elements.take_while(|&it| it <= last).take(MOST + 1).map(|it| format!("{it:?}")).collect();
    (elements.len() <= MOST).then_some(elements)
}
