//! `pick` decides a `choose` for one step, by rewriting it in `pgm` for that step.
//!
//! Its guard gets the conjunct `x = value`, and its `ifnone` a trap, which faults. Both are taken
//! out afterwards, from whatever the step has made of `pgm`.

use rasm_runtime::{Fault, Machine};
use rasm_syntax::{Label, Span, Symbol, Tree, Value, deeper};

use super::FailureKind;
use super::failure::Stop;

pub struct Pick<'a> {
    pub span: Span,
    /// Each is a rule, or `None` for any, and a variable.
    pub places: &'a [(Option<String>, String)],
    pub value: Value,
}

/// Takes a step in which each `choose` of the `picks` takes their values.
pub fn step(machine: &mut Machine, picks: &[Pick]) -> Result<(), Stop> {
    let Some(last) = picks.last() else { return Ok(machine.step()?) };
    let mut is_used = vec![false; picks.len()];
    let decided = for_each_rule(machine.pgm(), |rule, tree| {
        replace(tree, &mut |tree| decide(tree, rule, picks, &mut is_used))
    });
    if let Some(unused) = is_used.iter().position(|is_used| !is_used) {
        return Err(Stop::new(FailureKind::Pick, "no `choose` there binds this variable")
            .at(picks[unused].span));
    }
    machine.install_pgm(&decided)?;
    match machine.step() {
        Err(fault) if is_trapped(&fault) => {
            let message = "no binding of the `choose` has the values that are picked";
            Err(Stop::new(FailureKind::Pick, message).at(last.span))
        }
        Err(fault) => Err(fault.into()),
        Ok(()) => Ok(machine.install_pgm(&replace(machine.pgm(), &mut undo))?),
    }
}

/// `pgm`, with `change` applied to each declaration and to the main rule, with their names.
fn for_each_rule(pgm: &Tree, mut change: impl FnMut(&str, &Tree) -> Tree) -> Tree {
    let [signature, main] = pgm.children() else { return pgm.clone() };
    let declarations = signature.children().iter().map(|declaration| {
        change(
            declaration.declared_name().and_then(Symbol::as_str).unwrap_or_default(),
            declaration,
        )
    });
    let signature = Tree::new(Label::Signature, declarations.collect::<Vec<_>>());
    Tree::new(Label::Pgm, [signature, change("main", main)])
}

/// `tree`, with what `change` gives in place of each subtree, from the leaves up.
fn replace(tree: &Tree, change: &mut impl FnMut(&Tree) -> Option<Tree>) -> Tree {
    // What is in a `drop` does not run, and must not carry a pick to where it later does.
    if tree.form() == Some(Label::Drop) {
        return tree.clone();
    }
    let children: Vec<Tree> =
        tree.children().iter().map(|child| deeper(|| replace(child, change))).collect();
    let is_unchanged = children.iter().zip(tree.children()).all(|(new, old)| new.is_same(old));
    let tree = if is_unchanged {
        tree.clone()
    } else {
        Tree::new(tree.label().clone(), children).at(tree.span())
    };
    change(&tree).unwrap_or(tree)
}

fn decide(tree: &Tree, rule: &str, picks: &[Pick], is_used: &mut [bool]) -> Option<Tree> {
    let [variables, guard, body, ifnone] = parts_of_choose(tree)?;
    let mut equations = Vec::new();
    for variable in variables.children() {
        let is_here = |(place, name): &(Option<String>, String)| {
            place.as_ref().is_none_or(|place| place == rule)
                && *variable.value() == Symbol::new(name).into()
        };
        let matching = (0..picks.len()).filter(|&at| picks[at].places.iter().any(is_here));
        let latest = matching.inspect(|&at| is_used[at] = true).max();
        let value = latest.map(|at| Tree::leaf(Label::Const, picks[at].value.clone()));
        equations.extend(value.map(|value| apply("=", [variable.clone(), value])));
    }
    let picked = equations.into_iter().reduce(|a, b| apply("and", [a, b]))?;
    let guard = Tree::new(Label::Bool, [apply("and", [guard.children().first()?.clone(), picked])]);
    let ifnone = rule_of(Tree::new(Label::Par, [trap(), ifnone.clone()]));
    Some(Tree::new(Label::Choose, [variables.clone(), guard, body.clone(), ifnone]).at(tree.span()))
}

fn undo(tree: &Tree) -> Option<Tree> {
    let [variables, guard, body, ifnone] = parts_of_choose(tree)?;
    let [first, ifnone] = ifnone.children().first()?.children() else { return None };
    let Some(("and", [guard, _])) = guard.children().first()?.application() else { return None };
    let guard = Tree::new(Label::Bool, [guard.clone()]);
    let parts = [variables.clone(), guard, body.clone(), ifnone.clone()];
    (*first == trap()).then(|| Tree::new(Label::Choose, parts).at(tree.span()))
}

fn parts_of_choose(tree: &Tree) -> Option<&[Tree; 4]> {
    tree.children().try_into().ok().filter(|_| tree.form() == Some(Label::Choose))
}

/// A rule that faults, since its guard is `undef`.
fn trap() -> Tree {
    let skip = || rule_of(Tree::new(Label::Par, []));
    rule_of(Tree::new(Label::If, [Tree::new(Label::Bool, [trap_guard()]), skip(), skip()]))
}

fn trap_guard() -> Tree {
    let operands = [Value::from("no binding is picked"), Value::Undef];
    apply("<", operands.map(|value| Tree::leaf(Label::Const, value)))
}

fn is_trapped(fault: &Fault) -> bool {
    let guard = trap_guard();
    fault.culprits().any(|culprit| *culprit == guard || guard.children().contains(culprit))
}

fn apply(operator: &str, [left, right]: [Tree; 2]) -> Tree {
    Tree::new(Label::Apply, [Tree::leaf(Label::Func, Symbol::new(operator)), left, right])
}

fn rule_of(rule: Tree) -> Tree {
    Tree::new(Label::Rule, [rule])
}
