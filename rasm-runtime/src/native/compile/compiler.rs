//! The compilations of one machine, on its own thread or in the background.

use std::sync::mpsc::{Receiver, TryRecvError};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{mem, process};

use rasm_plan::Options;
use rasm_plan::layout::Schema;
use rasm_semantics::Program;

use super::compiled::Effort;
use super::{Compiled, cache};
use crate::Stats;
use crate::native::background;
use crate::store::Store;

type Made = Result<(Arc<Compiled>, Effort), String>;

/// A compilation on another thread.
struct Pending {
    /// The lock is there because a machine is `Sync`, and a receiver is not.
    outcome: Mutex<Receiver<Made>>,
    /// The process that has that thread. The child of a `fork` would wait for it in vain.
    process: u32,
}

impl Pending {
    fn outcome(&mut self) -> Option<Made> {
        match self.outcome.get_mut().ok()?.try_recv() {
            Ok(made) => Some(made),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err("the compiler's thread panicked".into())),
        }
    }
}

#[derive(Default)]
pub(in crate::native) struct Compiler {
    /// The code of the latest program that had any.
    last: Option<Arc<Compiled>>,
    pending: Option<Pending>,
    /// How often a back end has had work to do.
    compilations: u64,
    planning: Duration,
    back_end: Duration,
}

impl Compiler {
    pub(in crate::native) fn cached(
        &mut self,
        program: &Arc<Program>,
        store: &Store,
        options: Options,
    ) -> Option<Arc<Compiled>> {
        let own = self.last.clone().filter(|last| last.is_for(program, store, options));
        let code = own.or_else(|| cache::find(program, store, options))?;
        Some(self.last.insert(code).clone())
    }

    pub(in crate::native) fn compile(
        &mut self,
        program: &Arc<Program>,
        store: &Store,
        options: Options,
        stats: &mut Stats,
    ) -> Result<Arc<Compiled>, String> {
        self.pending = None;
        self.accept(make(program, store.schema(), options, self.last.as_deref()), stats)
    }

    /// The code of `program` if the background has finished it. It is asked to, unless it is at work.
    pub(in crate::native) fn poll(
        &mut self,
        program: &Arc<Program>,
        store: &Store,
        options: Options,
        stats: &mut Stats,
    ) -> Result<Option<Arc<Compiled>>, String> {
        mem::forget(self.pending.take_if(|pending| pending.process != process::id()));
        if let Some(made) = self.pending.as_mut().and_then(Pending::outcome) {
            self.pending = None;
            // The machine may have gone on to another program, for which this is still of use.
            return Ok(
                Some(self.accept(made, stats)?).filter(|code| code.is_for(program, store, options))
            );
        }
        if self.pending.is_none() {
            let own = program.clone();
            let schema = store.schema();
            let last = self.last.clone();
            let Some(outcome) =
                background::run(move || make(&own, schema, options, last.as_deref()))
            else {
                return self.compile(program, store, options, stats).map(Some);
            };
            self.pending = Some(Pending { outcome: Mutex::new(outcome), process: process::id() });
        }
        Ok(None)
    }

    fn accept(&mut self, made: Made, stats: &mut Stats) -> Result<Arc<Compiled>, String> {
        let (code, Effort { units, planning, back_end }) = made?;
        self.planning += planning;
        self.back_end += back_end;
        self.compilations += u64::from(units > 0);
        if units > 0 && !code.is_portable() {
            stats.compilations += 1;
            #[cfg(feature = "tracing")]
            tracing::debug!(target: "rasm", units, ?planning, cranelift = ?back_end, "compilation");
        }
        Ok(self.last.insert(code).clone())
    }

    pub(in crate::native) fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    pub(in crate::native) fn compilations(&self) -> u64 {
        self.compilations
    }

    pub(in crate::native) fn times(&self) -> (Duration, Duration) {
        (self.planning, self.back_end)
    }
}

/// A clone does not wait for the original's thread.
impl Clone for Compiler {
    fn clone(&self) -> Self {
        Self { last: self.last.clone(), pending: None, ..*self }
    }
}

fn make(program: &Arc<Program>, schema: Schema, options: Options, last: Option<&Compiled>) -> Made {
    let (code, effort) = Compiled::of(program, schema, options, last)?;
    let code = Arc::new(code);
    cache::keep(&code);
    Ok((code, effort))
}
