//! Trees that are raised at run time. Each is checked once, for as long as it stays in use.

use std::hash::BuildHasher;
use std::mem;
use std::sync::Arc;

use hashbrown::{Equivalent, HashMap, HashSet};
use rasm_syntax::{Diagnostic, Symbol, Tree};

use super::Session;
use crate::{Body, Cause, FaultKind, Names, Outcome, Program};

impl Session {
    /// `tree` as a checked term, whose first variables are `names`.
    pub fn raised_term(
        &mut self,
        program: &Program,
        tree: &Tree,
        names: &[Symbol],
        reads_state: bool,
    ) -> Outcome<Arc<Body>> {
        self.raised(program, Query(tree, names, Sort::Term { reads_state }))
    }

    /// `tree` as a checked rule, whose first variables are `names`.
    pub fn raised_rule(
        &mut self,
        program: &Program,
        tree: &Tree,
        names: &[Symbol],
    ) -> Outcome<Arc<Body>> {
        self.raised(program, Query(tree, names, Sort::Rule))
    }

    /// Has each tree checked again when it is next raised.
    pub fn forget_raised_trees(&mut self) {
        self.raised = RaisedTrees::default();
    }

    fn raised(&mut self, program: &Program, query: Query) -> Outcome<Arc<Body>> {
        if let Some(body) = self.raised.find(program, query) {
            return Ok(body);
        }
        let Query(tree, names, sort) = query;
        self.meter.work(query.weight())?;
        let limits = &self.meter.limits;
        let checked = match sort {
            Sort::Term { reads_state } => program.raise_term(tree, names, reads_state, limits),
            Sort::Rule => program.raise_rule(tree, names, limits),
        };
        let body = Arc::new(checked.map_err(|diagnostics| refusal(tree, diagnostics))?);
        self.raised.keep(query, body.clone());
        Ok(body)
    }
}

#[cold]
fn refusal(tree: &Tree, diagnostics: Vec<Diagnostic>) -> Box<Cause> {
    let Some(first) = diagnostics.into_iter().next() else {
        return Cause::new(FaultKind::Rewrite, "the tree cannot be raised").blaming(tree, "");
    };
    let kind = if first.is_limit { FaultKind::Limit } else { FaultKind::Rewrite };
    let mut cause = Cause::new(kind, format!("the tree cannot be raised: {}", first.message));
    (cause.help, cause.values) = (first.help, vec![tree.clone().into()]);
    cause.blaming(first.tree.as_ref().unwrap_or(tree), "")
}

/// A bounded cache of checked trees, in two generations: when the recent one is full, it replaces
/// the older, and what was not used in between is dropped.
///
/// Trees that are raised for a moment are best freed while the processor still has them in its
/// cache. So a generation starts small, and grows whenever a tree that was dropped comes back.
#[derive(Clone, Default)]
pub(super) struct RaisedTrees {
    /// The names that the trees were checked against. A rewrite cannot change what a name is.
    signature: Option<Arc<Names>>,
    /// The one that was raised last. A loop mostly raises the same tree again.
    last: Option<(Key, Arc<Body>)>,
    recent: HashMap<Key, Arc<Body>>,
    recent_weight: u64,
    older: HashMap<Key, Arc<Body>>,
    /// How often the weight of a full generation has been doubled.
    doublings: u32,
    /// The hashes of trees that were dropped.
    dropped: HashSet<u64>,
}

/// The weight of a full generation at first, in nodes.
const SMALLEST_GENERATION: u64 = 1 << 9;
const MOST_DOUBLINGS: u32 = 8;
const MOST_DROPPED: usize = 1 << 13;

impl RaisedTrees {
    fn find(&mut self, program: &Program, query: Query) -> Option<Arc<Body>> {
        if !self.signature.as_ref().is_some_and(|names| Arc::ptr_eq(names, &program.names)) {
            *self = Self { signature: Some(program.names.clone()), ..Self::default() };
        }
        if let Some((key, body)) = &self.last
            && key.0.is_same(query.0)
            && query.equivalent(key)
        {
            return Some(body.clone());
        }
        if let Some((key, body)) = self.recent.get_key_value(&query) {
            return Some(self.last.insert((key.clone(), body.clone())).1.clone());
        }
        let Some(body) = self.older.remove(&query) else {
            let has_come_back = self.dropped.remove(&self.dropped.hasher().hash_one(query.0));
            self.doublings = (self.doublings + u32::from(has_come_back)).min(MOST_DOUBLINGS);
            return None;
        };
        self.keep(query, body.clone());
        Some(body)
    }

    fn keep(&mut self, query: Query, body: Arc<Body>) {
        if self.recent_weight >= SMALLEST_GENERATION << self.doublings {
            if self.dropped.len() >= MOST_DROPPED {
                self.dropped.clear();
            }
            for (Key(tree, ..), _) in self.older.drain() {
                self.dropped.insert(self.dropped.hasher().hash_one(tree));
            }
            mem::swap(&mut self.older, &mut self.recent);
            self.recent_weight = 0;
        }
        self.recent_weight += query.weight();
        self.recent.insert(Key(query.0.clone(), query.1.into(), query.2), body);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sort {
    Term { reads_state: bool },
    Rule,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key(Tree, Arc<[Symbol]>, Sort);

/// A [`Key`] that owns nothing, and hashes alike.
#[derive(Clone, Copy, Hash)]
struct Query<'a>(&'a Tree, &'a [Symbol], Sort);

impl Query<'_> {
    fn weight(self) -> u64 {
        const ENTRY: u64 = 8;
        self.0.extent().stored_size().saturating_add(self.1.len() as u64 + ENTRY)
    }
}

impl Equivalent<Key> for Query<'_> {
    fn equivalent(&self, key: &Key) -> bool {
        (self.0, self.1, self.2) == (&key.0, &key.1, key.2)
    }
}
