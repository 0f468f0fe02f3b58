//! `@name`: where in `pgm` a definition is.

use rasm_syntax::{Home, Label, List, Node, Symbol, Tree, Value};
use smallvec::{SmallVec, smallvec};

use crate::{Definition, FunctionId, Program};

/// The node `@name` in the `pgm` of `program`.
pub fn definition_node(program: &Program, definition: Definition) -> Node {
    // The checker admits only names that have a node, and no rewrite removes one.
    definition_in(&program.pgm, program, definition).unwrap_or_else(|| root(&program.pgm))
}

/// The node `@name` in `pgm`, which a `seq` may have changed since `program` was raised.
pub(crate) fn definition_in(pgm: &Tree, program: &Program, definition: Definition) -> Option<Node> {
    path_in(pgm, program, definition)?
        .into_iter()
        .try_fold(root(pgm), |node, index| node.child(index))
}

/// The path from the root of the `pgm` of `program` to the node `@name`.
pub fn definition_path(program: &Program, definition: Definition) -> Option<Box<[usize]>> {
    path_in(&program.pgm, program, definition).map(|path| path.as_slice().into())
}

fn path_in(pgm: &Tree, program: &Program, definition: Definition) -> Option<SmallVec<[usize; 4]>> {
    let mut path: SmallVec<[usize; 4]> = match definition {
        Definition::Signature => return Some(smallvec![0]),
        Definition::Body(FunctionId::MAIN) => smallvec![1],
        Definition::Body(function) => {
            let signature = pgm.children().first()?;
            let position = position(signature, &program[function].name, function)?;
            let parts = signature.child(position)?.children();
            smallvec![0, position, parts.iter().position(is_wrapper)?]
        }
    };
    if is_wrapper(pgm.get(&path)?) {
        path.push(0);
    }
    Some(path)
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
    let count = signature.child_count();
    let declares = |&index: &usize| {
        let declared = signature.get(&[index, 0]).map(Tree::value);
        matches!(declared, Some(Value::Symbol(declared)) if declared == name)
    };
    let start = function.index().min(count);
    (0..start).rev().chain(start..count).find(declares)
}
