//! The memory of the values that an evaluation holds on to.
//!
//! A term has no effects, so once it has its value, all else that it built is gone. That value may
//! share parts with older ones, but no more of it is new than the work for it could build.

use rasm_syntax::Value;

use super::Interpreter;
use crate::{Change, Outcome, Update};

/// An update, with what collapsing and applying it take.
pub(super) const UPDATE_BYTES: u64 = (size_of::<Update>() + size_of::<Change>() + 32) as u64;

impl Interpreter<'_> {
    /// Runs `run`, and then takes what it [kept](Self::keep) to be gone.
    #[inline]
    pub(super) fn scoped<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.kept_bytes;
        let result = run(self);
        self.session.meter.release(self.kept_bytes - before);
        self.kept_bytes = before;
        result
    }

    /// Counts memory until the end of the term, rule or binding that is under way.
    #[inline]
    pub(crate) fn keep(&mut self, bytes: u64) -> Outcome<()> {
        if bytes == 0 {
            return Ok(());
        }
        self.kept_bytes = self.kept_bytes.saturating_add(bytes);
        self.session.meter.hold(bytes)
    }

    /// How much of values of this many `bytes` can have been built since there was `work_left`.
    #[inline]
    pub(crate) fn newly_built(&self, bytes: u64, work_left: u64) -> u64 {
        if bytes == 0 {
            return 0;
        }
        bytes.min(self.session.meter.most_built_since(work_left))
    }
}

#[inline]
pub(crate) fn bytes_of<'v>(values: impl IntoIterator<Item = &'v Value>) -> u64 {
    values.into_iter().map(Value::bytes).fold(0, u64::saturating_add)
}
