//! Ending a step from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Machine;

/// Ends the step of one [`Machine`] from any thread. A clone of the machine is not affected.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut machine = rasm::Machine::from_source("controlled n = 0  rule main = n += 1")?;
/// let interrupter = machine.interrupter();
/// std::thread::spawn(move || interrupter.interrupt());
/// assert!(machine.run(u64::MAX).unwrap_err().is_interrupt());
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Ends the step or evaluation that is under way, or else the next, in a `limit` fault for which
    /// [`is_interrupt`](crate::Fault::is_interrupt) holds. That step leaves no trace, and the one
    /// after it runs as usual. An `extern` that is running is not cut short.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Takes back an interrupt that has not ended a step yet.
    pub fn withdraw(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

impl Machine {
    /// A handle by which another thread interrupts this machine.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.frame.session.meter.interrupt.clone())
    }
}
