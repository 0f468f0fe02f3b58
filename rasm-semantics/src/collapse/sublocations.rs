//! Updates of the nodes of one tree.

use rasm_syntax::{Tree, Value};
use smallvec::SmallVec;

use super::extend::is_extension;
use super::is_shared;
use crate::interpret::wrong_kind;
use crate::{Cause, FaultKind, Interpreter, Outcome, Update};

/// A node that is updated, by the first of its updates, and the tree that it ends with.
type Ending<'u> = (&'u Update, Tree);

impl Interpreter<'_> {
    /// What becomes of `old`, the subtree at a node that is `depth` levels below the root.
    ///
    /// `updates` are those of the node and of all below it, sorted by path. The highest of these
    /// nodes that are updated are added to `endings`, for an assignment further up to agree with.
    pub(super) fn collapse_node<'u>(
        &mut self,
        old: Value,
        updates: &[&'u Update],
        depth: usize,
        endings: &mut Vec<Ending<'u>>,
    ) -> Outcome<Value> {
        let (own, below) = updates.split_at(updates.partition_point(|u| u.path.len() == depth));
        if let Some(lower) = below.first()
            && let Some(upper) = own.iter().find(|u| is_shared(u) && !is_extension(u))
        {
            return Err(self.shared_above(upper, lower));
        }
        let start = endings.len();
        let merged = self.merge_children(old, below, depth, endings)?;
        let Some(&first) = own.first() else { return Ok(merged) };

        if let Some((assignment, assigned)) = self.assigned(own)? {
            for (lower, ending) in &endings[start..] {
                let found = match assigned {
                    Value::Tree(tree) => tree.get(&lower.path[depth..]),
                    _ => None,
                };
                if found != Some(ending) {
                    return Err(self.assigned_above(assignment, found, lower, ending));
                }
            }
        }
        let value = self.combine(merged, own)?;
        endings.truncate(start);
        match &value {
            Value::Tree(tree) => endings.push((first, tree.clone())),
            _ if depth == 0 => {}
            other => return Err(self.blame(wrong_kind("a node must hold a Tree", other), own)),
        }
        Ok(value)
    }

    /// `old`, with each child as the updates `below` leave it.
    fn merge_children<'u>(
        &mut self,
        old: Value,
        below: &[&'u Update],
        depth: usize,
        endings: &mut Vec<Ending<'u>>,
    ) -> Outcome<Value> {
        let missing = || Cause::new(FaultKind::Type, "there is no such node to update");
        let tree = match &old {
            _ if below.is_empty() => return Ok(old),
            Value::Tree(tree) => tree,
            _ => return Err(self.blame(missing(), below)),
        };
        self.session.meter.work(tree.cost_of_edit())?;
        let mut replacements = SmallVec::<[_; 2]>::new();
        for updates in below.chunk_by(|a, b| a.path[depth] == b.path[depth]) {
            let index = updates[0].path[depth];
            let old =
                tree.child(index).ok_or_else(|| self.blame(missing(), updates))?.clone().into();
            let new = self.descend(|this| this.collapse_node(old, updates, depth + 1, endings))?;
            if let Value::Tree(new) = new {
                replacements.push((index, new));
            }
        }
        Ok(tree.with_children_at(replacements).into())
    }
}
