//! Where updates wait for their commit.
//!
//! A *level* is a step, or a part of a sequence: its updates are gathered, and then applied
//! together. In general they wait in the log, which any routine can add to. A *closed* level is
//! small enough to lie in one routine with all that it calls, and keeps most updates in variables:
//!
//! - A scalar has a *slot*: its next value, which starts as its present one, and a mark.
//! - An update of another function that runs at most once has a *site*: a mark, a cell and a value.
//!   Updates in different arms of a branch share their sites.

use std::mem;

use hashbrown::HashMap;
use rasm_semantics::FunctionId;

use super::Lower;
use super::cell::Cell;
use crate::analysis::{Sharing, Summary};
use crate::build::{Branching, Interval};
use crate::ir::{Mark, Operand, Register, Ty, Var, helper};
use crate::layout::Shape;
use crate::{Method, Pass};

/// Each site of a function is compared with those before it.
const MOST_SITES: usize = 16;

/// The updates of a level that wait in variables.
#[derive(Clone, Default)]
pub(super) struct Level<'a> {
    is_closed: bool,
    pub(super) slots: HashMap<FunctionId, Slot<'a>>,
    /// The sites of each function that has them, in the order of the functions.
    sites: Vec<(FunctionId, Vec<Site<'a>>)>,
    /// The arrays that it writes through a second buffer, though other levels do not.
    pub(super) swept: Vec<FunctionId>,
    /// Those of them whose buffer its code prepares somewhere.
    pub(super) prepared: Vec<FunctionId>,
    /// For each function that has sites, how many of its sites the code up to this point may have used.
    used: Vec<usize>,
}

/// The next value of a scalar, and how it has been updated.
#[derive(Clone)]
pub(super) struct Slot<'a> {
    pub(super) next: Cell<'a>,
    pub(super) mark: Var,
    /// For a mask that shared updates both grow and shrink, the bits of each kind.
    pub(super) edited_bits: Option<[Var; 2]>,
}

/// One update of a function with arguments. Its mark is 0 unless it was made.
#[derive(Clone)]
pub(super) struct Site<'a> {
    pub(super) mark: Var,
    pub(super) position: Var,
    pub(super) next: Cell<'a>,
}

/// How a commit lets itself be undone.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Saving {
    /// Each cell is saved.
    Always,
    /// Each cell is saved if the host asks what the step changes.
    IfObserved,
    /// Each cell is saved once in the sequence.
    Once,
}

impl Level<'_> {
    pub(super) fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub(super) fn has_sites(&self, function: FunctionId) -> bool {
        self.index_of(function).is_some()
    }

    fn index_of(&self, function: FunctionId) -> Option<usize> {
        self.sites.binary_search_by_key(&function, |&(own, _)| own).ok()
    }
}

impl<'a> Lower<'a> {
    /// Whether the value of `function` can be held in variables.
    pub(super) fn is_plain_scalar(&mut self, function: FunctionId) -> bool {
        let layout = self.layout(function);
        let is_mask = layout.encoding.bits().is_some()
            && self.strategy(function).is_some_and(|own| !own.is_in_sequence);
        layout.shape == Shape::Scalar && (is_mask || self.is_plain(function))
    }

    /// Whether the commit has nothing to do for `function` but to store words.
    pub(super) fn is_plain(&mut self, function: FunctionId) -> bool {
        !self.layout(function).encoding.has_collection()
            && self
                .strategy(function)
                .is_some_and(|own| !(own.may_meet && own.sharing == Sharing::Edits))
    }

    /// Lowers the rule of a closed level, which has `summary`, and gives its sites. Each of the
    /// `scalars` gets a slot, and each of the `inherited` keeps that of the level around. A slot is in
    /// variables, unless it is `in_memory` and has the present value there already.
    pub(super) fn closed_level(
        &mut self,
        summary: &Summary,
        scalars: &[FunctionId],
        in_memory: &HashMap<FunctionId, Cell<'a>>,
        inherited: &[FunctionId],
        swept: Vec<FunctionId>,
        lower: impl FnOnce(&mut Self),
    ) -> Level<'a> {
        let mut slots: HashMap<_, _> =
            inherited.iter().map(|own| (*own, self.here.level.slots[own].clone())).collect();
        for &function in scalars {
            let next = match in_memory.get(&function) {
                Some(next) => next.clone(),
                None => self.copy_of(&self.cell(function, Operand::ZERO)),
            };
            let mark = self.new_mark();
            self.b.set(mark, 0);
            let edited_bits = (!self.is_plain(function))
                .then(|| [(); 2].map(|()| self.b.var_with(Operand::ZERO)));
            slots.insert(function, Slot { next, mark, edited_bits });
        }
        let has_sites = |&function: &FunctionId| {
            !slots.contains_key(&function) && self.may_have_sites(function, summary)
        };
        let sites: Vec<_> = summary
            .targets
            .iter()
            .copied()
            .filter(has_sites)
            .map(|own| (own, Vec::new()))
            .collect();
        let level = Level {
            is_closed: true,
            slots,
            swept,
            prepared: Vec::new(),
            used: vec![0; sites.len()],
            sites,
        };
        let open = self.b.open();
        let level = self.at_level(level, lower);
        let sites = level.sites.iter().flat_map(|(_, sites)| sites);
        let vars: Vec<Var> =
            sites.flat_map(|site| site.next.vars().chain([site.mark, site.position])).collect();
        self.b.keep_after_zeroing(open, &vars);
        level
    }

    /// Lowers the rule of `level`, which has nothing beside it.
    pub(super) fn at_level(
        &mut self,
        level: Level<'a>,
        lower: impl FnOnce(&mut Self),
    ) -> Level<'a> {
        let outer = mem::replace(&mut self.here.level, level);
        let hoisted = self.here.hoisted.take();
        self.placed(self.alone(), lower);
        self.here.hoisted = hoisted;
        mem::replace(&mut self.here.level, outer)
    }

    pub(super) fn new_mark(&mut self) -> Var {
        self.b.var_within(Ty::Int, Interval::new(0, Mark::all().bits().into()))
    }

    fn may_have_sites(&mut self, function: FunctionId, summary: &Summary) -> bool {
        // A site has no way to tell a sequence around it that its update was a shared one.
        let is_simple = |own: crate::Strategy| {
            own.method == Method::Log
                && (!own.may_meet
                    || own.sharing == Sharing::None
                    || !own.is_in_sequence && !own.assigns)
        };
        self.runs(Pass::Variables)
            && !summary.looped.contains(&function)
            && !summary.sequenced.contains(&function)
            && summary.updates[&function] <= MOST_SITES
            && self.is_plain(function)
            && self.strategy(function).is_some_and(is_simple)
    }

    /// A site for an update of `function`, and those that may have been used before it.
    pub(super) fn next_site(&mut self, function: FunctionId) -> (Site<'a>, Vec<Site<'a>>) {
        let index = self.here.level.index_of(function).expect("the caller has asked");
        let used = self.here.level.used[index];
        if used == self.here.level.sites[index].1.len() {
            let layout = self.layout(function);
            let last = layout.cells().map_or(u32::MAX.into(), |cells| cells as i64 - 1);
            let position = self.b.var_within(Ty::Int, Interval::new(0, last));
            let site =
                Site { mark: self.new_mark(), position, next: self.new_cell(&layout.encoding) };
            self.here.level.sites[index].1.push(site);
        }
        self.here.level.used[index] += 1;
        let sites = &self.here.level.sites[index].1;
        (sites[used].clone(), sites[..used].to_vec())
    }

    /// Lowers two rules of which only one runs, so that they can share their sites.
    pub(super) fn alternatives(
        &mut self,
        condition: Operand,
        mut arm: impl FnMut(&mut Self, bool),
    ) {
        let before = self.here.level.used.clone();
        let mut most = before.clone();
        self.branch(condition, |this, holds| {
            this.here.level.used.clone_from(&before);
            arm(this, holds);
            most.iter_mut()
                .zip(&this.here.level.used)
                .for_each(|(most, &own)| *most = own.max(*most));
        });
        self.here.level.used = most;
    }

    /// Lowers `apply` for each site of `level`, where that was used.
    pub(super) fn for_used_sites(
        &mut self,
        level: &Level<'a>,
        mut apply: impl FnMut(&mut Self, FunctionId, Operand, &Site<'a>),
    ) {
        for (function, sites) in &level.sites {
            for site in sites {
                let mark = self.b.get(site.mark);
                let is_used = self.b.is_set(mark);
                self.when(is_used, |this| {
                    let position = this.b.get(site.position);
                    apply(this, *function, position, site);
                });
            }
        }
    }

    /// Stores the value of each site of `level`.
    pub(super) fn commit_sites(&mut self, level: &Level<'a>, saving: Saving) {
        self.for_used_sites(level, |this, function, position, site| {
            match saving {
                Saving::Always => this.save(function, position),
                Saving::IfObserved => {
                    let is_observed = this.b.load(Register::Observed);
                    let is_observed = this.b.is_set(is_observed);
                    this.when(is_observed, |this| _ = this.call(helper::save(function, position)));
                }
                Saving::Once if this.here.saved.contains(&function) => {}
                Saving::Once => this.save_once(function, position),
            }
            this.copy(&site.next, &this.stored_cell(function, position));
        });
    }
}
