//! Makes a few blind changes to a machine, to reach what the generator would never write.

use fastrand::Rng;
use rasm_semantics::{Builtin, Program};
use rasm_syntax::{Label, Limits, Node, Symbol, Tree, Value};

use crate::trees::{Parsed, nodes, replaced};

/// `source`, with up to three changes to its bodies that leave it valid.
pub(crate) fn mutate(source: &str, seed: u64) -> String {
    let Some(parsed) = Parsed::new(source) else { return source.to_owned() };
    let (mut random, mut machine) = (Rng::with_seed(seed.rotate_left(32)), parsed.tree());
    let mut wanted = random.usize(1..=3);
    for _ in 0..12 {
        let is_in_body = |node: &Node| {
            let mut above = std::iter::successors(node.parent(), |node| node.parent());
            above.any(|it| {
                it.parent().is_some_and(|function| has_body(function.subtree(), it.subtree()))
            })
        };
        let places: Vec<Node> = nodes(&machine)
            .filter(|node| sort(node.subtree()).is_some() && is_in_body(node))
            .collect();
        let Some(place) = random.choice(&places) else { break };
        let changed = replaced(place, variant(place.subtree(), &places, &mut random));
        if changed != machine && Program::new(None, changed.children(), &Limits::default()).is_ok()
        {
            (machine, wanted) = (changed, wanted - 1);
        }
        if wanted == 0 {
            break;
        }
    }
    // Nothing checks the inside of a `drop`, so a change there may have no spelling.
    Some(parsed.print(&machine)).filter(|it| Parsed::new(it).is_some()).unwrap_or(source.to_owned())
}

/// Whether `part` is the body of `function`, and that is not `init`.
fn has_body(function: &Tree, part: &Tree) -> bool {
    function.form() == Some(Label::Func)
        && matches!(part.form(), Some(Label::Term | Label::Rule))
        && function.declared_name() != Some(&Symbol::new("init"))
}

/// What can stand in the place of what.
#[derive(PartialEq)]
enum Sort {
    Term,
    Rule,
    Function,
}

fn sort(tree: &Tree) -> Option<Sort> {
    match tree.form()? {
        Label::Const | Label::Name | Label::Apply => Some(Sort::Term),
        Label::Rule => Some(Sort::Rule),
        Label::Func => Some(Sort::Function),
        _ => None,
    }
}

fn variant(tree: &Tree, places: &[Node], random: &mut Rng) -> Tree {
    let alike: Vec<_> =
        places.iter().map(Node::subtree).filter(|other| sort(other) == sort(tree)).collect();
    let other = alike[random.usize(..alike.len())].clone();
    let around = |label| Tree::new(Label::Rule, [Tree::new(label, [tree.clone(), other.clone()])]);
    match (sort(tree), tree.value(), random.u8(..8)) {
        (_, &Value::Int(number), 0..4) => {
            Tree::leaf(Label::Const, number.saturating_add(random.i64(-2..=2)))
        }
        (Some(Sort::Term), _, 4) => {
            let odd = [
                Value::Undef,
                Value::Int(0),
                Value::Int(-1),
                Value::Int(i64::MAX),
                Value::Int(i64::MIN),
            ];
            Tree::leaf(Label::Const, odd[random.usize(..odd.len())].clone())
        }
        (Some(Sort::Term), _, 5) => {
            Tree::leaf(Label::Name, Symbol::new(["anything", "tick"][random.usize(..2)]))
        }
        (Some(Sort::Function), _, 0..5) => {
            // Operators and numeric functions come first.
            let count =
                if random.bool() { Builtin::Size as usize } else { Builtin::LabelHedge as usize };
            Tree::leaf(Label::Func, Symbol::new(Builtin::ALL[random.usize(..count)].name()))
        }
        (Some(Sort::Rule), _, 0..2) => around(Label::Par),
        (Some(Sort::Rule), _, 2..4) => around(Label::Seq),
        _ => other,
    }
}
