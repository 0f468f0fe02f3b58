//! Splits a loop at run time, where its index is shifted by an amount that is not a constant.
//!
//! For `f(i - weight)`, the code tests in each iteration whether `i - weight` is in the domain of
//! `f`. Since `weight` is invariant, the iterations for which it is are consecutive, and their
//! bounds can be computed before the loop. Within that *interior* the shifted index has a known
//! range, which decides the tests, as [peeling](super::peel) does for a constant shift.

use indexmap::IndexMap;
use rasm_syntax::deeper;

use super::invariant::Invariants;
use crate::build::{Builder, Interval, Replay};
use crate::ir::{Binary, Expr, Kernel, Loop, Operand, Reg, Stmt};

/// Sums of a few numbers of this size cannot overflow. Any array is far shorter.
const SMALL: Interval = Interval::new(-1 << 40, 1 << 40);
/// The most invariants that are added to an index.
const MOST_TERMS: usize = 4;

/// A register that is the index plus an invariant.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    /// The register, in the old IR.
    pub(super) reg: Reg,
    /// The invariant, in the new IR.
    pub(super) amount: Operand,
    /// The values that the register has in the interior.
    pub(super) range: Interval,
}

/// The iterations from `first` up to `end`, in which each of the `shifts` keeps to its range.
pub(super) struct Interior {
    pub(super) first: Operand,
    pub(super) end: Operand,
    pub(super) shifts: Vec<Shift>,
}

/// The invariants that are added to an index or subtracted from it.
type Terms = Vec<(Binary, Operand)>;

impl Interior {
    /// That of the iterations of `each` from `from` up to `to`, if it compares a shifted index.
    pub(super) fn of(
        replay: &mut Replay,
        builder: &mut Builder,
        invariants: &mut Invariants,
        each: &Loop,
        [from, to]: [Operand; 2],
    ) -> Option<Self> {
        let indexes = builder.indexes(from, to);
        let mut interior = Self {
            first: builder.binary(Binary::Max, from, SMALL.low),
            end: builder.binary(Binary::Min, to, SMALL.high),
            shifts: Vec::new(),
        };
        let mut is_restricted = false;
        for (reg, cuts) in cuts(each) {
            let Some(terms) = terms(replay, builder, invariants, each, reg.into(), MOST_TERMS)
            else {
                continue;
            };
            let is_constant = terms.iter().all(|&(_, term)| builder.range(term).single().is_some());
            // A constant shift is left to peeling, unless the loop has no known ends to peel.
            if is_constant && indexes.is_within(SMALL) {
                continue;
            }
            let reach = terms.iter().fold(indexes, |sum, &(operation, term)| {
                Interval::of(operation, sum, builder.range(term))
            });
            let Some(range) = likely_piece(cuts, reach) else { continue };
            let amount = interior.restrict(builder, &terms, range);
            interior.shifts.extend((!is_constant).then_some(Shift { reg, amount, range }));
            is_restricted = true;
        }
        is_restricted.then_some(interior)
    }

    /// Keeps only the iterations in which the index with `terms` lies in `range`. Gives their sum.
    fn restrict(&mut self, builder: &mut Builder, terms: &Terms, range: Interval) -> Operand {
        let mut amount = Operand::ZERO;
        for &(operation, term) in terms {
            amount = builder.binary(operation, amount, term);
            // With a huge term the sum may wrap round, so no iteration is left.
            let is_small = builder.is_within(term, SMALL);
            self.end = builder.select(is_small, self.end, SMALL.low);
        }
        let first = builder.binary(Binary::Subtract, range.low.into(), amount);
        let end = builder.binary(Binary::Subtract, (range.high + 1).into(), amount);
        self.first = builder.binary(Binary::Max, self.first, first);
        self.end = builder.binary(Binary::Min, self.end, end);
        amount
    }
}

/// For each register that is ordered against constants, the values at which an outcome changes.
fn cuts(each: &Loop) -> IndexMap<Reg, Vec<i64>> {
    let mut cuts: IndexMap<Reg, Vec<i64>> = IndexMap::new();
    for stmt in each.body.walk() {
        let Stmt::Let(_, Expr::Binary(operation, a, b)) = *stmt else { continue };
        let (reg, cut) = match (operation, a, b) {
            (Binary::Less, Operand::Reg(reg), Operand::Int(bound))
            | (Binary::LessOrEqual, Operand::Int(bound), Operand::Reg(reg)) => (reg, bound),
            (Binary::LessOrEqual, Operand::Reg(reg), Operand::Int(bound))
            | (Binary::Less, Operand::Int(bound), Operand::Reg(reg)) => {
                (reg, bound.saturating_add(1))
            }
            _ => continue,
        };
        cuts.entry(reg).or_default().push(cut);
    }
    cuts
}

/// What is added to the index of `each` to make `operand`, if that is at most `most` invariants.
fn terms(
    replay: &mut Replay,
    builder: &mut Builder,
    invariants: &mut Invariants,
    each: &Loop,
    operand: Operand,
    most: usize,
) -> Option<Terms> {
    let reg = invariants.definitions.own(operand)?;
    if reg == each.index {
        return Some(Terms::new());
    }
    let &Expr::Binary(operation, a, b) = invariants.definitions.expression(reg)? else {
        return None;
    };
    let operation = operation.unchecked().unwrap_or(operation);
    let orders: &[[Operand; 2]] = match operation {
        Binary::Add => &[[a, b], [b, a]],
        Binary::Subtract => &[[a, b]],
        _ => return None,
    };
    let most = most.checked_sub(1)?;
    orders.iter().find_map(|&[shifted, term]| {
        let mut all = deeper(|| terms(replay, builder, invariants, each, shifted, most))?;
        all.push((operation, invariants.speculate(replay, builder, term)?));
        Some(all)
    })
}

/// Of the pieces into which `cuts` divide `reach`, the one that is likely to be within an array.
/// That has a cut at each end, but for an end that `reach` does not pass.
fn likely_piece(mut cuts: Vec<i64>, reach: Interval) -> Option<Interval> {
    cuts.retain(|&cut| reach.low < cut && cut <= reach.high);
    cuts.sort_unstable();
    let (&first, &last) = cuts.first().zip(cuts.last())?;
    let between = cuts.windows(2).map(|ends| Interval::new(ends[0], ends[1].saturating_sub(1)));
    let widest = between.max_by_key(|piece| piece.high.saturating_sub(piece.low));
    let piece =
        match widest.filter(|piece| piece.high.saturating_sub(piece.low) >= Kernel::SHORTEST - 1) {
            Some(piece) => piece,
            // Most arrays begin near zero, and one that is worth a kernel ends far from it.
            None if last < Kernel::SHORTEST => Interval::new(last, reach.high),
            None => Interval::new(reach.low, first - 1),
        };
    piece.is_within(SMALL).then_some(piece)
}
