//! Raises a rewritten `pgm`, at the cost of what changed.

use hashbrown::HashMap;
use rasm_syntax::{Diagnostic, Label, Limits, Symbol, Tree};

use super::declaration::{Class, Declaration};
use super::draft::{Draft, already_declared};
use super::layout::{Parts, all_in, symbol_in};
use super::names::is_background;
use super::report::Report;
use crate::{FunctionId, Program, Role};

pub(super) fn raise(
    old: &Program,
    pgm: &Tree,
    limits: &Limits,
) -> Result<Program, Vec<Diagnostic>> {
    let mut report = Report::new(limits);
    report.measure(pgm, limits.pgm_size)?;
    let refuse = |part| {
        vec![Diagnostic::about(part, "malformed program: expected `pgm<signature<f…> rule<r>>`")]
    };
    let (old_signature, old_rule) = halves(&old.pgm).map_err(refuse)?;
    let (signature, rule) = halves(pgm).map_err(refuse)?;

    // Declarations that kept their place need no look. The others are matched by name.
    let [removed, added] = signature.changed_children(old_signature);
    let mut displaced: HashMap<&Symbol, &Tree> =
        removed.iter().filter_map(|&tree| Some((name_of(tree)?, tree))).collect();
    let mut draft = Draft::new(Program { pgm: pgm.clone(), ..old.clone() }, report);
    let mut changed = Vec::new();
    for tree in added {
        draft.report.near = tree.span();
        let before = name_of(tree).and_then(|name| displaced.remove(name));
        if before == Some(tree) {
            continue;
        }
        let Some(new) = Declaration::read(tree, &mut draft.report) else { continue };
        match before.and_then(|before| Declaration::read(before, &mut draft.report)) {
            None => add(new, &mut draft),
            Some(before) => match forbidden_change(&before, &new) {
                Some(what) => {
                    let name = new.name.name();
                    draft.report.error(tree, format!("a rewrite cannot change {what} of `{name}`"));
                }
                None if new.is_state() => {}
                None => changed.extend(old.find(new.name).map(|id| (id, new))),
            },
        }
    }
    if !displaced.is_empty() {
        for tree in removed {
            let Some(name) = name_of(tree).filter(|name| displaced.contains_key(name)) else {
                continue;
            };
            draft.report.error(tree, format!("a rewrite cannot remove `{}`", name.name()));
        }
    }

    let main = (rule != old_rule).then(|| with_body(&old[FunctionId::MAIN].declaration, rule));
    let main = main.as_ref().and_then(|tree| Declaration::read(tree, &mut draft.report));
    changed.extend(main.map(|main| (FunctionId::MAIN, main)));
    if draft.added.iter().any(|added| is_background(added.declaration.name)) {
        include_unchanged(old, &mut changed, &mut draft.report);
    }
    draft.finish(&changed)
}

/// The signature and the rule.
fn halves(pgm: &Tree) -> Parts<'_, (&Tree, &Tree)> {
    let [signature, rule] = all_in(Label::Pgm, pgm)? else { return Err(pgm) };
    let is_signature = signature.form() == Some(Label::Signature) && signature.value().is_undef();
    if is_signature { Ok((signature, rule)) } else { Err(signature) }
}

fn name_of(declaration: &Tree) -> Option<&Symbol> {
    symbol_in(Label::Name, declaration.children().first()?).ok()
}

fn with_body(declaration: &Tree, rule: &Tree) -> Tree {
    let header = declaration.children().split_last().map_or(&[][..], |(_, header)| header);
    Tree::new(Label::Func, header.iter().chain([rule]).cloned())
}

fn add<'t>(new: Declaration<'t>, draft: &mut Draft<'t>) {
    let statics = &draft.program.statics;
    let mut nameless = statics.invariants.iter().chain(&statics.init);
    if matches!(new.class, Class::Const | Class::Extern | Class::Invariant) || new.is_rule("init") {
        let rule = "a rewrite can only add state, derived functions and rules other than `init`";
        draft.report.error(new.tree, format!("cannot add `{}`: {rule}", new.name.name()));
    } else if nameless.any(|&id| draft.program[id].name == *new.name) {
        draft.report.error(new.head, already_declared(new.name));
    } else {
        draft.declare(new);
    }
}

/// What differs between two declarations of one function, and must not.
fn forbidden_change(old: &Declaration<'_>, new: &Declaration<'_>) -> Option<&'static str> {
    let pairs = || old.parameters().zip(new.parameters());
    let is_renamed = || pairs().any(|(old, new)| old.name != new.name);
    if old.class != new.class {
        Some("the kind")
    } else if old.arity != new.arity {
        Some("the arity")
    } else if old.result != new.result || pairs().any(|(old, new)| old.domain != new.domain) {
        Some("the types")
    } else if old.is_state() && (old.body != new.body || old.body.is_some() && is_renamed()) {
        Some("the initialiser")
    } else {
        None
    }
}

/// Adds every other body in `pgm` to `changed`, since a name in it may mean something else now.
fn include_unchanged<'t>(
    old: &'t Program,
    changed: &mut Vec<(FunctionId, Declaration<'t>)>,
    report: &mut Report,
) {
    let mut is_changed = vec![false; old.functions.len()];
    changed.iter().for_each(|(id, _)| is_changed[id.index()] = true);
    for (id, function) in old.iter() {
        let is_in_pgm = matches!(function.role, Role::Derived(_) | Role::Rule(_))
            && old.statics.init != Some(id);
        if is_in_pgm && !is_changed[id.index()] {
            changed.extend(Declaration::read(&function.declaration, report).map(|same| (id, same)));
        }
    }
}
