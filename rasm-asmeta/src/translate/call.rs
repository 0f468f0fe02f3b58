//! Named rules and their calls.
//!
//! A macro's arguments pass by name, and rASM's by value. That differs only for an argument that
//! the macro updates, or reads after an update. For such arguments the macro gets a copy of its
//! own, with their text in place of the parameters and their variables as new parameters.

use std::collections::HashMap;

use rasm_syntax::Span;

use super::Translator;
use super::code::{Code, applied};
use super::names::joined;
use super::page::Page;
use super::scope::{SELF, Variable};
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::ModuleId;
use crate::model::effects::{Fact, Source};
use crate::model::resolve::Match;
use crate::model::signature::{AGENT, Entity, RuleId};
use crate::model::types::Type;
use crate::syntax::ast::{DomainTerm, Name, Term, TermKind};

/// The rASM rules that the calls so far have asked for.
#[derive(Default)]
pub struct Instances {
    names: HashMap<Key, String>,
    pending: Vec<Instance>,
    written: HashMap<RuleId, Vec<Page>>,
    pub runs_programs: bool,
}

/// A rule, the text of each argument that passes by name, and the variables in those.
type Key = (RuleId, Vec<Option<String>>, Vec<(String, Type)>);

struct Instance {
    rule: RuleId,
    name: String,
    by_name: Vec<Option<Variable>>,
    captured: Vec<(String, Type)>,
}

/// An argument that passes by name and is longer has grown in a recursion, which may have no end.
const LONGEST_ARGUMENT: usize = 4096;
const MOST_INSTANCES: usize = 20_000;

impl Translator<'_> {
    pub(super) fn call(&mut self, name: &Name, terms: &[Term], is_macro: bool) -> Outcome<String> {
        let arguments = self.terms(terms)?;
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let rule = self.find_rule(self.scope.module, name, &types)?;
        if let Some(found) = self.signature.overload(self.scope.module, name, &types) {
            self.settled(found, name);
        }
        self.call_of(rule, if is_macro { terms } else { &[] }, arguments, name.span)
    }

    fn find_rule(&self, viewer: ModuleId, name: &Name, types: &[Type]) -> Outcome<RuleId> {
        match self.signature.overload(viewer, name, types) {
            Some(Match { entity: Entity::Rule(rule), .. })
                if self.signature.rules[rule].parameters.len() == types.len() =>
            {
                Ok(rule)
            }
            _ => Err(self.signature.no_match(viewer, name, types)),
        }
    }

    /// The rule of `<<quoted>>`.
    pub(super) fn quoted_rule(&self, viewer: ModuleId, quoted: &DomainTerm) -> Outcome<RuleId> {
        let types = quoted.parts.iter().map(|domain| self.signature.domain_type(viewer, domain));
        self.find_rule(viewer, &quoted.name, &types.collect::<Outcome<Vec<_>>>()?)
    }

    /// A call of `rule`. Without `terms` for them, all the arguments pass by value.
    pub(super) fn call_of(
        &mut self,
        rule: RuleId,
        terms: &[Term],
        arguments: Vec<Code>,
        span: Span,
    ) -> Outcome<String> {
        let callee = &self.signature.rules[rule];
        let written = &*callee.declaration.name.text;
        let (mut values, mut by_name) = (Vec::new(), Vec::new());
        if self.effects.holds(Fact::Reads(written, Source::Agent)) {
            values.push(self.agent(span).text);
        }
        for (position, code) in self.passed(arguments, &callee.parameters).into_iter().enumerate() {
            let is_assigned = self.effects.holds(Fact::Assigns(written, position));
            let is_late = self.effects.holds(Fact::ReadsLate(written, position));
            let term = terms.get(position).filter(|_| is_assigned || is_late);
            let variable = term
                .map(|term| self.by_name(term, code.typed(callee.parameters[position].clone())));
            let variable = variable
                .transpose()?
                .filter(|it| !it.is_steady || is_assigned && it.location.is_some());
            if variable.is_none() {
                values.push(code.text);
            }
            by_name.push(variable);
        }
        let mut captured: Vec<_> =
            by_name.iter().flatten().flat_map(|it| it.locals.clone()).collect();
        captured.sort_by(|a, b| a.0.cmp(&b.0));
        captured.dedup();
        let variables: Vec<String> = captured.iter().map(|(name, _)| name.clone()).collect();
        let name = self.instance(rule, by_name, captured, span)?;
        Ok(applied(&name, values.iter().chain(&variables).map(|it| &**it)))
    }

    /// What a parameter stands for if `term` passes by name.
    fn by_name(&mut self, term: &Term, code: Code) -> Outcome<Variable> {
        let mut free = Vec::new();
        term.walk(&mut |part| {
            if let TermKind::Variable(name) = &part.kind {
                free.extend(self.scope.find(name));
            }
        });
        free.extend(self.scope.find(SELF).filter(|_| self.effects.reads(term, Source::Agent)));
        let is_steady =
            free.iter().all(|it| it.is_steady) && !self.effects.reads(term, Source::Controlled);
        let mut locals: Vec<_> = free.iter().flat_map(|variable| variable.locals.clone()).collect();
        locals.sort_by(|a, b| a.0.cmp(&b.0));
        locals.dedup();
        Ok(Variable { code, location: self.location(term)?, locals, is_steady })
    }

    /// The name of the copy of `rule` for these arguments, which is then written in due course.
    fn instance(
        &mut self,
        rule: RuleId,
        by_name: Vec<Option<Variable>>,
        captured: Vec<(String, Type)>,
        span: Span,
    ) -> Outcome<String> {
        let texts: Vec<_> = by_name.iter().map(|it| Some(it.as_ref()?.code.text.clone())).collect();
        let key = (rule, texts, captured);
        if let Some(name) = self.instances.names.get(&key) {
            return Ok(name.clone());
        }
        let arguments = key.1.iter().flatten().map(|text| &**text).collect::<Vec<_>>().join(" ");
        if arguments.len() > LONGEST_ARGUMENT
            || self.instances.names.len() > MOST_INSTANCES + self.signature.rules.len()
        {
            return Err(RefusalKind::Limit
                .at(span, "the arguments that pass by name here grow without end"));
        }
        let plain = self.names[Entity::Rule(rule)].to_owned();
        let name = if arguments.is_empty() {
            plain
        } else {
            self.names.fresh(&joined(&plain, &arguments))
        };
        self.instances.pending.push(Instance {
            rule,
            name: name.clone(),
            by_name,
            captured: key.2.clone(),
        });
        self.instances.names.insert(key, name.clone());
        Ok(name)
    }

    /// Writes the rules that calls have asked for, and then those that nothing calls.
    pub(super) fn write_instances(&mut self) -> Outcome<HashMap<RuleId, Vec<Page>>> {
        self.write_pending()?;
        for (id, rule) in self.signature.rules.iter().enumerate().rev() {
            let Name { text, span } = &rule.declaration.name;
            if self.instances.written.contains_key(&id) {
                continue;
            }
            if (0..rule.parameters.len()).any(|at| self.effects.holds(Fact::Assigns(text, at))) {
                self.notice(
                    *span,
                    format!("`{text}` is left out: it updates a parameter, and is never called"),
                );
                continue;
            }
            self.instance(id, vec![None; rule.parameters.len()], Vec::new(), *span)?;
            self.write_pending()?;
        }
        Ok(std::mem::take(&mut self.instances.written))
    }

    fn write_pending(&mut self) -> Outcome<()> {
        while !self.instances.pending.is_empty() {
            for instance in std::mem::take(&mut self.instances.pending) {
                let (id, rule) = (instance.rule, &self.signature.rules[instance.rule]);
                let page = self.within(rule.module, |t| t.write_instance(instance))?;
                self.spend(page.text(), rule.declaration.name.span)?;
                self.instances.written.entry(id).or_default().push(page);
            }
        }
        Ok(())
    }

    fn write_instance(
        &mut self,
        Instance { rule, name, by_name, captured }: Instance,
    ) -> Outcome<Page> {
        let callee = &self.signature.rules[rule];
        let declaration = callee.declaration;
        let mut page = Page::default();
        page.comments_above(&declaration.comments);
        let domains = self.signature.written(&callee.parameters).replace(' ', "");
        self.scope.rule = Some([applied(&declaration.name.text, [&*domains]), name.clone()]);
        captured.iter().for_each(|(name, _)| self.scope.add_local(name));

        let mut parameters = Vec::new();
        if self.effects.holds(Fact::Reads(&declaration.name.text, Source::Agent)) {
            parameters.push(self.parameter(SELF, &Type::Declared(AGENT)));
        }
        for ((parameter, ty), variable) in
            declaration.parameters.iter().zip(&callee.parameters).zip(by_name)
        {
            let written = &parameter.name.text;
            match variable {
                Some(variable) => {
                    page.comment(&format!(
                        "Here {written} is {}.",
                        variable.code.text.replace('\n', " ")
                    ));
                    self.scope.define(written, variable);
                }
                None => parameters.push(self.parameter(written, ty)),
            }
        }
        parameters.extend(
            captured.iter().map(|(name, ty)| format!("{name}: {}", self.optional_type(ty))),
        );
        page.open(&format!("rule {} =", applied(&name, parameters.iter().map(|it| &**it))));
        self.block(&mut page, &declaration.body)?;
        page.close("");
        page.comments_after(&declaration.comments);
        Ok(page)
    }

    /// Binds a parameter, and gives its declaration. It admits all that Asmeta would pass.
    pub(super) fn parameter(&mut self, written: &str, ty: &Type) -> String {
        format!("{}: {}", self.bind(written, ty.clone()), self.optional_type(ty))
    }
}
