//! Nodes: places in a tree, which are sublocations if the tree is in the state.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::iter;
use std::sync::Arc;

use super::extent::ordered;
use super::{Extent, List, Symbol, Tree};
use crate::deeper;

/// A node of a tree. The nodes of one tree ascend in document order.
#[derive(Clone)]
pub struct Node(Arc<Contents>);

struct Contents {
    origin: Arc<Origin>,
    subtree: Tree,
    /// The parent, and which of its children this is.
    above: Option<(Node, usize)>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Origin {
    home: Option<Home>,
    tree: Tree,
}

/// The location that held a tree when its root was taken.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Home {
    /// The name of the function.
    pub function: Symbol,
    /// Its arguments.
    pub arguments: List,
}

impl Node {
    /// The root of `tree`.
    pub fn root(tree: Tree) -> Self {
        Self::root_at(tree, None)
    }

    /// The root of `tree`, as read from the location `home`.
    #[doc(hidden)]
    pub fn root_at(tree: Tree, home: Option<Home>) -> Self {
        let origin = Arc::new(Origin { home, tree: tree.clone() });
        Self(Arc::new(Contents { origin, subtree: tree, above: None }))
    }

    /// The location of which this node is a sublocation.
    #[doc(hidden)]
    pub fn home(&self) -> Option<&Home> {
        self.0.origin.home.as_ref()
    }

    /// The whole tree that this is a node of.
    pub fn tree(&self) -> &Tree {
        &self.0.origin.tree
    }

    /// The tree from this node down.
    pub fn subtree(&self) -> &Tree {
        &self.0.subtree
    }

    /// The node above, unless this is the root.
    pub fn parent(&self) -> Option<&Node> {
        self.0.above.as_ref().map(|(parent, _)| parent)
    }

    /// The child at `index`, from 0.
    pub fn child(&self, index: usize) -> Option<Node> {
        let subtree = self.subtree().child(index)?.clone();
        let (origin, above) = (self.0.origin.clone(), Some((self.clone(), index)));
        Some(Self(Arc::new(Contents { origin, subtree, above })))
    }

    /// The children from left to right.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Node> {
        (0..self.subtree().child_count()).filter_map(|index| self.child(index))
    }

    /// The next sibling.
    pub fn next(&self) -> Option<Node> {
        let (parent, index) = self.0.above.as_ref()?;
        parent.child(index + 1)
    }

    /// The nodes below this one, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = Node> + use<> {
        let mut waiting: Vec<Node> = self.children().rev().collect();
        iter::from_fn(move || {
            let node = waiting.pop()?;
            waiting.extend(node.children().rev());
            Some(node)
        })
    }

    /// The child to take at each level, from the root down to this node.
    pub fn path(&self) -> Vec<usize> {
        let links = iter::successors(self.0.above.as_ref(), |(parent, _)| parent.0.above.as_ref());
        let mut path: Vec<usize> = links.map(|&(_, index)| index).collect();
        path.reverse();
        path
    }

    #[cfg(feature = "serde")]
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The parent, and which of its children this is.
    #[cfg(feature = "serde")]
    pub(super) fn above(&self) -> Option<&(Node, usize)> {
        self.0.above.as_ref()
    }

    /// A node counts as one part, or the list of a tree's nodes would be of quadratic size. For
    /// the same reason, only the root answers for the tree's memory.
    pub(super) fn extent(&self) -> Extent {
        let home = self.home().map_or(0, |home| home.arguments.extent().depth);
        let depth = self.tree().extent().depth.max(home).saturating_add(1);
        let own = Extent { depth, ..Extent::COMPOUND };
        if self.parent().is_none() { own.holding(self.tree().extent()) } else { own }
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.origin.cmp(&other.0.origin).then_with(|| self.path().cmp(&other.path()))
    }
}

ordered!(Node);

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let position = self.0.above.as_ref().map(|(parent, index)| (parent.subtree(), index));
        (self.subtree(), position).hash(state);
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        if let Some(above) = self.above.take() {
            deeper(|| drop(above));
        }
    }
}
