//! Turns commands into actions on a rASM machine, whatever the language of the model.

use std::path::{Path, PathBuf};

use rasm_syntax::{Limits, Sources, Span};

use super::script::{Command, CommandKind};
use crate::error::Outcome;
use crate::model::Model;
use crate::syntax::ast::{Rule, Term};
use crate::syntax::{parse_rule, parse_term};
use crate::translate::{Choice, Translator, translate};
use crate::{RefusalKind, Translation};

pub struct Plan {
    pub model: PathBuf,
    pub subject: Subject,
    /// The rule that completes the initial state once the first inputs are set, if any does.
    pub start: Option<String>,
    /// The invariants of the model that read an input, each with its name.
    pub input_invariants: Vec<(String, String)>,
    pub actions: Vec<(Span, Action)>,
}

/// Where the machine comes from.
pub enum Subject {
    /// The model is a rASM file.
    File,
    /// The model is Rust, with this machine in it.
    Embedded(String),
    /// The model is AsmetaL.
    Imported(Translation),
}

/// A command, with its terms and rules in rASM.
pub enum Action {
    Invariant(String),
    Set {
        location: String,
        value: String,
    },
    Step,
    StepUntil(String),
    Check(String),
    Exec(String),
    /// Each place is a rule, or `None` for any, and a variable of a `choose` in it.
    Pick {
        places: Vec<(Option<String>, String)>,
        value: String,
    },
}

impl Plan {
    pub fn for_rasm(
        model: &Path,
        subject: Subject,
        commands: &[Command],
        sources: &Sources,
    ) -> Self {
        let text = |span: &Span| {
            let file = sources.text(span.source).unwrap_or_default();
            file[span.start as usize..span.end as usize].to_owned()
        };
        let action = |command: &Command| match &command.kind {
            CommandKind::Invariant(claim) => Action::Invariant(text(claim)),
            CommandKind::Set { location, value } => {
                Action::Set { location: text(location), value: text(value) }
            }
            CommandKind::Step | CommandKind::ExecBlock { .. } => Action::Step,
            CommandKind::StepUntil(goal) => Action::StepUntil(text(goal)),
            CommandKind::Check(claim) => Action::Check(text(claim)),
            CommandKind::Exec(rules) => Action::Exec(text(rules)),
            CommandKind::Pick { variable, rule, value } => {
                let place = (rule.clone(), variable.trim_start_matches('$').to_owned());
                Action::Pick { places: vec![place], value: text(value) }
            }
        };
        let actions = commands.iter().map(|command| (command.span, action(command))).collect();
        Self {
            model: model.to_owned(),
            subject,
            start: None,
            input_invariants: Vec::new(),
            actions,
        }
    }

    pub fn for_asmetal(
        path: &Path,
        model: &Model,
        commands: &[Command],
        sources: &Sources,
        limits: &Limits,
    ) -> Outcome<Self> {
        let parsed = commands.iter().map(|command| Parsed::new(command, sources, limits));
        let parsed: Vec<Parsed> = parsed.collect::<Outcome<_>>()?;
        let rules: Vec<&Rule> = parsed.iter().filter_map(|command| command.rule.as_ref()).collect();
        let translated = translate(model, sources, limits, &rules, |translator| {
            parsed.iter().map(|it| Ok((it.command.span, it.action(translator)?))).collect()
        })?;
        let mut actions: Vec<(Span, Action)> = translated.extra;
        for (span, action) in &mut actions {
            if let Action::Pick { places, .. } = action {
                *places = translated_places(&places[0], &translated.choices, *span)?;
            }
        }
        let subject = Subject::Imported(translated.translation);
        Ok(Self {
            model: path.to_owned(),
            subject,
            start: translated.start,
            input_invariants: translated.input_invariants,
            actions,
        })
    }
}

/// A command, with its parts parsed as AsmetaL.
struct Parsed<'a> {
    command: &'a Command,
    terms: Vec<Term>,
    rule: Option<Rule>,
}

impl<'a> Parsed<'a> {
    fn new(command: &'a Command, sources: &Sources, limits: &Limits) -> Outcome<Self> {
        use CommandKind::*;
        let (terms, rule) = match command.kind {
            Invariant(term) | StepUntil(term) | Check(term) | Pick { value: term, .. } => {
                (vec![term], None)
            }
            Set { location, value } => (vec![location, value], None),
            Exec(rule) => (vec![], Some(parse_rule(sources, rule, limits)?)),
            Step | ExecBlock { .. } => (vec![], None),
        };
        let terms = terms.into_iter().map(|term| parse_term(sources, term, limits));
        Ok(Self { command, terms: terms.collect::<Outcome<_>>()?, rule })
    }

    fn action(&self, translator: &mut Translator) -> Outcome<Action> {
        if let Some(rule) = &self.rule {
            return Ok(Action::Exec(translator.rule_text(rule)?));
        }
        Ok(match (&self.command.kind, &self.terms[..]) {
            (CommandKind::Invariant(_), [claim]) => {
                Action::Invariant(translator.condition(claim)?.text)
            }
            (CommandKind::StepUntil(_), [goal]) => {
                Action::StepUntil(translator.condition(goal)?.text)
            }
            (CommandKind::Check(_), [claim]) => Action::Check(translator.condition(claim)?.text),
            (CommandKind::Pick { variable, rule, .. }, [value]) => {
                let places = vec![(rule.clone(), variable.clone())];
                Action::Pick { places, value: translator.term(value)?.text }
            }
            (_, [target, value]) => {
                let location = translator.target(target)?;
                let value = translator.stored(value, &location)?;
                match location.is_input {
                    true => Action::Set { location: translator.term(target)?.text, value },
                    false => Action::Exec(translator.assignment_text(&location, &value)),
                }
            }
            _ => Action::Step,
        })
    }
}

/// Where the variable of a `pick` is in the translation, in which a rule may have several copies.
fn translated_places(
    (rule, variable): &(Option<String>, String),
    choices: &[Choice],
    span: Span,
) -> Outcome<Vec<(Option<String>, String)>> {
    let is_in = |rule: &str, choice: &Choice| choice.written[0] == rule;
    // A bare name is that of the rule without parameters, or else of all its overloads.
    let is_exact = rule.as_ref().is_some_and(|rule| choices.iter().any(|it| is_in(rule, it)));
    let is_meant = |choice: &&Choice| {
        let is_overload = |rule| !is_exact && choice.written[0].split('(').next() == Some(rule);
        choice.written[1] == *variable
            && rule.as_deref().is_none_or(|rule| is_in(rule, choice) || is_overload(rule))
    };
    let places = choices.iter().filter(is_meant).map(|choice| choice.translated.clone());
    let places: Vec<_> = places.map(|[rule, variable]| (Some(rule), variable)).collect();
    if places.is_empty() {
        let within = rule.as_ref().map(|rule| format!(" in `{rule}`")).unwrap_or_default();
        return Err(RefusalKind::Name.at(span, format!("no `choose`{within} binds `{variable}`")));
    }
    Ok(places)
}
