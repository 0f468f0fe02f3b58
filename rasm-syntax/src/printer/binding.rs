//! The forms that bind variables.

use super::layout::Mark;
use super::term::{Next, Place};
use super::{Printed, Printer};
use crate::operator::Precedence;
use crate::{Label, Symbol, Tree, Value};

/// `x in D, y with φ`
pub(super) struct Bindings<'t> {
    variables: Vec<&'t Symbol>,
    /// Each variable or pattern, with its domain.
    binders: Vec<(&'t Tree, Option<&'t Tree>)>,
    /// The conjuncts after `with`.
    conditions: Vec<&'t Tree>,
}

impl<'t> Bindings<'t> {
    /// Reads `term<x…> bool<φ>`. The leading `x in D` of `φ` go back to their variables.
    pub fn of(names: &'t Tree, guard: &'t Tree) -> Option<Self> {
        let (mut names, guard) = (names.under(Label::Term)?, guard.only(Label::Bool)?);
        let variables = names.iter().map(|name| name.symbol_under(Label::Name));
        let variables = variables.collect::<Option<Vec<_>>>()?;
        let (conjuncts, mut taken, mut binders) = (guard.conjuncts(), 0, Vec::new());
        while let Some(name) = names.first() {
            // After `with`, an `and` in first place would lose its parentheses.
            let next = conjuncts.get(taken + 1).and_then(|next| next.application());
            if let Some(("in", [pattern, domain])) =
                conjuncts.get(taken).and_then(|conjunct| conjunct.application())
                && !matches!(next, Some(("and", [_, _])))
                && let Some(rest) = after_pattern(pattern, names)
            {
                binders.push((pattern, Some(domain)));
                (names, taken) = (rest, taken + 1);
            } else {
                binders.push((name, None));
                names = &names[1..];
            }
        }
        let is_implied = *guard == Tree::leaf(Label::Const, Value::Bool(true));
        let conditions =
            if is_implied && !binders.is_empty() { Vec::new() } else { conjuncts[taken..].into() };
        Some(Self { variables, binders, conditions })
    }
}

/// What is left of `names` if the variables of `pattern` are its first.
fn after_pattern<'t>(pattern: &Tree, mut names: &'t [Tree]) -> Option<&'t [Tree]> {
    let mut waiting = vec![pattern];
    while let Some(part) = waiting.pop() {
        match part.under(Label::Tuple) {
            Some(components) => waiting.extend(components.iter().rev()),
            None => _ = names.split_off_first().filter(|&name| name == part)?,
        }
    }
    Some(names)
}

/// The variable, its term and the body of a `let`.
pub(super) fn definition(tree: &Tree) -> Option<(&Symbol, &Tree, &Tree)> {
    let [variable, value, body] = tree.under(Label::Let)? else { return None };
    Some((variable.only(Label::Term)?.symbol_under(Label::Name)?, value.only(Label::Term)?, body))
}

impl Printer {
    pub(super) fn bindings(&mut self, bindings: &Bindings, place: Place) {
        let Bindings { variables, binders, conditions } = bindings;
        self.variables.extend(variables.iter().copied().cloned());
        self.group(|p| {
            p.indented(|p| {
                p.group(|p| p.separated(binders, Mark::Gap, |p, binder, _| p.binder(*binder)));
                if !conditions.is_empty() {
                    if !binders.is_empty() {
                        p.gap();
                    }
                    p.write("with ");
                    p.group(|p| p.conjunction(conditions, place));
                }
            });
        });
    }

    fn binder(&mut self, (pattern, domain): (&Tree, Option<&Tree>)) {
        self.term(pattern, Place::FREE);
        if let Some(domain) = domain {
            self.write(" in ");
            self.term(domain, Place::FREE.before_operator(Precedence::Range));
        }
    }

    fn conjunction(&mut self, conjuncts: &[&Tree], place: Place) {
        let Some((last, others)) = conjuncts.split_last() else { return };
        self.indented(|p| {
            for conjunct in others {
                p.term(conjunct, place.before_operator(Precedence::Not));
                p.gap();
                p.write("and ");
            }
        });
        let weakest = if others.is_empty() { Precedence::ANY } else { Precedence::Not };
        self.term(last, place.last(weakest));
    }

    pub(super) fn comprehension(&mut self, open: &str, close: &str, term: &Tree) -> Printed {
        let [names, guard, element] = term.children() else { return None };
        let (bindings, element) = (Bindings::of(names, guard)?, element.only(Label::Term)?);
        self.variables.extend(bindings.variables.iter().copied().cloned());
        self.bracketed(open, close, |p| {
            p.term(element, Place::FREE);
            p.gap();
            p.write("for ");
            p.bindings(&bindings, Place::FREE);
        });
        Some(())
    }

    pub(super) fn quantifier(&mut self, term: &Tree, place: Place) -> Printed {
        let (keyword, names, guard, claim) = match (term.form()?, term.children()) {
            (Label::Holds, [names, guard, claim]) => {
                ("forall ", names, guard, Some(claim.only(Label::Bool)?))
            }
            (Label::Exists, [names, guard]) => ("exists ", names, guard, None),
            (Label::The, [names, guard]) => ("the ", names, guard, None),
            _ => return None,
        };
        let bindings = Bindings::of(names, guard)?;
        let ends_in_term = claim.is_some() || !bindings.conditions.is_empty();
        let would_run_on =
            place.next == Next::Operator || place.next == Next::Separator && !ends_in_term;
        self.parenthesised_if(would_run_on, place, |p, place| {
            p.write(keyword);
            p.bindings(&bindings, if claim.is_some() { Place::FREE } else { place });
            if let Some(claim) = claim {
                p.write(" holds");
                p.below(|p| p.term(claim, place.last(Precedence::ANY)));
            }
        });
        Some(())
    }

    pub(super) fn definition_term(&mut self, term: &Tree, place: Place) -> Printed {
        let (variable, value, body) = definition(term)?;
        let body = body.only(Label::Term)?;
        self.parenthesised_if(place.next == Next::Operator, place, |p, place| {
            p.definition(variable, value);
            p.gap();
            p.term(body, place.last(Precedence::ANY));
        });
        Some(())
    }

    /// `let x = t in`
    pub(super) fn definition(&mut self, variable: &Symbol, value: &Tree) {
        self.write("let ");
        self.variable(variable);
        self.write(" = ");
        self.term(value, Place { next: Next::Separator, in_ends_term: true, ..Place::FREE });
        self.write(" in");
    }

    pub(super) fn variable(&mut self, variable: &Symbol) {
        self.variables.insert(variable.clone());
        self.name(variable);
    }
}
