//! What terms read, and what rules do with their parameters.
//!
//! This goes by names, before overloads are told apart, so it may say yes too often, never no.

use std::collections::{HashMap, HashSet};

use super::signature::{DomainId, Signature};
use super::{Model, ModuleId};
use crate::error::Outcome;
use crate::syntax::ast::{
    DomainTerm, FunctionKind, Name, Parameter, Rule, RuleKind, Term, TermKind,
};

#[derive(Default)]
pub struct Effects<'m> {
    facts: HashSet<Fact<'m>>,
    /// The facts that follow from each.
    consequences: HashMap<Fact<'m>, Vec<Fact<'m>>>,
    /// The domains that an `extend` names, each with the module that it is in.
    extended: Vec<(ModuleId, &'m DomainTerm)>,
    /// Each `<<rule>>`, likewise.
    pub quoted: Vec<(ModuleId, &'m DomainTerm)>,
    /// The functions that the rules of a scenario update, which may be monitored ones.
    pub executed: HashSet<&'m str>,
    /// The functions that some rule updates, or passes to a macro.
    pub may_change: HashSet<&'m str>,
    /// The domains that get new elements.
    pub growing: HashSet<DomainId>,
}

/// What a value may depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Controlled,
    Monitored,
    /// The agent `self`.
    Agent,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact<'m> {
    /// The function, domain or rule of this name depends on the source.
    Reads(&'m str, Source),
    /// The rule updates the parameter at this position.
    Assigns(&'m str, usize),
    /// The rule reads the parameter after an update, within a `seq` or a `while`.
    ReadsLate(&'m str, usize),
    /// The rule runs the program of an agent.
    RunsProgram(&'m str),
}

/// Stands for whichever rule a term evaluates to.
const ANY_QUOTED_RULE: &str = "<<>>";

impl<'m> Effects<'m> {
    /// The effects in a model, to which a scenario adds the rules `extra`.
    pub fn of(signature: &Signature<'m>, extra: &[&'m Rule]) -> Outcome<Self> {
        let mut effects = Self::default();
        effects.facts.insert(Fact::Reads("self", Source::Agent));
        effects.facts.insert(Fact::Reads("result", Source::Controlled));
        for function in &signature.functions {
            let name = &*function.declaration.name.text;
            let sources: &[Source] = match function.declaration.kind {
                FunctionKind::Controlled => &[Source::Controlled],
                FunctionKind::Monitored => &[Source::Monitored],
                FunctionKind::Shared => &[Source::Controlled, Source::Monitored],
                FunctionKind::Static | FunctionKind::Derived => &[],
            };
            effects.facts.extend(sources.iter().map(|&source| Fact::Reads(name, source)));
        }
        effects.scan_model(signature.model, extra);

        for &(module, domain) in &effects.extended {
            let ty = signature.domain_type(module, domain)?;
            for domain in signature.lineage(&ty) {
                effects.growing.insert(domain);
                let name = &signature.domains[domain].name.text;
                effects.facts.insert(Fact::Reads(name, Source::Controlled));
            }
        }
        let mut pending: Vec<Fact> = effects.facts.iter().copied().collect();
        while let Some(fact) = pending.pop() {
            let consequences = effects.consequences.remove(&fact).unwrap_or_default();
            pending.extend(consequences.into_iter().filter(|&next| effects.facts.insert(next)));
        }
        Ok(effects)
    }

    pub fn holds(&self, fact: Fact<'m>) -> bool {
        self.facts.contains(&fact)
    }

    pub fn reads(&self, term: &'m Term, source: Source) -> bool {
        names_in(term).into_iter().any(|name| self.holds(Fact::Reads(name, source)))
    }

    pub fn reads_state(&self, term: &'m Term) -> bool {
        self.reads(term, Source::Controlled) || self.reads(term, Source::Monitored)
    }

    /// Whether `body` may run the program of an agent.
    pub fn runs_program(&self, body: &'m Rule) -> bool {
        rules_in(body).into_iter().any(|rule| {
            is_program(rule)
                || call_in(rule).is_some_and(|(callee, _)| self.holds(Fact::RunsProgram(callee)))
        })
    }

    /// The variables that `body` may update, itself or through a macro.
    pub fn assigned_variables(&self, body: &'m Rule) -> HashSet<&'m str> {
        let mut targets = Vec::new();
        for rule in rules_in(body) {
            if let RuleKind::Update(target, _) | RuleKind::TurboCall(_, _, Some(target)) =
                &rule.kind
            {
                targets.push(target);
            } else if let Some((callee, arguments)) = call_in(rule) {
                let assigned =
                    (0..arguments.len()).filter(|&at| self.holds(Fact::Assigns(callee, at)));
                targets.extend(assigned.map(|at| &arguments[at]));
            }
        }
        let variable = |term: &'m Term| match &term.kind {
            TermKind::Variable(name) => Some(&**name),
            _ => None,
        };
        targets.into_iter().filter_map(variable).collect()
    }

    fn scan_model(&mut self, model: &'m Model, extra: &[&'m Rule]) {
        for (id, module) in model.modules.iter().enumerate() {
            for definition in module.domain_definitions.iter().chain(&module.definitions) {
                self.scan_term(id, &definition.name.text, &definition.body);
            }
            for rule in &module.rules {
                self.scan_rule(id, &rule.name.text, &rule.parameters, &rule.body);
            }
            for invariant in &module.invariants {
                self.scan_term(id, "", &invariant.body);
            }
        }
        let main = model.main();
        if let Some(state) = model.initial_state() {
            state.domains.iter().for_each(|it| self.scan_term(main, &it.name.text, &it.body));
            state.functions.iter().for_each(|it| self.scan_term(main, "", &it.body));
            state.programs.iter().for_each(|(_, call)| self.scan_rule(main, "", &[], call));
        }
        extra.iter().for_each(|rule| self.scan_rule(main, "", &[], rule));
        let mut pending = extra.to_vec();
        while let Some(rule) = pending.pop() {
            if let RuleKind::Update(Term { kind: TermKind::Apply(function, _), .. }, _) = &rule.kind
            {
                self.executed.insert(&function.text);
            }
            pending.extend(rule.parts().1);
        }
    }

    fn implies(&mut self, cause: Fact<'m>, consequence: Fact<'m>) {
        self.consequences.entry(cause).or_default().push(consequence);
    }

    fn depends(&mut self, user: &'m str, used: &'m str) {
        for source in [Source::Controlled, Source::Monitored, Source::Agent] {
            self.implies(Fact::Reads(used, source), Fact::Reads(user, source));
        }
    }

    fn scan_term(&mut self, module: ModuleId, owner: &'m str, term: &'m Term) {
        names_in(term).into_iter().for_each(|name| self.depends(owner, name));
        term.walk(&mut |part| {
            let TermKind::Rule(quoted) = &part.kind else { return };
            self.quoted.push((module, quoted));
            let name = &*quoted.name.text;
            self.depends(ANY_QUOTED_RULE, name);
            self.implies(Fact::RunsProgram(name), Fact::RunsProgram(ANY_QUOTED_RULE));
            for at in 0..quoted.parts.len() {
                self.implies(Fact::Assigns(name, at), Fact::Assigns(ANY_QUOTED_RULE, at));
                self.implies(Fact::ReadsLate(name, at), Fact::ReadsLate(ANY_QUOTED_RULE, at));
            }
        });
    }

    fn scan_rule(&mut self, module: ModuleId, owner: &'m str, own: &[Parameter], body: &'m Rule) {
        let positions: HashMap<&str, usize> = own.iter().map(|p| &*p.name.text).zip(0..).collect();
        let position = |term: &Term| match &term.kind {
            TermKind::Variable(name) => positions.get(&**name).copied(),
            _ => None,
        };
        let within = |term: &Term| {
            let mut found = Vec::new();
            term.walk(&mut |part| found.extend(position(part)));
            found
        };
        let mut pending = vec![(body, false)];
        while let Some((rule, is_late)) = pending.pop() {
            let is_late = is_late || matches!(rule.kind, RuleKind::While(..));
            let (terms, rules) = rule.parts();
            for term in terms {
                self.scan_term(module, owner, term);
                if is_late {
                    self.facts
                        .extend(within(term).into_iter().map(|at| Fact::ReadsLate(owner, at)));
                }
            }
            let is_sequence = matches!(rule.kind, RuleKind::Seq(_));
            pending.extend(
                rules.into_iter().zip(0..).map(|(r, n)| (r, is_late || is_sequence && n > 0)),
            );

            if let RuleKind::Update(target, _) | RuleKind::TurboCall(_, _, Some(target)) =
                &rule.kind
            {
                self.facts.extend(position(target).map(|at| Fact::Assigns(owner, at)));
                self.may_change.extend(function_of(target));
            }
            if let RuleKind::Extend(domain, ..) = &rule.kind {
                self.extended.push((module, domain));
            }
            if is_program(rule) {
                self.facts.insert(Fact::RunsProgram(owner));
            }
            let Some((callee, arguments)) = call_in(rule) else { continue };
            self.depends(owner, callee);
            self.implies(Fact::RunsProgram(callee), Fact::RunsProgram(owner));
            self.may_change.extend(arguments.iter().filter_map(function_of));
            for (there, argument) in arguments.iter().enumerate() {
                if let Some(here) = position(argument) {
                    self.implies(Fact::Assigns(callee, there), Fact::Assigns(owner, here));
                }
                for here in within(argument) {
                    self.implies(Fact::ReadsLate(callee, there), Fact::ReadsLate(owner, here));
                }
            }
        }
    }
}

/// `body` and each rule within it.
fn rules_in(body: &Rule) -> Vec<&Rule> {
    let mut rules = vec![body];
    let mut next = 0;
    while let Some(rule) = rules.get(next) {
        rules.extend(rule.parts().1);
        next += 1;
    }
    rules
}

fn function_of(term: &Term) -> Option<&str> {
    match &term.kind {
        TermKind::Apply(function, _) => Some(&function.text),
        _ => None,
    }
}

fn is_program(rule: &Rule) -> bool {
    matches!(&rule.kind, RuleKind::Indirect(term, _) if program_of(term).is_some())
}

/// The rule that `rule` calls for the same agent, and the arguments that it passes by name.
fn call_in(rule: &Rule) -> Option<(&str, &[Term])> {
    match &rule.kind {
        RuleKind::MacroCall(name, arguments) => Some((&name.text, arguments)),
        RuleKind::TurboCall(name, ..) => Some((&name.text, &[])),
        RuleKind::Indirect(term, _) if program_of(term).is_some() => None,
        RuleKind::Indirect(_, arguments) => Some((ANY_QUOTED_RULE, arguments)),
        _ => None,
    }
}

/// The agent of `program(agent)`.
pub fn program_of(term: &Term) -> Option<&Term> {
    match &term.kind {
        TermKind::Apply(Name { text, .. }, agent) if text == "program" && agent.len() == 1 => {
            agent.first()
        }
        _ => None,
    }
}

/// The functions and domains that `term` names.
pub fn names_in(term: &Term) -> Vec<&str> {
    let (mut names, mut domains) = (Vec::new(), Vec::new());
    term.walk(&mut |part| match &part.kind {
        TermKind::Apply(function, _) => names.push(&*function.text),
        TermKind::Capitalised(domain) => domains.push(domain),
        _ => {}
    });
    while let Some(domain) = domains.pop() {
        names.push(&domain.name.text);
        domains.extend(&domain.parts);
    }
    names
}
