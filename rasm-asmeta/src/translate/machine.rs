//! The machine as a whole: its parts in order, its invariants and its main rule.

use super::Translator;
use super::code::Code;
use super::names::of_machine;
use super::page::Page;
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::ModuleId;
use crate::model::effects::Source;
use crate::model::types::Type;
use crate::syntax::ast::{Invariant, Name};

impl Translator<'_> {
    /// The domains and functions of each module.
    pub(super) fn definitions(&mut self) -> Outcome<Vec<Page>> {
        let signature = self.signature;
        let mut pages: Vec<Page> =
            signature.model.modules.iter().map(|_| Page::default()).collect();
        for (id, domain) in signature.domains.iter().enumerate() {
            if let Some(module) = domain.module {
                self.write_domain(&mut pages[module], id)?;
            }
        }
        pages.iter_mut().for_each(Page::space);
        for (id, function) in signature.functions.iter().enumerate() {
            self.write_declaration(&mut pages[function.module], id)?;
        }
        let computed = signature.functions.iter().enumerate().filter(|(_, it)| it.has_body());
        let mut computed: Vec<_> =
            computed.filter_map(|(id, it)| Some((id, it.definition?))).collect();
        computed.sort_by_key(|(_, (module, definition))| (*module, definition.name.span.start));
        for (id, (module, definition)) in computed {
            self.within(module, |t| t.write_definition(&mut pages[module], id, definition))?;
        }
        Ok(pages)
    }

    /// The whole text, given the [`definitions`](Self::definitions).
    pub(super) fn machine(&mut self, definitions: Vec<Page>) -> Outcome<String> {
        let (signature, model) = (self.signature, self.signature.model);
        let (mut ending, mut input_checks) = (Page::default(), Vec::new());
        for module in 0..model.modules.len() {
            self.within(module, |t| t.write_properties(&mut ending, module, &mut input_checks))?;
        }
        ending.space();
        (0..signature.functions.len())
            .try_for_each(|id| self.write_codomain_check(&mut ending, id))?;
        ending.space();
        self.write_start(&mut ending)?;
        // The programs ask for rules, and only those rules tell whether a new agent is ever run.
        let programs = self.programs()?;
        let main = self.main_rule(&input_checks)?;
        let rules = self.write_instances()?;
        let programs =
            if self.local_state.newcomers.is_some() { self.programs()? } else { programs };

        let (mut page, own) = (Page::default(), &model.modules[model.main()]);
        page.comments_above(&own.comments);
        page.line(&format!("machine {}", of_machine(&own.name.text)));
        page.space();
        self.write_standard_declarations(&mut page)?;
        for (id, (module, definitions)) in model.modules.iter().zip(&definitions).enumerate() {
            page.space();
            if model.modules.len() > 1 {
                page.comment(&format!("---- {} ----", module.name.text));
            }
            if id != model.main() {
                page.comments_above(&module.comments);
            }
            page.append(definitions);
            let own_rules =
                signature.rules.iter().enumerate().filter(|(_, rule)| rule.module == id);
            own_rules
                .filter_map(|(rule, _)| rules.get(&rule))
                .flatten()
                .for_each(|it| page.append(it));
            page.space();
            page.comments_above(&module.loose_comments);
        }
        page.append(&ending);
        if self.instances.runs_programs {
            page.append(&programs);
        }
        page.append(&main);
        self.write_helpers(&mut page);
        self.check_length(page.text(), own.name.span)?;
        Ok(format!("{}\n", page.text().trim_end()))
    }

    /// Writes those declarations of the standard library that the model uses.
    fn write_standard_declarations(&mut self, page: &mut Page) -> Outcome<()> {
        for (id, domain) in self.signature.domains.iter().enumerate() {
            let is_used = self.is_enum(id)
                || self.effects.growing.contains(&id)
                || self.named_domains.contains(&id);
            if domain.module.is_none() && is_used {
                self.write_domain(page, id)?;
            }
        }
        self.write_local_state(page);
        if self.uses_result {
            page.line(&format!("controlled {}", self.names.own("result")));
        }
        Ok(())
    }

    fn write_properties(
        &mut self,
        page: &mut Page,
        id: ModuleId,
        input_checks: &mut Vec<String>,
    ) -> Outcome<()> {
        let model = self.signature.model;
        let module = &model.modules[id];
        for Name { text, span } in &module.properties {
            self.notice(*span, format!("this `{text}` is left out: it is for a model checker"));
        }
        for state in module.initial_states.iter().filter(|it| !it.is_default || id != model.main())
        {
            let reason =
                if id == model.main() { "it is not the default" } else { "it is imported" };
            self.notice(
                state.name.span,
                format!("the initial state `{}` is left out: {reason}", state.name.text),
            );
        }
        for invariant in &module.invariants {
            page.comments_above(&invariant.comments);
            match self.condition(&invariant.body) {
                Err(problem) if problem.kind == RefusalKind::Temporal => {
                    self.leave_out(page, &invariant.name, "it uses a temporal operator");
                }
                claim => input_checks.extend(self.write_invariant(page, invariant, claim?)),
            }
            page.comments_after(&invariant.comments);
        }
        Ok(())
    }

    /// Writes an invariant, and gives the update that `main` must make for it, if any.
    ///
    /// One that reads an input is about the state that a step starts in. So the step records its
    /// truth, and the invariant is that record.
    fn write_invariant(
        &mut self,
        page: &mut Page,
        invariant: &Invariant,
        mut claim: Code,
    ) -> Option<String> {
        let name = self.names.fresh(&invariant.name.text);
        if self.effects.reads(&invariant.body, Source::Monitored) {
            let record = self.names.fresh(&format!("{name}_held"));
            page.line(&format!("controlled {record}: Bool? = true"));
            page.line(&format!("invariant {name}: {record}"));
            self.input_invariants.push((name, claim.text.clone()));
            return Some(format!("{record} := {}", claim.text));
        }
        if let Some(deferred) = &self.start.deferred {
            claim = Code::atom(&deferred.flag, Type::Boolean).test("implies", &claim);
        }
        page.equation(&format!("invariant {name}:"), &claim.text);
        None
    }

    fn main_rule(&mut self, input_checks: &[String]) -> Outcome<Page> {
        let (rules, module) = (&self.signature.rules, self.signature.model.main());
        let mut mains = (0..rules.len())
            .filter(|&id| rules[id].module == module && rules[id].declaration.is_main);
        let call = match (mains.next(), mains.next()) {
            (None, _) => {
                self.notice(
                    self.signature.model.modules[module].name.span,
                    "there is no main rule",
                );
                "skip".to_owned()
            }
            (Some(main), None) if rules[main].parameters.is_empty() => {
                self.call_of(main, &[], Vec::new(), rules[main].declaration.name.span)?
            }
            (Some(main), second) => {
                let span = rules[second.unwrap_or(main)].declaration.name.span;
                return Err(
                    RefusalKind::Syntax.at(span, "there is one main rule, without parameters")
                );
            }
        };
        let mut page = Page::default();
        let body =
            input_checks.iter().chain([&call]).map(|it| &**it).collect::<Vec<_>>().join("\n");
        match &self.start.deferred {
            None => page.equation("rule main =", &body),
            Some(deferred) => {
                page.open("rule main = seq");
                page.line(&format!("if not {} then {} endif", deferred.flag, deferred.rule));
                page.open("par");
                page.line(&body);
                page.close("endpar");
                page.close("endseq");
            }
        }
        Ok(page)
    }
}
