//! Takes a changed file into a running machine.

use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{Program, is_background};
use rasm_syntax::{Diagnostic, Document, Label, Span, Symbol, Tree, pgm_of};

use super::Machine;
use super::build::read_file;
use super::install::{Displaced, OUTSIDE_PGM, Text, is_in_pgm, merged};
use crate::Error;

impl Machine {
    /// Takes the rules and derived functions, and any new state, from the machine's changed file.
    ///
    /// They replace what rewrites have made of them, and the functions that rewrites have added
    /// stay. So does one that an earlier reload added and the file now leaves out, unless it hides a
    /// background function. A change outside `pgm`, such as of a constant or an invariant, is refused.
    pub fn reload(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let contents = read_file(path.as_ref(), &self.limits())?;
        let mut text = self.parse_text(&path.as_ref().to_string_lossy(), &contents)?;
        let Document { name, declarations, .. } = &text.document;
        let checked = Program::new(name.clone(), declarations, &self.limits());
        let checked = checked.map_err(|errors| text.refusal(errors))?;
        text.refuse_any(departures(&self.first_revision().program, &text.document))?;

        let before = self.program().clone();
        let pgm = merged(self.pgm(), declarations);
        let is_withdrawn = |name: &&Symbol| {
            is_background(name) && before.find(name).is_some() && checked.find(name).is_none()
        };
        let withdrawn: HashSet<_> =
            self.installed.reloaded.iter().filter(is_withdrawn).cloned().collect();
        // Before the change, so that a refusal by an invariant names the new lines.
        self.relocate(&mut text);
        if withdrawn.is_empty() {
            self.install_with(&pgm, text.sources.clone())?;
        } else {
            self.install_without(&pgm, &withdrawn, &text)?;
        }
        let reloaded = &mut self.installed.reloaded;
        reloaded.retain(|name| before.find(name).is_some() && !withdrawn.contains(name));
        reloaded.extend(checked.names.keys().filter(|name| before.find(name).is_none()).cloned());
        let is_idle = Arc::ptr_eq(&before, self.program());
        self.keep_text(text, is_idle);
        Ok(())
    }

    /// Lets faults point to where `text` has each declaration that it left as it was. The machine
    /// goes on with its own trees of those, which are equal but were written on other lines.
    fn relocate(&self, text: &mut Text) {
        let declarations = &text.document.declarations;
        let new = by_name(declarations);
        let sources = Arc::make_mut(&mut text.sources);
        for program in [self.program(), &self.first_revision().program] {
            let signature = program.pgm.signature().map_or(&[][..], Tree::children);
            let functions = program.iter().map(|(_, function)| &function.declaration);
            for old in functions.chain(signature).chain(program.statics.source.children()) {
                if let Some(&new) = new.get(&key(old)).filter(|&&new| new == old) {
                    sources.relocate(old, new);
                }
            }
        }
        if let Some((old, new)) = self.pgm().rule().zip(pgm_of(declarations).rule())
            && old == new
        {
            sources.relocate(old, new);
        }
    }

    /// Installs `pgm` without some functions. No rewrite can remove one, so the program is raised
    /// anew from the first, and the functions that were added after them move up.
    fn install_without(
        &mut self,
        pgm: &Tree,
        names: &HashSet<Symbol>,
        text: &Text,
    ) -> Result<(), Error> {
        let stays = |name: &&Symbol| !names.contains(*name);
        let signature = pgm.signature().map_or(&[][..], Tree::children);
        let rest = signature.iter().filter(|tree| tree.declared_name().as_ref().is_none_or(stays));
        let rest = Tree::new(Label::Signature, rest.cloned());
        let pgm = Tree::new(Label::Pgm, [rest].into_iter().chain(pgm.rule().cloned()));

        let current = self.program().clone();
        let first = self.first_revision().program.functions.len();
        let earlier = current.functions.iter().skip(first).map(|function| &function.name);
        let kept = first + earlier.clone().take_while(stays).count();
        let new = signature.iter().filter_map(Tree::declared_name);
        let new = new.filter(|name| current.find(name).is_none());
        let added: Vec<Symbol> = earlier.filter(stays).chain(new).cloned().collect();
        let next = self.raise_from_first(&pgm, &added).map_err(|errors| text.refusal(errors))?;
        let switched = self.switch_to(next, kept, Displaced::Kept);
        switched.map_err(|cause| self.fault_in(*cause, &text.sources))?;
        self.history.renew_stamps_from(kept);
        Ok(())
    }
}

fn by_name(declarations: &[Tree]) -> HashMap<(&Symbol, Option<&Symbol>), &Tree> {
    declarations.iter().map(|tree| (key(tree), tree)).collect()
}

fn key(declaration: &Tree) -> (&Symbol, Option<&Symbol>) {
    (declaration.label(), declaration.declared_name())
}

/// What a reloaded `document` has done to the `first` program that no rewrite could do.
fn departures(first: &Program, document: &Document) -> Vec<Diagnostic> {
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
