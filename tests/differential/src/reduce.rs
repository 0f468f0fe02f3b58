//! Shrinks a machine, one node of its tree at a time.

use rasm_syntax::{Label, Tree, Value};

use crate::trees::{Parsed, nodes, replaced};

/// A smaller machine than `source` that still `fails`, and from which no single part can be taken.
///
/// Most candidates are not even valid, so `fails` must tell the failure from a refusal.
pub fn reduce(source: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let Some(parsed) = Parsed::new(source) else { return source.to_owned() };
    let mut machine = parsed.tree();
    loop {
        let (before, mut position) = (machine.clone(), 0);
        while let Some(node) = nodes(&machine).nth(position) {
            let mut candidates =
                simpler(node.subtree()).into_iter().map(|part| replaced(&node, part));
            match candidates.find(|candidate| fails(&parsed.print(candidate))) {
                Some(smaller) => machine = smaller,
                None => position += 1,
            }
        }
        if machine == before {
            return parsed.print(&machine);
        }
    }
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
