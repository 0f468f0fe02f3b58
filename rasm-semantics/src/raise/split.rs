//! Tells the generators of a guard from its tests, for those who work on trees.

use rasm_syntax::{Limits, Symbol, Tree};

use super::checker::{Access, Checker};
use super::guard::conjuncts;
use super::report::Report;
use crate::{Clause, Kind, Program};

/// What a conjunct of a guard is taken as.
pub(crate) enum Conjunct<'t> {
    Test(&'t Tree),
    /// A generator that gives each binding once.
    Generator(&'t Tree),
    /// `pattern in domain`, where the domain is not known to be a set.
    Repeating {
        pattern: &'t Tree,
        domain: &'t Tree,
    },
}

/// The conjuncts of `guard`, in the order of their evaluation. It need not pass the checker: a name
/// that is unknown counts as bound.
pub(crate) fn split_guard<'t>(
    program: &Program,
    variables: &[Symbol],
    guard: &'t Tree,
    limits: &Limits,
) -> Vec<Conjunct<'t>> {
    let mut report = Report::new(limits);
    let mut checker = Checker::new(program, Access::State, &mut report);
    let variables: Vec<_> = variables.iter().map(|name| checker.bind(name, Kind::Any)).collect();
    checker.variables.iter_mut().for_each(|variable| variable.is_bound = false);
    let mut tests = conjuncts(guard);
    let taken = checker.generate(&variables, &mut tests);
    let sort = |(clause, tree): (Clause, &'t Tree)| match (clause, tree.children()) {
        (Clause::Test(_), _) => Conjunct::Test(tree),
        (Clause::Member(_, term), [_, pattern, domain])
            if !matches!(checker.kind(term), Kind::Set(_)) =>
        {
            Conjunct::Repeating { pattern, domain }
        }
        _ => Conjunct::Generator(tree),
    };
    taken.into_iter().map(sort).chain(tests.into_iter().map(Conjunct::Test)).collect()
}
