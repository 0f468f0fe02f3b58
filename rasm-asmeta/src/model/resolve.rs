//! Finds what a name stands for, among modules and overloads.

use rasm_syntax::{Span, suggest};

use super::signature::{DomainId, Entity, Signature};
use super::types::{LARGEST_TYPE, Type};
use super::{ModuleId, Remoteness};
use crate::RefusalKind;
use crate::error::{Outcome, Problem, unsupported};
use crate::syntax::ast::{Collection, DomainTerm, Name, Parameter};

/// The declaration that a name stands for.
#[derive(Clone, Copy)]
pub struct Match {
    pub entity: Entity,
    /// That of the arguments from its parameters.
    pub distance: u32,
    /// Another, on other domains, that fits as well.
    pub rival: Option<Entity>,
}

impl Signature<'_> {
    /// The declaration of `name` that fits `arguments` best. Of rivals, Asmeta takes the last
    /// function, or the first rule.
    pub fn overload(&self, viewer: ModuleId, name: &Name, arguments: &[Type]) -> Option<Match> {
        let fitting = self.visible(viewer, &name.text).filter_map(|(entity, remoteness)| {
            Some((entity, self.fit(arguments, self.parameters(entity))?, remoteness))
        });
        let mut fitting: Vec<_> = fitting.collect();
        let best =
            fitting.iter().map(|&(_, distance, (is_hidden, _))| (distance, is_hidden)).min()?;
        fitting.retain(|&(_, distance, (is_hidden, _))| (distance, is_hidden) == best);
        if matches!(fitting.first()?.0, Entity::Rule(_)) {
            fitting.reverse();
        }
        let domains = self.parameters(fitting.last()?.0);
        let (twins, rivals): (Vec<_>, Vec<_>) =
            fitting.into_iter().partition(|it| self.parameters(it.0) == domains);
        let (entity, distance, _) = twins.into_iter().min_by_key(|&(.., remoteness)| remoteness)?;
        Some(Match { entity, distance, rival: rivals.last().map(|rival| rival.0) })
    }

    /// What a `name` without arguments stands for.
    pub fn named(&self, viewer: ModuleId, name: &Name) -> Option<Entity> {
        Some(self.overload(viewer, name, &[])?.entity)
    }

    /// The distance of `arguments` from `parameters`. A tuple may stand for several arguments.
    pub fn fit(&self, arguments: &[Type], parameters: &[Type]) -> Option<u32> {
        match arguments {
            _ if arguments.len() == parameters.len() => {
                arguments.iter().zip(parameters).map(|(a, p)| self.distance(a, p)).sum()
            }
            [tuple] => match self.base(tuple) {
                Type::Product(parts) => self.fit(parts, parameters),
                _ => None,
            },
            _ => None,
        }
    }

    fn visible(&self, viewer: ModuleId, name: &str) -> impl Iterator<Item = (Entity, Remoteness)> {
        let lists = move |names: &Option<Vec<Name>>| {
            names.as_ref().is_none_or(|names| names.iter().any(|listed| listed.text == name))
        };
        self.by_name.get(name).into_iter().flatten().filter_map(move |&(home, entity)| {
            let import = *self.reach[viewer].get(&home)?;
            let offered = |names| lists(names) && lists(&self.model.modules[home].exports);
            Some((
                entity,
                (import.is_some_and(|import| !offered(&import.names)), import.and(Some(home))),
            ))
        })
    }

    /// Says why [`overload`](Self::overload) found nothing.
    pub fn no_match(&self, viewer: ModuleId, name: &Name, arguments: &[Type]) -> Problem {
        let Name { text, span } = name;
        if let Some((entity, _)) = self.visible(viewer, text).next() {
            let (wanted, given) = (self.written(self.parameters(entity)), self.written(arguments));
            return RefusalKind::Type
                .at(*span, format!("`{text}` takes ({wanted}), not ({given})"));
        }
        let mut known: Vec<&str> = self.by_name.keys().copied().collect();
        known.sort_unstable();
        let hint = match suggest(text, known) {
            _ if self.by_name.contains_key(&**text) => " in a module that is imported here".into(),
            Some(similar) => format!("; did you mean `{similar}`?"),
            None => String::new(),
        };
        RefusalKind::Name.at(*span, format!("`{text}` is not declared{hint}"))
    }

    pub fn domain(&self, viewer: ModuleId, name: &Name) -> Outcome<DomainId> {
        let standard = |domain: &DomainId| self.domains[*domain].name.text == name.text;
        match self.named(viewer, name) {
            Some(Entity::Domain(domain)) => Ok(domain),
            Some(_) => {
                Err(RefusalKind::Type.at(name.span, format!("`{}` is no domain", name.text)))
            }
            None => (0..self.domains.len())
                .take_while(|&domain| self.domains[domain].module.is_none())
                .find(standard)
                .ok_or_else(|| self.no_match(viewer, name, &[])),
        }
    }

    pub fn domain_type(&self, viewer: ModuleId, term: &DomainTerm) -> Outcome<Type> {
        let parts =
            term.parts.iter().map(|part| rasm_syntax::deeper(|| self.domain_type(viewer, part)));
        let parts: Vec<Type> = parts.collect::<Outcome<_>>()?;
        let Name { text, span } = &term.name;
        let ty = match (&**text, &parts[..]) {
            ("Boolean", _) => Type::Boolean,
            ("Natural", _) => Type::Natural,
            ("Integer", _) => Type::Integer,
            ("Real", _) => Type::Real,
            ("Char", _) => Type::Char,
            ("String", _) => Type::String,
            ("Rule", _) => Type::Rule,
            ("Any" | "Undef", _) => Type::Any,
            ("Complex", _) => return Err(unsupported(*span, "the domain `Complex`")),
            ("Prod", [_, _, ..]) => Type::Product(parts),
            ("Seq", [element]) => element.clone().collected(Collection::Sequence),
            ("Powerset", [element]) => element.clone().collected(Collection::Set),
            ("Bag", [element]) => element.clone().collected(Collection::Bag),
            ("Map", [key, value]) => Type::Map(Box::new([key.clone(), value.clone()])),
            ("Prod" | "Seq" | "Powerset" | "Bag" | "Map", _) => {
                let message = format!("`{text}` has the wrong number of domains");
                return Err(RefusalKind::Syntax.at(*span, message));
            }
            _ => match self.domain(viewer, &term.name) {
                Ok(domain) => Type::Declared(domain),
                Err(_) if is_type_variable(text) => Type::Any,
                Err(problem) => return Err(problem),
            },
        };
        self.check_size(&ty, *span)?;
        Ok(ty)
    }

    pub fn parameter_types(&self, viewer: ModuleId, all: &[Parameter]) -> Outcome<Vec<Type>> {
        all.iter().map(|parameter| self.domain_type(viewer, &parameter.domain)).collect()
    }

    pub fn check_size(&self, ty: &Type, span: Span) -> Outcome<()> {
        if self.size(ty) > LARGEST_TYPE {
            let message = format!("the domain of this has more than {LARGEST_TYPE} parts");
            return Err(RefusalKind::Limit.at(span, message));
        }
        Ok(())
    }
}

/// The standard library declares `D` and `D1` to `D9` as domains of any values.
fn is_type_variable(name: &str) -> bool {
    matches!(name.as_bytes(), [b'D'] | [b'D', b'1'..=b'9'])
}
