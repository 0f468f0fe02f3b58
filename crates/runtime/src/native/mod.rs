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

#[derive(Clone, Default)]
pub(crate) struct Engines {
    choice: Engine,
}

impl Engines {
    pub(crate) fn choice(&self) -> Engine {
        self.choice
    }

    pub(crate) fn choose(&mut self, engine: Engine) {
        self.choice = engine;
    }

    pub(crate) fn program_changed(&mut self) {}
}
