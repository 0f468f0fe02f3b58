//! A running machine.

mod access;
mod arrays;
mod blame;
mod build;
mod callback;
mod commit;
#[cfg(feature = "serde")]
mod compare;
mod control;
mod domain;
pub mod generated;
mod handle;
mod history;
mod inspect;
mod install;
mod interrupt;
mod native_step;
mod prepared;
mod quick_step;
mod reload;
mod rewrite;
#[cfg(feature = "serde")]
mod snapshot;
mod step;

use std::fmt;
use std::sync::Arc;

use rasm_semantics::{Cause, Interpreter, Program};
use rasm_syntax::{Limits, Sources, Tree};

pub use access::Entry;
pub use arrays::Number;
pub use build::Builder;
pub use control::Rewrite;
pub use handle::Handle;
pub use history::Revision;
pub use inspect::{Action, Update};
pub use interrupt::Interrupter;
pub use prepared::PreparedTerm;
#[cfg(feature = "serde")]
pub use snapshot::Snapshot;

use crate::native::{Engines, Frame, Writes};
use crate::store::Store;
use crate::{Engine, Fault, Stats};

/// A reflective Abstract State Machine, with its state.
///
/// A step is all or nothing. A machine is `Send` and `Clone`.
///
/// ```
/// # use rasm_runtime as rasm;
/// let mut doubler = rasm::Machine::from_source(
///     "monitored input: Int = 0  controlled output: Int = 0  rule main = output := 2 * input",
/// )?;
/// doubler.set("input", &[], 21)?;
/// doubler.step()?;
/// assert_eq!(doubler.get("output", &[])?, 42.into());
/// # Ok::<(), rasm::Error>(())
/// ```
pub struct Machine {
    store: Store,
    /// The program, and whatever else a step works with beside the state.
    frame: Frame,
    engines: Engines,
    writes: Writes,
    journal: commit::Journal,
    control: control::Control,
    history: history::History,
    sources: Arc<Sources>,
    installed: install::Installed,
    link: generated::Link,
    steps: u64,
    /// Here `interpreted_steps` are those of the reference interpreter alone.
    stats: Stats,
}

impl Machine {
    /// The name after `machine`.
    pub fn name(&self) -> Option<&str> {
        self.program().statics.name.as_ref()?.as_str()
    }

    /// The program as it is now.
    pub fn pgm(&self) -> &Tree {
        &self.program().pgm
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Which engines took those steps, and how often the program changed.
    pub fn stats(&self) -> Stats {
        Stats {
            compilations: self.stats.compilations + self.frame.compilations(),
            interpreted_steps: self.stats.interpreted_steps
                + self.stats.quick_steps
                + self.stats.portable_steps,
            partly_interpreted_steps: self.frame.partly_interpreted_steps,
            ..self.stats
        }
    }

    /// The engine that was chosen.
    pub fn engine(&self) -> Engine {
        self.engines.choice()
    }

    /// Chooses the engine for the steps to come. The state stays where it is.
    pub fn set_engine(&mut self, engine: Engine) {
        self.engines.choose(engine);
    }

    /// Lets [`Engine::Auto`] compile on another thread, and use the quick tier meanwhile, so that no step
    /// waits for Cranelift. The results are the same. It is off by default.
    pub fn set_background_compilation(&mut self, is_on: bool) {
        self.engines.compiles_in_background = is_on;
        if is_on {
            crate::native::background::start();
        }
    }

    /// How the current program is compiled: how each function is stored and written, how each
    /// loop runs, and what is left to the interpreter. The text is for people, and may change.
    pub fn explain(&self) -> String {
        let place = |tree: &Tree| {
            self.sources.locate(tree.span()).map_or("rewritten code".into(), |at| at.to_string())
        };
        rasm_plan::explain(self.program(), &self.schema(), &place)
    }

    /// How each function is stored now.
    #[doc(hidden)]
    pub fn schema(&self) -> rasm_plan::layout::Schema {
        self.store.schema()
    }

    /// The current program in Cranelift's IR, or why there is none.
    #[cfg(feature = "jit")]
    #[doc(hidden)]
    pub fn cranelift_listing(&self) -> Result<String, String> {
        let schema = self.schema();
        crate::native::listing(
            &rasm_plan::Plan::fresh(self.program(), &schema, self.frame.options).units(),
        )
    }

    /// Switches passes of the optimiser off, and checks of it on.
    #[doc(hidden)]
    pub fn set_plan_options(&mut self, options: rasm_plan::Options) {
        self.frame.options = options;
        self.engines.forget_code();
    }

    /// The time spent so far in the plan, and in Cranelift.
    #[doc(hidden)]
    pub fn compile_times(&self) -> (std::time::Duration, std::time::Duration) {
        self.engines.compile_times()
    }

    /// Sets how many threads a large `forall` may use. The default, 0, is one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.frame.threads = threads;
        self.frame.reset();
        self.frame.be_eager_to_spread();
    }

    /// Restarts the generator that `choose` draws from. A new machine has the seed 0.
    pub fn set_seed(&mut self, seed: u64) {
        self.frame.session.supply.random = seed;
    }

    /// The bounds on this machine.
    pub fn limits(&self) -> Limits {
        self.frame.session.meter.limits
    }

    /// Sets the bounds for the steps to come.
    pub fn set_limits(&mut self, limits: Limits) {
        self.frame.session.meter.limits = limits;
        self.store.is_prepared = false;
        self.frame.reset();
    }

    /// The checked form of [`pgm`](Self::pgm).
    #[doc(hidden)]
    pub fn program(&self) -> &Arc<Program> {
        &self.frame.program
    }

    /// The names of the texts that the machine was made of.
    #[doc(hidden)]
    pub fn source_names(&self) -> impl Iterator<Item = &str> {
        self.sources.names()
    }

    /// The reserve and the random generator.
    #[doc(hidden)]
    pub fn supply(&self) -> rasm_semantics::Supply {
        self.frame.session.supply
    }

    /// An interpreter for the current state, with a fresh allowance of work.
    fn interpreter(&mut self) -> Interpreter<'_> {
        self.frame.session.meter.reset(self.store.bytes());
        Interpreter::new(&self.frame.program, &self.store, &mut self.frame.session)
    }

    /// A fault outside any step.
    fn fault(&self, cause: Cause) -> Fault {
        self.fault_in(cause, &self.sources)
    }

    /// The same, in text that the host gave.
    fn fault_in(&self, mut cause: Cause, sources: &Arc<Sources>) -> Fault {
        self.acknowledge(&mut cause);
        Fault::new(cause, None, sources)
    }

    /// Completes a fault that the host is about to see. Until then an interrupt stays pending,
    /// since the interpreter repeats a step that native code gave up.
    fn acknowledge(&self, cause: &mut Cause) {
        cause.program.get_or_insert_with(|| self.program().clone());
        if cause.is_interrupt {
            self.interrupter().withdraw();
        }
    }
}

/// A clone goes its own way, with its own [`Interrupter`]. It shares the `extern`s and the hook.
impl Clone for Machine {
    fn clone(&self) -> Self {
        let mut frame = self.frame.clone();
        frame.session.meter.interrupt = Arc::default();
        Self {
            store: self.store.clone(),
            frame,
            engines: self.engines.clone(),
            writes: Writes::default(),
            journal: self.journal.clone(),
            control: self.control.clone(),
            history: self.history.clone(),
            sources: self.sources.clone(),
            installed: self.installed.clone(),
            link: self.link,
            steps: self.steps,
            stats: self.stats,
        }
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut machine = f.debug_struct("Machine");
        machine.field("name", &self.name()).field("steps", &self.steps).finish_non_exhaustive()
    }
}
