//! Makes term trees, in the layouts of `docs/trees.md`.

use rasm_syntax::{Label, Symbol, Tree, Value};

use crate::Builtin;

pub(crate) fn apply<const N: usize>(builtin: Builtin, arguments: [Tree; N]) -> Tree {
    Tree::new(Label::Apply, [function(builtin.name())].into_iter().chain(arguments))
}

/// `f(arguments)`, or `f` alone.
pub(crate) fn application(f: &Symbol, arguments: Vec<Tree>) -> Tree {
    if arguments.is_empty() {
        return name(f.clone());
    }
    Tree::new(Label::Apply, [function(f.clone())].into_iter().chain(arguments))
}

/// `let variable = value in within`
pub(crate) fn let_in(variable: Tree, value: Tree, within: Tree) -> Tree {
    Tree::new(Label::Let, [variable, value, within].map(|term| terms([term])))
}

/// The chain of `and`s, which is `true` if it is empty.
pub(crate) fn conjunction(conjuncts: impl IntoIterator<Item = Tree>) -> Tree {
    let chain = conjuncts.into_iter().reduce(|all, next| apply(Builtin::And, [all, next]));
    chain.unwrap_or_else(|| constant(true))
}

/// A tuple of one component is the component.
pub(crate) fn tuple(components: Vec<Tree>) -> Tree {
    match <[Tree; 1]>::try_from(components) {
        Ok([only]) => only,
        Err(components) => Tree::new(Label::Tuple, components),
    }
}

/// A comprehension or a quantifier. `element` is what it collects, if anything.
pub(crate) fn binding(
    form: Label,
    variables: Vec<Tree>,
    guard: Tree,
    element: Option<Tree>,
) -> Tree {
    let bindings = [terms(variables), Tree::new(Label::Bool, [guard])];
    Tree::new(form, bindings.into_iter().chain(element.map(|element| terms([element]))))
}

pub(crate) fn terms(terms: impl IntoIterator<Item = Tree>) -> Tree {
    Tree::new(Label::Term, terms)
}

pub(crate) fn function(name: impl Into<Symbol>) -> Tree {
    Tree::leaf(Label::Func, name.into())
}

pub(crate) fn name(name: impl Into<Symbol>) -> Tree {
    Tree::leaf(Label::Name, name.into())
}

pub(crate) fn constant(value: impl Into<Value>) -> Tree {
    Tree::leaf(Label::Const, value)
}
