//! Shrinks a machine, one node of its tree at a time.

use std::io;

use rasm_syntax::{
    Document, Label, Limits, Node, Sources, Tree, Value, parse_machine, print_document,
};

/// A smaller machine than `source` that still `fails`, and from which no single part can be taken.
///
/// Most candidates are not even valid, so `fails` must tell the failure from a refusal.
pub fn reduce(source: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let mut sources = Sources::default();
    let root = sources.add("machine", source);
    let mut no_file = |_: &str| Err(io::ErrorKind::NotFound.into());
    let Ok(document) = parse_machine(&mut sources, root, &mut no_file, &Limits::default()) else {
        return source.to_owned();
    };
    let print = |machine: &Tree| {
        let declarations = machine.children().to_vec();
        print_document(&Document {
            name: document.name.clone(),
            declarations,
            ..Document::default()
        })
    };
    let mut machine = Tree::new(Label::Signature, document.declarations.iter().cloned());
    loop {
        let (before, mut position) = (machine.clone(), 0);
        while let Some(node) = nodes(&machine).nth(position) {
            let mut candidates =
                simpler(node.subtree()).into_iter().map(|part| replaced(&node, part));
            match candidates.find(|candidate| fails(&print(candidate))) {
                Some(smaller) => machine = smaller,
                None => position += 1,
            }
        }
        if machine == before {
            return print(&machine);
        }
    }
}

fn nodes(tree: &Tree) -> impl Iterator<Item = Node> + use<> {
    let root = Node::root(tree.clone());
    [root.clone()].into_iter().chain(root.descendants())
}

/// The whole tree of `node`, with `part` in its place.
fn replaced(node: &Node, part: Tree) -> Tree {
    let Some((parent, index)) = node.parent().zip(node.path().pop()) else { return part };
    let mut children = parent.subtree().children().to_vec();
    children[index] = part;
    replaced(parent, Tree::new(parent.subtree().label().clone(), children))
}

/// What might stand for `tree`. Each has fewer nodes, or a simpler leaf, so reduction ends.
fn simpler(tree: &Tree) -> Vec<Tree> {
    use Label::*;
    let literals =
        || [Value::Int(0), Value::Int(1), Value::Bool(true), Value::Bool(false), Value::Float(1.0)];
    let without = |index| {
        let mut children = tree.children().to_vec();
        children.remove(index);
        Tree::new(tree.label().clone(), children)
    };
    let fewer = (0..tree.children().len()).rev().map(without);
    let is_rule = |tree: &Tree| tree.form() == Some(Rule);
    match (tree.form(), tree.value()) {
        (Some(Const), &Value::Int(number)) if number != 0 => {
            [0, number / 2, number - number.signum()].map(|less| Tree::leaf(Const, less)).to_vec()
        }
        (Some(Signature | Par | Seq | List | Set | Multiset), _) => fewer.collect(),
        (Some(Rule), _) if tree.extent().size > 2 => {
            let inner = nodes(tree).skip(1).map(|node| node.subtree().clone()).filter(is_rule);
            [Tree::new(Rule, [Tree::new(Par, [])])].into_iter().chain(inner.take(12)).collect()
        }
        (Some(Apply | If | Let | Name | Field | Raise | Splice | Exists | Holds | The), _) => {
            let unwrapped = |child: &Tree| match child.form() {
                Some(Term | Bool) => child.children().to_vec(),
                Some(Func | Rule) => Vec::new(),
                _ => vec![child.clone()],
            };
            let parts = tree.children().iter().flat_map(unwrapped);
            parts.chain(literals().map(|value| Tree::leaf(Const, value))).collect()
        }
        _ => Vec::new(),
    }
}
