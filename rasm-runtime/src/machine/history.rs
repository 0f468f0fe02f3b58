//! The programs that a machine has had, and the way back to one.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, iter, mem};

use rasm_semantics::{Chunked, Program};
use rasm_syntax::Tree;

use super::Machine;
use super::install::Displaced;
use crate::{Error, ErrorKind};

/// A program that a machine has had. A clone stays good for [`Machine::roll_back`] after the
/// history has dropped it.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut machine = rasm::Machine::from_source("derived law = 1  rule main = @law := drop(2)")?;
/// let trusted = machine.first_revision().clone();
/// machine.step()?;
/// machine.roll_back(&trusted)?;
/// assert_eq!(machine.eval("law")?, 1.into());
/// # Ok::<(), rasm::Error>(())
/// ```
#[derive(Clone)]
pub struct Revision {
    pub(super) program: Arc<Program>,
    /// One for each function.
    stamps: Arc<Chunked<Stamp>>,
    step: u64,
}

impl Revision {
    /// The program.
    pub fn pgm(&self) -> &Tree {
        &self.program.pgm
    }

    /// How many steps the machine had taken when the program came into force. That includes the
    /// step that wrote it.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// The revision for `program`, whose first functions are those of this one.
    fn followed_by(&self, program: Arc<Program>, step: u64) -> Self {
        let mut stamps = self.stamps.clone();
        let len = program.functions.len();
        if len < stamps.len() {
            stamps = Arc::new(stamps.iter().take(len).copied().collect());
        }
        let fresh = Stamp::fresh();
        (stamps.len()..len).for_each(|_| Arc::make_mut(&mut stamps).push(fresh));
        Self { program, stamps, step }
    }
}

impl Machine {
    /// The most recent programs, oldest first. The last is the current one.
    pub fn history(&self) -> impl DoubleEndedIterator<Item = &Revision> {
        self.history.earlier.iter().chain([&self.history.current])
    }

    /// The program of the source, which is kept however many came after it.
    pub fn first_revision(&self) -> &Revision {
        &self.history.first
    }

    /// Sets how many programs [`history`](Self::history) keeps, the current one always among them.
    /// The default is 16. Old ones also go while together they are past the limit `pgm_size`.
    pub fn set_history_size(&mut self, programs: usize) {
        self.history.size = programs;
        self.history.trim();
    }

    /// Makes an earlier program the current one, and keeps the state and the step count.
    ///
    /// A function that `revision` lacks is lost with its state. One that was lost before starts
    /// afresh. The roll-back is a rewrite like any other: it is checked by
    /// [`set_rewritable`](Self::set_rewritable), the [hook](Self::on_rewrite) and the invariants,
    /// changes nothing if one refuses, and joins the history.
    pub fn roll_back(&mut self, revision: &Revision) -> Result<(), Error> {
        let pairs = self.history.stamps().iter().zip(revision.stamps.iter());
        let kept = pairs.take_while(|(now, then)| now == then).count();
        if kept == 0 {
            return Err(Error::new(ErrorKind::OtherMachine, "the revision is of another machine"));
        }
        if revision.pgm() != self.pgm() {
            self.switch_to(revision.program.clone(), kept, Displaced::Lost)
                .map_err(|cause| self.fault(*cause))?;
            self.history.current.stamps = revision.stamps.clone();
        }
        Ok(())
    }
}

/// Tells a function from any other that has had its identifier, in any machine of this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stamp(u64);

impl Stamp {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone)]
pub(super) struct History {
    first: Revision,
    earlier: VecDeque<Revision>,
    earlier_nodes: u64,
    current: Revision,
    size: usize,
}

const DEFAULT_SIZE: usize = 16;

impl History {
    pub(super) fn new(program: Arc<Program>) -> Self {
        let stamps = Arc::new(iter::repeat_n(Stamp::fresh(), program.functions.len()).collect());
        let first = Revision { program, stamps, step: 0 };
        Self {
            current: first.clone(),
            first,
            earlier: VecDeque::new(),
            earlier_nodes: 0,
            size: DEFAULT_SIZE,
        }
    }

    /// The stamps of the current functions.
    #[inline]
    pub(super) fn stamps(&self) -> &Chunked<Stamp> {
        &self.current.stamps
    }

    /// Takes the current functions after the first `kept` for new ones.
    pub(super) fn renew_stamps_from(&mut self, kept: usize) {
        let stamps = Arc::make_mut(&mut self.current.stamps);
        let fresh = Stamp::fresh();
        (kept..stamps.len()).for_each(|index| *stamps.make_mut(index) = fresh);
    }

    /// The program that the next [`record`](Self::record) drops, if the history is full.
    pub(super) fn next_to_go(&self) -> Option<&Arc<Program>> {
        let oldest = self.earlier.front().unwrap_or(&self.current);
        (self.earlier.len() + 1 >= self.size).then_some(&oldest.program)
    }

    pub(super) fn record(&mut self, program: Arc<Program>, step: u64) {
        let next = self.current.followed_by(program, step);
        self.earlier_nodes += self.current.pgm().extent().stored_size();
        self.earlier.push_back(mem::replace(&mut self.current, next));
        self.trim();
    }

    /// Forgets all but the first program, and makes `program` the current one.
    #[cfg(feature = "serde")]
    pub(super) fn restart(&mut self, program: Arc<Program>, step: u64) {
        (self.earlier, self.earlier_nodes) = Default::default();
        self.current = self.first.clone();
        if step > 0 || !Arc::ptr_eq(&program, &self.first.program) {
            self.record(program, step);
        }
    }

    /// Drops the oldest programs while those before the current one have more than `nodes`.
    pub(super) fn fit(&mut self, nodes: u64) {
        while self.earlier_nodes > nodes && self.earlier.len() > 1 {
            self.drop_oldest();
        }
    }

    fn drop_oldest(&mut self) {
        self.earlier_nodes -=
            self.earlier.pop_front().map_or(0, |old| old.pgm().extent().stored_size());
    }

    fn trim(&mut self) {
        while self.earlier.len() >= self.size.max(1) {
            self.drop_oldest();
        }
    }
}

impl fmt::Debug for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Revision").field("step", &self.step).finish_non_exhaustive()
    }
}
