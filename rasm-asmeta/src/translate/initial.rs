//! The initial state, where a rASM initialiser cannot express it.
//!
//! An initialiser reads no state, and names its parameters only if their types are finite. Else the
//! rule `init` assigns each location, or the first step does if that takes an input. If there is no
//! end to the locations, the function is derived: the initial term, under an overlay of updates.

use std::collections::{HashMap, HashSet};

use rasm_syntax::deeper;

use super::Translator;
use super::code::applied;
use super::page::Page;
use crate::error::{Outcome, unsupported};
use crate::model::effects::{Source, names_in};
use crate::model::signature::{Entity, FunctionId};
use crate::syntax::ast::{FunctionKind, Term};

#[derive(Default)]
pub struct Start {
    /// The functions that a rule initialises, each after those that it reads.
    assigned: Vec<FunctionId>,
    /// Those, and the monitored functions whose initial values are left out.
    apart: HashSet<FunctionId>,
    pub overlays: HashMap<FunctionId, Overlay>,
    pub deferred: Option<Deferred>,
}

/// The functions that hold the updates of a function, and say which locations have had one.
pub struct Overlay {
    pub value: String,
    pub is_set: String,
}

/// The rule that completes the initial state in the first step, and the flag that it has.
pub struct Deferred {
    pub rule: String,
    pub flag: String,
}

impl Start {
    /// Whether the function's declaration does without its initial value.
    pub fn is_apart(&self, function: FunctionId) -> bool {
        self.apart.contains(&function)
    }
}

impl Translator<'_> {
    pub(super) fn plan_start(&mut self) -> Outcome<()> {
        let (mut assigned, mut reads_input) = (Vec::new(), false);
        for (id, function) in self.signature.functions.iter().enumerate() {
            let Some((_, initial)) = function.definition.filter(|_| function.is_dynamic()) else {
                continue;
            };
            let (name, span) = (self.names[Entity::Function(id)].to_owned(), initial.name.span);
            let reads_state = self.effects.reads_state(&initial.body);
            let is_finite = function.parameters.iter().all(|ty| self.is_finite(ty));
            if !reads_state && (is_finite || !initial.names_parameter()) {
                continue;
            }
            let is_fixed = |ty| {
                let grows = self
                    .signature
                    .lineage(ty)
                    .first()
                    .is_some_and(|it| self.effects.growing.contains(it));
                self.is_enumerable(ty) && !grows
            };
            if function.declaration.kind == FunctionKind::Monitored {
                self.notice(
                    span,
                    format!("the initial value of the monitored `{name}` is left out"),
                );
                self.start.apart.insert(id);
            } else if function.parameters.iter().all(is_fixed) {
                reads_input |= self.effects.reads(&initial.body, Source::Monitored);
                self.start.apart.insert(id);
                assigned.push(id);
            } else if reads_state {
                return Err(unsupported(
                    span,
                    "an initial value that reads the state, on an unbounded domain,",
                ));
            } else {
                let [value, is_set] =
                    ["value", "is_set"].map(|it| self.names.fresh(&format!("{name}_{it}")));
                self.start.overlays.insert(id, Overlay { value, is_set });
            }
        }
        let mut finished = HashMap::new();
        assigned.into_iter().try_for_each(|function| self.schedule(function, &mut finished))?;
        if reads_input {
            let [rule, flag] = ["start", "started"].map(|wish| self.names.fresh(wish));
            self.start.deferred = Some(Deferred { rule, flag });
        }
        Ok(())
    }

    /// Puts what the initial value or the body of a function reads before that function.
    fn schedule(
        &mut self,
        id: FunctionId,
        finished: &mut HashMap<FunctionId, bool>,
    ) -> Outcome<()> {
        let function = &self.signature.functions[id];
        let is_assigned =
            self.start.is_apart(id) && function.declaration.kind != FunctionKind::Monitored;
        let Some((_, definition)) = function.definition else { return Ok(()) };
        match finished.get(&id) {
            Some(false) if is_assigned => {
                return Err(unsupported(
                    definition.name.span,
                    "an initial value that depends on itself",
                ));
            }
            Some(_) => return Ok(()),
            None => finished.insert(id, false),
        };
        for other in self.functions_in(&definition.body) {
            deeper(|| self.schedule(other, finished))?;
        }
        finished.insert(id, true);
        if is_assigned {
            self.start.assigned.push(id);
        }
        Ok(())
    }

    fn functions_in(&self, term: &Term) -> Vec<FunctionId> {
        names_in(term).into_iter().flat_map(|name| self.signature.functions_named(name)).collect()
    }

    /// Writes the rule that assigns initial values, if any function needs it.
    pub(super) fn write_start(&mut self, page: &mut Page) -> Outcome<()> {
        let assigned = std::mem::take(&mut self.start.assigned);
        if assigned.is_empty() {
            return Ok(());
        }
        match &self.start.deferred {
            None => page.open("rule init = seq"),
            Some(Deferred { rule, flag }) => {
                page.comment(
                    "The initial state depends on inputs, so the first step completes it.",
                );
                page.line(&format!("controlled {flag}: Bool = false"));
                page.open(&format!("rule {rule} = seq"));
                page.line(&format!("{flag} := true"));
            }
        }
        assigned
            .into_iter()
            .try_for_each(|id| self.scoped(|t| t.write_initial_values(page, id)))?;
        page.close("endseq");
        Ok(())
    }

    fn write_initial_values(&mut self, page: &mut Page, id: FunctionId) -> Outcome<()> {
        let function = &self.signature.functions[id];
        let Some((_, initial)) = function.definition else { return Ok(()) };
        let variables = self.bind_parameters(id, initial);
        let (_, generators) =
            self.enumeration(&function.parameters, &variables, initial.name.span)?;
        let value = self.term_as(&initial.body, &function.result)?;
        let head =
            applied(&self.names[Entity::Function(id)], variables.iter().map(|it| &**it)) + " :=";
        if variables.is_empty() {
            page.equation(&head, &value.text);
        } else {
            page.open(&format!("forall {generators} do"));
            page.equation(&head, &value.text);
            page.close("enddo");
        }
        Ok(())
    }
}
