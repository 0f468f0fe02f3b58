//! Stands in for the JIT in a build without it.

use std::sync::Arc;
use std::time::Duration;

use rasm_plan::{Needs, Options};
use rasm_semantics::{Body, FunctionId, Program};

use super::{Frame, Writes};
use crate::Stats;
use crate::heap::Heap;
use crate::store::{Store, Tables};

/// There is no such code.
pub(crate) enum Compiled {}

impl Compiled {
    pub(super) fn needs(&self) -> &Needs {
        match *self {}
    }

    pub(super) fn take_steps(
        &self,
        _: &mut Tables,
        _: &mut Writes,
        _: &mut Heap,
        _: &mut Frame,
    ) -> Option<[i64; 1]> {
        match *self {}
    }

    pub(super) fn call(
        &self,
        _: FunctionId,
        _: usize,
        _: &[i64],
        _: &Tables,
        _: &mut Heap,
        _: &mut Frame,
    ) -> Option<()> {
        match *self {}
    }
}

#[derive(Clone, Default)]
pub(super) struct Compiler {}

impl Compiler {
    pub(super) fn cached(
        &mut self,
        _: &Arc<Program>,
        _: &Store,
        _: Options,
    ) -> Option<Arc<Compiled>> {
        None
    }

    pub(super) fn compile(
        &mut self,
        _: &Arc<Program>,
        _: &Store,
        _: Options,
        _: &mut Stats,
    ) -> Result<Arc<Compiled>, String> {
        Err("rasm was built without its feature `jit`".into())
    }

    pub(super) fn poll(
        &mut self,
        _: &Arc<Program>,
        _: &Store,
        _: Options,
        _: &mut Stats,
    ) -> Result<Option<Arc<Compiled>>, String> {
        Ok(None)
    }

    pub(super) fn is_busy(&self) -> bool {
        false
    }

    pub(super) fn has_failed(&self) -> bool {
        true
    }

    /// The host chose this, so there is nothing to explain.
    pub(super) fn explain_failure(&mut self, _: &str) {}

    pub(super) fn times(&self) -> (Duration, Duration) {
        Default::default()
    }
}

#[derive(Clone, Default)]
pub(super) struct Scratch {}

impl Scratch {
    pub(super) fn forget_links(&mut self) {}

    pub(super) fn compilations(&self) -> u64 {
        0
    }
}

pub(super) fn hot_code(
    _: &Tables,
    _: &mut Heap,
    _: &mut Frame,
    _: &Arc<Body>,
    _: usize,
) -> Option<(Arc<Compiled>, Vec<i64>)> {
    None
}
