//! The engines of one machine.

use std::sync::Arc;

use rasm_semantics::{Program, Session, Update};

use crate::Engine;

/// What a step works with beside the state.
#[derive(Clone)]
pub(crate) struct Frame {
    pub(crate) program: Arc<Program>,
    pub(crate) session: Session,
    pub(crate) updates: Vec<Update>,
    pub(crate) threads: usize,
}

impl Frame {
    pub(crate) fn new(program: Arc<Program>, session: Session) -> Self {
        Self { program, session, updates: Vec::new(), threads: 0 }
    }
}

/// The native code that `rasm!` made for a machine's first program.
pub struct Precompiled {}

#[derive(Clone, Default)]
pub(crate) struct Engines {
    choice: Engine,
    /// The macro's code, and the program that it was made for.
    precompiled: Option<(&'static Precompiled, Arc<Program>)>,
}

impl Engines {
    pub(crate) fn choice(&self) -> Engine {
        self.choice
    }

    pub(crate) fn choose(&mut self, engine: Engine) {
        self.choice = engine;
    }

    /// Takes the macro's `code` for the program `first`, which may have been rewritten since.
    pub(crate) fn set_precompiled(
        &mut self,
        code: Option<&'static Precompiled>,
        first: &Arc<Program>,
    ) {
        self.precompiled = code.map(|code| (code, first.clone()));
    }

    pub(crate) fn program_changed(&mut self) {}
}
