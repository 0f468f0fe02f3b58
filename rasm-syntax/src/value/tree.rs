//! Labelled, unranked trees (the paper's section 4.1).

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::extent::fixed_hash;
use super::{Extent, Symbol, Value};
use crate::{Label, Span};

/// A tree with a label at each node, and perhaps a value at each leaf.
///
/// Trees are immutable and shared. Each remembers its hash, so unequal trees are told apart at once,
/// and a change costs only the path to it.
#[derive(Clone)]
pub struct Tree(Arc<Contents>);

#[derive(Clone)]
struct Contents {
    label: Symbol,
    value: Value,
    children: Box<[Tree]>,
    hash: u64,
    extent: Extent,
    /// The leaves `xi<>`, counted up to 255.
    holes: u8,
    /// Where the tree was written. It is no part of the value.
    span: Span,
}

impl Tree {
    /// The tree `label<children>`: the paper's `label_hedge`.
    pub fn new(label: impl Into<Symbol>, children: impl IntoIterator<Item = Tree>) -> Self {
        Self::build(label.into(), Value::Undef, children.into_iter().collect())
    }

    /// The leaf `label(value)`. With the value `undef` it is the same as `label<>`.
    pub fn leaf(label: impl Into<Symbol>, value: impl Into<Value>) -> Self {
        Self::build(label.into(), value.into().canonical(), Box::default())
    }

    fn build(label: Symbol, value: Value, children: Box<[Tree]>) -> Self {
        let own = if value.is_undef() { Extent::ATOM } else { value.extent() };
        let own = Extent { depth: own.depth.saturating_add(1), ..own };
        let own = own.holding(Extent::COMPOUND).holding(label.extent());
        let extent = children.iter().fold(own, |all, child| all.with(child.extent(), 1));
        let is_hole =
            label.as_label() == Some(Label::Xi) && value.is_undef() && children.is_empty();
        let holes =
            children.iter().fold(u8::from(is_hole), |all, child| all.saturating_add(child.0.holes));
        let hash = fixed_hash((&label, &value, &children));
        Self(Arc::new(Contents { label, value, children, hash, extent, holes, span: Span::NONE }))
    }

    /// The label of the root.
    #[inline]
    pub fn label(&self) -> &Symbol {
        &self.0.label
    }

    /// The value of a leaf, or `undef`.
    #[inline]
    pub fn value(&self) -> &Value {
        &self.0.value
    }

    /// The subtrees below the root, from left to right.
    #[inline]
    pub fn children(&self) -> &[Tree] {
        &self.0.children
    }

    /// Whether exactly one leaf is `xi<>`.
    pub fn is_context(&self) -> bool {
        self.0.holes == 1
    }

    /// The label of the root, if it is one that programs use.
    #[doc(hidden)]
    #[inline]
    pub fn form(&self) -> Option<Label> {
        self.0.label.as_label()
    }

    /// Where this tree was written.
    #[doc(hidden)]
    #[inline]
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The same tree, as written at `span`.
    #[doc(hidden)]
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        Arc::make_mut(&mut self.0).span = span;
        self
    }

    /// How large and how deep this tree is.
    #[doc(hidden)]
    #[inline]
    pub fn extent(&self) -> Extent {
        self.0.extent
    }

    /// Whether both are one allocation, and so were written at the same place.
    #[doc(hidden)]
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The children of all nodes that only this tree refers to: what it cost to make from others.
    #[doc(hidden)]
    pub fn unshared_size(&self) -> u64 {
        let (mut size, mut waiting) = (0, vec![self]);
        while let Some(tree) = waiting.pop() {
            size += tree.children().len() as u64;
            waiting.extend(tree.children().iter().filter(|child| Arc::strong_count(&child.0) == 1));
        }
        size
    }

    #[cfg(feature = "serde")]
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn parts(&self) -> (&Symbol, &Value, &[Tree]) {
        (self.label(), self.value(), self.children())
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.is_same(other)
            || self.0.hash == other.0.hash
                && self.extent().descend(|| self.parts() == other.parts())
    }
}

impl Eq for Tree {}

impl Ord for Tree {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.is_same(other) {
            return Ordering::Equal;
        }
        self.extent().descend(|| self.parts().cmp(&other.parts()))
    }
}

impl PartialOrd for Tree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.extent.release(&mut self.children);
        self.extent.release(&mut self.value);
    }
}
