//! The host's own changes of `pgm`.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::{mem, slice};

use hashbrown::HashMap;
use rasm_semantics::{Definition, Function, FunctionId, Outcome, Program, Role, definition_node};
use rasm_syntax::{
    Diagnostic, Document, Label, SourceId, Sources, Span, Symbol, Tree, Value, pgm_of,
};

use super::Machine;
use super::build::{parse, read_file};
use crate::Error;

/// The texts that the host has installed, oldest first. They are kept to show in faults.
#[derive(Clone, Default)]
pub(super) struct Installed(VecDeque<Vec<SourceId>>);

/// What came from an older text is shown as printed source.
const TEXTS_KEPT: usize = 16;

impl Machine {
    /// Puts declarations into `pgm`, each in place of the one of its name, or else as a new one.
    ///
    /// Like the other changes by the host, this is a rewrite between two steps. It is checked as a
    /// step's is, and by [`set_rewritable`](Self::set_rewritable), the [hook](Self::on_rewrite) and
    /// the invariants. If one refuses, nothing changes.
    pub fn install(&mut self, declarations: &str) -> Result<(), Error> {
        self.install_text("<install>", declarations, |machine, document| {
            let outside = document.declarations.iter().filter(|tree| !is_in_pgm(tree));
            refuse_any(outside.map(|tree| Diagnostic::about(tree, OUTSIDE_PGM)))?;
            Ok(merged(machine.pgm(), &document.declarations))
        })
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

    /// Takes the rules and derived functions, and any new state, from the machine's changed file.
    ///
    /// They replace what rewrites have made of them, and the functions that rewrites have added
    /// stay. A change outside `pgm`, such as of a constant or an invariant, is refused.
    pub fn reload(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let text = read_file(path.as_ref(), &self.limits())?;
        self.install_text(&path.as_ref().to_string_lossy(), &text, |machine, document| {
            Program::new(document.name.clone(), &document.declarations, &machine.limits())?;
            refuse_any(departures(&machine.first_revision().program, document).into_iter())?;
            Ok(merged(machine.pgm(), &document.declarations))
        })
    }

    /// The rule or derived function `name` of `pgm`.
    pub(super) fn definition(&self, name: &str) -> Result<FunctionId, Error> {
        let has_body = |f: &Function| matches!(f.role, Role::Rule(_) | Role::Derived(_));
        self.find(name, "rule or derived function", has_body)
    }

    fn install_text(
        &mut self,
        name: &str,
        text: &str,
        new_pgm: impl FnOnce(&Self, &Document) -> Result<Tree, Vec<Diagnostic>>,
    ) -> Result<(), Error> {
        let mut sources = Sources::clone(&self.sources);
        let root = sources.add(name, text);
        let parsed = parse(&mut sources, root, &self.limits())
            .and_then(|document| Ok((new_pgm(self, &document)?, document.files)));
        let sources = Arc::new(sources);
        let (pgm, used) = parsed.map_err(|errors| Error::rejected(errors, sources.clone()))?;
        if pgm == *self.pgm() {
            return Ok(());
        }
        self.install_with(&pgm, sources.clone())?;
        self.sources = sources;
        self.installed.0.push_back(used.into_iter().map(|(_, id)| id).chain([root]).collect());
        if self.installed.0.len() > TEXTS_KEPT {
            let sources = Arc::make_mut(&mut self.sources);
            self.installed.0.pop_front().into_iter().flatten().for_each(|id| sources.remove(id));
        }
        Ok(())
    }

    fn install_with(&mut self, pgm: &Tree, sources: Arc<Sources>) -> Result<(), Error> {
        if pgm == self.pgm() {
            return Ok(());
        }
        let program = self.program().rewritten(pgm, &self.limits());
        let program = program.map_err(|errors| Error::rejected(errors, sources.clone()))?;
        let switched = self.switch_to(Arc::new(program), self.store.len());
        Ok(switched.map_err(|cause| self.fault_in(*cause, &sources))?)
    }

    /// Changes to `next`, whose first `kept` functions are those of the current program, or else
    /// changes nothing.
    pub(super) fn switch_to(&mut self, next: Arc<Program>, kept: usize) -> Outcome<()> {
        self.outside_step(|machine| {
            machine.approve(&next)?;
            machine.store.tidy(machine.limits().memory);
            // New functions are about to take the places of old ones, which a refusal brings back.
            let displaces = kept < machine.store.len().min(next.functions.len());
            let whole = displaces.then(|| machine.store.clone());
            if displaces {
                machine.store.truncate(kept);
            }
            machine.store.set(FunctionId::PGM, 0, &next.pgm.clone().into());
            let old = mem::replace(&mut machine.frame.program, next);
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
}

const OUTSIDE_PGM: &str = "this is no part of `pgm`, so it cannot change while the machine runs";

fn refuse_any(errors: impl Iterator<Item = Diagnostic>) -> Result<(), Vec<Diagnostic>> {
    let errors: Vec<_> = errors.collect();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn is_main(declaration: &Tree) -> bool {
    matches!(declaration.children(), [_, arity, _, body]
        if declaration.declared_name().and_then(Symbol::as_str) == Some("main")
            && *arity.value() == Value::Int(0)
            && body.form() == Some(Label::Rule))
}

fn is_in_pgm(declaration: &Tree) -> bool {
    let alone = pgm_of(slice::from_ref(declaration));
    is_main(declaration) || alone.get(&[0, 1]).is_some()
}

/// `pgm` with each of `declarations` that belongs there in place of the one of its name, or else at
/// the end of the signature.
fn merged(pgm: &Tree, declarations: &[Tree]) -> Tree {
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

/// What a reloaded `document` has done to the `first` program that no rewrite could do.
fn departures(first: &Program, document: &Document) -> Vec<Diagnostic> {
    fn by_name(declarations: &[Tree]) -> HashMap<(&Symbol, Option<&Symbol>), &Tree> {
        declarations.iter().map(|tree| (key(tree), tree)).collect()
    }

    fn key(declaration: &Tree) -> (&Symbol, Option<&Symbol>) {
        (declaration.label(), declaration.declared_name())
    }

    if document.name != first.statics.name {
        let name = |name: &Option<Symbol>| match name {
            Some(name) => format!("the machine `{}`", name.name()),
            None => "a machine without a name".into(),
        };
        let (theirs, ours) = (name(&document.name), name(&first.statics.name));
        let start = document.declarations.first().map_or(Span::NONE, Tree::span);
        return vec![Diagnostic::new(start, format!("this file holds {theirs}, not {ours}"))];
    }
    let (before, after) = (first.statics.source.children(), &document.declarations);
    let (old, new) = (by_name(before), by_name(after));
    let changed = after.iter().filter(|tree| !is_in_pgm(tree) && old.get(&key(tree)) != Some(tree));
    let removed = before.iter().filter(|tree| !new.contains_key(&key(tree))).map(|tree| {
        let name = tree.declared_name().map(Symbol::name).unwrap_or_default();
        Diagnostic::about(tree, format!("the file no longer declares `{name}`, which cannot go"))
    });
    changed.map(|tree| Diagnostic::about(tree, OUTSIDE_PGM)).chain(removed).collect()
}
