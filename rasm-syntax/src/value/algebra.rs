//! The paper's tree algebra (sections 4.1 and 4.2). Where its function is partial, the result is an
//! `Option`. `label_hedge` is [`Tree::new`], and `subtree` is [`Node::subtree`].

use std::iter;

use super::{Node, Symbol, Tree};
use crate::Label;

impl Tree {
    /// The trivial context, `xi<>`.
    pub fn xi() -> Self {
        Self::new(Label::Xi, [])
    }

    /// The context `label<context>`.
    pub fn label_context(label: impl Into<Symbol>, context: &Tree) -> Option<Self> {
        context.is_context().then(|| Self::new(label, [context.clone()]))
    }

    /// This tree with `hedge` before its children. A leaf with a value can have none.
    pub fn left_extend(&self, hedge: impl IntoIterator<Item = Tree>) -> Option<Self> {
        self.with_more_children(hedge.into_iter().collect(), Vec::new())
    }

    /// This tree with `hedge` after its children. A leaf with a value can have none.
    pub fn right_extend(&self, hedge: impl IntoIterator<Item = Tree>) -> Option<Self> {
        self.with_more_children(Vec::new(), hedge.into_iter().collect())
    }

    /// This context with `hedge` in place of its `xi`. The trivial context takes exactly one tree.
    pub fn inject_hedge(&self, hedge: impl IntoIterator<Item = Tree>) -> Option<Self> {
        let (path, mut hedge) = (self.path_to_xi()?, hedge.into_iter());
        let Some((&index, above)) = path.split_last() else {
            return hedge.next().filter(|_| hedge.next().is_none());
        };
        self.replace(above, self.get(above)?.with_hedge_at(index, hedge))
    }

    /// This context with another in place of its `xi`: the paper's `subst_cc` too.
    pub fn inject_context(&self, context: &Tree) -> Option<Self> {
        self.subst_ct(context).filter(|_| context.is_context())
    }

    /// The subtree at `upper`, with `xi` in place of the subtree at `lower`, which must be below it.
    pub fn context(upper: &Node, lower: &Node) -> Option<Self> {
        let (found, path) = lower.ancestor_with(upper.subtree())?;
        if path.is_empty() || found != upper {
            return None;
        }
        upper.subtree().replace(&path, Self::xi())
    }

    /// This tree with `tree` in place of the subtree at `node`.
    ///
    /// A subtree keeps its nodes, so `node` may be one of a larger tree that this was taken from.
    pub fn subst_tt(&self, node: &Node, tree: &Tree) -> Option<Self> {
        self.replace(&node.ancestor_with(self)?.1, tree.clone())
    }

    /// This tree with `context` in place of the subtree at `node`.
    pub fn subst_tc(&self, node: &Node, context: &Tree) -> Option<Self> {
        self.subst_tt(node, context).filter(|_| context.is_context())
    }

    /// This context with another in place of its `xi`.
    pub fn subst_cc(&self, context: &Tree) -> Option<Self> {
        self.inject_context(context)
    }

    /// This context with `tree` in place of its `xi`.
    pub fn subst_ct(&self, tree: &Tree) -> Option<Self> {
        self.replace(&self.path_to_xi()?, tree.clone())
    }

    /// The one child that is labelled `signature`.
    pub fn signature(&self) -> Option<&Tree> {
        self.only_child(Label::Signature)
    }

    /// The one child that is labelled `rule`.
    pub fn rule(&self) -> Option<&Tree> {
        self.only_child(Label::Rule)
    }

    /// The subtree at `path`, which gives the child to take at each level.
    pub fn get(&self, path: &[usize]) -> Option<&Tree> {
        path.iter().try_fold(self, |tree, &index| tree.child(index))
    }

    /// This tree with `subtree` at `path`. All that is off the path stays shared.
    pub fn replace(&self, path: &[usize], subtree: Tree) -> Option<Self> {
        let mut above = Vec::with_capacity(path.len());
        path.iter().try_fold(self, |tree, &index| {
            above.push((tree, index));
            tree.child(index)
        })?;
        Some(
            above
                .iter()
                .rfold(subtree, |new, &(tree, index)| tree.with_children_at([(index, new)])),
        )
    }

    /// The subtrees below the root, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = &Tree> {
        let mut waiting: Vec<&Tree> = self.children().iter().rev().collect();
        iter::from_fn(move || {
            let tree = waiting.pop()?;
            waiting.extend(tree.children().iter().rev());
            Some(tree)
        })
    }

    fn with_more_children(&self, before: Vec<Tree>, after: Vec<Tree>) -> Option<Self> {
        if self.value().is_undef() {
            Some(self.extended(before, after))
        } else {
            (before.is_empty() && after.is_empty()).then(|| self.clone())
        }
    }

    fn with_hedge_at(&self, index: usize, hedge: impl IntoIterator<Item = Tree>) -> Self {
        let (before, after) = (&self.children()[..index], &self.children()[index + 1..]);
        let children = before.iter().cloned().chain(hedge).chain(after.iter().cloned());
        Self::new(self.label().clone(), children)
    }

    fn only_child(&self, label: Label) -> Option<&Tree> {
        let mut found = self.children().iter().filter(|child| child.form() == Some(label));
        found.next().filter(|_| found.next().is_none())
    }

    fn path_to_xi(&self) -> Option<Vec<usize>> {
        let (mut tree, mut path) = (self.is_context().then_some(self)?, Vec::new());
        while let Some(index) = tree.children().iter().position(Tree::is_context) {
            path.push(index);
            tree = &tree.children()[index];
        }
        Some(path)
    }
}

impl Node {
    /// The node at or above this one whose subtree is `tree`, and the path from there to here.
    /// There is at most one, since no tree contains itself.
    fn ancestor_with(&self, tree: &Tree) -> Option<(&Node, Vec<usize>)> {
        let mut upwards = iter::successors(Some(self), |node| node.parent()).enumerate();
        let (levels, ancestor) = upwards.find(|(_, node)| node.subtree() == tree)?;
        let mut path = self.path();
        Some((ancestor, path.split_off(path.len() - levels)))
    }
}
