//! Finds the interior of a loop: the indexes for which its tests of the border all come out one way.
//!
//! Wrapping round (`(x + 1) mod N`), clamping, guards such as `x > 0`, and checks that an index is in
//! its domain all compare the index, plus a constant, with a constant. Within the interior, range
//! analysis decides them, which leaves consecutive addresses and no branch.

use hashbrown::HashMap;

use crate::build::{Interval, is_mask};
use crate::ir::{Binary, Expr, Loop, Operand, Reg, Stmt};

/// The most iterations that are peeled off one end.
const BORDER: i64 = 4;

/// The interior of `each`, whose indexes are `whole`, if it is smaller.
pub(super) fn interior(each: &Loop, whole: Interval) -> Option<Interval> {
    let mut inner = whole;
    for cut in cuts(each, whole) {
        if cut > whole.low && cut.abs_diff(whole.low) <= BORDER as u64 {
            inner.low = inner.low.max(cut);
        } else if cut <= whole.high && whole.high.abs_diff(cut) < BORDER as u64 {
            inner.high = inner.high.min(cut.saturating_sub(1));
        }
    }
    (inner != whole && inner.high.saturating_sub(inner.low) > BORDER).then_some(inner)
}

/// For a loop whose bounds are only known when it runs: the indexes that it probably keeps to, since
/// beyond them it would leave the arrays that it reads or writes.
pub(super) fn likely_indexes(each: &Loop, whole: Interval) -> Option<Interval> {
    let cuts = cuts(each, whole);
    let (&first, &last) = (cuts.iter().min()?, cuts.iter().max()?);
    let is_early = |cut: &&i64| {
        cut.abs_diff(if whole.low == i64::MIN { first } else { whole.low }) <= BORDER as u64
    };
    let low = if whole.low == i64::MIN { *cuts.iter().filter(is_early).max()? } else { whole.low };
    let high =
        cuts.iter().filter(|cut| !is_early(cut) && cut.abs_diff(last) <= BORDER as u64).min()?;
    Some(Interval::new(low, high.saturating_sub(1)))
        .filter(|range| range.low < range.high && *range != whole)
}

/// Each index at which some test in the body comes out otherwise than at the index before.
fn cuts(each: &Loop, whole: Interval) -> Vec<i64> {
    let mut offsets: HashMap<Reg, i64> = HashMap::from([(each.index, 0)]);
    let mut cuts = Vec::new();
    for stmt in each.body.walk() {
        let Stmt::Let(reg, Expr::Binary(operation, a, b)) = stmt else { continue };
        let (moving, constant, is_left) = match (*a, *b) {
            (Operand::Reg(moving), Operand::Int(constant)) => (moving, constant, true),
            (Operand::Int(constant), Operand::Reg(moving)) => (moving, constant, false),
            _ => continue,
        };
        let Some(&offset) = offsets.get(&moving) else { continue };
        let at = constant.saturating_sub(offset);
        match (operation, is_left) {
            (Binary::Add | Binary::CheckedAdd, _) => {
                _ = offsets.insert(*reg, offset.saturating_add(constant))
            }
            (Binary::CheckedSubtract, true) => {
                _ = offsets.insert(*reg, offset.saturating_sub(constant))
            }
            (Binary::Less | Binary::Max, true) | (Binary::LessOrEqual, false) => cuts.push(at),
            (Binary::LessOrEqual | Binary::Min, true) | (Binary::Less, false) => {
                cuts.push(at.saturating_add(1))
            }
            (Binary::Equal | Binary::NotEqual, _) => cuts.extend([at, at.saturating_add(1)]),
            (Binary::And, _)
                if is_mask(constant) && whole.high.abs_diff(whole.low) <= constant as u64 =>
            {
                cuts.push((whole.high.saturating_add(offset) & !constant).saturating_sub(offset));
            }
            _ => {}
        }
    }
    cuts
}
