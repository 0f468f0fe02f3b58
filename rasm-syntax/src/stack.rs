//! Recursion that cannot overflow the stack.

use std::hint::black_box;

/// The most that any stretch of code between two calls of [`deeper`] uses, in a debug build.
const RED_ZONE: usize = 192 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;
/// The address space that a new stack has to leave free, for the heap and for a fault's report.
/// An allocator maps so large a block by itself, and gives it back when it is freed.
const HEADROOM: usize = 40 * 1024 * 1024;

/// Runs `descend`, on a new stack segment if this one is nearly used up.
///
/// Every recursion whose depth the input decides goes through here, or through [`try_deeper`].
#[inline]
pub fn deeper<T>(descend: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, descend)
}

/// Like [`deeper`], but gives `None` if the system has no room for another segment.
#[inline]
pub fn try_deeper<T>(descend: impl FnOnce() -> T) -> Option<T> {
    // With twice the red zone, it is mostly here that the stack grows, and not in a `deeper` below.
    with_stack(2 * RED_ZONE, SEGMENT, descend)
}

/// Runs `run` with at least `needed` bytes of stack, on a new stack of `size` bytes if this one
/// has fewer left. Gives `None` if the system has no room for that.
#[inline]
pub fn with_stack<T>(needed: usize, size: usize, run: impl FnOnce() -> T) -> Option<T> {
    if stacker::remaining_stack().is_some_and(|left| left >= needed) {
        Some(run())
    } else {
        has_room_for(size).then(|| stacker::grow(size, run))
    }
}

/// `stacker` panics if it is refused a stack, so the allocator is asked for as much first.
#[cold]
fn has_room_for(size: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(size.saturating_add(HEADROOM)).is_ok();
    black_box(&probe);
    is_granted
}
