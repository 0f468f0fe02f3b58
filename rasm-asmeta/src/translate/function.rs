//! The declarations of functions.

use super::code::{Code, applied};
use super::domain::optional;
use super::page::Page;
use super::scope::{SELF, Variable};
use super::{Translator, literal};
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::signature::{AGENT, Entity, FunctionId};
use crate::model::types::Type;
use crate::syntax::ast::{Definition, FunctionKind, Name};

impl Translator<'_> {
    /// Writes a function, unless it has a body.
    pub(super) fn write_declaration(&mut self, page: &mut Page, id: FunctionId) -> Outcome<()> {
        let function = &self.signature.functions[id];
        let (declaration, name) =
            (function.declaration, self.names[Entity::Function(id)].to_owned());
        if let Some(module) = self.signature.earlier_twin(id) {
            let (written, first) =
                (&declaration.name.text, &self.signature.model.modules[module].name.text);
            let message = format!(
                "`{first}` has a `{written}` too, which counts where both are imported; this is `{name}`"
            );
            self.notice(declaration.name.span, message);
        }
        if function.has_body() {
            return Ok(());
        }
        let root = self
            .signature
            .abstract_root(&function.result)
            .filter(|_| self.signature.is_element(id));
        let comments = &declaration.comments;
        let is_listed = root.is_some_and(|root| self.is_enum(root));
        if is_listed && comments.above.is_empty() && comments.beside.is_empty() {
            return Ok(());
        }
        page.comments_above(comments);
        if let Some((_, initial)) = function.definition {
            initial.comments.above.iter().for_each(|line| page.comment(line));
        }
        if is_listed {
            page.comment(&format!("{name} is in {}.", self.signature.written([&function.result])));
        } else if root.is_some() {
            page.line(&format!("const {name} = #{name}"));
        } else if function.is_dynamic() {
            self.within(self.signature.model.main(), |t| t.write_state(page, id))?;
        } else {
            self.leave_out(page, &declaration.name, "it is never defined");
        }
        page.comments_after(comments);
        if let Some((_, initial)) = function.definition {
            page.comments_after(&initial.comments);
        }
        Ok(())
    }

    pub(super) fn leave_out(&mut self, page: &mut Page, name: &Name, reason: &str) {
        let message = format!("`{}` is left out: {reason}", name.text);
        page.comment(&format!("{message}."));
        self.notice(name.span, message);
    }

    /// Whether the function is monitored in rASM. It cannot be if a scenario's `exec` updates it.
    pub(super) fn is_input(&self, id: FunctionId) -> bool {
        let declaration = self.signature.functions[id].declaration;
        declaration.kind == FunctionKind::Monitored
            && !self.effects.executed.contains(&*declaration.name.text)
    }

    fn write_state(&mut self, page: &mut Page, id: FunctionId) -> Outcome<()> {
        let function = &self.signature.functions[id];
        let name = self.names[Entity::Function(id)].to_owned();
        let keyword = if self.is_input(id) { "monitored" } else { "controlled" };
        let domains: Vec<String> =
            function.parameters.iter().map(|ty| self.narrow_type(ty)).collect();
        let head = |name: &str, parameters: &[String]| {
            format!("{keyword} {}:", applied(name, parameters.iter().map(|it| &**it)))
        };
        let mut ty = self.narrow_type(&function.result);
        if self.starts_outside(id) {
            let codomain = self.signature.written([&function.result]);
            let message = format!(
                "`{name}` starts outside {codomain}, so nothing checks that it stays within"
            );
            self.notice(function.declaration.name.span, message);
            ty = self.wide_type(&function.result);
        }
        let initial = function.definition.filter(|_| !self.start.is_apart(id));
        let Some((_, initial)) = initial else {
            page.line(&format!("{} {ty}", head(&name, &domains)));
            return Ok(());
        };
        let variables = self.bind_parameters(id, initial);
        let value = self.term_as(&initial.body, &function.result)?;
        let declared = |types: &[String]| -> Vec<String> {
            variables.iter().zip(types).map(|(name, ty)| format!("{name}: {ty}")).collect()
        };
        let Some(overlay) = self.start.overlays.get(&id) else {
            let parameters = if initial.names_parameter() { declared(&domains) } else { domains };
            page.equation(&format!("{} {} =", head(&name, &parameters), optional(ty)), &value.text);
            return Ok(());
        };
        let read =
            |function| Code::atom(applied(function, variables.iter().map(|it| &**it)), Type::Any);
        let body =
            Code::conditional(&[(read(&overlay.is_set), read(&overlay.value))], &value, Type::Any);
        let (parameters, result) =
            (declared(&domains).join(", "), self.optional_type(&function.result));
        page.equation(&format!("derived {name}({parameters}): {result} ="), &body.text);
        page.line(&format!("{} {ty}", head(&overlay.value, &domains)));
        page.line(&format!("{} Bool = false", head(&overlay.is_set, &domains)));
        Ok(())
    }

    /// Whether an initial value is plainly outside the codomain, which Asmeta lets pass.
    fn starts_outside(&self, id: FunctionId) -> bool {
        let function = &self.signature.functions[id];
        let Some((_, initial)) = function.definition else { return false };
        let lineage = self.signature.lineage(&function.result);
        let sets = lineage.iter().filter_map(|&domain| self.signature.domains[domain].definition);
        sets.into_iter().any(|(_, set)| {
            literal::outcomes(&initial.body).into_iter().any(|it| literal::lacks(&set.body, it))
        })
    }

    /// Binds the variables of a definition, and gives a rASM variable for each parameter.
    pub(super) fn bind_parameters(
        &mut self,
        id: FunctionId,
        definition: &Definition,
    ) -> Vec<String> {
        let function = &self.signature.functions[id];
        let module = function.definition.map_or(function.module, |(module, _)| module);
        // The definition may be of a subset of the domain, which then selects among overloads.
        let types =
            self.signature.parameter_types(module, &definition.parameters).unwrap_or_default();
        if types.len() == function.parameters.len() {
            let parameters = definition.parameters.iter().zip(types);
            return parameters.map(|(parameter, ty)| self.bind(&parameter.name.text, ty)).collect();
        }
        let locals: Vec<_> =
            function.parameters.iter().map(|ty| (self.local("x"), ty.clone())).collect();
        let code =
            Code::tuple(locals.iter().map(|(name, ty)| Code::atom(name, ty.clone())).collect());
        let names = locals.iter().map(|(name, _)| name.clone()).collect();
        let tuple = Variable { code, location: None, locals, is_steady: true };
        self.scope.define(&definition.parameters[0].name.text, tuple);
        names
    }

    /// Writes a static or derived function.
    pub(super) fn write_definition(
        &mut self,
        page: &mut Page,
        id: FunctionId,
        definition: &Definition,
    ) -> Outcome<()> {
        let function = &self.signature.functions[id];
        let declared = &function.declaration.comments;
        page.space();
        let remarks =
            declared.above.iter().chain(&declared.beside).chain(&definition.comments.above);
        remarks.for_each(|line| page.comment(line));

        let is_constant =
            function.declaration.kind == FunctionKind::Static && function.parameters.is_empty();
        if is_constant && self.signature.abstract_root(&function.result).is_some() {
            let message = "Asmeta's simulator ignores this definition, and makes a new element";
            self.notice(definition.name.span, message);
        }
        let mut parameters = Vec::new();
        if self.takes_agent(id) {
            parameters.push(self.parameter(SELF, &Type::Declared(AGENT)));
        }
        for (name, ty) in self.bind_parameters(id, definition).iter().zip(&function.parameters) {
            parameters.push(format!("{name}: {}", self.optional_type(ty)));
        }
        match self.term_as(&definition.body, &function.result) {
            Err(problem) if problem.kind == RefusalKind::Temporal => {
                self.temporal.insert(id);
                self.leave_out(page, &definition.name, "it uses a temporal operator");
            }
            body => {
                let is_derived = self.effects.reads_state(&definition.body);
                let head =
                    applied(&self.names[Entity::Function(id)], parameters.iter().map(|it| &**it));
                let result = self.optional_type(&function.result);
                let head = match is_derived {
                    true => format!("derived {head}: {result} ="),
                    false if parameters.is_empty() => format!("const {head} ="),
                    false => format!("const {head}: {result} ="),
                };
                page.equation(&head, &body?.text);
            }
        }
        page.comments_after(&definition.comments);
        Ok(())
    }

    /// Writes the invariant that a function stays in its codomain, if its type does not say so.
    pub(super) fn write_codomain_check(&mut self, page: &mut Page, id: FunctionId) -> Outcome<()> {
        let function = &self.signature.functions[id];
        let Type::Declared(codomain) = function.result else { return Ok(()) };
        let is_listed =
            self.signature.domains[codomain].definition.is_some() && !self.is_interval(codomain);
        let is_updated =
            matches!(function.declaration.kind, FunctionKind::Controlled | FunctionKind::Shared);
        if !is_updated || !is_listed || self.starts_outside(id) {
            return Ok(());
        }
        let (name, span) =
            (self.names[Entity::Function(id)].to_owned(), function.declaration.name.span);
        let allowed = self.elements(&function.result, span)?;
        if !function.parameters.iter().all(|ty| self.is_enumerable(ty)) {
            self.notice(span, format!("nothing checks that `{name}` stays in {}", allowed.text));
            return Ok(());
        }
        let (variables, generators) =
            self.scoped(|t| t.enumeration(&function.parameters, &[], span))?;
        let value = Code::atom(applied(&name, variables.iter().map(|it| &**it)), Type::Any);
        let mut claim = value.test("=", &Code::undef()).test("or", &value.test("in", &allowed));
        // Asmeta checks updates, but no initial value.
        if let Some((_, initial)) = function.definition
            && literal::integer(&initial.body).is_none()
            && !initial.names_parameter()
            && !self.effects.reads_state(&initial.body)
        {
            claim =
                claim.test("or", &value.test("=", &self.term_as(&initial.body, &function.result)?));
        }
        let claim = claim.text;
        let claim =
            if variables.is_empty() { claim } else { format!("forall {generators} holds {claim}") };
        let name = self.names.fresh(&format!("{name}_in_{}", allowed.text));
        page.equation(&format!("invariant {name}:"), &claim);
        Ok(())
    }
}
