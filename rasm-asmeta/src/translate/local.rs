//! State that lasts only while a rule runs, and which the model does not declare.
//!
//! A `let` variable that is updated becomes a location. Its argument is a new symbol, so that each
//! run of the `let` has its own, also in a `forall` or a recursion.

use super::code::Code;
use super::page::Page;
use super::scope::Variable;
use super::{Location, Translator};
use crate::error::Outcome;
use crate::model::types::Type;
use crate::syntax::ast::{Name, Rule, Term};

/// The functions for such state that the rules so far have asked for.
#[derive(Default)]
pub struct LocalState {
    /// Each with the type of its values.
    functions: Vec<(String, String)>,
    /// The one that gives the domains of an agent while its `extend` runs.
    pub newcomers: Option<String>,
}

impl Translator<'_> {
    pub(super) fn let_rule(
        &mut self,
        page: &mut Page,
        values: &[(Name, Term)],
        body: &Rule,
    ) -> Outcome<()> {
        let assigned = self.effects.assigned_variables(body);
        page.open(&format!("let {} in", self.local_values(values)?.join(", ")));
        let updated: Vec<&Name> = values
            .iter()
            .map(|(name, _)| name)
            .filter(|name| assigned.contains(&*name.text))
            .collect();
        if updated.is_empty() {
            self.rule(page, body)?;
            page.close("");
            return Ok(());
        }
        let run = self.local("run");
        page.open(&format!("import {run} do seq"));
        let mut locations = Vec::new();
        for name in updated {
            let initial = self.scope.get(&name.text, name.span)?.code.clone();
            let location = self.make_location(name, &initial, &run);
            page.line(&format!("{location} := {}", initial.text));
            locations.push(location);
        }
        self.rule(page, body)?;
        locations.iter().for_each(|location| page.line(&format!("{location} := undef")));
        page.close("endseq");
        page.close("");
        Ok(())
    }

    /// Lets the variable `name` stand for a location at the argument `run`, and gives that location.
    fn make_location(&mut self, name: &Name, initial: &Code, run: &str) -> String {
        let message = format!(
            "`{}` is updated as a location is; in Asmeta it changes at once, and only within the innermost rule that binds a variable",
            name.text
        );
        self.notice(name.span, message);
        let ty = if initial.ty == Type::Undef { Type::Any } else { initial.ty.clone() };
        let function = self.local_function(&format!("{}_value", initial.text), self.wide_type(&ty));
        let code = Code::atom(format!("{function}({run})"), ty.clone());
        let text = code.text.clone();
        let location =
            Location { id: None, function, arguments: vec![run.to_owned()], is_input: false, ty };
        let locals = vec![(run.to_owned(), Type::Any)];
        self.scope.define(
            &name.text,
            Variable { code, location: Some(location), locals, is_steady: false },
        );
        text
    }

    /// The function that gives the domains of an agent while its `extend` runs.
    pub(super) fn newcomers(&mut self) -> String {
        let known = self.local_state.newcomers.take();
        let name =
            known.unwrap_or_else(|| self.local_function("domains_of_new", "Set<Symbol>".into()));
        self.local_state.newcomers.insert(name).clone()
    }

    fn local_function(&mut self, wish: &str, ty: String) -> String {
        let mut name = self.names.fresh(wish);
        while self.scope.has_local(&name) {
            name = self.names.fresh(wish);
        }
        self.local_state.functions.push((name.clone(), ty));
        name
    }

    pub(super) fn write_local_state(&self, page: &mut Page) {
        for (name, ty) in &self.local_state.functions {
            page.line(&format!("controlled {name}(Symbol): {ty}"));
        }
    }
}
