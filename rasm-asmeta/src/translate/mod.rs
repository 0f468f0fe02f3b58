//! Writes a model as rASM source.

mod application;
mod binding;
mod call;
mod code;
mod collection;
mod compound;
mod dispatch;
mod domain;
mod function;
mod helpers;
mod initial;
mod library;
mod literal;
mod local;
mod machine;
mod names;
mod page;
mod rule;
mod scope;
mod term;

use std::collections::{BTreeSet, HashSet};

use rasm_syntax::{Limit, Limits, Sources, Span};

use crate::error::Outcome;
use crate::model::Model;
use crate::model::effects::Effects;
use crate::model::signature::{DomainId, FunctionId, RuleId, Signature};
use crate::syntax::ast::Rule;
use crate::{Notice, RefusalKind, Translation};
pub use application::Location;
use call::Instances;
use initial::Start;
use local::LocalState;
use names::Names;
use scope::Scope;

/// What building a text costs besides its bytes.
const OVERHEAD: u64 = 128;

/// The state of one translation.
pub struct Translator<'m> {
    signature: &'m Signature<'m>,
    effects: &'m Effects<'m>,
    limits: &'m Limits,
    names: Names,
    scope: Scope,
    start: Start,
    instances: Instances,
    local_state: LocalState,
    /// The invariants that read an input, each with its name.
    input_invariants: Vec<(String, String)>,
    quoted_rules: Vec<RuleId>,
    /// The background functions and the helpers that the text calls.
    needed: BTreeSet<&'static str>,
    /// The functions that are left out since they use temporal operators.
    temporal: HashSet<FunctionId>,
    /// The domains that the text names as sets.
    named_domains: HashSet<DomainId>,
    uses_result: bool,
    choices: Vec<Choice>,
    notices: Vec<(Span, String)>,
    /// The bytes of text that may yet be built, which bounds the time and the memory.
    allowance: u64,
}

/// A variable of a `choose`, and the rule that it is in, by their names in AsmetaL and in rASM.
pub struct Choice {
    pub written: [String; 2],
    pub translated: [String; 2],
}

/// A translation, with what a scenario needs to know about it.
pub struct Translated<T> {
    pub translation: Translation,
    pub extra: T,
    pub choices: Vec<Choice>,
    /// The rule that completes the initial state once the inputs are set, if any does.
    pub start: Option<String>,
    /// The invariants that read an input, each with its name. A step checks them as it starts.
    pub input_invariants: Vec<(String, String)>,
}

/// Translates `model`, and whatever `extra` translates in its scope: terms, and `extra_rules`.
pub fn translate<'m, T>(
    model: &'m Model,
    sources: &Sources,
    limits: &Limits,
    extra_rules: &[&'m Rule],
    mut extra: impl FnMut(&mut Translator) -> Outcome<T>,
) -> Outcome<Translated<T>> {
    let signature = Signature::of(model)?;
    let effects = Effects::of(&signature, extra_rules)?;
    // A declaration would shadow a background function, so it gives up its name if the text calls
    // that one. Only a first attempt can tell.
    let mut reserved = BTreeSet::new();
    loop {
        let mut translator = Translator::new(&signature, &effects, limits, &reserved)?;
        let definitions = translator.definitions()?;
        let extra = extra(&mut translator)?;
        let source = translator.machine(definitions)?;
        if translator.needed.iter().any(|name| translator.names.is_taken(name)) {
            reserved.append(&mut translator.needed);
            continue;
        }
        let Translator { mut notices, choices, start, input_invariants, .. } = translator;
        notices.sort();
        notices.dedup();
        let located = |(span, message)| Some(Notice { position: sources.locate(span)?, message });
        let translation = Translation {
            source,
            notices: notices.into_iter().filter_map(located).collect(),
            files: sources.names().map(Into::into).collect(),
        };
        return Ok(Translated {
            translation,
            extra,
            choices,
            input_invariants,
            start: start.deferred.map(|it| it.rule),
        });
    }
}

impl<'m> Translator<'m> {
    fn new(
        signature: &'m Signature<'m>,
        effects: &'m Effects<'m>,
        limits: &'m Limits,
        reserved: &BTreeSet<&'static str>,
    ) -> Outcome<Self> {
        let mut translator = Self {
            signature,
            effects,
            limits,
            names: Names::new(signature, reserved),
            scope: Scope::new(signature.model.main()),
            start: Start::default(),
            instances: Instances::default(),
            local_state: LocalState::default(),
            input_invariants: Vec::new(),
            quoted_rules: Vec::new(),
            needed: BTreeSet::new(),
            temporal: HashSet::new(),
            named_domains: HashSet::new(),
            uses_result: false,
            choices: Vec::new(),
            notices: Vec::new(),
            allowance: limits.source_size.saturating_mul(16),
        };
        translator.quoted_rules = translator.all_quoted_rules()?;
        translator.plan_start()?;
        Ok(translator)
    }

    fn notice(&mut self, span: Span, message: impl Into<String>) {
        self.notices.push((span, message.into()));
    }

    /// Accounts for a text that was built for what is at `span`.
    fn spend(&mut self, text: &str, span: Span) -> Outcome<()> {
        self.allowance = self.allowance.saturating_sub(OVERHEAD + text.len() as u64);
        self.check_length(text, span)
    }

    fn check_length(&self, text: &str, span: Span) -> Outcome<()> {
        if self.allowance == 0 || text.len() as u64 > self.limits.source_size {
            let excess = self.limits.exceeded(Limit::SourceSize);
            return Err(RefusalKind::Limit.at(span, format!("the translation takes {excess}")));
        }
        Ok(())
    }
}
