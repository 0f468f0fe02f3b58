//! Raised trees, which are compiled once they have been raised often.

use std::sync::Arc;

use hashbrown::HashMap;
use rasm_semantics::{Body, Program};

use super::Compiled;
use crate::native::Frame;

/// Interpreting a small tree so often costs about what compiling it does.
const HOT: u32 = 2000;
/// Past this many trees, counting starts afresh.
const MOST_TREES: usize = 1024;

#[derive(Clone, Default)]
pub(super) struct HotTrees {
    /// The program that their code was made for.
    program: Option<Arc<Program>>,
    /// By the address of the body, which stays unique while the entry holds on to it.
    trees: HashMap<usize, Counted>,
    pub(super) compilations: u64,
}

#[derive(Clone)]
struct Counted {
    _body: Arc<Body>,
    uses: u32,
    code: Option<Arc<Compiled>>,
}

/// Counts a use of `body`, and gives its code if it has become hot.
pub(in crate::native) fn hot_code(
    frame: &mut Frame,
    body: &Arc<Body>,
    parameters: usize,
) -> Option<Arc<Compiled>> {
    let (hot, program) = (&mut frame.jit.hot, &frame.program);
    if hot.trees.len() > MOST_TREES
        || !hot.program.as_ref().is_some_and(|own| Arc::ptr_eq(own, program))
    {
        hot.trees.clear();
        hot.program = Some(program.clone());
    }
    let new = || Counted { _body: body.clone(), uses: 0, code: None };
    let counted = hot.trees.entry(Arc::as_ptr(body).addr()).or_insert_with(new);
    counted.uses = counted.uses.saturating_add(1);
    if counted.uses == if frame.options.eager { 1 } else { HOT } {
        counted.code =
            Compiled::of_raised(program, frame.options, body, parameters).ok().map(Arc::new);
        hot.compilations += u64::from(counted.code.is_some());
    }
    counted.code.clone()
}
