//! Calls of a rule that only a run can tell: an agent's program, or the value of a term.

use std::cmp::Reverse;

use super::Translator;
use super::code::Code;
use super::page::Page;
use super::scope::SELF;
use crate::error::{Outcome, unsupported};
use crate::model::effects::program_of;
use crate::model::signature::{AGENT, Entity, RuleId};
use crate::model::types::Type;
use crate::syntax::ast::Term;

impl Translator<'_> {
    /// Runs the rule that `term` evaluates to.
    pub(super) fn indirect_call(
        &mut self,
        page: &mut Page,
        term: &Term,
        terms: &[Term],
    ) -> Outcome<()> {
        if let Some(agent) = program_of(term).filter(|_| !self.signature.declares("program")) {
            if !terms.is_empty() {
                return Err(unsupported(term.span, "a program with arguments"));
            }
            self.instances.runs_programs = true;
            let agent = self.term_as(agent, &Type::Declared(AGENT))?;
            page.line(&Code::applied(self.names.own("program"), &[&agent], Type::Rule).text);
            return Ok(());
        }
        let (subject, arguments) = (self.term_as(term, &Type::Rule)?, self.terms(terms)?);
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let mut rules = self.quoted_rules.clone();
        rules.retain(|&rule| {
            let parameters = &self.signature.rules[rule].parameters;
            parameters.len() == types.len() && self.signature.fit(&types, parameters).is_some()
        });
        let mut cases = Vec::new();
        for rule in rules {
            let symbol = Code::atom(format!("#{}", &self.names[Entity::Rule(rule)]), Type::Rule);
            cases.push((
                subject.test("=", &symbol),
                self.call_of(rule, terms, arguments.clone(), term.span)?,
            ));
        }
        write_dispatch(page, &cases, "it is no rule that takes these arguments");
        Ok(())
    }

    /// The rules that some `<<rule>>` names, which are all that a term can evaluate to.
    pub(super) fn all_quoted_rules(&self) -> Outcome<Vec<RuleId>> {
        let quoted =
            self.effects.quoted.iter().map(|&(module, rule)| self.quoted_rule(module, rule));
        let mut rules: Vec<RuleId> = quoted.collect::<Outcome<_>>()?;
        rules.sort_unstable();
        rules.dedup();
        Ok(rules)
    }

    /// The rule that runs the program of an agent.
    pub(super) fn programs(&mut self) -> Outcome<Page> {
        let signature = self.signature;
        let mut programs = Vec::new();
        for (domain, call) in
            signature.model.initial_state().iter().flat_map(|state| &state.programs)
        {
            programs.push((
                Type::Declared(signature.domain(self.scope.module, domain)?),
                domain.span,
                call,
            ));
        }
        // An agent runs the program of the least domain that it is in, and of two the later.
        programs.reverse();
        programs.sort_by_key(|(domain, ..)| Reverse(signature.lineage(domain).len()));
        self.scoped(|t| {
            let mut page = Page::default();
            let parameter = t.parameter(SELF, &Type::Declared(AGENT));
            let mut cases = Vec::new();
            for (domain, span, call) in programs {
                let agent = t.agent(span);
                let mut guard = agent.test("in", &t.elements(&domain, span)?);
                if let (Some(newcomers), Type::Declared(id)) = (&t.local_state.newcomers, &domain) {
                    let name = Code::atom(format!("#{}", &t.names[Entity::Domain(*id)]), Type::Any);
                    let is_new = name.test("in", &Code::applied(newcomers, &[&agent], Type::Any));
                    guard = guard.test("or", &is_new.test("=", &Code::atom("true", Type::Boolean)));
                }
                cases.push((guard, t.rule_text(call)?.trim_end().to_owned()));
            }
            page.open(&format!("rule {}({parameter}) =", t.names.own("program")));
            write_dispatch(&mut page, &cases, "the agent has no program");
            Ok(page)
        })
    }
}

/// Writes one rule, which makes the first call whose guard holds, and faults if none does.
fn write_dispatch(page: &mut Page, cases: &[(Code, String)], complaint: &str) {
    let mut keyword = "if";
    for (guard, call) in cases {
        page.equation(&format!("{keyword} {} then", guard.text), call);
        keyword = "elseif";
    }
    page.line(&format!("{keyword} undef then skip // A fault: {complaint}."));
    page.line("endif");
}
