//! Many steps, with nothing to do between them.

use std::time::{Duration, Instant};

use rasm::Machine;

use crate::progress::Progress;
use crate::{Failure, interrupt};

/// Takes `steps` steps, or with `None` goes on until one changes nothing.
///
/// A batch of steps is far faster than as many single ones. Each is sized to last a moment, after
/// which there is time for the progress bar and for Ctrl-C.
pub fn run(machine: &mut Machine, steps: Option<u64>) -> Result<(), Failure> {
    const MOMENT: Duration = Duration::from_millis(50);
    let (mut progress, mut done, mut size) = (Progress::new(steps), 0, 1_u64);
    while steps != Some(done) {
        if interrupt::is_requested() {
            return Err(Failure::Interrupted);
        }
        let start = Instant::now();
        match steps {
            Some(steps) => {
                size = size.min(steps - done);
                machine.run(size)?;
            }
            None if machine.run_until_stable(size)? => break,
            None => {}
        }
        done = done.saturating_add(size);
        progress.show(done);
        size = match start.elapsed() {
            short if short < MOMENT / 4 => size.saturating_mul(4),
            long if long > MOMENT * 2 => size.div_ceil(2),
            _ => size,
        };
    }
    Ok(())
}
