//! Keeps the doubles that a loop accumulates in registers, though a call follows the loop.
//!
//! No register for doubles survives a call on x86-64. Cranelift's allocator spills a value that
//! lives across one where it is defined, which for a sum is a store and a load in every trip. So
//! after such a loop we store each of those variables once and load it again. The loop's own value
//! then dies at the store. It is loaded as an integer, or Cranelift would forward the store.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind};
use rasm_plan::ir::{Expr, Loop, Stmt, Ty, Var};

use crate::routine::Translator;

fn is_call(stmt: &Stmt) -> bool {
    matches!(stmt, Stmt::Call(..) | Stmt::Let(_, Expr::Math(..)))
}

/// Whether `stmt` makes a call, other than in an arm of its own that seldom runs.
fn often_calls(stmt: &Stmt) -> bool {
    match stmt {
        Stmt::If(_, then, otherwise) => {
            [then, otherwise].into_iter().any(|arm| !arm.is_rare() && arm.walk().any(is_call))
        }
        Stmt::For(each) => each.body.walk().any(is_call),
        _ => is_call(stmt),
    }
}

impl Translator<'_> {
    /// Ends the live ranges of the doubles of `each`, if one of the `following` statements calls.
    pub(crate) fn split_live_ranges(&mut self, each: &Loop, following: &[Stmt]) {
        let accumulated = self.accumulated_doubles(each);
        if accumulated.is_empty()
            || each.body.0.iter().any(often_calls)
            || !following.iter().any(often_calls)
        {
            return;
        }
        for var in accumulated {
            let variable = self.vars[var.index()];
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
            let slot = self.b.create_sized_stack_slot(slot);
            let double = self.b.use_var(variable);
            self.b.ins().stack_store(I64, double, slot, 0);
            let bits = self.b.ins().stack_load(I64, I64, slot, 0);
            let double = self.cast(bits, F64);
            self.b.def_var(variable, double);
        }
    }

    /// The variables for doubles that one trip of `each` may hand to the next.
    fn accumulated_doubles(&self, each: &Loop) -> Vec<Var> {
        let assigned = each.body.walk().filter_map(|stmt| match *stmt {
            Stmt::Set(var, _) => Some(var),
            _ => None,
        });
        let mut doubles: Vec<Var> = assigned
            .filter(|var| self.routine.vars[var.index()].ty == Ty::Float)
            .filter(|var| each.locals.binary_search(var).is_err())
            .collect();
        doubles.sort_unstable();
        doubles.dedup();
        doubles
    }
}
