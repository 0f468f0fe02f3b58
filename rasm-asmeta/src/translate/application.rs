//! Applications of functions, as values and as locations.

use rasm_syntax::Span;

use super::code::{Code, applied};
use super::scope::SELF;
use super::{Translator, literal};
use crate::RefusalKind;
use crate::error::{Outcome, unsupported};
use crate::model::effects::{Fact, Source};
use crate::model::resolve::Match;
use crate::model::signature::{AGENT, Entity, FunctionId};
use crate::model::types::{DOUBTFUL, Type};
use crate::syntax::ast::{FunctionKind, Name, Term, TermKind};

/// What an update may be of.
#[derive(Clone)]
pub struct Location {
    /// `None` for the `result` of the standard library, and for a `let` variable.
    pub(super) id: Option<FunctionId>,
    pub function: String,
    pub arguments: Vec<String>,
    pub is_input: bool,
    pub(super) ty: Type,
}

impl Translator<'_> {
    pub(super) fn application(&mut self, name: &Name, terms: &[Term]) -> Outcome<Code> {
        if let [Term { kind: TermKind::Map(pairs), .. }, key] = terms
            && name.text == "at"
            && !pairs.is_empty()
        {
            return self.lookup(pairs, key);
        }
        if let Some((domain, number)) = name.text.split_once('!') {
            return self.new_element(domain, number, name.span);
        }
        let arguments = self.terms(terms)?;
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let declared = self.signature.overload(self.scope.module, name, &types);
        if declared.is_none_or(|found| found.distance >= DOUBTFUL && !terms.is_empty())
            && let Some(code) = self.library(name, &arguments)?
        {
            return Ok(code);
        }
        match declared.map(|found| self.settled(found, name)) {
            Some(Entity::Function(function)) => {
                self.notice_strays(function, terms);
                self.declared_application(function, arguments, name)
            }
            Some(_) => {
                Err(RefusalKind::Type.at(name.span, format!("`{}` is no function", name.text)))
            }
            None => Err(self.unknown_function(name, &types)),
        }
    }

    /// The entity that was `found`, with a notice if the author may have meant another.
    pub(super) fn settled(&mut self, found: Match, name: &Name) -> Entity {
        if let Some(rival) = found.rival {
            let [taken, other] = [found.entity, rival]
                .map(|it| self.signature.written(self.signature.parameters(it)));
            let message = format!(
                "as in Asmeta, this is the `{}` on ({taken}), though that on ({other}) fits too",
                name.text
            );
            self.notice(name.span, message);
        }
        found.entity
    }

    fn declared_application(
        &mut self,
        id: FunctionId,
        arguments: Vec<Code>,
        name: &Name,
    ) -> Outcome<Code> {
        let function = &self.signature.functions[id];
        if self.temporal.contains(&id) {
            let message =
                format!("`{}` uses a temporal operator, which no run can evaluate", name.text);
            return Err(RefusalKind::Temporal.at(name.span, message));
        }
        if !function.is_dynamic() && function.definition.is_none() && !self.signature.is_element(id)
        {
            let message = format!("`{}` is declared, but never defined", name.text);
            return Err(RefusalKind::Name.at(name.span, message));
        }
        let mut arguments = self.passed(arguments, &function.parameters);
        if self.takes_agent(id) {
            arguments.insert(0, self.agent(name.span));
        }
        let text = applied(&self.names[Entity::Function(id)], arguments.iter().map(|it| &*it.text));
        Ok(Code::atom(text, function.result.clone()))
    }

    /// Notes each argument at which a dynamic function plainly has a location only in Asmeta.
    fn notice_strays(&mut self, id: FunctionId, arguments: &[Term]) {
        let function = &self.signature.functions[id];
        if !function.is_dynamic() || arguments.len() != function.parameters.len() {
            return;
        }
        let name = &function.declaration.name.text;
        for (argument, domain) in arguments.iter().zip(&function.parameters) {
            let interval =
                self.interval_of(domain).and_then(|id| self.signature.domains[id].definition);
            let value = self.fixed_value(argument);
            let outside = interval.zip(value).and_then(|((_, set), value)| {
                literal::outcomes(value)
                    .into_iter()
                    .find(|&number| literal::lacks(&set.body, number))
            });
            let place = match (value.map(|value| &value.kind), outside) {
                (None | Some(TermKind::Undef), _) => "at `undef`".to_owned(),
                (_, Some(number)) => {
                    format!("at {number}, outside {}", self.signature.written([domain]))
                }
                _ => continue,
            };
            let message = format!(
                "this reads `{name}` {place}, which gives `undef`; in Asmeta it is a location like any other"
            );
            self.notice(argument.span, message);
        }
    }

    /// The definition of `term` if it names a function that never changes, `None` if that function
    /// has no value, and else `term` itself.
    fn fixed_value<'t>(&'t self, term: &'t Term) -> Option<&'t Term> {
        if let TermKind::Apply(name, arguments) = &term.kind
            && arguments.is_empty()
            && let Some(Entity::Function(id)) = self.signature.named(self.scope.module, name)
        {
            let function = &self.signature.functions[id];
            let is_controlled = function.declaration.kind == FunctionKind::Controlled;
            if function.has_body()
                || is_controlled && !self.effects.may_change.contains(&*name.text)
            {
                return function.definition.map(|(_, definition)| &definition.body);
            }
        }
        Some(term)
    }

    /// Whether the function depends on `self`, which is then its first parameter.
    pub(super) fn takes_agent(&self, function: FunctionId) -> bool {
        let function = &self.signature.functions[function];
        function.has_body()
            && self.effects.holds(Fact::Reads(&function.declaration.name.text, Source::Agent))
    }

    /// The value of `self`.
    pub(super) fn agent(&mut self, span: Span) -> Code {
        if let Some(variable) = self.scope.find(SELF) {
            return variable.code.clone();
        }
        self.notice(span, "no agent runs here, so `self` is `undef`");
        Code::undef().typed(Type::Declared(AGENT))
    }

    /// Arguments that fit `parameters`, one for each.
    pub(super) fn passed(&mut self, mut arguments: Vec<Code>, parameters: &[Type]) -> Vec<Code> {
        if let [tuple] = &arguments[..]
            && parameters.len() > 1
            && let Type::Product(parts) = self.signature.base(&tuple.ty)
        {
            arguments =
                parts.iter().zip(0..).map(|(ty, at)| tuple.component(at, ty.clone())).collect();
        }
        arguments.into_iter().zip(parameters).map(|(code, ty)| self.converted(code, ty)).collect()
    }

    /// The location that `term` is, if it is one.
    pub(super) fn location(&mut self, term: &Term) -> Outcome<Option<Location>> {
        let (name, terms) = match &term.kind {
            TermKind::Variable(name) => {
                return Ok(self.scope.get(name, term.span)?.location.clone());
            }
            TermKind::Apply(name, terms) => (name, terms),
            _ => return Ok(None),
        };
        let arguments = self.terms(terms)?;
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let declared = self.signature.overload(self.scope.module, name, &types);
        Ok(match declared.map(|found| self.settled(found, name)) {
            Some(Entity::Function(id)) if self.signature.functions[id].is_dynamic() => {
                let function = &self.signature.functions[id];
                let arguments = self.passed(arguments, &function.parameters);
                Some(Location {
                    id: Some(id),
                    function: self.names[Entity::Function(id)].to_owned(),
                    arguments: arguments.into_iter().map(|argument| argument.text).collect(),
                    is_input: self.is_input(id),
                    ty: function.result.clone(),
                })
            }
            None if name.text == "result" && terms.is_empty() => {
                let function = self.result().text;
                Some(Location {
                    id: None,
                    function,
                    arguments: vec![],
                    is_input: false,
                    ty: Type::Any,
                })
            }
            _ => None,
        })
    }

    /// The location that an update of `term` is of.
    pub fn target(&mut self, term: &Term) -> Outcome<Location> {
        if let Some(location) = self.location(term)? {
            return Ok(location);
        }
        if let TermKind::Variable(name) = &term.kind {
            let construct = format!("an update of `{name}`, which here stands for no location,");
            return Err(unsupported(term.span, &construct));
        }
        self.term(term)?;
        Err(RefusalKind::Type.at(term.span, "only a dynamic function can be updated"))
    }

    /// The text of `term`, as a value to store at `location`.
    pub fn stored(&mut self, term: &Term, location: &Location) -> Outcome<String> {
        Ok(self.term_as(term, &location.ty)?.text)
    }

    /// The function `result` of the standard library.
    pub(super) fn result(&mut self) -> Code {
        self.uses_result = true;
        Code::atom(self.names.own("result"), Type::Any)
    }
}
