//! Domains, as types and as sets.
//!
//! An abstract domain is an enum of its constants, or if any part of it is extended a controlled
//! set of symbols. A subset is a set, and an interval of integers is a type too.

use rasm_syntax::Span;

use super::Translator;
use super::code::{Code, Level, listed};
use super::collection::enclosed;
use super::literal::consecutive;
use super::page::Page;
use crate::RefusalKind;
use crate::error::{Outcome, unsupported};
use crate::model::signature::{DomainId, Entity};
use crate::model::types::Type;
use crate::syntax::ast::{Collection, DomainKind, Term, TermKind};

impl Translator<'_> {
    pub(super) fn write_domain(&mut self, page: &mut Page, id: DomainId) -> Outcome<()> {
        let domain = &self.signature.domains[id];
        let (name, ty) = (self.names[Entity::Domain(id)].to_owned(), Type::Declared(id));
        page.comments_above(&domain.declaration.comments);
        if let Some((_, definition)) = domain.definition {
            definition.comments.above.iter().for_each(|line| page.comment(line));
        }
        let members = match &domain.declaration.kind {
            DomainKind::Enum(elements) => {
                (0..elements.len()).map(|at| Entity::Variant(id, at)).collect()
            }
            _ => {
                domain.elements.iter().map(|&element| Entity::Function(element)).collect::<Vec<_>>()
            }
        };
        let members = listed(members.iter().map(|&member| &self.names[member]));
        let set = match domain.definition {
            Some((module, definition)) => {
                Some(self.within(module, |t| t.subset(id, &definition.body))?)
            }
            None => self.signature.abstract_root(&ty).map(|_| format!("{{{members}}}")),
        };
        let reads_state =
            domain.definition.is_some_and(|(_, it)| self.effects.reads_state(&it.body));
        match set {
            _ if self.is_enum(id) => {
                page.equation(&format!("enum {name}"), &format!("{{ {members} }}"))
            }
            Some(_) if reads_state => {
                return Err(unsupported(
                    domain.name.span,
                    "a domain whose definition reads the state",
                ));
            }
            Some(set) if self.effects.growing.contains(&id) => {
                page.equation(&format!("controlled {name}: Set<Symbol> ="), &set);
            }
            Some(set) => page.equation(&format!("const {name} ="), &set),
            None => page.comment(&format!(
                "{name} has no definition, and stands for {}.",
                self.wide_type(&ty)
            )),
        }
        page.comments_after(&domain.declaration.comments);
        if let Some((_, definition)) = domain.definition {
            page.comments_after(&definition.comments);
        }
        Ok(())
    }

    fn subset(&mut self, domain: DomainId, body: &Term) -> Outcome<String> {
        if let Some((first, last)) = consecutive(body).filter(|_| self.is_interval(domain)) {
            return Ok(format!("{first}..={last}"));
        }
        let (code, element) = (self.term(body)?, Type::Declared(domain));
        let wanted = self.signature.base(&element).clone().collected(Collection::Set);
        if self.signature.distance(&code.ty, &wanted).is_none() {
            let [wanted, found] = [&wanted, &code.ty].map(|ty| self.signature.written([ty]));
            return Err(RefusalKind::Type
                .at(body.span, format!("expected a term of {wanted}, found one of {found}")));
        }
        Ok(code.text)
    }

    /// Whether the domain is an enum in rASM.
    pub(super) fn is_enum(&self, id: DomainId) -> bool {
        let domain = &self.signature.domains[id];
        match domain.declaration.kind {
            DomainKind::Enum(_) => true,
            DomainKind::Abstract => {
                !domain.elements.is_empty() && !self.effects.growing.contains(&id)
            }
            DomainKind::Subset(_) | DomainKind::Any => false,
        }
    }

    pub(super) fn is_interval(&self, id: DomainId) -> bool {
        let Some((_, definition)) = self.signature.domains[id].definition else { return false };
        let is_plain = matches!(&definition.body.kind, TermKind::Interval(Collection::Set, bounds) if bounds.len() == 2);
        self.signature.base(&Type::Declared(id)).is_whole()
            && (is_plain || consecutive(&definition.body).is_some())
    }

    /// The set of all the elements of `ty`.
    pub(super) fn elements(&mut self, ty: &Type, span: Span) -> Outcome<Code> {
        let set = ty.clone().collected(Collection::Set);
        match ty {
            Type::Boolean => Ok(Code::atom("Bool", set)),
            Type::Declared(id) if self.is_enumerable(ty) => {
                self.named_domains.insert(*id);
                Ok(Code::atom(&self.names[Entity::Domain(*id)], set))
            }
            Type::Declared(_) => {
                let message =
                    format!("`{}` is declared, but never defined", self.signature.written([ty]));
                Err(RefusalKind::Name.at(span, message))
            }
            Type::Product(parts) => self.scoped(|t| {
                let (variables, generators) = t.enumeration(parts, &[], span)?;
                let text = format!("({}) for {generators}", variables.join(", "));
                Ok(enclosed(Collection::Set, &text, ty.clone()))
            }),
            Type::Collection(Collection::Set, element) => {
                let elements = self.elements(element, span)?;
                Ok(self.builtin("subsets", &[&elements], set))
            }
            _ => {
                let domain = self.signature.written([ty]);
                Err(unsupported(span, &format!("ranging over the infinite domain {domain}")))
            }
        }
    }

    /// `Ticket!2`, as Asmeta names the second element that `extend Ticket` has made. The reserve
    /// ascends, so that is its place among those that are neither constants nor of a subdomain.
    pub(super) fn new_element(&mut self, domain: &str, number: &str, span: Span) -> Outcome<Code> {
        let domains = &self.signature.domains;
        let mut growing: Vec<DomainId> = self.effects.growing.iter().copied().collect();
        growing.sort_unstable();
        let is_named = |id: &&DomainId| {
            let own = &domains[**id].name.text;
            own.eq_ignore_ascii_case(domain) && own.get(1..) == domain.get(1..)
        };
        let position = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let Some((&id, position)) = growing.iter().find(is_named).zip(position) else {
            let message = format!("`{domain}!{number}` is no element that an `extend` makes");
            return Err(RefusalKind::Name.at(span, message));
        };
        let ty = Type::Declared(id);
        let constants = domains[id].elements.iter().map(|&it| &self.names[Entity::Function(it)]);
        let constants = enclosed(Collection::Set, &listed(constants), ty.clone());
        let all = self.elements(&ty, span)?;
        let mut own = self.builtin("difference", &[&all, &constants], Type::Any);
        for subdomain in growing.into_iter().filter(|&it| domains[it].parent.as_ref() == Some(&ty))
        {
            let others = self.elements(&Type::Declared(subdomain), span)?;
            own = self.builtin("difference", &[&own, &others], Type::Any);
        }
        Ok(self.builtin("at", &[&own, &Code::int(position)], ty))
    }

    /// A variable for each of `types`, new unless it is `given`, and the text `x in A, y in B`.
    pub(super) fn enumeration(
        &mut self,
        types: &[Type],
        given: &[String],
        span: Span,
    ) -> Outcome<(Vec<String>, String)> {
        let (mut variables, mut generators) = (given.to_vec(), Vec::new());
        variables.resize_with(types.len(), || self.local("x"));
        for (variable, ty) in variables.iter().zip(types) {
            generators
                .push(format!("{variable} in {}", self.elements(ty, span)?.operand(Level::Range)));
        }
        Ok((variables, generators.join(", ")))
    }

    /// Whether the domain has [`elements`](Self::elements), and not too many to store values for.
    pub(super) fn is_enumerable(&self, ty: &Type) -> bool {
        match ty {
            Type::Boolean => true,
            Type::Product(parts) => parts.iter().all(|part| self.is_enumerable(part)),
            Type::Declared(id) => {
                let is_defined = self.signature.domains[*id].definition.is_some();
                is_defined || self.is_enum(*id) || self.signature.abstract_root(ty).is_some()
            }
            _ => false,
        }
    }

    /// Whether [`narrow_type`](Self::narrow_type) is a finite type.
    pub(super) fn is_finite(&self, ty: &Type) -> bool {
        match self.signature.base(ty) {
            Type::Boolean => true,
            Type::Declared(id) => self.is_enum(*id),
            _ => self.interval_of(ty).is_some(),
        }
    }

    pub(super) fn interval_of(&self, ty: &Type) -> Option<DomainId> {
        self.signature.lineage(ty).into_iter().find(|&domain| self.is_interval(domain))
    }

    /// The least rASM type that holds `ty`.
    pub(super) fn narrow_type(&self, ty: &Type) -> String {
        match self.interval_of(ty) {
            Some(interval) => self.names[Entity::Domain(interval)].to_owned(),
            None => self.wide_type(ty),
        }
    }

    /// The type of all that Asmeta lets a term of `ty` be, `undef` included.
    pub(super) fn optional_type(&self, ty: &Type) -> String {
        optional(self.wide_type(ty))
    }

    /// The type of all that Asmeta lets a term of `ty` be, but for `undef`.
    pub(super) fn wide_type(&self, ty: &Type) -> String {
        let tuple = |parts: &[Type]| {
            format!(
                "({})",
                parts.iter().map(|it| self.optional_type(it)).collect::<Vec<_>>().join(", ")
            )
        };
        match self.signature.base(ty) {
            Type::Undef | Type::Any => "Any".into(),
            Type::Boolean => "Bool".into(),
            Type::Natural | Type::Integer => "Int".into(),
            Type::Real => "Float".into(),
            Type::Char | Type::String => "String".into(),
            Type::Declared(id) if self.is_enum(*id) => self.names[Entity::Domain(*id)].to_owned(),
            Type::Declared(_) | Type::Rule => "Symbol".into(),
            Type::Product(parts) => tuple(parts),
            Type::Map(parts) => format!("Set<{}>", tuple(&**parts)),
            Type::Collection(Collection::Sequence, of) => {
                format!("List<{}>", self.optional_type(of))
            }
            Type::Collection(Collection::Set, of) => format!("Set<{}>", self.optional_type(of)),
            Type::Collection(Collection::Bag, of) => {
                format!("Multiset<{}>", self.optional_type(of))
            }
        }
    }
}

pub fn optional(ty: String) -> String {
    if ty == "Any" { ty } else { ty + "?" }
}
