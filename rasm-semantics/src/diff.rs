//! The difference of two programs (the paper's "Differences of Trees").

use std::fmt;
use std::time::Duration;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use rasm_syntax::{Label, Node, Tree, Value, deeper};
use similar::TextDiff;

use crate::build::{apply, constant, function, let_in, name, terms};
use crate::collapse::is_rule;
use crate::{Action, Arguments, Builtin, FunctionId, Location, Operator, Update};

/// What turns the program `old` into the program `new`.
pub fn diff(old: &Tree, new: &Tree) -> Diff {
    let mut updates = Vec::new();
    compare(old, new, &mut Vec::new(), &mut updates);
    Diff { old: old.clone(), new: new.clone(), updates }
}

/// The difference of two programs. It displays as a unified diff of their source.
#[derive(Clone, Debug)]
pub struct Diff {
    old: Tree,
    new: Tree,
    updates: Vec<NodeUpdate>,
}

/// An update of one node of the first program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeUpdate {
    /// The child to take at each level, from the root down to the node.
    pub path: Vec<usize>,
    /// What is done there.
    pub edit: Edit,
}

/// What a [`NodeUpdate`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// Puts this tree in the node's place.
    Assign(Tree),
    /// Adds these trees before the node's children.
    LeftExtend(Vec<Tree>),
    /// Adds these trees after the node's children.
    RightExtend(Vec<Tree>),
}

impl Diff {
    /// Whether the programs are equal.
    pub fn is_empty(&self) -> bool {
        self.updates.is_empty()
    }

    /// Updates of nodes of the first program that collapse to the second. Each comes after those
    /// below it, so they can also be applied one by one.
    pub fn updates(&self) -> &[NodeUpdate] {
        &self.updates
    }

    /// A term of the tree algebra that gives the second program where `pgm` is the first.
    ///
    /// It takes from `pgm` every subtree that is there already. If the first program declares the
    /// name of a function that this needs, such as `root`, it quotes the second instead.
    pub fn term(&self) -> Tree {
        if self.shadows_the_algebra() {
            return constant(self.new.clone());
        }
        let (builder, so_far) = (Builder::new(&self.old), name("tree"));
        let step = |(index, update): (usize, &NodeUpdate)| {
            let tree = if index == 0 { name(Label::Pgm) } else { so_far.clone() };
            let node = node_term(tree.clone(), &update.path);
            let mut new = builder.operand(&update.edit);
            if let Some(side) = update.edit.extension() {
                new = apply(side, [apply(Builtin::Subtree, [node.clone()]), new]);
            }
            apply(Builtin::SubstTt, [tree, node, new])
        };
        let before = |rest: Tree, step: Tree| let_in(so_far.clone(), step, rest);
        let steps = self.updates.iter().enumerate().map(step);
        steps.rev().reduce(before).unwrap_or_else(|| name(Label::Pgm))
    }

    /// A rule that yields the [`updates`](Self::updates) where `pgm` is the first program. It
    /// reuses subtrees as the [`term`](Self::term) does.
    pub fn to_rule(&self) -> Tree {
        if self.shadows_the_algebra() {
            let (pgm, new) = (function(Label::Pgm), constant(self.new.clone()));
            return Tree::new(Label::Update, [pgm, terms([]), terms([new])]);
        }
        let builder = Builder::new(&self.old);
        let rule = |update: &NodeUpdate| {
            let node = Tree::new(Label::Raise, [node_term(name(Label::Pgm), &update.path)]);
            let (none, operand) = (terms([]), terms([builder.operand(&update.edit)]));
            match update.edit.extension() {
                Some(side) => {
                    Tree::new(Label::Partial, [node, function(side.name()), none, operand])
                }
                None => Tree::new(Label::Update, [node, none, operand]),
            }
        };
        match &self.updates[..] {
            [only] => rule(only),
            all => Tree::new(Label::Par, all.iter().map(|u| Tree::new(Label::Rule, [rule(u)]))),
        }
    }

    fn shadows_the_algebra(&self) -> bool {
        use Builtin::*;
        let used =
            [Root, Children, At, Subtree, SubstTt, LabelHedge, Leaf, LeftExtend, RightExtend];
        let declarations = self.old.signature().map_or(&[][..], Tree::children);
        let mut names = declarations.iter().filter_map(|func| Some(func.get(&[0])?.value()));
        names.any(|name| match name {
            rasm_syntax::Value::Symbol(name) => {
                used.iter().any(|builtin| name.as_str() == Some(builtin.name()))
            }
            _ => false,
        })
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Past this the diff is still right, but may be longer than it need be.
        const PATIENCE: Duration = Duration::from_secs(1);
        let [old, new] = [&self.old, &self.new].map(|pgm| pgm.to_source() + "\n");
        let lines = TextDiff::configure().timeout(PATIENCE).diff_lines(&old, &new);
        lines.unified_diff().fmt(f)
    }
}

impl NodeUpdate {
    /// This as a member of an update multiset, yielded by the rule `source`.
    #[doc(hidden)]
    pub fn to_update(&self, source: Tree) -> Update {
        let extend = |side, hedge: &[Tree]| {
            let hedge = Value::List(hedge.iter().cloned().map(Value::Tree).collect());
            Action::Shared(Operator::Builtin(side), [hedge].into_iter().collect())
        };
        let action = match &self.edit {
            Edit::Assign(tree) => Action::Assign(tree.clone().into()),
            Edit::LeftExtend(hedge) => extend(Builtin::LeftExtend, hedge),
            Edit::RightExtend(hedge) => extend(Builtin::RightExtend, hedge),
        };
        let location = Location { function: FunctionId::PGM, arguments: Arguments::new() };
        Update { location, path: self.path[..].into(), action, source }
    }
}

impl Edit {
    fn extension(&self) -> Option<Builtin> {
        match self {
            Self::Assign(_) => None,
            Self::LeftExtend(_) => Some(Builtin::LeftExtend),
            Self::RightExtend(_) => Some(Builtin::RightExtend),
        }
    }
}

/// Adds the updates that turn `old`, the subtree at `path`, into `new`.
fn compare(old: &Tree, new: &Tree, path: &mut Vec<usize>, updates: &mut Vec<NodeUpdate>) {
    if old == new {
        return;
    }
    let start = updates.len();
    if let Some(offset) = alignment(old, new) {
        let (left, rest) = new.children().split_at(offset);
        let (kept, right) = rest.split_at(old.children().len());
        for (index, (old, new)) in old.children().iter().zip(kept).enumerate() {
            path.push(index);
            deeper(|| compare(old, new, path, updates));
            path.pop();
        }
        let assigns_a_child = |update: &&NodeUpdate| {
            update.path.len() == path.len() + 1 && matches!(update.edit, Edit::Assign(_))
        };
        // Where most of several children are replaced, one assignment says it better.
        let replaced = updates[start..].iter().take(kept.len()).filter(assigns_a_child).count();
        if replaced < 2 || 2 * replaced <= kept.len() {
            let sides = [(left, Edit::LeftExtend as fn(_) -> _), (right, Edit::RightExtend)];
            for (hedge, side) in sides.into_iter().filter(|(hedge, _)| !hedge.is_empty()) {
                updates.push(NodeUpdate { path: path.clone(), edit: side(hedge.to_vec()) });
            }
            return;
        }
        updates.truncate(start);
    }
    updates.push(NodeUpdate { path: path.clone(), edit: Edit::Assign(new.clone()) });
}

/// Where the children of `old` are among those of `new`, if extensions can add the others.
fn alignment(old: &Tree, new: &Tree) -> Option<usize> {
    let (before, after) = (old.children(), new.children());
    let added = after.len().checked_sub(before.len())?;
    let has_value = !old.value().is_undef() || !new.value().is_undef();
    let would_be_wrapped = added > 0 && is_rule(old) && old.form() != Some(Label::Par);
    if old.label() != new.label() || has_value || would_be_wrapped {
        return None;
    }
    let first = after[..added].iter().position(|child| Some(child) == before.first());
    let unchanged =
        |&offset: &usize| before.iter().zip(&after[offset..]).filter(|(a, b)| a == b).count();
    // Of equally good offsets the last wins, so that trees are rather added on the right.
    [added, first.unwrap_or(0), 0].into_iter().max_by_key(unchanged)
}

/// Writes terms that build trees out of the subtrees of `pgm`.
struct Builder {
    /// The first node of each subtree that is no leaf.
    nodes: HashMap<Tree, Node>,
}

impl Builder {
    fn new(pgm: &Tree) -> Self {
        let (mut nodes, mut waiting) = (HashMap::new(), vec![Node::root(pgm.clone())]);
        while let Some(node) = waiting.pop() {
            if !node.subtree().children().is_empty()
                && let Entry::Vacant(entry) = nodes.entry(node.subtree().clone())
            {
                waiting.extend(entry.insert(node).children().rev());
            }
        }
        Self { nodes }
    }

    fn operand(&self, edit: &Edit) -> Tree {
        match edit {
            Edit::Assign(tree) => self.tree(tree),
            Edit::LeftExtend(hedge) | Edit::RightExtend(hedge) => self.hedge(hedge),
        }
    }

    fn tree(&self, tree: &Tree) -> Tree {
        let label = constant(tree.label().clone());
        match (self.nodes.get(tree), tree.value()) {
            (Some(node), _) => apply(Builtin::Subtree, [node_term(name(Label::Pgm), &node.path())]),
            (None, Value::Undef) => {
                apply(Builtin::LabelHedge, [label, self.hedge(tree.children())])
            }
            (None, value) => apply(Builtin::Leaf, [label, constant(value.clone())]),
        }
    }

    fn hedge(&self, trees: &[Tree]) -> Tree {
        Tree::new(Label::List, trees.iter().map(|tree| deeper(|| self.tree(tree))))
    }
}

/// The term for the node at `path` in the value of `tree`.
fn node_term(tree: Tree, path: &[usize]) -> Tree {
    path.iter().fold(apply(Builtin::Root, [tree]), |node, &index| {
        apply(Builtin::At, [apply(Builtin::Children, [node]), constant(index as i64)])
    })
}
