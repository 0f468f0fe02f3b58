//! Ctrl-C.

use std::process;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use rasm::{Interrupter, Machine};

use crate::failure::INTERRUPTED;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static TARGET: Mutex<Option<Interrupter>> = Mutex::new(None);

/// While this lives, Ctrl-C takes back the step that a machine is in, and sets [`is_requested`].
pub struct Guard(());

impl Guard {
    pub fn new(machine: &Machine) -> Self {
        static HANDLER: Once = Once::new();
        // Without a handler Ctrl-C ends the process, which is the next best thing.
        HANDLER.call_once(|| _ = ctrlc::set_handler(handler()));
        REQUESTED.store(false, Ordering::Relaxed);
        *target() = Some(machine.interrupter());
        Self(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if let Some(interrupter) = target().take() {
            interrupter.withdraw();
        }
    }
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// A later Ctrl-C ends the process at once, unless it is a bounce of the key or a wrapper's echo.
fn handler() -> impl FnMut() {
    const BOUNCE: Duration = Duration::from_millis(500);
    let mut first = Instant::now();
    move || {
        if !REQUESTED.swap(true, Ordering::Relaxed) {
            first = Instant::now();
            target().iter().for_each(Interrupter::interrupt);
        } else if first.elapsed() > BOUNCE {
            process::exit(INTERRUPTED.into());
        }
    }
}

fn target() -> MutexGuard<'static, Option<Interrupter>> {
    TARGET.lock().unwrap_or_else(PoisonError::into_inner)
}
