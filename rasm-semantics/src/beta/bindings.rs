//! β of `forall` and `choose`.

use rasm_syntax::{Label, Symbol, Tree};

use super::{Comprehension, Extraction, OrFault, Witness, size_of_all};
use crate::build::{apply, binding, conjunction, constant, name};
use crate::raise::layout::{Parts, all_in, binder, exactly, one_in};
use crate::raise::{Conjunct, split_guard};
use crate::{Builtin, Outcome};

/// Bindings, with the witness of the rule that they govern.
struct Governed {
    variables: Vec<Tree>,
    /// In the order of their evaluation.
    conjuncts: Vec<Tree>,
    generators: Vec<Tree>,
    tests: Vec<Tree>,
    /// The variables, after those of the rules around them.
    in_scope: Vec<Tree>,
    inner: Witness,
}

impl<'a> Extraction<'a> {
    /// The body's comprehensions under φ, and then under ¬φ.
    pub(super) fn forall(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let [variables, guard, rule] = exactly(tree).or_fault()?;
        let Governed { variables, conjuncts, mut generators, tests, inner, .. } =
            self.governed(variables, guard, rule)?;
        generators.push(match tests.is_empty() {
            true => constant(false),
            false => apply(Builtin::Not, [conjunction(tests)]),
        });
        self.grow(inner.iter().map(Comprehension::size).sum())?;
        let mut witness = self.under(&variables, &conjuncts, inner.clone())?;
        witness.append(&mut self.under(&variables, &generators, inner)?);
        Ok(witness)
    }

    /// The candidates, and the body's comprehensions for each. Only one candidate's updates are
    /// made, so each tuple starts with the variables, which say whose it is.
    pub(super) fn choose(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let [variables, guard, rule, none] = exactly(tree).or_fault()?;
        let Governed { variables, conjuncts, in_scope, mut inner, .. } =
            self.governed(variables, guard, rule)?;
        self.grow(size_of_all(&in_scope).saturating_mul(inner.len() as u64))?;
        for comprehension in &mut inner {
            comprehension.components.splice(..0, in_scope.iter().cloned());
        }
        inner.splice(..0, self.just(in_scope)?);
        let mut witness = self.under(&variables, &conjuncts, inner)?;
        let some = binding(Label::Exists, variables, conjunction(conjuncts), None);
        let otherwise = self.rule(none)?;
        witness.append(&mut self.under(&[], &[apply(Builtin::Not, [some])], otherwise)?);
        Ok(witness)
    }

    fn governed(&mut self, names: &Tree, guard: &Tree, rule: &'a Tree) -> Outcome<Governed> {
        let names = all_in(Label::Term, names).or_fault()?.iter().map(binder);
        let names = names.collect::<Parts<'_, indexmap::IndexSet<&Symbol>>>().or_fault()?;
        let variables: Vec<Symbol> = names.iter().map(|x| self.scope.bind(x)).collect();
        let guard = self.term(one_in(Label::Bool, guard).or_fault()?)?;
        let (in_scope, inner) = (self.scope.flattened(), self.rule(rule)?);
        names.iter().rev().for_each(|variable| self.scope.release(variable));

        let (mut conjuncts, mut generators, mut tests) = (Vec::new(), Vec::new(), Vec::new());
        for conjunct in split_guard(self.program, &variables, &guard, &self.meter.limits) {
            let (sort, conjunct) = match conjunct {
                Conjunct::Test(test) => (&mut tests, test.clone()),
                Conjunct::Generator(generator) => (&mut generators, generator.clone()),
                Conjunct::Repeating { pattern, domain } => {
                    let distinct = self.as_set(domain.clone());
                    (&mut generators, apply(Builtin::In, [pattern.clone(), distinct]))
                }
            };
            sort.push(conjunct.clone());
            conjuncts.push(conjunct);
        }
        let variables = variables.into_iter().map(name).collect();
        Ok(Governed { variables, conjuncts, generators, tests, in_scope, inner })
    }

    /// A rule takes each binding once, but a comprehension keeps the repeats of a list.
    fn as_set(&mut self, domain: Tree) -> Tree {
        if self.program.find(&Builtin::ToSet.name().into()).is_none() {
            return apply(Builtin::ToSet, [domain]);
        }
        let element = name(self.scope.fresh("element"));
        let member = apply(Builtin::In, [element.clone(), domain]);
        binding(Label::SetOf, vec![element.clone()], member, Some(element))
    }
}
