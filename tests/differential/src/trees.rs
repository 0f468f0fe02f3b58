//! A whole machine as one tree, to be edited and printed again.

use std::io;

use rasm_syntax::{Document, Label, Limits, Node, Sources, Tree, parse_machine, print_document};

pub(crate) struct Parsed(Document);

impl Parsed {
    pub(crate) fn new(source: &str) -> Option<Self> {
        let mut sources = Sources::default();
        let root = sources.add("machine", source);
        let mut no_file = |_: &str| Err(io::ErrorKind::NotFound.into());
        parse_machine(&mut sources, root, &mut no_file, &Limits::default()).ok().map(Self)
    }

    /// A tree with each declaration as a child.
    pub(crate) fn tree(&self) -> Tree {
        Tree::new(Label::Signature, self.0.declarations.iter().cloned())
    }

    /// The source of this machine with the declarations of `tree`.
    pub(crate) fn print(&self, tree: &Tree) -> String {
        let (name, declarations) = (self.0.name.clone(), tree.children().to_vec());
        print_document(&Document { name, declarations, ..Document::default() })
    }
}

/// Each node, in document order.
pub(crate) fn nodes(tree: &Tree) -> impl Iterator<Item = Node> + use<> {
    let root = Node::root(tree.clone());
    [root.clone()].into_iter().chain(root.descendants())
}

/// The whole tree of `node`, with `part` in its place.
pub(crate) fn replaced(node: &Node, part: Tree) -> Tree {
    let Some((parent, index)) = node.parent().zip(node.path().pop()) else { return part };
    let mut children = parent.subtree().children().to_vec();
    children[index] = part;
    replaced(parent, Tree::new(parent.subtree().label().clone(), children))
}
