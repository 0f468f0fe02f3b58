//! Moves each check up to where its condition is known.
//!
//! A read outside an array gives `undef`, so its index is clamped by a select. Mostly a later check
//! stops at that `undef` anyway. With the check first, a replay finds that the select is decided.
//! Stopping sooner is always right, since the interpreter then takes the whole step.

use hashbrown::HashMap;
use rasm_syntax::deeper;

use crate::ir::{Block, Expr, Operand, Stmt};

/// What came of a block.
#[derive(Default)]
struct Outcome {
    /// Whether a check has passed a select.
    is_worth_replaying: bool,
    may_return: bool,
}

/// Hoists the checks of `block` and of all within it. Says whether a replay may gain from that.
pub(super) fn hoist_checks(block: &mut Block) -> bool {
    hoist(block).is_worth_replaying
}

fn hoist(block: &mut Block) -> Outcome {
    let mut outcome = Outcome::default();
    // A gap is the place before a statement. Each statement is given the gap that it goes to.
    let mut gaps = Vec::with_capacity(block.0.len());
    let mut gap_after = HashMap::new();
    let mut first_gap = 0;
    let mut last_select = None;
    for (position, stmt) in block.0.iter_mut().enumerate() {
        let mut gap = position;
        let mut may_leave = false;
        let mut within = |inner: &mut Block| {
            let own = deeper(|| hoist(inner));
            outcome.is_worth_replaying |= own.is_worth_replaying;
            outcome.may_return |= own.may_return;
            own.may_return
        };
        match stmt {
            Stmt::Let(reg, expr) => {
                gap_after.insert(*reg, position + 1);
                last_select = matches!(expr, Expr::Select(..)).then_some(position).or(last_select);
            }
            Stmt::Check(Operand::Reg(condition)) => {
                gap = first_gap.max(gap_after.get(condition).copied().unwrap_or(0));
                outcome.is_worth_replaying |= last_select >= Some(gap);
            }
            Stmt::If(_, then, otherwise) => may_leave = within(then) | within(otherwise),
            Stmt::For(each) => may_leave = within(&mut each.body),
            Stmt::BreakIf(_) => may_leave = true,
            Stmt::Return(_) => {
                may_leave = true;
                outcome.may_return = true;
            }
            _ => {}
        }
        // A check that might not have been reached must not stop the code.
        first_gap = if may_leave { position + 1 } else { first_gap };
        gaps.push((gap, gap == position));
    }
    let mut placed: Vec<_> = gaps.into_iter().zip(block.0.drain(..)).collect();
    placed.sort_by_key(|&(place, _)| place);
    block.0.extend(placed.into_iter().map(|(_, stmt)| stmt));
    outcome
}
