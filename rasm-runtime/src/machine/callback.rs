//! Calls of the host's closures, which may step other machines and so come back to themselves.

use std::cell::Cell;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

/// How deeply the host's closures may nest on one thread.
const DEEPEST: usize = 200;
/// A call that lasts this long while another waits for it is taken to be waiting for that other.
const LONGEST_AWAITED_CALL: Duration = Duration::from_secs(5);

/// Why a closure was not called.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("it is `FnMut`, and this thread is in a call of it already; supply it with `{0}`")]
    Reentered(&'static str),
    #[error(
        "it is `FnMut`, and another thread has been in a call of it for {seconds} seconds; supply it with `{0}`",
        seconds = LONGEST_AWAITED_CALL.as_secs()
    )]
    Busy(&'static str),
    #[error("the host's functions have stepped machines within each other {DEEPEST} deep")]
    TooDeep,
}

/// Runs a call of the host, unless too many are under way on this thread.
pub(super) fn nested<T>(call: impl FnOnce() -> T) -> Result<T, Refusal> {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

    struct Leaving;

    impl Drop for Leaving {
        fn drop(&mut self) {
            DEPTH.set(DEPTH.get() - 1);
        }
    }

    DEPTH.set(DEPTH.get() + 1);
    let _leaving = Leaving;
    match DEPTH.get() {
        1 => Ok(call()),
        ..=DEEPEST => rasm_syntax::try_deeper(call).ok_or(Refusal::TooDeep),
        _ => Err(Refusal::TooDeep),
    }
}

/// An `FnMut` that clones of a machine share. Unlike a mutex, it refuses a call that would deadlock.
pub(super) struct Exclusive<F> {
    /// The method by which the host would supply an `Fn` instead.
    alternative: &'static str,
    turn: Mutex<Turn>,
    returned: Condvar,
    /// Only the thread whose turn it is locks this, so nobody waits for it.
    closure: Mutex<F>,
}

#[derive(Default)]
struct Turn {
    caller: Option<ThreadId>,
    /// When another thread began to wait for the present call.
    awaited_since: Option<Instant>,
    waiting: usize,
}

/// Ends a turn when it is dropped, and so also when the closure panics.
struct Returning<'a, F>(&'a Exclusive<F>);

impl<F> Exclusive<F> {
    pub(super) fn new(closure: F, alternative: &'static str) -> Self {
        let closure = Mutex::new(closure);
        Self { alternative, turn: Mutex::default(), returned: Condvar::new(), closure }
    }

    /// Gives the closure to `call`, once no other thread has it.
    pub(super) fn with<T>(&self, call: impl FnOnce(&mut F) -> T) -> Result<T, Refusal> {
        let _returning = self.take_turn()?;
        Ok(call(&mut self.closure.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    fn take_turn(&self) -> Result<Returning<'_, F>, Refusal> {
        thread_local!(static THREAD: ThreadId = thread::current().id());
        let this_thread = THREAD.with(|id| *id);
        let mut turn = self.turn();
        while let Some(caller) = turn.caller {
            if caller == this_thread {
                return Err(Refusal::Reentered(self.alternative));
            }
            let waited = turn.awaited_since.get_or_insert_with(Instant::now).elapsed();
            let left = LONGEST_AWAITED_CALL.checked_sub(waited);
            let left = left.ok_or(Refusal::Busy(self.alternative))?;
            turn.waiting += 1;
            turn = self.returned.wait_timeout(turn, left).unwrap_or_else(PoisonError::into_inner).0;
            turn.waiting -= 1;
        }
        turn.caller = Some(this_thread);
        Ok(Returning(self))
    }

    fn turn(&self) -> MutexGuard<'_, Turn> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<F> Drop for Returning<'_, F> {
    fn drop(&mut self) {
        let mut turn = self.0.turn();
        turn.caller = None;
        turn.awaited_since = None;
        // Waking is a system call even where nobody waits.
        if turn.waiting > 0 {
            self.0.returned.notify_one();
        }
    }
}
