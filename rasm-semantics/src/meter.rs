//! Holds a step to its limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rasm_syntax::{Extent, Limit, Limits, Value};

use crate::{Cause, FaultKind, Outcome};

/// Counts the work and the memory of one step, and notices an interrupt.
#[derive(Clone, Debug, Default)]
pub struct Meter {
    /// The bounds.
    pub limits: Limits,
    /// Set by another thread to end the step.
    pub interrupt: Arc<AtomicBool>,
    work: u64,
    bytes: u64,
    /// The bytes of all the ropes that the step has made.
    rope_bytes: u64,
    /// The work that was left after the last of them.
    work_left_after_rope: u64,
}

impl Meter {
    /// A meter at zero.
    pub fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// Starts a step, in a state that takes `bytes` of memory.
    #[inline]
    pub fn reset(&mut self, bytes: u64) {
        self.work = 0;
        self.bytes = bytes;
        self.rope_bytes = 0;
    }

    /// The work that the step has done.
    #[inline]
    pub fn work_done(&self) -> u64 {
        self.work
    }

    /// The work that the step may still do.
    #[inline]
    pub fn work_left(&self) -> u64 {
        self.limits.work.saturating_sub(self.work)
    }

    /// The most bytes that can have been built since there was `work_left`.
    #[inline]
    pub fn most_built_since(&self, work_left: u64) -> u64 {
        /// What one unit of work builds at most: an element, with the path to it in a collection.
        const BYTES_PER_WORK: u64 = 1024;
        let built = (work_left - self.work_left()).saturating_add(1).saturating_mul(BYTES_PER_WORK);
        let has_made_rope = self.rope_bytes > 0 && work_left > self.work_left_after_rope;
        if has_made_rope { built.saturating_add(self.rope_bytes) } else { built }
    }

    /// Counts the making of a rope of `bytes`. That is little work, but the rope takes all its
    /// memory as soon as it is flattened, which the meter does not see.
    pub(crate) fn work_on_rope(&mut self, bytes: u64) -> Outcome<()> {
        /// A node, and a copy of a short piece.
        const WORK: u64 = 4;
        self.work(WORK)?;
        self.rope_bytes = self.rope_bytes.saturating_add(bytes);
        self.work_left_after_rope = self.work_left();
        Ok(())
    }

    /// Counts work that is about to be done.
    #[inline]
    pub fn work(&mut self, units: u64) -> Outcome<()> {
        self.work = self.work.saturating_add(units);
        if self.work > self.limits.work {
            return Err(self.exceeded(Limit::Work));
        }
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(interrupted());
        }
        Ok(())
    }

    /// Counts memory that is about to be taken, and kept until [`release`](Self::release) or the
    /// end of the step.
    #[inline]
    pub fn hold(&mut self, bytes: u64) -> Outcome<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.limits.memory { Err(self.exceeded(Limit::Memory)) } else { Ok(()) }
    }

    /// Counts memory that was given back.
    #[inline]
    pub fn release(&mut self, bytes: u64) {
        self.bytes = self.bytes.saturating_sub(bytes);
    }

    /// Passes a value that was just built, unless it is too large or too deep.
    #[inline]
    pub fn admit(&self, value: Value) -> Outcome<Value> {
        let mut extent = value.extent();
        if matches!(&value, Value::Set(set) if set.as_range().is_some()) {
            extent.size = 0;
        }
        self.check_extent(extent).map(|()| value)
    }

    /// Fails if a value of this extent is too large or too deep.
    #[inline]
    pub fn check_extent(&self, extent: Extent) -> Outcome<()> {
        if extent.stored_size() > self.limits.value_size {
            Err(self.exceeded(Limit::ValueSize))
        } else if u64::from(extent.depth) > self.limits.value_depth {
            Err(self.exceeded(Limit::ValueDepth))
        } else {
            Ok(())
        }
    }

    /// The fault for passing `limit`.
    #[cold]
    pub fn exceeded(&self, limit: Limit) -> Box<Cause> {
        let mut cause = Cause::new(FaultKind::Limit, self.limits.exceeded(limit));
        cause.limit = Some(limit);
        cause
    }
}

#[cold]
fn interrupted() -> Box<Cause> {
    let mut cause = Cause::new(FaultKind::Limit, "the host interrupted the step");
    cause.is_interrupt = true;
    cause
}
