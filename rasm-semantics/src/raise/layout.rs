//! Takes trees apart by the layouts of `docs/trees.md`.

use rasm_syntax::{Diagnostic, Label, Symbol, Tree, Value};

/// The parts of a tree, or the part that is not as its layout demands.
pub(crate) type Parts<'t, T> = Result<T, &'t Tree>;

/// The children of a node that holds no value.
pub(crate) fn all(tree: &Tree) -> Parts<'_, &[Tree]> {
    if tree.value().is_undef() { Ok(tree.children()) } else { Err(tree) }
}

/// The children of a node that has exactly `N`.
pub(crate) fn exactly<const N: usize>(tree: &Tree) -> Parts<'_, &[Tree; N]> {
    all(tree)?.try_into().map_err(|_| tree)
}

/// The children of `label<…>`.
pub(crate) fn all_in(label: Label, tree: &Tree) -> Parts<'_, &[Tree]> {
    if tree.form() == Some(label) { all(tree) } else { Err(tree) }
}

/// The `t` of `label<t>`.
pub(crate) fn one_in(label: Label, tree: &Tree) -> Parts<'_, &Tree> {
    match all_in(label, tree)? {
        [only] => Ok(only),
        _ => Err(tree),
    }
}

/// The `#s` of `label(#s)`.
pub(crate) fn symbol_in(label: Label, tree: &Tree) -> Parts<'_, &Symbol> {
    match tree.value() {
        Value::Symbol(symbol) if tree.form() == Some(label) => Ok(symbol),
        _ => Err(tree),
    }
}

/// The `n` of `label(n)`, which is not negative.
pub(crate) fn number_in(label: Label, tree: &Tree) -> Parts<'_, usize> {
    match tree.value() {
        Value::Int(number) if tree.form() == Some(label) => (*number).try_into().map_err(|_| tree),
        _ => Err(tree),
    }
}

/// The `#x` of `term<name(#x)>`.
pub(crate) fn variable_in(tree: &Tree) -> Parts<'_, &Symbol> {
    binder(one_in(Label::Term, tree)?)
}

/// The `#x` of a `name(#x)` that introduces a variable.
pub(crate) fn binder(tree: &Tree) -> Parts<'_, &Symbol> {
    let name = symbol_in(Label::Name, tree)?;
    if super::names::is_operator(name) { Err(tree) } else { Ok(name) }
}

/// The splices that belong to the `drop` of `template`, in document order.
pub(crate) fn own_splices(template: &Tree) -> impl Iterator<Item = &Tree> {
    let mut waiting = vec![(template, 0_u32)];
    std::iter::from_fn(move || {
        loop {
            let (tree, level) = waiting.pop()?;
            let level = match tree.form() {
                Some(Label::Splice) if level == 0 => return Some(tree),
                Some(Label::Splice) => level - 1,
                Some(Label::Drop) => level + 1,
                _ => level,
            };
            waiting.extend(tree.children().iter().rev().map(|child| (child, level)));
        }
    })
}

/// Says that `part` breaks the layout of `whole`, which was to be a `sort` of tree.
pub(super) fn malformed(whole: &Tree, part: &Tree, sort: &str) -> Diagnostic {
    let layout = match sort {
        "term" => whole.form().and_then(of_term),
        "rule" => whole.form().and_then(of_rule),
        _ => whole.form().and_then(of_declaration),
    };
    let label = whole.label().name();
    match layout {
        Some(layout) => Diagnostic::about(part, format!("malformed {sort}: expected `{layout}`")),
        None => Diagnostic::about(whole, format!("expected a {sort}, found a tree `{label}`")),
    }
}

fn of_term(label: Label) -> Option<&'static str> {
    Some(match label {
        Label::Const => "const(value)",
        Label::Name => "name(#x)",
        Label::Apply => "apply<func(#f) t…>",
        Label::Tuple => "tuple<t…>",
        Label::List => "list<t…>",
        Label::Set => "set<t…>",
        Label::Multiset => "multiset<t…>",
        Label::Field => "field<t index(n)>",
        Label::ListOf => "list_of<term<name(#x)…> bool<φ> term<t>>",
        Label::SetOf => "set_of<term<name(#x)…> bool<φ> term<t>>",
        Label::MultisetOf => "multiset_of<term<name(#x)…> bool<φ> term<t>>",
        Label::Each => "each<term<name(#x)…> bool<φ> term<t>>",
        Label::Exists => "exists<term<name(#x)…> bool<φ>>",
        Label::The => "the<term<name(#x)…> bool<φ>>",
        Label::Holds => "holds<term<name(#x)…> bool<φ> bool<t>>",
        Label::If => "if<bool<c> term<a> term<b>>",
        Label::Let => "let<term<name(#x)> term<t> term<a>>",
        Label::Body => "body(#f)",
        Label::Raise => "raise<t>",
        Label::Drop => "drop<term<t>>`, `drop<rule<r>>` or `drop<func<…>>",
        Label::Splice => "splice<t>",
        _ => return None,
    })
}

fn of_rule(label: Label) -> Option<&'static str> {
    Some(match label {
        Label::Rule => "rule<r>",
        Label::Update => "update<func(#f) term<a…> term<t>>",
        Label::Partial => "partial<func(#f) func(#op) term<a…> term<t…>>",
        Label::If => "if<bool<c> rule<r> rule<s>>",
        Label::Par => "par<rule<r>…>",
        Label::Seq => "seq<rule<r>…>",
        Label::Forall => "forall<term<name(#x)…> bool<φ> rule<r>>",
        Label::Choose => "choose<term<name(#x)…> bool<φ> rule<r> rule<s>>",
        Label::Let => "let<term<name(#x)> term<t> rule<r>>",
        Label::Import => "import<term<name(#x)> rule<r>>",
        Label::While => "while<bool<c> rule<r>>",
        Label::Call => "call<func(#r) term<a…>>",
        Label::Raise => "raise<t>",
        _ => return None,
    })
}

fn of_declaration(label: Label) -> Option<&'static str> {
    Some(match label {
        Label::Func => "func<name(#f) arity(n) …>",
        Label::Enum => "enum<name(#E) name(#V)…>",
        Label::Invariant => "invariant<name(#i) bool<t>>",
        _ => return None,
    })
}
