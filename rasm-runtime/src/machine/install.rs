//! The host's own changes of `pgm`.

use std::collections::VecDeque;

use std::sync::Arc;
use std::{mem, slice};

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{
    Arguments, Definition, Function, FunctionId, Outcome, Program, Role, State, definition_node,
};
use rasm_syntax::{Diagnostic, Document, Label, SourceId, Sources, Symbol, Tree, Value, pgm_of};

use super::Machine;
use super::build::parse;
use crate::Error;

/// What the host has put into the program.
#[derive(Clone, Default)]
pub(super) struct Installed {
    /// The texts, oldest first. They are kept to show in faults.
    texts: VecDeque<Vec<SourceId>>,
    /// Whether the last of them changed nothing, so that no tree of the program is from it.
    last_is_idle: bool,
    /// The functions that came with a reload.
    pub reloaded: HashSet<Symbol>,
}

/// What came from an older text is shown as printed source.
const TEXTS_KEPT: usize = 16;

/// A text that the host has given, parsed.
pub(super) struct Text {
    /// The machine's texts, and this one.
    pub sources: Arc<Sources>,
    root: SourceId,
    pub document: Document,
}

impl Text {
    pub fn refusal(&self, errors: Vec<Diagnostic>) -> Error {
        Error::rejected(errors, self.sources.clone())
    }

    pub fn refuse_any(&self, errors: Vec<Diagnostic>) -> Result<(), Error> {
        if errors.is_empty() { Ok(()) } else { Err(self.refusal(errors)) }
    }
}

/// What becomes of the state of a function that a change of the program gives another identifier.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Displaced {
    Lost,
    Kept,
}

impl Machine {
    /// Puts declarations into `pgm`, each in place of the one of its name, or else as a new one.
    ///
    /// Like the other changes by the host, this is a rewrite between two steps. It is checked as a
    /// step's is, and by [`set_rewritable`](Self::set_rewritable), the [hook](Self::on_rewrite) and
    /// the invariants. If one refuses, nothing changes.
    pub fn install(&mut self, declarations: &str) -> Result<(), Error> {
        let text = self.parse_text("<install>", declarations)?;
        let declarations = &text.document.declarations;
        let outside = declarations.iter().filter(|tree| !is_in_pgm(tree));
        text.refuse_any(outside.map(|tree| Diagnostic::about(tree, OUTSIDE_PGM)).collect())?;
        let pgm = merged(self.pgm(), declarations);
        if pgm != *self.pgm() {
            self.install_with(&pgm, text.sources.clone())?;
            self.keep_text(text, false);
        }
        Ok(())
    }

    /// Makes `body` that of a rule or a derived function, as `@name := body` does.
    pub fn install_body(&mut self, name: &str, body: Tree) -> Result<(), Error> {
        let node = definition_node(self.program(), Definition::Body(self.definition(name)?));
        let pgm = self.pgm().replace(&node.path(), body);
        pgm.map_or(Ok(()), |pgm| self.install_pgm(&pgm))
    }

    /// Makes `pgm` the program, as `pgm := …` does.
    pub fn install_pgm(&mut self, pgm: &Tree) -> Result<(), Error> {
        self.install_with(pgm, self.sources.clone())
    }

    /// The rule or derived function `name` of `pgm`.
    pub(super) fn definition(&self, name: &str) -> Result<FunctionId, Error> {
        let has_body = |f: &Function| matches!(f.role, Role::Rule(_) | Role::Derived(_));
        self.find(name, "rule or derived function", has_body)
    }

    pub(super) fn parse_text(&self, name: &str, text: &str) -> Result<Text, Error> {
        let mut sources = Sources::clone(&self.sources);
        let root = sources.add(name, text);
        let parsed = parse(&mut sources, root, &self.limits());
        let sources = Arc::new(sources);
        let document = parsed.map_err(|errors| Error::rejected(errors, sources.clone()))?;
        Ok(Text { sources, root, document })
    }

    /// Keeps a text that has been installed. One that `is_idle` has changed nothing.
    pub(super) fn keep_text(&mut self, text: Text, is_idle: bool) {
        let Installed { texts, last_is_idle, .. } = &mut self.installed;
        self.sources = text.sources;
        // A host that polls its file must not push out the texts that the program is made of.
        let dropped = match mem::replace(last_is_idle, is_idle) && is_idle {
            true => texts.pop_back(),
            false if texts.len() == TEXTS_KEPT => texts.pop_front(),
            false => None,
        };
        texts.push_back(text.document.files.iter().map(|(_, id)| *id).chain([text.root]).collect());
        let sources = Arc::make_mut(&mut self.sources);
        dropped.into_iter().flatten().for_each(|id| sources.remove(id));
    }

    pub(super) fn install_with(&mut self, pgm: &Tree, sources: Arc<Sources>) -> Result<(), Error> {
        if pgm == self.pgm() {
            return Ok(());
        }
        let program = self.program().rewritten(pgm, &self.limits());
        let program = program.map_err(|errors| Error::rejected(errors, sources.clone()))?;
        let switched = self.switch_to(Arc::new(program), self.store.len(), Displaced::Lost);
        Ok(switched.map_err(|cause| self.fault_in(*cause, &sources))?)
    }

    /// Changes to `next`, whose first `kept` functions are those of the current program, or else
    /// changes nothing.
    pub(super) fn switch_to(
        &mut self,
        next: Arc<Program>,
        kept: usize,
        displaced: Displaced,
    ) -> Outcome<()> {
        self.outside_step(|machine| {
            machine.approve(&next)?;
            machine.store.tidy(machine.limits().memory);
            // New functions are about to take the places of old ones, which a refusal brings back.
            let displaces = kept < machine.store.len().min(next.functions.len());
            let whole = displaces.then(|| machine.store.clone());
            let moved = match displaced {
                Displaced::Kept => machine.contents_from(kept),
                Displaced::Lost => HashMap::new(),
            };
            if displaces {
                machine.store.truncate(kept);
            }
            machine.store.set(FunctionId::PGM, 0, &next.pgm.clone().into());
            let old = mem::replace(&mut machine.frame.program, next);
            machine.put_back(moved);
            if let Err(cause) = machine.accept_state() {
                if let Some(whole) = whole {
                    machine.store = whole;
                    machine.engines.program_changed();
                }
                machine.store.truncate(old.functions.len());
                machine.store.set(FunctionId::PGM, 0, &old.pgm.clone().into());
                machine.frame.program = old;
                return Err(cause);
            }
            machine.store.truncate(machine.program().functions.len());
            machine.rewritten(old);
            Ok(())
        })
    }

    /// The state of each function after the first `kept`, by name.
    fn contents_from(&self, kept: usize) -> HashMap<Symbol, Contents> {
        let contents = |id, function: &Function| match function.initial() {
            Some(_) => {
                Contents { default: self.store.background(id), locations: self.locations_of(id) }
            }
            None => Contents::default(),
        };
        let later = self.program().iter().skip(kept);
        later.map(|(id, function)| (function.name.clone(), contents(id, function))).collect()
    }

    /// Gives the store the functions that it lacks, as far as they have `moved`.
    fn put_back(&mut self, mut moved: HashMap<Symbol, Contents>) {
        let program = self.program().clone();
        for (id, function) in program.iter().skip(self.store.len()) {
            let Some(Contents { default, locations }) = moved.remove(&function.name) else { break };
            let layout = self.store.next_layout(function, self.limits().memory);
            self.store.push(function, layout, default);
            for (arguments, value) in locations {
                self.store.write(id, function, &arguments, &value);
            }
        }
    }

    /// The program `pgm`, raised as a rewrite of the first. Its further functions come in the order
    /// of `added`.
    pub(super) fn raise_from_first(
        &self,
        pgm: &Tree,
        added: &[Symbol],
    ) -> Result<Arc<Program>, Vec<Diagnostic>> {
        let ranks: HashMap<_, _> = added.iter().zip(0..).collect();
        let mut signature = pgm.get(&[0]).map_or(&[][..], Tree::children).to_vec();
        signature
            .sort_by_key(|tree| -> Option<usize> { ranks.get(&tree.declared_name()?).copied() });
        let in_order = pgm.replace(&[0], Tree::new(Label::Signature, signature));
        let mut program = self.first_revision().program.clone();
        for pgm in in_order.iter().filter(|_| !added.is_empty()).chain([pgm]) {
            if *pgm != program.pgm {
                program = Arc::new(program.rewritten(pgm, &self.limits())?);
            }
        }
        Ok(program)
    }
}

/// The state of one function.
#[derive(Default)]
struct Contents {
    default: Option<Value>,
    locations: Vec<(Arguments, Value)>,
}

pub(super) const OUTSIDE_PGM: &str =
    "this is no part of `pgm`, so it cannot change while the machine runs";

fn is_main(declaration: &Tree) -> bool {
    matches!(declaration.children(), [_, arity, _, body]
        if declaration.declared_name().and_then(Symbol::as_str) == Some("main")
            && *arity.value() == Value::Int(0)
            && body.form() == Some(Label::Rule))
}

pub(super) fn is_in_pgm(declaration: &Tree) -> bool {
    let alone = pgm_of(slice::from_ref(declaration));
    is_main(declaration) || alone.get(&[0, 1]).is_some()
}

/// `pgm` with each of `declarations` that belongs there in place of the one of its name, or else at
/// the end of the signature.
pub(super) fn merged(pgm: &Tree, declarations: &[Tree]) -> Tree {
    let mut signature = pgm.signature().map_or(&[][..], Tree::children).to_vec();
    let mut places: HashMap<_, _> = (signature.iter().enumerate())
        .map(|(place, declaration)| (declaration.declared_name().cloned(), place))
        .collect();
    let mut main = None;
    for declaration in declarations.iter().filter(|tree| is_in_pgm(tree)) {
        // What comes a second time is appended for the checker to refuse.
        match places.remove(&declaration.declared_name().cloned()) {
            Some(place) => signature[place] = declaration.clone(),
            None if is_main(declaration) && main.is_none() => {
                main = declaration.children().last();
            }
            None => signature.push(declaration.clone()),
        }
    }
    let signature = Tree::new(Label::Signature, signature);
    Tree::new(Label::Pgm, [signature].into_iter().chain(main.or(pgm.rule()).cloned()))
}
