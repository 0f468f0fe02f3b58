//! The choice of engine: the macro's code, cached code, a back end, or else none of these.

use std::sync::{Arc, Once};
use std::time::Duration;

use rasm_semantics::{Cause, FaultKind, Outcome, Program};

use super::code::Steps;
use super::compile::Compiler;
use super::policy::Policy;
use super::{Code, Frame, Prepared, Writes};
use crate::store::Store;
use crate::{Engine, Stats};

/// The engines of one machine.
#[derive(Default)]
pub(crate) struct Engines {
    /// The code for the current program, once the machine is set up for it.
    code: Option<Code>,
    /// How a single step reaches that code.
    entry: Entry,
    /// The program that has been looked for among the code that exists.
    program: Option<Arc<Program>>,
    choice: Engine,
    pub(crate) compiles_in_background: bool,
    /// The macro's code for the first program.
    precompiled: Option<&'static Prepared>,
    compiler: Compiler,
    policy: Policy,
    /// The best back end that has not failed this machine.
    back_end: BackEnd,
}

/// The shortest way into the code of the current program.
#[derive(Clone, Copy, Default)]
pub(crate) enum Entry {
    /// There is none, or it needs preparation before each call.
    #[default]
    Indirect,
    /// The macro's routine that takes steps.
    Precompiled(Steps),
    /// Through [`Engines::code`].
    Compiled,
}

/// What `Auto` compiles with.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum BackEnd {
    #[cfg_attr(feature = "jit", default)]
    Cranelift,
    #[cfg_attr(not(feature = "jit"), default)]
    Portable,
    None,
}

impl Engines {
    pub(crate) fn choice(&self) -> Engine {
        self.choice
    }

    pub(crate) fn choose(&mut self, engine: Engine) {
        self.choice = engine;
        self.program_changed();
    }

    /// Takes the macro's `code` for the first program, which may have been rewritten since.
    pub(crate) fn set_precompiled(&mut self, code: &'static Prepared) {
        self.precompiled = Some(code);
        self.program_changed();
    }

    pub(crate) fn program_changed(&mut self) {
        self.code = None;
        self.entry = Entry::Indirect;
        self.program = None;
    }

    /// Also forgets the code of earlier programs.
    pub(crate) fn forget_code(&mut self) {
        self.compiler = Compiler::default();
        self.back_end = BackEnd::default();
        self.program_changed();
    }

    pub(crate) fn compile_times(&self) -> (Duration, Duration) {
        self.compiler.times()
    }

    pub(crate) fn note_work(&mut self, work: u64) {
        self.policy.note_work(work);
    }

    #[inline]
    pub(crate) fn code(&self) -> Option<&Code> {
        self.code.as_ref()
    }

    #[inline]
    pub(crate) fn entry(&self) -> Entry {
        self.entry
    }

    /// The code, unless a step that is being committed has replaced its program.
    pub(crate) fn code_for(&self, program: &Arc<Program>) -> Option<&Code> {
        self.code
            .as_ref()
            .filter(|_| self.program.as_ref().is_some_and(|own| Arc::ptr_eq(own, program)))
    }

    /// Finds code for the current program, if it is to have any, and sets the machine up for it.
    #[inline]
    pub(crate) fn select(
        &mut self,
        store: &mut Store,
        writes: &mut Writes,
        frame: &mut Frame,
        steps: u64,
        stats: &mut Stats,
    ) -> Outcome<()> {
        if self.code.is_some() && store.is_prepared
            || matches!(self.choice, Engine::Interpret | Engine::Quick)
        {
            return Ok(());
        }
        frame.options.is_portable = self.is_portable();
        // A collection that does not fit may yet widen a layout, so that comes before the choice of code.
        if self.code.is_some() || self.is_due(frame, steps) {
            store.prepare(frame.limits().memory);
        }
        if std::mem::take(&mut store.has_new_layout) {
            self.program_changed();
        }
        if self.code.is_none() {
            let Some(code) = self.find(store, frame, steps, stats)? else { return Ok(()) };
            store.prepare(frame.limits().memory);
            if store.has_new_layout {
                return self.select(store, writes, frame, steps, stats);
            }
            let needs = code.needs();
            needs.indexes.iter().for_each(|&index| store.index_by(index));
            writes.adopt(needs, &mut store.tables);
            frame.adopt(code.clone(), &mut store.heap);

            self.code = Some(code);
        }
        let is_direct =
            |code: &&Code| !code.needs().has_calls && code.needs().is_within(frame.limits());
        self.entry = match self.code.as_ref().filter(is_direct) {
            None => Entry::Indirect,
            Some(Code::Precompiled(own)) => Entry::Precompiled(own.code.steps),
            Some(Code::Compiled(_)) => Entry::Compiled,
        };
        writes.prepare(&mut store.tables);
        frame.note_memory(store.tables.bytes(), store.heap.bytes(), writes.bytes());
        store.is_prepared = true;
        Ok(())
    }

    fn is_portable(&self) -> bool {
        match self.choice {
            Engine::Auto => self.back_end != BackEnd::Cranelift,
            choice => choice == Engine::Portable,
        }
    }

    /// Whether a back end is to compile the current program, if no code for it is at hand.
    fn is_due(&self, frame: &Frame, steps: u64) -> bool {
        let is_known = self.program.as_ref().is_some_and(|own| Arc::ptr_eq(own, &frame.program));
        match self.choice {
            Engine::Jit | Engine::Portable => !is_known || self.policy.may_be_forced(steps),
            _ => {
                self.compiler.is_busy() || self.back_end != BackEnd::None && self.policy.pays(steps)
            }
        }
    }

    fn find(
        &mut self,
        store: &Store,
        frame: &Frame,
        steps: u64,
        stats: &mut Stats,
    ) -> Outcome<Option<Code>> {
        let Frame { ref program, options, .. } = *frame;
        if self.program.replace(program.clone()).is_none() {
            self.policy.start(program, steps, options.is_portable);
            let is_first = |first: &Program| {
                first.pgm == program.pgm && first.statics.source == program.statics.source
            };
            match &self.precompiled {
                &Some(code)
                    if self.choice == Engine::Auto
                        && is_first(&code.program)
                        && store.has_schema(&code.schema) =>
                {
                    return Ok(Some(Code::Precompiled(code)));
                }
                _ if let Some(code) = self.compiler.cached(program, store, options) => {
                    return Ok(Some(Code::Compiled(code)));
                }
                _ => {}
            }
        }
        let is_forced = self.choice != Engine::Auto;
        if !self.is_due(frame, steps) {
            return Ok(None);
        }
        let compilations = self.compiler.compilations();
        let outcome = if self.compiles_in_background && !is_forced {
            self.compiler.poll(program, store, options, stats)
        } else {
            self.compiler.compile(program, store, options, stats).map(Some)
        };
        let needed_code = self.compiler.compilations() != compilations;
        if needed_code || matches!(outcome, Ok(Some(_))) {
            self.policy.note_compilation(steps, needed_code);
        }
        match outcome {
            Ok(code) => Ok(code.map(Code::Compiled)),
            Err(reason) if is_forced => Err(unavailable(self.choice, &reason)),
            Err(reason) => {
                explain_failure(&reason);
                self.back_end = if options.is_portable { BackEnd::None } else { BackEnd::Portable };
                Ok(None)
            }
        }
    }
}

/// A clone has the same code at hand, but has to set its own buffers up for it.
impl Clone for Engines {
    fn clone(&self) -> Self {
        let Self { choice, compiles_in_background, precompiled, policy, back_end, .. } = *self;
        let compiler = self.compiler.clone();
        Self {
            choice,
            compiles_in_background,
            precompiled,
            compiler,
            policy,
            back_end,
            ..Self::default()
        }
    }
}

#[cold]
fn unavailable(engine: Engine, reason: &str) -> Box<Cause> {
    let mut cause =
        Cause::new(FaultKind::Host, format!("the engine `{engine:?}` cannot run: {reason}"));
    cause.help = Some("the default engine, `Auto`, interprets where it cannot compile".into());
    cause
}

/// Says why a machine goes on without native code, once in a process.
#[cold]
fn explain_failure(reason: &str) {
    static SAID: Once = Once::new();
    SAID.call_once(|| {
        #[cfg(feature = "tracing")]
        if tracing::enabled!(target: "rasm", tracing::Level::WARN) {
            return tracing::warn!(target: "rasm", reason, "going on with the interpreter");
        }
        // With nowhere to say it, there is nothing more to do.
        _ = std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("rasm: going on with the interpreter: {reason}\n").as_bytes(),
        );
    });
}
