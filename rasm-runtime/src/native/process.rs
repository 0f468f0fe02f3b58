//! State that all machines of a process share, and that survives a `fork`.
//!
//! A child has only the thread that forked. A lock that another thread held at that moment stays
//! locked for ever, so the first use in each process does not wait for it.

use std::process;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

/// A lock around something that a machine can do without.
pub(super) struct ProcessWide<T> {
    value: Mutex<T>,
    /// The latest process that has had the lock.
    process: AtomicU32,
}

impl<T> ProcessWide<T> {
    pub(super) const fn new(value: T) -> Self {
        Self { value: Mutex::new(value), process: AtomicU32::new(0) }
    }

    /// The same as [`lock`](Self::lock), but without a system call where nobody else has the lock.
    pub(super) fn lock_briefly(&self) -> Option<MutexGuard<'_, T>> {
        self.value.try_lock().ok().or_else(|| self.lock())
    }

    /// Gives `None` where the lock may be held by a thread that this process does not have.
    pub(super) fn lock(&self) -> Option<MutexGuard<'_, T>> {
        let process = process::id();
        let before =
            match self.process.compare_exchange(0, process, Ordering::SeqCst, Ordering::SeqCst) {
                Ok(_) => process,
                Err(before) => before,
            };
        if before == process {
            return Some(self.value.lock().unwrap_or_else(PoisonError::into_inner));
        }
        let guard = match self.value.try_lock() {
            Ok(guard) => guard,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => return None,
        };
        self.process.store(process, Ordering::SeqCst);
        Some(guard)
    }
}
