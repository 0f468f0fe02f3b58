//! Recursion that cannot overflow the stack.

/// The most that any stretch of code between two calls of [`deeper`] uses, in a debug build.
const RED_ZONE: usize = 192 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;

/// Runs `descend`, on a new stack segment if this one is nearly used up.
///
/// Every recursion whose depth the input decides goes through here.
#[inline]
pub fn deeper<T>(descend: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, descend)
}
