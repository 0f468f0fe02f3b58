//! The progress bar of a long run.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_secs(1);

/// Appears on a terminal once a run has lasted a while, and leaves nothing behind.
pub struct Progress {
    /// `None` if the bar is never to be shown.
    due: Option<Instant>,
    total: Option<u64>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(total: Option<u64>) -> Self {
        let due = io::stderr().is_terminal().then(|| Instant::now() + PATIENCE);
        Self { due, total, bar: None }
    }

    /// For a run whose own output is on the terminal.
    pub fn hidden() -> Self {
        Self { due: None, total: None, bar: None }
    }

    pub fn show(&mut self, steps: u64) {
        if let Some(bar) = &self.bar {
            bar.set_position(steps);
        } else if self.due.is_some_and(|due| Instant::now() >= due) {
            let template = match self.total {
                Some(_) => "{wide_bar:.cyan} {human_pos}/{human_len} steps, {eta} left",
                None => "{spinner:.cyan} {human_pos} steps in {elapsed}",
            };
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            let bar = ProgressBar::with_draw_target(self.total, ProgressDrawTarget::stderr());
            let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
            self.bar = Some(bar.with_position(steps).with_elapsed(PATIENCE));
        }
    }

    /// Takes the bar away while `write` uses the terminal.
    pub fn aside(&self, write: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}
