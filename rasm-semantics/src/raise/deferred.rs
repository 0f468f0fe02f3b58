//! A rule that grows by a few branches at a time, checked at the cost of those.
//!
//! The branches of a `par` or a `seq` do not depend on each other. So if a rewrite changes only some
//! branches of a wide one, it is enough to check the rule with just those branches in it. The flat
//! arrays of the whole [`Body`] are then built when an engine first asks for them, which it never
//! does for a version that does not run.

use std::sync::{Arc, OnceLock};

use rasm_syntax::{Label, Limits, Tree, deeper};

use super::checker::Access;
use super::declaration::Declaration;
use super::draft::check_body;
use super::report::Report;
use crate::{Body, FunctionId, Program};

/// The body of a named rule, which is known to pass the checker.
#[derive(Debug)]
pub struct RuleBody {
    /// What was checked: the whole, unless there is a `rest`.
    checked: Arc<Body>,
    rest: Option<Box<Deferred>>,
}

/// What it takes to build the whole.
#[derive(Debug)]
struct Deferred {
    /// The functions as they were first declared. Unlike the program itself, these hold on to no
    /// earlier version of this rule.
    scope: Program,
    function: FunctionId,
    declaration: Tree,
    /// What the checks of the parts have [spent](Report::spend), which bounds what that of the whole will.
    effort: u64,
    whole: OnceLock<Arc<Body>>,
}

impl RuleBody {
    pub(super) fn new(whole: Arc<Body>) -> Self {
        Self { checked: whole, rest: None }
    }

    /// That of the rule `function` with a `declaration`, of which the part that is new has been
    /// `checked`. `program` has been finished.
    pub(super) fn deferred(
        checked: Arc<Body>,
        program: &Program,
        function: FunctionId,
        declaration: &Tree,
        effort: u64,
    ) -> Self {
        let scope =
            Program { pgm: Tree::xi(), functions: (*program.declared).clone(), ..program.clone() };
        let declaration = declaration.clone();
        let rest = Deferred { scope, function, declaration, effort, whole: OnceLock::new() };
        Self { checked, rest: Some(Box::new(rest)) }
    }

    /// The whole.
    #[inline]
    pub fn get(&self) -> &Arc<Body> {
        match &self.rest {
            None => &self.checked,
            Some(rest) => rest.whole.get_or_init(|| rest.build()),
        }
    }

    pub(crate) fn checked_part(&self) -> &Arc<Body> {
        &self.checked
    }

    /// What the checks of its parts have spent, if it was checked in parts.
    pub(super) fn effort(&self) -> u64 {
        self.rest.as_ref().map_or(0, |rest| rest.effort)
    }
}

impl Deferred {
    #[cold]
    fn build(&self) -> Arc<Body> {
        let mut limits = Limits::default();
        limits.work = u64::MAX;
        let mut report = Report::new(&limits);
        let declaration = Declaration::read(&self.declaration, &mut report);
        let body = declaration.and_then(|own| {
            check_body(&self.scope, self.function, &own, Access::State, &mut report)
        });
        debug_assert!(report.verdict().is_ok(), "a rule passes if each of its branches does");
        body.expect("the declaration has been read before")
    }
}

/// `new` without the branches that `old` has too, if they differ only within one wide `par` or `seq`.
pub(super) fn without_old_branches(old: &Tree, new: &Tree) -> Option<Tree> {
    // A tree with fewer nodes has no wide one.
    const SMALL: u64 = 64;
    if new.extent().size <= SMALL || old.label() != new.label() || !old.value().is_undef() {
        return None;
    }
    if new.is_wide() && matches!(new.form(), Some(Label::Par | Label::Seq)) {
        let [_, added] = new.changed_children(old);
        return (2 * added.len() < new.child_count())
            .then(|| Tree::new(new.label().clone(), added.into_iter().cloned()));
    }
    let [olds, news] = [old, new].map(Tree::children);
    let mut differing = (0..news.len())
        .filter(|&index| olds.len() == news.len() && !olds[index].is_same(&news[index]));
    let index = differing.next().filter(|_| differing.next().is_none())?;
    let reduced = deeper(|| without_old_branches(&olds[index], &news[index]))?;
    Some(new.with_children_at([(index, reduced)]))
}
