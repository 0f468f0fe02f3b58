//! The children of one node of a tree.
//!
//! Most nodes have a few, which lie in the node itself. A signature or a `par` may have thousands,
//! and gain one more in every step. Once such a *wide* node is edited, its children are in a
//! persistent vector, so that the next edit shares nearly all of them. A slice of them is made only
//! if somebody asks for one. It also remembers its last few edits, so that the checker can find
//! what is new in it without a look at the rest.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use imbl::Vector;

use super::Tree;
use super::cache::Cache;

/// A node with more children than this is wide.
pub(super) const WIDE: usize = 64;

#[derive(Clone)]
pub(super) enum Children {
    One([Tree; 1]),
    Two([Tree; 2]),
    Three([Tree; 3]),
    Any(Box<[Tree]>),
    Persistent(Arc<Persistent>),
}

pub(super) struct Persistent {
    trees: Vector<Tree>,
    digest: Digest,
    slice: Cache<OnceLock<Box<[Tree]>>>,
    /// No other vector in this process has the same.
    identity: u64,
    /// How many trees have been put in front. An index less this is a *place*, which no edit moves.
    shift: isize,
    /// The last few edits that led to it, oldest first.
    edits: Vec<Edit>,
}

#[derive(Clone)]
struct Edit {
    /// The identity of the vector that it was made to.
    origin: u64,
    /// The places that got another tree.
    replaced: Vec<isize>,
}

/// One step may replace children, and extend their node on both sides.
const EDITS_KEPT: usize = 4;

/// A hash of a sequence of trees that can follow an edit: the polynomial that has their hashes as
/// its coefficients, the first highest, at a fixed point and modulo 2⁶⁴.
#[derive(Clone, Copy, Default, Hash)]
pub(super) struct Digest(u64);

impl Digest {
    const POINT: u64 = 0x9e37_79b9_7f4a_7c15;

    #[inline]
    pub(super) fn appended(self, tree: &Tree) -> Self {
        Self(self.0.wrapping_mul(Self::POINT).wrapping_add(tree.hash_code()))
    }

    /// With `coefficient` added at the place that has `following` trees after it.
    fn plus(self, coefficient: u64, following: usize) -> Self {
        Self(
            self.0
                .wrapping_add(coefficient.wrapping_mul(Self::POINT.wrapping_pow(following as u32))),
        )
    }
}

/// The children of a wide node while they are edited.
pub(super) struct Editor {
    trees: Vector<Tree>,
    digest: Digest,
    shift: isize,
    /// The last is the one under way.
    edits: Vec<Edit>,
}

impl Editor {
    pub(super) fn push_back(&mut self, tree: Tree) {
        self.digest = self.digest.appended(&tree);
        self.trees.push_back(tree);
    }

    pub(super) fn push_front(&mut self, tree: Tree) {
        self.digest = self.digest.plus(tree.hash_code(), self.trees.len());
        self.trees.push_front(tree);
        self.shift += 1;
    }

    /// Gives the tree that was at `index`.
    pub(super) fn set(&mut self, index: usize, tree: Tree) -> Tree {
        if let Some(edit) = self.edits.last_mut() {
            edit.replaced.push(index as isize - self.shift);
        }
        let code = tree.hash_code();
        let old = self.trees.set(index, tree);
        self.digest =
            self.digest.plus(code.wrapping_sub(old.hash_code()), self.trees.len() - 1 - index);
        old
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Tree> {
        self.trees.iter()
    }

    pub(super) fn finish(self) -> (Children, Digest) {
        static IDENTITIES: AtomicU64 = AtomicU64::new(0);
        let identity = IDENTITIES.fetch_add(1, Ordering::Relaxed);
        let Self { trees, digest, shift, edits } = self;
        let slice = Cache::new(OnceLock::new());
        (
            Children::Persistent(Arc::new(Persistent {
                trees,
                digest,
                slice,
                identity,
                shift,
                edits,
            })),
            digest,
        )
    }
}

impl Children {
    #[inline]
    pub(super) fn as_slice(&self) -> &[Tree] {
        match self {
            Self::One(trees) => trees,
            Self::Two(trees) => trees,
            Self::Three(trees) => trees,
            Self::Any(trees) => trees,
            Self::Persistent(own) => own.as_slice(),
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Persistent(own) => own.trees.len(),
            other => other.as_slice().len(),
        }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Option<&Tree> {
        match self {
            Self::Persistent(own) => own.trees.get(index),
            other => other.as_slice().get(index),
        }
    }

    pub(super) fn is_persistent(&self) -> bool {
        matches!(self, Self::Persistent(_))
    }

    pub(super) fn edit(&self) -> Editor {
        if let Self::Persistent(own) = self {
            let kept = own.edits[own.edits.len().saturating_sub(EDITS_KEPT - 1)..].iter().cloned();
            let edits = kept.chain([Edit { origin: own.identity, replaced: Vec::new() }]).collect();
            return Editor {
                trees: own.trees.clone(),
                digest: own.digest,
                shift: own.shift,
                edits,
            };
        }
        let trees = self.as_slice();
        Editor {
            trees: trees.iter().cloned().collect(),
            digest: trees.iter().fold(Digest::default(), Digest::appended),
            shift: 0,
            edits: Vec::new(),
        }
    }

    /// The trees of `old` that have been replaced, and those that are new, each in order. `None`
    /// unless this was made from `old` by the last few edits.
    pub(super) fn edits_since<'t>(&'t self, old: &'t Self) -> Option<[Vec<&'t Tree>; 2]> {
        let (Self::Persistent(new), Self::Persistent(old)) = (self, old) else { return None };
        let first = new.edits.iter().position(|edit| edit.origin == old.identity)?;
        let (olds, news) = (old.places(), new.places());
        let replaced = new.edits[first..].iter().flat_map(|edit| &edit.replaced).copied();
        let mut replaced: Vec<isize> = replaced.filter(|place| olds.contains(place)).collect();
        replaced.sort_unstable();
        replaced.dedup();
        let added =
            (news.start..olds.start).chain(replaced.iter().copied()).chain(olds.end..news.end);
        Some([
            replaced.iter().map(|&place| old.at(place)).collect(),
            added.map(|place| new.at(place)).collect(),
        ])
    }
}

impl Persistent {
    fn places(&self) -> Range<isize> {
        -self.shift..self.trees.len() as isize - self.shift
    }

    fn at(&self, place: isize) -> &Tree {
        &self.trees[(place + self.shift) as usize]
    }

    #[cold]
    fn as_slice(&self) -> &[Tree] {
        self.slice.get_or_init(|| self.trees.iter().cloned().collect())
    }
}

impl Default for Children {
    fn default() -> Self {
        Self::Any(Box::default())
    }
}

impl FromIterator<Tree> for Children {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Tree>>(trees: I) -> Self {
        let mut trees = trees.into_iter();
        let Some(first) = trees.next() else { return Self::default() };
        let Some(second) = trees.next() else { return Self::One([first]) };
        let Some(third) = trees.next() else { return Self::Two([first, second]) };
        let Some(fourth) = trees.next() else { return Self::Three([first, second, third]) };
        Self::Any([first, second, third, fourth].into_iter().chain(trees).collect())
    }
}
