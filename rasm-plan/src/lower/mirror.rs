//! Short arrays, whose commit is a copy.
//!
//! Swapping an array with its second buffer takes calls of the runtime, which cost more than all
//! the work on a few cells. So the loop that takes the steps of a small program keeps the buffer of
//! a short array equal to the array between steps, as it does for a scalar whose slot is in memory.
//! Updates go to the buffer without any preparation, and the commit copies that back. Since the
//! copy comes after the invariants, nothing ever has to undo it.

use rasm_semantics::FunctionId;

use super::Lower;
use crate::build::Branching;
use crate::ir::{Area, Operand, Register, Ty, Var, helper};
use crate::{Method, Pass};

/// Copying more than this takes longer than the calls.
const MOST_BYTES: usize = 512;

/// An array whose second buffer mirrors it.
#[derive(Clone, Copy)]
pub(super) struct Mirror {
    pub(super) function: FunctionId,
    /// Whether the step may have written to the buffer.
    pub(super) is_written: Var,
}

impl Lower<'_> {
    pub(super) fn may_mirror(&mut self, function: FunctionId) -> bool {
        let layout = self.layout(function);
        let is_buffered = |own: crate::Strategy| {
            matches!(own.method, Method::Buffer { .. }) && !own.is_in_sequence
        };
        // The copy is made in vectors.
        self.runs(Pass::Vectorise)
            && layout.cells().is_some_and(|cells| cells * layout.cell_bytes() <= MOST_BYTES)
            && self.strategy(function).is_some_and(is_buffered)
    }

    /// Comes before the first step.
    pub(super) fn start_mirror(&mut self, function: FunctionId) {
        self.copy_columns(function, Area::Column, Area::NextColumn);
        let is_written = self.b.var(Ty::Bool);
        self.here.mirrors.push(Mirror { function, is_written });
    }

    pub(super) fn mirror_of(&self, function: FunctionId) -> Option<Mirror> {
        self.here.mirrors.iter().copied().find(|mirror| mirror.function == function)
    }

    /// Comes before each step.
    pub(super) fn reset_mirrors(&mut self) {
        for mirror in &self.here.mirrors {
            self.b.set(mirror.is_written, Operand::FALSE);
        }
    }

    pub(super) fn commit_mirrors(&mut self) {
        self.for_written_mirrors(|this, function| {
            let is_observed = this.b.load(Register::Observed);
            let is_observed = this.b.is_set(is_observed);
            this.when(is_observed, |this| _ = this.call(helper::save_array(function)));
            this.copy_columns(function, Area::NextColumn, Area::Column);
        });
    }

    /// Leaves their commit to the runtime.
    pub(super) fn spill_mirrors(&mut self) {
        self.for_written_mirrors(|this, function| _ = this.call(helper::spill_buffer(function)));
    }

    fn for_written_mirrors(&mut self, mut lower: impl FnMut(&mut Self, FunctionId)) {
        for Mirror { function, is_written } in self.here.mirrors.clone() {
            let is_written = self.b.get(is_written);
            self.when(is_written, |this| lower(this, function));
        }
    }

    fn copy_columns(
        &mut self,
        function: FunctionId,
        from: fn(FunctionId, u8) -> Area,
        to: fn(FunctionId, u8) -> Area,
    ) {
        for (from, to) in self.columns(function, from).zip(self.columns(function, to)) {
            self.b.copy(from, to);
        }
    }
}
