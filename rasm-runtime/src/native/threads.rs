//! Help from other threads, which a step never has to wait for to begin.
//!
//! The stepping thread posts *offers* to a pool, and starts on the work itself. A helper that comes
//! to an offer while it is open joins in. When the stepping thread has run out of work it closes
//! the offer, and waits only for those that have joined. So it does not matter whether the pool is
//! busy with another machine, or has no threads at all, as after a `fork`.
//!
//! A rayon scope would not do. It waits for each job that it has posted, and a thread of the host's
//! own rayon pool would run the host's other jobs meanwhile, while it holds the host's locks.

#![expect(unsafe_code, reason = "the pool's jobs outlive the work that they may borrow")]

use std::any::Any;
use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{mem, process, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::process::ProcessWide;

type Work<'a> = &'a (dyn Fn() + Sync);

struct Offer {
    state: Mutex<State>,
    helper_left: Condvar,
}

struct State {
    /// `None` once the offer is closed. It is not truly static: see [`Pool::run_with_help`].
    work: Option<Work<'static>>,
    helpers: usize,
    panic: Option<Box<dyn Any + Send>>,
}

/// Closes an offer when it is dropped, and so also when its poster panics.
struct Closing<'a>(&'a Offer);

/// Threads of our own, which all machines share: the host may be using rayon's for something else.
#[derive(Clone)]
pub(super) struct Pool {
    threads: Arc<ThreadPool>,
    /// The process that has those threads.
    process: u32,
}

impl Pool {
    /// A pool of so many helpers, unless the system refuses them.
    pub(super) fn of(helpers: usize) -> Option<Self> {
        const MOST_POOLS: usize = 4;
        static POOLS: ProcessWide<Vec<Pool>> = ProcessWide::new(Vec::new());
        let mut pools = POOLS.lock()?;
        let process = process::id();
        // Dropping the pools of a parent process would take locks that its threads may have held.
        pools.extract_if(.., |pool| pool.process != process).for_each(mem::forget);
        if let Some(pool) = pools.iter().find(|pool| pool.threads.current_num_threads() == helpers)
        {
            return Some(pool.clone());
        }
        let builder = ThreadPoolBuilder::new().num_threads(helpers);
        let threads = builder.thread_name(|number| format!("rasm-{number}")).build().ok()?;
        let pool = Self { threads: Arc::new(threads), process };
        pools.insert(0, pool.clone());
        pools.truncate(MOST_POOLS);
        Some(pool)
    }

    /// Runs `own` on this thread, and `help` on each helper that is free before `own` returns.
    pub(super) fn run_with_help(&self, own: impl FnOnce(), help: Work<'_>) {
        // SAFETY: a helper takes the reference only from an open offer, and counts itself in under
        // the same lock. `Closing` removes it and waits for that count to be 0 before this
        // function returns or unwinds. So it is never used after its borrow has ended.
        let work = unsafe { mem::transmute::<Work<'_>, Work<'static>>(help) };
        let state = Mutex::new(State { work: Some(work), helpers: 0, panic: None });
        let offer = Arc::new(Offer { state, helper_left: Condvar::new() });
        let closing = Closing(&offer);
        for _ in 0..self.threads.current_num_threads() {
            let offer = offer.clone();
            self.threads.spawn(move || offer.join_in());
        }
        own();
        drop(closing);
        let panic = offer.state().panic.take();
        if let Some(payload) = panic {
            panic::resume_unwind(payload);
        }
    }
}

impl Offer {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn join_in(&self) {
        let mut state = self.state();
        let Some(work) = state.work else { return };
        state.helpers += 1;
        drop(state);
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        let mut state = self.state();
        state.panic = state.panic.take().or(outcome.err());
        state.helpers -= 1;
        self.helper_left.notify_one();
    }
}

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        let mut state = self.0.state();
        state.work = None;
        drop(self.0.helper_left.wait_while(state, |state| state.helpers > 0));
    }
}

/// How many threads the system runs at once.
pub(super) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get))
}
