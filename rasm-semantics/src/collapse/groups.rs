//! Updates, grouped by location without being moved.

use std::hash::BuildHasher;
use std::iter;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smallvec::{SmallVec, smallvec};

use crate::Update;

/// Up to this many updates, comparing them is quicker than hashing, and nothing is allocated.
const FEW: usize = 8;

/// The groups in the order of their first updates, each a linked list in the order of evaluation.
pub(super) struct Groups<'u> {
    updates: &'u [Update],
    groups: SmallVec<[Ends; FEW]>,
    /// For each update, the next of its group. No update follows at position 0, so that is the end.
    next: SmallVec<[usize; FEW]>,
}

struct Ends {
    first: usize,
    last: usize,
}

impl<'u> Groups<'u> {
    pub fn new(updates: &'u [Update]) -> Self {
        let mut all = Self { updates, groups: SmallVec::new(), next: smallvec![0; updates.len()] };
        if updates.len() <= FEW {
            for (index, update) in updates.iter().enumerate() {
                all.add(index, (0..all.len()).find(|&group| all.is_for(group, update)));
            }
            return all;
        }
        let (hasher, mut table) = (RandomState::default(), HashTable::<(u64, usize)>::new());
        for (index, update) in updates.iter().enumerate() {
            let hash = hasher.hash_one(&update.location);
            let is_own =
                |&(other, group): &(u64, usize)| other == hash && all.is_for(group, update);
            match table.entry(hash, is_own, |&(hash, _)| hash) {
                Entry::Occupied(entry) => all.add(index, Some(entry.get().1)),
                Entry::Vacant(entry) => {
                    entry.insert((hash, all.len()));
                    all.add(index, None);
                }
            }
        }
        all
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = impl Iterator<Item = &'u Update>> {
        self.groups.iter().map(move |group| {
            let next = move |&index: &usize| Some(self.next[index]).filter(|&next| next != 0);
            iter::successors(Some(group.first), next).map(|index| &self.updates[index])
        })
    }

    fn is_for(&self, group: usize, update: &Update) -> bool {
        self.updates[self.groups[group].first].location == update.location
    }

    fn add(&mut self, index: usize, group: Option<usize>) {
        match group {
            Some(group) => {
                self.next[std::mem::replace(&mut self.groups[group].last, index)] = index
            }
            None => self.groups.push(Ends { first: index, last: index }),
        }
    }
}
