//! Labelled, unranked trees (the paper's section 4.1).

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::children::{Children, Digest, Editor, WIDE};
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
    children: Children,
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
        Self::build(label.into(), value.into().canonical(), Children::default())
    }

    fn build(label: Symbol, value: Value, children: Children) -> Self {
        let trees = children.as_slice();
        let summary = trees.iter().fold(Summary::of_root(&label, &value), Summary::with);
        let is_hole = label.as_label() == Some(Label::Xi) && value.is_undef() && trees.is_empty();
        let digest = trees.iter().fold(Digest::default(), Digest::appended);
        Self::assemble(
            label,
            value,
            (children, digest),
            Summary { holes: summary.holes | u8::from(is_hole), ..summary },
        )
    }

    #[inline(always)]
    fn assemble(
        label: Symbol,
        value: Value,
        (children, digest): (Children, Digest),
        Summary { extent, holes }: Summary,
    ) -> Self {
        let hash = match (label.as_label(), &value) {
            // The commonest case needs no call.
            (Some(label), Value::Undef) => fixed_hash((label, digest)),
            _ => fixed_hash((&label, &value, digest)),
        };
        Self(Arc::new(Contents { label, value, children, hash, extent, holes, span: Span::NONE }))
    }

    /// This tree, which has no value, with more children before its own and after them.
    pub(super) fn extended(&self, before: Vec<Tree>, after: Vec<Tree>) -> Self {
        if !self.is_wide() {
            let own = self.children().iter().cloned();
            return Self::new(self.label().clone(), before.into_iter().chain(own).chain(after));
        }
        let summary = before.iter().chain(&after).fold(self.summary(), Summary::with);
        let mut children = self.0.children.edit();
        before.into_iter().rev().for_each(|tree| children.push_front(tree));
        after.into_iter().for_each(|tree| children.push_back(tree));
        self.with_edited(children, summary)
    }

    /// This tree with other children at some positions, which it has, ascending.
    #[doc(hidden)]
    pub fn with_children_at(&self, replacements: impl IntoIterator<Item = (usize, Tree)>) -> Self {
        let mut replacements = replacements.into_iter().peekable();
        if !self.is_wide() {
            let child = |(index, old): (usize, &Tree)| {
                replacements
                    .next_if(|(own, _)| *own == index)
                    .map_or_else(|| old.clone(), |(_, new)| new)
            };
            return Self::new(self.label().clone(), self.children().iter().enumerate().map(child));
        }
        let mut summary = Some(self.summary());
        let mut children = self.0.children.edit();
        for (index, new) in replacements {
            let old = children.set(index, new.clone());
            summary = summary.and_then(|own| own.replacing(&old, &new));
        }
        let afresh =
            || children.iter().fold(Summary::of_root(self.label(), self.value()), Summary::with);
        let summary = summary.unwrap_or_else(afresh);
        self.with_edited(children, summary)
    }

    fn with_edited(&self, children: Editor, summary: Summary) -> Self {
        Self::assemble(self.label().clone(), Value::Undef, children.finish(), summary)
    }

    fn summary(&self) -> Summary {
        Summary { extent: self.0.extent, holes: self.0.holes }
    }

    /// Whether it has so many children that an edit shares them, and does not copy them.
    #[doc(hidden)]
    #[inline]
    pub fn is_wide(&self) -> bool {
        self.child_count() > WIDE
    }

    /// The children that an edit of this node copies. Those of a wide one are copied once, and
    /// then in pieces.
    #[doc(hidden)]
    pub fn cost_of_edit(&self) -> u64 {
        (if self.0.children.is_persistent() { WIDE } else { self.child_count() }) as u64
    }

    /// The number of its children. Unlike [`children`](Self::children), this never lists them.
    #[doc(hidden)]
    #[inline]
    pub fn child_count(&self) -> usize {
        self.0.children.len()
    }

    /// One of its children, likewise.
    #[doc(hidden)]
    #[inline]
    pub fn child(&self, index: usize) -> Option<&Tree> {
        self.0.children.get(index)
    }

    /// The children that are left of `old` and of this tree once those that they have in common are
    /// taken away, in order. Some of those may stay. If this was made from `old` by a few edits,
    /// it costs little more than those did.
    #[doc(hidden)]
    pub fn changed_children<'t>(&'t self, old: &'t Tree) -> [Vec<&'t Tree>; 2] {
        if self.is_same(old) {
            return [Vec::new(), Vec::new()];
        } else if let Some(edits) = self.0.children.edits_since(&old.0.children) {
            return edits;
        }
        let (mut olds, mut news) = (old.children(), self.children());
        while let ([old_rest @ .., old], [new_rest @ .., new]) = (olds, news)
            && old.is_same(new)
        {
            (olds, news) = (old_rest, new_rest);
        }
        let apart = |own: &'t [Tree], other: &[Tree]| {
            let is_own = |&(index, tree): &(usize, &Tree)| {
                other.get(index).is_none_or(|twin| !twin.is_same(tree))
            };
            own.iter().enumerate().filter(is_own).map(|(_, tree)| tree).collect()
        };
        [apart(olds, news), apart(news, olds)]
    }

    #[inline]
    pub(super) fn hash_code(&self) -> u64 {
        self.0.hash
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
        self.0.children.as_slice()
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
            size += tree.cost_of_edit();
            if !tree.0.children.is_persistent() {
                waiting.extend(
                    tree.children().iter().filter(|child| Arc::strong_count(&child.0) == 1),
                );
            }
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

/// What a tree remembers of all its nodes.
#[derive(Clone, Copy)]
struct Summary {
    extent: Extent,
    holes: u8,
}

impl Summary {
    #[inline(always)]
    fn of_root(label: &Symbol, value: &Value) -> Self {
        let own = if value.is_undef() { Extent::ATOM } else { value.extent() };
        let own = Extent { depth: own.depth.saturating_add(1), ..own };
        Self { extent: own.holding(Extent::COMPOUND).holding(label.extent()), holes: 0 }
    }

    #[inline]
    fn with(self, child: &Tree) -> Self {
        Self {
            extent: self.extent.with(child.extent(), 1),
            holes: self.holes.saturating_add(child.0.holes),
        }
    }

    /// This with one child in place of another, unless a count has saturated, or the tree may have
    /// become shallower.
    fn replacing(self, old: &Tree, new: &Tree) -> Option<Self> {
        let old_depth = old.extent().depth;
        let keeps_depth = old_depth <= new.extent().depth || old_depth < self.extent.depth - 1;
        (keeps_depth && self.holes < u8::MAX && !self.extent.has_saturated()).then(|| {
            Self { extent: self.extent.without(old.extent(), 1), holes: self.holes - old.0.holes }
                .with(new)
        })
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
