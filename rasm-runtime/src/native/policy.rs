//! When a program is compiled.
//!
//! A program is compiled once running it on the quick tier has cost what compiling would. While
//! programs have lasted that long, the next is expected to as well, and is compiled at once. Costs
//! are estimates in nanoseconds and never read from a clock, so the same run always makes the same
//! choices.

use rasm_semantics::Program;

const COMPILATION: u64 = 150_000;
const COMPILATION_PER_NODE: u64 = 2_500;
/// The portable back end is so many times quicker to compile for.
const PORTABLE_SAVING: u64 = 4;
/// A program that needs no new code is still analysed as a whole.
const ANALYSIS_PER_NODE: u64 = 50;
/// For a smaller `pgm`, that is taken as free.
const SMALLEST_CHARGED: u64 = 1000;
const STEP_PER_NODE: u64 = 1;
const UNIT_OF_WORK: u64 = 30;
/// How many programs in a row may be compiled on trust, and then not last.
const MOST_TRUST: u8 = 4;
/// A `pgm` with more nodes has to prove itself in any case.
const LARGEST_TRUSTED: u64 = 200_000;
/// Likewise on `Jit`, where a runaway `pgm` would else be compiled for a minute before it met its limit.
const LARGEST_FORCED: u64 = 500_000;

#[derive(Clone, Copy)]
pub(super) struct Policy {
    trust: u8,
    /// The nodes of the current `pgm`.
    size: u64,
    /// What compiling it costs.
    price: u64,
    /// Whether the last program that was compiled needed no new code, as this one then may not.
    needed_no_code: bool,
    /// The step count when it came.
    since: u64,
    /// The work of its steps.
    work: u64,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            trust: MOST_TRUST,
            size: 0,
            price: COMPILATION,
            needed_no_code: false,
            since: 0,
            work: 0,
        }
    }
}

impl Policy {
    pub(super) fn start(&mut self, program: &Program, steps: u64, is_portable: bool) {
        let trust = (self.trust + u8::from(self.has_lasted(steps))).min(MOST_TRUST);
        let size = program.pgm.extent().stored_size();
        let price = COMPILATION.saturating_add(size.saturating_mul(COMPILATION_PER_NODE));
        let price = if is_portable { price / PORTABLE_SAVING } else { price };
        let price =
            if self.needed_no_code { size.saturating_mul(ANALYSIS_PER_NODE) } else { price };
        *self = Self { trust, size, price, since: steps, work: 0, ..*self };
    }

    pub(super) fn note_work(&mut self, work: u64) {
        self.work = self.work.saturating_add(work);
    }

    pub(super) fn note_compilation(&mut self, steps: u64, needed_code: bool) {
        self.needed_no_code = !needed_code && self.size >= SMALLEST_CHARGED;
        if needed_code || self.needed_no_code {
            self.trust = self.trust.saturating_sub((!self.has_lasted(steps)).into());
        }
    }

    pub(super) fn pays(&self, steps: u64) -> bool {
        self.trust > 0 && self.size <= LARGEST_TRUSTED || self.has_lasted(steps)
    }

    pub(super) fn may_be_forced(&self, steps: u64) -> bool {
        self.size <= LARGEST_FORCED || self.has_lasted(steps)
    }

    fn has_lasted(&self, steps: u64) -> bool {
        let of_steps = steps
            .saturating_sub(self.since)
            .saturating_mul(self.size.saturating_mul(STEP_PER_NODE));
        of_steps.saturating_add(self.work.saturating_mul(UNIT_OF_WORK)) >= self.price
    }
}
