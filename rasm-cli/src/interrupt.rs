//! Ctrl-C, and the signals SIGTERM and SIGHUP, which are treated alike.

use std::process;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use rasm::{Interrupter, Machine};

use crate::failure::INTERRUPTED;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static TARGET: Mutex<Option<Interrupter>> = Mutex::new(None);
static ENDS_ON_TERMINATION: AtomicBool = AtomicBool::new(false);

/// While this lives, Ctrl-C takes back the step that a machine is in, and sets [`is_requested`].
pub struct Guard(());

impl Guard {
    pub fn new(machine: &Machine) -> Self {
        static HANDLER: Once = Once::new();
        // Without a handler a signal ends the process, which is the next best thing.
        HANDLER.call_once(|| listen(handler()));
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

/// Lets SIGTERM and SIGHUP end the process at once, for a command that would go on after Ctrl-C.
pub fn end_on_termination() {
    ENDS_ON_TERMINATION.store(true, Ordering::Relaxed);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Signal {
    Interrupt,
    #[cfg(unix)]
    Termination,
}

/// A later Ctrl-C ends the process at once, unless it is a bounce of the key or a wrapper's echo.
fn handler() -> impl FnMut(Signal) {
    const BOUNCE: Duration = Duration::from_millis(500);
    let mut first = Instant::now();
    move |signal| {
        if signal != Signal::Interrupt && ENDS_ON_TERMINATION.load(Ordering::Relaxed) {
            process::exit(INTERRUPTED.into());
        } else if !REQUESTED.swap(true, Ordering::Relaxed) {
            first = Instant::now();
            target().iter().for_each(Interrupter::interrupt);
        } else if first.elapsed() > BOUNCE {
            process::exit(INTERRUPTED.into());
        }
    }
}

#[cfg(unix)]
fn listen(mut handle: impl FnMut(Signal) + Send + 'static) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` starts a command with SIGHUP ignored, and a handler would undo that.
    let hang_up = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let wanted = [SIGINT, SIGTERM].into_iter().chain(hang_up);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    _ = std::thread::Builder::new().spawn(move || {
        for number in signals.forever() {
            handle(if number == SIGINT { Signal::Interrupt } else { Signal::Termination });
        }
    });
}

#[cfg(not(unix))]
fn listen(mut handle: impl FnMut(Signal) + Send + 'static) {
    _ = ctrlc::set_handler(move || handle(Signal::Interrupt));
}

/// Only Linux tells this without `unsafe`. Elsewhere it is guessed from what else `nohup` does,
/// which is to take the output off the terminal.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    use std::io::IsTerminal;

    let from_status = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
    };
    from_status().unwrap_or_else(|| !std::io::stderr().is_terminal())
}

fn target() -> MutexGuard<'static, Option<Interrupter>> {
    TARGET.lock().unwrap_or_else(PoisonError::into_inner)
}
