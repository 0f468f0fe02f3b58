//! `raise`: resolves the names in a tree, checks its kinds, and gives a [`Program`] or a [`Body`].
//!
//! Source and rewritten programs take the same way. `declaration` reads the tree of each function,
//! `draft` declares them all and has a `checker` raise each body, and `constants` evaluates what is
//! known before the machine runs.

mod background;
mod checker;
mod constants;
mod declaration;
mod deferred;
mod draft;
mod guard;
pub(crate) mod layout;
mod machine;
mod names;
mod report;
mod rewrite;
mod rule;
mod split;
mod term;
mod types;

use rasm_syntax::{Diagnostic, Limits, Symbol, Tree};

use self::checker::{Access, Checker, Sort};
pub(crate) use self::declaration::{Class, Declaration};
pub use self::deferred::RuleBody;
pub(crate) use self::guard::has_bindings;
pub use self::names::is_background;
use self::report::Report;
pub(crate) use self::split::{Conjunct, split_guard};
use crate::{Body, Kind, Program};

impl Program {
    /// Checks the declarations of a machine.
    pub fn new(
        name: Option<Symbol>,
        declarations: &[Tree],
        limits: &Limits,
    ) -> Result<Program, Vec<Diagnostic>> {
        machine::raise(name, declarations, limits)
    }

    /// Checks `pgm` as the successor of this program. Each function keeps its identifier, and those
    /// that did not change are shared and not checked again.
    pub fn rewritten(&self, pgm: &Tree, limits: &Limits) -> Result<Program, Vec<Diagnostic>> {
        rewrite::raise(self, pgm, limits)
    }

    /// Checks a term. `variables` become the first variables of its body, and may hold anything.
    pub fn raise_term(
        &self,
        tree: &Tree,
        variables: &[Symbol],
        reads_state: bool,
        limits: &Limits,
    ) -> Result<Body, Vec<Diagnostic>> {
        let access = if reads_state { Access::State } else { Access::Constants };
        self.raise(tree, Sort::Term, variables, access, limits)
    }

    /// Checks a rule. `variables` become the first variables of its body, and may hold anything.
    pub fn raise_rule(
        &self,
        tree: &Tree,
        variables: &[Symbol],
        limits: &Limits,
    ) -> Result<Body, Vec<Diagnostic>> {
        self.raise(tree, Sort::Rule, variables, Access::State, limits)
    }

    fn raise(
        &self,
        tree: &Tree,
        sort: Sort,
        variables: &[Symbol],
        access: Access<'_>,
        limits: &Limits,
    ) -> Result<Body, Vec<Diagnostic>> {
        let mut report = Report::new(limits);
        report.measure(tree, limits.pgm_size)?;
        let mut checker = Checker::new(self, access, &mut report);
        for name in variables {
            checker.bind(name, Kind::Any);
        }
        let body = checker.raise(tree, sort);
        report.verdict().map(|()| body)
    }
}
