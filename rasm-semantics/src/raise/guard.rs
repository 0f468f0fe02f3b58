//! Splits a guard into generators and tests, and puts them in the order of their evaluation.

use std::collections::VecDeque;

use rasm_syntax::{Label, Symbol, Tree, deeper};

use super::checker::Checker;
use super::layout::{Parts, all_in, binder, one_in, own_splices, symbol_in};
use super::names::Meaning;
use super::types::MAX_DEPTH;
use crate::{Bindings, Builtin, Clause, FunctionId, Kind, Pattern, VariableId};

/// What a conjunct can be taken as, with the variables that are bound so far.
enum Reading<'t> {
    Test,
    Member { pattern: &'t Tree, domain: &'t Tree },
    Equal(VariableId, &'t Tree),
    Locations { function: FunctionId, location: &'t Tree, comparison: Option<(Builtin, &'t Tree)> },
}

impl Checker<'_, '_> {
    /// Checks `term<x…> bool<φ>`, and with its variables in scope what they govern.
    pub fn bindings<'t, T>(
        &mut self,
        names: &'t Tree,
        guard: &'t Tree,
        within: impl FnOnce(&mut Self) -> T,
    ) -> Parts<'t, (Bindings, T)> {
        let guard = one_in(Label::Bool, guard)?;
        let names = all_in(Label::Term, names)?.iter().map(|tree| Ok((binder(tree)?, tree)));
        let names: Vec<(&Symbol, &Tree)> = names.collect::<Parts<'t, _>>()?;

        let first = VariableId::new(self.variables.len());
        let mut variables = Vec::with_capacity(names.len());
        for (name, _) in &names {
            if self.visible.get(*name).is_none_or(|&earlier| earlier < first) {
                let variable = self.bind(name, Kind::Any);
                self.variables[variable.index()].is_bound = false;
                variables.push(variable);
            }
        }

        let mut waiting = conjuncts(guard);
        let taken = self.generate(&variables, &mut waiting);
        let mut clauses: Vec<Clause> = taken.into_iter().map(|(clause, _)| clause).collect();
        for (name, tree) in names {
            let variable = &mut self.variables[self.visible[name].index()];
            if !std::mem::replace(&mut variable.is_bound, true) {
                let hides = variable.shadows.is_some() || self.program.names.contains_key(name);
                let name = name.name();
                let mut help =
                    format!("add `{name} in D`, `{name} = t`, or `f({name})` for state `f`");
                if hides {
                    help += &format!("; the new `{name}` hides the other in all of the guard");
                }
                self.report.advise(tree, format!("the guard does not bound `{name}`"), Some(help));
            }
        }
        clauses.extend(waiting.into_iter().map(|test| Clause::Test(self.condition(test))));

        let governed = within(self);
        variables.iter().for_each(|&variable| self.release(variable));
        Ok((Bindings { variables, clauses }, governed))
    }

    /// Takes the leftmost conjunct that can be taken, until all `variables` are bound or none can.
    pub fn generate<'t>(
        &mut self,
        variables: &[VariableId],
        waiting: &mut VecDeque<&'t Tree>,
    ) -> Vec<(Clause, &'t Tree)> {
        let mut clauses = Vec::with_capacity(waiting.len());
        let mut variables = variables.iter().peekable();
        let mut position = 0;
        loop {
            while variables.next_if(|id| self.variables[id.index()].is_bound).is_some() {}
            let (Some(_), Some(&conjunct)) = (variables.peek(), waiting.get(position)) else {
                return clauses;
            };
            let Some(reading) = self.reading(conjunct) else {
                position += 1;
                continue;
            };
            waiting.remove(position);
            // A test binds nothing, so it frees none of the conjuncts that were passed over.
            if !matches!(reading, Reading::Test) {
                position = 0;
            }
            let outer = self.report.enter(conjunct);
            clauses.push((self.clause(reading, conjunct), conjunct));
            self.report.near = outer;
        }
    }

    fn reading<'t>(&mut self, conjunct: &'t Tree) -> Option<Reading<'t>> {
        if self.is_bound(conjunct) {
            return Some(Reading::Test);
        }
        let Some((operator, left, right)) = binary(conjunct) else {
            return self.locations(conjunct, None);
        };
        if operator == Builtin::In {
            let is_generator = self.is_bound(right) && self.is_pattern(left, 0);
            return is_generator.then_some(Reading::Member { pattern: left, domain: right });
        }
        let (operator, open, bound) = match (mirrored(operator), self.is_bound(right)) {
            (None, _) => return self.locations(conjunct, None),
            (Some(_), true) => (operator, left, right),
            (Some(mirrored), false) if self.is_bound(left) => (mirrored, right, left),
            _ => return None,
        };
        match self.unbound_variable(open) {
            Some(variable) if operator == Builtin::Equal => Some(Reading::Equal(variable, bound)),
            _ => self.locations(open, Some((operator, bound))),
        }
    }

    fn locations<'t>(
        &mut self,
        location: &'t Tree,
        comparison: Option<(Builtin, &'t Tree)>,
    ) -> Option<Reading<'t>> {
        let (head, arguments) = all_in(Label::Apply, location).ok()?.split_first()?;
        let Meaning::Function(function) = self.resolve(symbol_in(Label::Func, head).ok()?) else {
            return None;
        };
        let mut is_plain = |tree| self.unbound_variable(tree).is_some() || self.is_bound(tree);
        (arguments.iter().all(&mut is_plain) && self.program[function].initial().is_some())
            .then_some(Reading::Locations { function, location, comparison })
    }

    fn is_pattern(&mut self, tree: &Tree, depth: usize) -> bool {
        if self.unbound_variable(tree).is_some() || self.is_bound(tree) {
            return true;
        }
        let Ok(components) = all_in(Label::Tuple, tree) else { return false };
        if depth == MAX_DEPTH {
            self.report.past_limit(tree, format!("a pattern nests more than {MAX_DEPTH} levels"));
            return false;
        }
        components.iter().all(|component| deeper(|| self.is_pattern(component, depth + 1)))
    }

    fn clause(&mut self, reading: Reading<'_>, conjunct: &Tree) -> Clause {
        let mut newly_bound = Vec::new();
        let clause = match reading {
            Reading::Test => Clause::Test(self.condition(conjunct)),
            Reading::Member { pattern, domain } => {
                let domain = self.term(domain);
                self.expect_collection(domain);
                let element = self.kind(domain).element().clone();
                Clause::Member(self.pattern(pattern, &element, &mut newly_bound), domain)
            }
            Reading::Equal(variable, value) => {
                let value = self.term(value);
                newly_bound.push((variable, self.kind(value).clone()));
                Clause::Equal(variable, value)
            }
            Reading::Locations { function, location, comparison } => {
                self.locations_clause(function, location, comparison, &mut newly_bound)
            }
        };
        // Only now, since the terms of a clause are evaluated before it binds anything.
        for (variable, kind) in newly_bound {
            let variable = &mut self.variables[variable.index()];
            (variable.kind, variable.is_bound, variable.is_matched) = (kind, true, false);
        }
        clause
    }

    fn locations_clause(
        &mut self,
        function: FunctionId,
        location: &Tree,
        comparison: Option<(Builtin, &Tree)>,
        newly_bound: &mut Vec<(VariableId, Kind)>,
    ) -> Clause {
        let declared = &self.program[function];
        let (head, trees) = (&location.children()[0], &location.children()[1..]);
        self.reach(function, head);
        if trees.len() != declared.parameters.len() {
            self.wrong_arity(&declared.name, &[declared.parameters.len()], trees.len(), location);
        }
        let mut arguments = Vec::with_capacity(trees.len());
        for (index, tree) in trees.iter().enumerate() {
            let kind = declared.parameters.get(index).map_or(Kind::Any, Kind::of);
            let pattern = self.pattern(tree, &kind, newly_bound);
            if let Pattern::Bound(term) = pattern {
                let role = || format!("argument {} of `{}`", index + 1, declared.name.name());
                self.expect(term, &kind, role);
            }
            arguments.push(pattern);
        }
        let stored = Kind::of(&declared.result);
        let comparison = comparison.map(|(operator, bound)| (operator, self.term(bound)));
        if let Some((operator, bound)) = comparison {
            self.apply_builtin(operator, Some((&stored, location)), &[bound]);
        } else if !stored.fits(&Kind::Bool) {
            let message = format!("a condition must be `Bool`, but this is `{stored}`");
            self.report.advise(location, message, Some("compare it, as in `… != undef`".into()));
        }
        Clause::Locations { function, arguments, comparison }
    }

    /// Checks what a value of the kind `matched` is matched with.
    fn pattern(
        &mut self,
        tree: &Tree,
        matched: &Kind,
        newly_bound: &mut Vec<(VariableId, Kind)>,
    ) -> Pattern {
        if let Some(variable) = self.unbound_variable(tree) {
            if std::mem::replace(&mut self.variables[variable.index()].is_matched, true) {
                return Pattern::Same(variable);
            }
            newly_bound.push((variable, matched.clone()));
            return Pattern::Bind(variable);
        }
        if self.is_bound(tree) {
            return Pattern::Bound(self.term(tree));
        }
        let components = tree.children().iter().enumerate().map(|(index, component)| {
            let kind = match matched {
                Kind::Tuple(kinds) if kinds.len() == tree.children().len() => &kinds[index],
                _ => &Kind::Any,
            };
            deeper(|| self.pattern(component, kind, newly_bound))
        });
        Pattern::Tuple(components.collect())
    }

    fn unbound_variable(&self, tree: &Tree) -> Option<VariableId> {
        let &variable = self.visible.get(symbol_in(Label::Name, tree).ok()?)?;
        (!self.variables[variable.index()].is_bound).then_some(variable)
    }

    /// Whether no unbound variable is free in the term `tree`.
    fn is_bound(&mut self, tree: &Tree) -> bool {
        if !self.report.spend(1, tree) {
            return true;
        }
        deeper(|| match (tree.form(), tree.children()) {
            (Some(label @ (Label::Name | Label::Func)), []) => {
                let variable = symbol_in(label, tree).ok().and_then(|name| self.visible.get(name));
                variable.is_none_or(|variable| self.variables[variable.index()].is_bound)
            }
            (Some(Label::Drop), [template]) => {
                !self.report.spend(template.extent().stored_size() as usize, tree)
                    || own_splices(template).all(|splice| self.is_bound(splice))
            }
            (Some(Label::Let), [names, value, governed @ ..]) => {
                self.is_bound(value) && self.is_bound_under(names, governed)
            }
            (Some(label), [names, governed @ ..]) if has_bindings(label) => {
                self.is_bound_under(names, governed)
            }
            (_, children) => children.iter().all(|child| self.is_bound(child)),
        })
    }

    /// Whether no unbound variable is free in `governed`, but for those that `names` shadows.
    fn is_bound_under(&mut self, names: &Tree, governed: &[Tree]) -> bool {
        self.report.spend(names.children().len(), names);
        let shadowed: Vec<VariableId> =
            names.children().iter().filter_map(|name| self.unbound_variable(name)).collect();
        shadowed.iter().for_each(|id| self.variables[id.index()].is_bound = true);
        let is_bound = governed.iter().all(|tree| self.is_bound(tree));
        shadowed.iter().for_each(|id| self.variables[id.index()].is_bound = false);
        is_bound
    }
}

/// Whether a term with this label starts with bindings.
pub(crate) fn has_bindings(label: Label) -> bool {
    use Label::*;
    matches!(label, ListOf | SetOf | MultisetOf | Each | Exists | Holds | The)
}

/// The operands of the outermost `and`s of `guard`, from left to right.
pub(super) fn conjuncts(guard: &Tree) -> VecDeque<&Tree> {
    let (mut conjuncts, mut waiting) = (VecDeque::new(), vec![guard]);
    while let Some(tree) = waiting.pop() {
        match binary(tree) {
            Some((Builtin::And, left, right)) => waiting.extend([right, left]),
            _ => conjuncts.push_back(tree),
        }
    }
    conjuncts
}

/// The parts of `a op b`. No name can shadow an operator.
fn binary(tree: &Tree) -> Option<(Builtin, &Tree, &Tree)> {
    let Ok([head, left, right]) = all_in(Label::Apply, tree) else { return None };
    let operator = Builtin::find(symbol_in(Label::Func, head).ok()?.as_str()?, 2)?;
    operator.is_operator().then_some((operator, left, right))
}

/// The comparison that says the same with its sides exchanged.
fn mirrored(comparison: Builtin) -> Option<Builtin> {
    Some(match comparison {
        Builtin::Equal | Builtin::NotEqual => comparison,
        Builtin::Less => Builtin::Greater,
        Builtin::Greater => Builtin::Less,
        Builtin::LessOrEqual => Builtin::GreaterOrEqual,
        Builtin::GreaterOrEqual => Builtin::LessOrEqual,
        _ => return None,
    })
}
