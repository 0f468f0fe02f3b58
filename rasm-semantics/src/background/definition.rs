//! `@name`: where in `pgm` a definition is.

use rasm_syntax::{Home, Label, List, Node, Symbol, Tree, Value};

use crate::{Definition, FunctionId, Program};

/// The node `@name` in the `pgm` of `program`.
pub fn definition_node(program: &Program, definition: Definition) -> Node {
    // The checker admits only names that have a node, and no rewrite removes one.
    definition_in(&program.pgm, program, definition).unwrap_or_else(|| root(&program.pgm))
}

/// The node `@name` in `pgm`, which a `seq` may have changed since `program` was raised.
pub(crate) fn definition_in(pgm: &Tree, program: &Program, definition: Definition) -> Option<Node> {
    let root = root(pgm);
    let wrapper = match definition {
        Definition::Signature => return root.child(0),
        Definition::Body(FunctionId::MAIN) => root.child(1)?,
        Definition::Body(function) => {
            let signature = root.child(0)?;
            let position = position(signature.subtree(), &program[function].name, function)?;
            let declaration = signature.child(position)?;
            declaration.child(declaration.subtree().children().iter().position(is_wrapper)?)?
        }
    };
    if is_wrapper(wrapper.subtree()) { wrapper.child(0) } else { Some(wrapper) }
}

fn root(pgm: &Tree) -> Node {
    let home = Home { function: Label::Pgm.into(), arguments: List::default() };
    Node::root_at(pgm.clone(), Some(home))
}

fn is_wrapper(tree: &Tree) -> bool {
    matches!(tree.form(), Some(Label::Term | Label::Rule))
}

/// Functions are numbered in the order of the signature, with the few that are outside `pgm` in
/// between. So the search starts at the function's number, and goes down first.
fn position(signature: &Tree, name: &Symbol, function: FunctionId) -> Option<usize> {
    let declarations = signature.children();
    let declares = |&index: &usize| {
        let declared = declarations[index].children().first().map(Tree::value);
        matches!(declared, Some(Value::Symbol(declared)) if declared == name)
    };
    let start = function.index().min(declarations.len());
    (0..start).rev().chain(start..declarations.len()).find(declares)
}
