//! The paper's extraction function β: the terms whose values decide what a rule yields.
//!
//! The rule is taken as a tree, unchecked, since its names need only make sense where the terms are
//! raised. A `let` becomes the generator `x = t`, which means what the paper's substitution means,
//! and cannot double the size of a term.

mod bindings;
mod footprint;
mod scope;
mod updates;

use hashbrown::HashMap;
use rasm_syntax::{Label, Limit, Symbol, Tree, deeper};

use self::scope::Scope;
use crate::build::{apply, binding, conjunction, constant, name, tuple};
use crate::raise::layout::{Parts, all, all_in, exactly, one_in, symbol_in, variable_in};
use crate::raise::{Class, Declaration};
use crate::{Builtin, Cause, FaultKind, Meter, Outcome, Program, abridged};

/// The multiset comprehensions that β gives for a rule tree, or for the rule of a program tree.
pub fn beta(tree: &Tree, program: &Program, meter: &mut Meter) -> Outcome<Vec<Tree>> {
    let (pgm, rule) = match tree.form() {
        Some(Label::Pgm) => (tree, tree.get(&[1]).ok_or(tree).or_fault()?),
        _ => (&program.pgm, tree),
    };
    let signature = pgm.signature().map_or(&[][..], Tree::children);
    meter.work(signature.len() as u64)?;
    let declared = signature.iter().filter_map(|tree| Declaration::function(tree).ok());
    let definitions = declared.map(|declaration| (declaration.name, declaration)).collect();
    let (scope, main) = (Scope::new(program), pgm.get(&[1]));
    let mut extraction =
        Extraction { program, meter, definitions, main, scope, calls: Vec::new(), size: 0 };
    let witness = extraction.body(rule, &[])?;
    Ok(witness.into_iter().map(Comprehension::into_term).collect())
}

struct Extraction<'a> {
    program: &'a Program,
    meter: &'a mut Meter,
    /// The signature that calls refer to.
    definitions: HashMap<&'a Symbol, Declaration<'a>>,
    main: Option<&'a Tree>,
    scope: Scope<'a>,
    /// The rules that are being expanded.
    calls: Vec<&'a Symbol>,
    /// The nodes of all comprehensions so far.
    size: u64,
}

/// `{| components for variables with conjuncts |}`. It grows from the inside of the rule outwards,
/// so its variables and conjuncts are in reverse.
#[derive(Clone)]
struct Comprehension {
    components: Vec<Tree>,
    variables: Vec<Tree>,
    conjuncts: Vec<Tree>,
}

type Witness = Vec<Comprehension>;

impl<'a> Extraction<'a> {
    fn rule(&mut self, mut tree: &'a Tree) -> Outcome<Witness> {
        while let Ok(inner) = one_in(Label::Rule, tree) {
            tree = inner;
        }
        self.meter.work(1)?;
        deeper(|| match tree.form() {
            Some(Label::Update) => self.assignment(tree),
            Some(Label::Partial) => self.partial_assignment(tree),
            Some(Label::Par) => self.parallel(tree),
            Some(Label::If) => self.branch(tree),
            Some(Label::Forall) => self.forall(tree),
            Some(Label::Let) => self.let_rule(tree),
            Some(Label::Import) => self.import(tree),
            Some(Label::Call) => self.call(tree),
            Some(Label::Choose) => self.choose(tree),
            Some(Label::Seq) => self.sequence(tree),
            Some(Label::Raise) => self.raised(tree),
            Some(Label::While) => Err(endless("a `while`", tree)),
            _ => Err(tree).or_fault(),
        })
    }

    fn parallel(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let mut witness = Witness::new();
        for rule in all(tree).or_fault()? {
            witness.append(&mut self.rule(rule)?);
        }
        Ok(witness)
    }

    fn branch(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let [guard, then, otherwise] = exactly(tree).or_fault()?;
        let guard = self.term(one_in(Label::Bool, guard).or_fault()?)?;
        let mut witness = self.just(vec![guard.clone()])?;
        for (rule, guard) in [(then, guard.clone()), (otherwise, apply(Builtin::Not, [guard]))] {
            let inner = self.rule(rule)?;
            witness.append(&mut self.under(&[], &[guard], inner)?);
        }
        Ok(witness)
    }

    fn let_rule(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let [variable, value, rule] = exactly(tree).or_fault()?;
        let variable = variable_in(variable).or_fault()?;
        let value = self.term(one_in(Label::Term, value).or_fault()?)?;
        let mut witness = self.just(vec![value.clone()])?;
        witness.append(&mut self.given(&[(variable, value)], rule)?);
        Ok(witness)
    }

    /// No state says anything of a fresh element, so a symbol that no state holds stands for it.
    fn import(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let [variable, rule] = exactly(tree).or_fault()?;
        let fresh = Symbol::new(&format!("fresh {}", self.scope.depth()));
        self.given(&[(variable_in(variable).or_fault()?, constant(fresh))], rule)
    }

    /// Arguments pass by value, so a call is a `let` for each.
    fn call(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let [head, arguments] = exactly(tree).or_fault()?;
        let callee = symbol_in(Label::Func, head).or_fault()?;
        let arguments = self.terms(all_in(Label::Term, arguments).or_fault()?)?;
        let (body, parameters) = match self.definitions.get(callee) {
            Some(rule) if rule.class == Class::Rule && rule.arity == arguments.len() => {
                (rule.body, rule.parameters().map(|parameter| parameter.name).collect())
            }
            None if callee.name() == "main" && arguments.is_empty() => (self.main, Vec::new()),
            _ => (None, Vec::new()),
        };
        let body = body.ok_or(tree).or_fault()?;
        self.meter.work(self.calls.len() as u64)?;
        if self.calls.contains(&callee) {
            return Err(endless(&format!("the recursive rule `{}`", callee.name()), tree));
        }
        let mut witness = Witness::new();
        for argument in &arguments {
            witness.append(&mut self.just(vec![argument.clone()])?);
        }
        let named = parameters.into_iter().zip(arguments).filter_map(|(name, t)| Some((name?, t)));
        self.calls.push(callee);
        witness.append(&mut self.body(body, &named.collect::<Vec<_>>())?);
        self.calls.pop();
        Ok(witness)
    }

    /// The witness of a rule that sees no variables but its parameters.
    fn body(&mut self, rule: &'a Tree, parameters: &[(&Symbol, Tree)]) -> Outcome<Witness> {
        self.meter.work(rule.extent().stored_size())?;
        let outer = self.scope.enter(rule);
        let witness = self.given(parameters, rule)?;
        self.scope.leave(outer);
        Ok(witness)
    }

    /// The witness of `rule`, where these variables have the values of these terms.
    fn given(&mut self, values: &[(&Symbol, Tree)], rule: &'a Tree) -> Outcome<Witness> {
        let variables: Vec<Tree> = values.iter().map(|(x, _)| name(self.scope.bind(x))).collect();
        let inner = self.rule(rule)?;
        values.iter().rev().for_each(|(variable, _)| self.scope.release(variable));
        let equation = |(x, (_, value)): (&Tree, &(_, Tree))| {
            apply(Builtin::Equal, [x.clone(), value.clone()])
        };
        let equations: Vec<Tree> = variables.iter().zip(values).map(equation).collect();
        self.under(&variables, &equations, inner)
    }

    /// The witness of one comprehension with no variables.
    fn just(&mut self, components: Vec<Tree>) -> Outcome<Witness> {
        self.grow(size_of_all(&components))?;
        Ok(vec![Comprehension { components, variables: Vec::new(), conjuncts: Vec::new() }])
    }

    /// Puts these variables and conjuncts before those of each comprehension.
    fn under(
        &mut self,
        variables: &[Tree],
        guard: &[Tree],
        mut inner: Witness,
    ) -> Outcome<Witness> {
        let each = size_of_all(variables).saturating_add(size_of_all(guard));
        self.grow(each.saturating_mul(inner.len() as u64))?;
        for comprehension in &mut inner {
            comprehension.variables.extend(variables.iter().rev().cloned());
            comprehension.conjuncts.extend(guard.iter().rev().cloned());
        }
        Ok(inner)
    }

    fn grow(&mut self, nodes: u64) -> Outcome<()> {
        self.size = self.size.saturating_add(nodes);
        if self.size > self.meter.limits.value_size {
            return Err(self.meter.exceeded(Limit::ValueSize));
        }
        self.meter.work(nodes)
    }

    fn term(&mut self, term: &Tree) -> Outcome<Tree> {
        self.meter.work(term.extent().stored_size())?;
        self.scope.renamed(term, self.meter)
    }

    fn terms(&mut self, terms: &[Tree]) -> Outcome<Vec<Tree>> {
        terms.iter().map(|term| self.term(term)).collect()
    }
}

impl Comprehension {
    fn size(&self) -> u64 {
        [&self.components, &self.variables, &self.conjuncts]
            .into_iter()
            .map(|t| size_of_all(t))
            .sum()
    }

    fn into_term(mut self) -> Tree {
        self.variables.reverse();
        let guard = conjunction(self.conjuncts.into_iter().rev());
        binding(Label::MultisetOf, self.variables, guard, Some(tuple(self.components)))
    }
}

fn size_of_all(trees: &[Tree]) -> u64 {
    trees.iter().fold(0, |size, tree| size.saturating_add(tree.extent().stored_size()))
}

#[cold]
fn endless(what: &str, rule: &Tree) -> Box<Cause> {
    Cause::new(FaultKind::Limit, format!("{what} has no finite witness")).blaming(rule, "")
}

/// Turns the part of a tree that breaks its layout into a fault.
trait OrFault<T> {
    fn or_fault(self) -> Outcome<T>;
}

impl<T> OrFault<T> for Parts<'_, T> {
    fn or_fault(self) -> Outcome<T> {
        self.map_err(|part| {
            let shown = abridged(part);
            Cause::new(
                FaultKind::Type,
                format!("`beta` takes a rule, and {shown} is no part of one"),
            )
        })
    }
}
