//! Rules, other than calls.

use rasm_syntax::{Span, deeper};

use super::code::{Code, applied};
use super::page::Page;
use super::{Choice, Location, Translator};
use crate::RefusalKind;
use crate::error::{Outcome, unsupported};
use crate::model::signature::{AGENT, Entity};
use crate::model::types::Type;
use crate::syntax::ast::{Bindings, Branches, DomainTerm, Name, Rule, RuleKind, Term};

impl Translator<'_> {
    pub fn rule_text(&mut self, rule: &Rule) -> Outcome<String> {
        let mut page = Page::default();
        self.block(&mut page, rule)?;
        Ok(page.text().to_owned())
    }

    /// Writes `rule` where rASM takes several in parallel, so that a `par` needs no keywords.
    pub(super) fn block(&mut self, page: &mut Page, rule: &Rule) -> Outcome<()> {
        let RuleKind::Par(rules) = &rule.kind else { return self.rule(page, rule) };
        page.comments_above(&rule.comments);
        rules.iter().try_for_each(|rule| self.rule(page, rule))?;
        page.comments_after(&rule.comments);
        Ok(())
    }

    /// Writes `rule` as exactly one rule.
    pub(super) fn rule(&mut self, page: &mut Page, rule: &Rule) -> Outcome<()> {
        page.comments_above(&rule.comments);
        deeper(|| self.scoped(|t| t.bare_rule(page, rule)))?;
        page.comments_after(&rule.comments);
        self.check_length(page.text(), rule.span)
    }

    fn bare_rule(&mut self, page: &mut Page, rule: &Rule) -> Outcome<()> {
        match &rule.kind {
            RuleKind::Skip => page.line("skip"),
            RuleKind::Update(target, value) => {
                let location = self.updated(target)?;
                let value = self.stored(value, &location)?;
                self.assign(page, &location, &value);
            }
            RuleKind::Par(rules) => self.group(page, "par", rules)?,
            RuleKind::Seq(rules) => self.group(page, "seq", rules)?,
            RuleKind::If(branches) => self.if_chain(page, branches)?,
            RuleKind::Switch(subject, branches) => self.switch(page, subject, branches)?,
            RuleKind::Forall(bindings, body) => {
                page.open(&format!("forall {} do", self.ranges(bindings)?.text()));
                self.block(page, body)?;
                page.close("enddo");
            }
            RuleKind::Choose(bindings, body, ifnone) => {
                self.scoped(|t| t.choose(page, bindings, body))?;
                if let Some(ifnone) = ifnone {
                    page.reopen("ifnone");
                    self.block(page, ifnone)?;
                }
                page.close("endchoose");
            }
            RuleKind::Let(values, body) => self.let_rule(page, values, body)?,
            RuleKind::While(guard, body) => {
                page.open(&format!("while {} do", self.condition(guard)?.text));
                self.block(page, body)?;
                page.close("endwhile");
            }
            RuleKind::Extend(domain, variables, body) => {
                self.extend(page, domain, variables, body)?
            }
            RuleKind::MacroCall(name, arguments) => page.line(&self.call(name, arguments, true)?),
            RuleKind::TurboCall(name, arguments, None) => {
                page.line(&self.call(name, arguments, false)?)
            }
            RuleKind::TurboCall(name, arguments, Some(target)) => {
                let call = self.call(name, arguments, false)?;
                self.returning_call(page, &call, target)?;
            }
            RuleKind::Indirect(term, arguments) => self.indirect_call(page, term, arguments)?,
        }
        Ok(())
    }

    fn updated(&mut self, target: &Term) -> Outcome<Location> {
        let location = self.target(target)?;
        if location.is_input {
            let message = format!("`{}` is monitored, so no rule updates it", location.function);
            return Err(RefusalKind::Type.at(target.span, message));
        }
        Ok(location)
    }

    pub fn assignment_text(&self, location: &Location, value: &str) -> String {
        let mut page = Page::default();
        self.assign(&mut page, location, value);
        page.text().to_owned()
    }

    fn assign(&self, page: &mut Page, location: &Location, value: &str) {
        let head = |function| {
            format!("{} :=", applied(function, location.arguments.iter().map(|it| &**it)))
        };
        let Some(overlay) = location.id.and_then(|id| self.start.overlays.get(&id)) else {
            return page.equation(&head(&location.function), value);
        };
        page.open("par");
        page.equation(&head(&overlay.value), value);
        page.equation(&head(&overlay.is_set), "true");
        page.close("endpar");
    }

    fn group(&mut self, page: &mut Page, keyword: &str, rules: &[Rule]) -> Outcome<()> {
        page.open(keyword);
        rules.iter().try_for_each(|rule| self.rule(page, rule))?;
        page.close(&format!("end{keyword}"));
        Ok(())
    }

    fn if_chain(&mut self, page: &mut Page, mut branches: &Branches<Rule>) -> Outcome<()> {
        let mut merged: Vec<&Rule> = Vec::new();
        loop {
            for (guard, body) in &branches.cases {
                let guard = self.condition(guard)?.text;
                match merged.last() {
                    None => page.open(&format!("if {guard} then")),
                    Some(rule) => {
                        page.close("");
                        page.comments_above(&rule.comments);
                        page.open(&format!("elseif {guard} then"));
                    }
                }
                self.block(page, body)?;
            }
            match branches.otherwise.as_deref() {
                Some(rule @ Rule { kind: RuleKind::If(next), .. }) => {
                    merged.push(rule);
                    branches = next;
                }
                Some(otherwise) => {
                    page.reopen("else");
                    break self.block(page, otherwise)?;
                }
                None => break,
            }
        }
        page.close("endif");
        merged.iter().rev().for_each(|rule| page.comments_after(&rule.comments));
        Ok(())
    }

    fn switch(
        &mut self,
        page: &mut Page,
        subject: &Term,
        branches: &Branches<Rule>,
    ) -> Outcome<()> {
        let terms = [subject].into_iter().chain(branches.cases.iter().map(|(case, _)| case));
        let codes = self.terms(terms)?;
        let (codes, _) = self.alike(codes);
        page.open(&format!("switch {}", codes[0].text));
        for (code, (case, body)) in codes[1..].iter().zip(&branches.cases) {
            self.check_comparable(&codes[0], code, case.span)?;
            page.open(&format!("case {}:", code.text));
            self.block(page, body)?;
            page.close("");
        }
        if let Some(otherwise) = &branches.otherwise {
            page.open("otherwise");
            self.block(page, otherwise)?;
            page.close("");
        }
        page.close("endswitch");
        Ok(())
    }

    /// Writes a `choose` as far as its `ifnone`.
    fn choose(&mut self, page: &mut Page, bindings: &Bindings, body: &Rule) -> Outcome<()> {
        let ranges = self.ranges(bindings)?;
        if let Some([written, translated]) = &self.scope.rule {
            for ((variable, _), name) in bindings.ranges.iter().zip(&ranges.variables) {
                self.choices.push(Choice {
                    written: [written.clone(), variable.text.clone()],
                    translated: [translated.clone(), name.clone()],
                });
            }
        }
        page.open(&format!("choose {} do", ranges.text()));
        self.block(page, body)
    }

    fn extend(
        &mut self,
        page: &mut Page,
        domain: &DomainTerm,
        variables: &[Name],
        body: &Rule,
    ) -> Outcome<()> {
        let ty = self.extended_domain(domain, domain.name.span)?;
        let names: Vec<String> =
            variables.iter().map(|it| self.bind(&it.text, ty.clone())).collect();
        let imports: String = names.iter().map(|name| format!("import {name} do ")).collect();
        // The domain has its new agent only after the step, and `program` has to know it now.
        let is_run =
            self.signature.lineage(&ty).contains(&AGENT) && self.effects.runs_program(body);
        if is_run {
            page.open(&format!("{imports}seq"));
            let record = self.newcomers();
            let domains = self.signature.lineage(&ty);
            let domains: Vec<_> =
                domains.iter().map(|&it| format!("#{}", &self.names[Entity::Domain(it)])).collect();
            for name in &names {
                page.line(&format!("{record}({name}) := {{{}}}", domains.join(", ")));
            }
            page.open("par");
        } else {
            page.open(&format!("{imports}par"));
        }
        for name in &names {
            let insertion = self.builtin("insert", &[&Code::atom(name, Type::Any)], Type::Any).text;
            for domain in self.signature.lineage(&ty) {
                page.line(&format!("{} <<= {insertion}", &self.names[Entity::Domain(domain)]));
            }
        }
        self.block(page, body)?;
        page.close("endpar");
        if is_run {
            let record = self.newcomers();
            names.iter().for_each(|name| page.line(&format!("{record}({name}) := undef")));
            page.close("endseq");
        }
        Ok(())
    }

    fn extended_domain(&self, domain: &DomainTerm, span: Span) -> Outcome<Type> {
        let ty = self.signature.domain_type(self.scope.module, domain)?;
        match self.signature.abstract_root(&ty) {
            Some(_) => Ok(ty),
            None => Err(unsupported(span, "`extend` of a domain that is not abstract")),
        }
    }

    /// `target <- call`, where the location is that of the state before the call.
    fn returning_call(&mut self, page: &mut Page, call: &str, target: &Term) -> Outcome<()> {
        let mut location = self.updated(target)?;
        let mut head = String::new();
        for argument in &mut location.arguments {
            let variable = self.local("argument");
            head += &format!("let {variable} = ({argument}) in ");
            *argument = variable;
        }
        page.open(&format!("{head}seq"));
        page.line(call);
        let result = self.result();
        self.assign(page, &location, &result.text);
        page.close("endseq");
        Ok(())
    }
}
