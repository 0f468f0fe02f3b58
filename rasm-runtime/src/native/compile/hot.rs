//! Raised trees, which are compiled once they have been raised often.

use std::sync::{Arc, Weak};

use hashbrown::HashMap;
use rasm_semantics::{Body, Program};

use super::Compiled;
use crate::heap::Heap;
use crate::native::Frame;
use crate::store::Tables;

/// A tree that has been raised so often is expected to stay in use.
const HOT: u32 = 2000;
/// Past this many trees, counting starts afresh.
const MOST_TREES: usize = 1024;

#[derive(Clone, Default)]
pub(in crate::native) struct HotTrees {
    /// The program that their code was made for.
    program: Option<Arc<Program>>,
    /// By the address of the body, which stays unique while the entry has a weak reference.
    trees: HashMap<usize, Counted>,
    /// The address of the tree that was raised last, and how many more uses leave it cold. These
    /// have been added to its count already, and are taken off again when another tree comes.
    last: (usize, u32),
    pub(in crate::native) compilations: u64,
}

#[derive(Clone)]
struct Counted {
    _body: Weak<Body>,
    uses: u32,
    code: Option<Arc<Compiled>>,
    /// The words of its constants, once the heap has them.
    constants: Option<Vec<i64>>,
}

impl HotTrees {
    /// The heap is about to let go of the constants, and the layouts may have changed.
    pub(in crate::native) fn forget_constants(&mut self) {
        self.trees.values_mut().for_each(|counted| counted.constants = None);
    }
}

/// Counts a use of `body`, and gives its code with its constants if it has become hot.
#[inline]
pub(in crate::native) fn hot_code(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    body: &Arc<Body>,
    parameters: usize,
) -> Option<(Arc<Compiled>, Vec<i64>)> {
    // A loop mostly raises the same tree again.
    if let (address, cold_uses @ 1..) = &mut frame.hot.last
        && *address == Arc::as_ptr(body).addr()
    {
        *cold_uses -= 1;
        return None;
    }
    count_use(tables, heap, frame, body, parameters)
}

#[inline(never)]
fn count_use(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    body: &Arc<Body>,
    parameters: usize,
) -> Option<(Arc<Compiled>, Vec<i64>)> {
    let Frame { hot, program, options, session, .. } = frame;
    let (last, unused) = std::mem::take(&mut hot.last);
    if unused > 0
        && let Some(counted) = hot.trees.get_mut(&last)
    {
        counted.uses -= unused;
    }
    if hot.trees.len() > MOST_TREES
        || !hot.program.as_ref().is_some_and(|own| Arc::ptr_eq(own, program))
    {
        hot.trees.clear();
        hot.program = Some(program.clone());
        heap.forget_added_constants();
    }
    let new = || Counted { _body: Arc::downgrade(body), uses: 0, code: None, constants: None };
    let counted = hot.trees.entry(Arc::as_ptr(body).addr()).or_insert_with(new);
    if counted.constants.is_none()
        && counted.code.take_if(|code| !tables.has_schema(&code.schema)).is_some()
    {
        counted.uses = 0;
    }
    counted.uses = counted.uses.saturating_add(1);
    if counted.uses == if options.eager { 1 } else { HOT } {
        let schema = tables.schema(heap.numbering.clone());
        counted.code =
            Compiled::of_raised(program, schema, *options, body, parameters).ok().map(Arc::new);
        hot.compilations += u64::from(counted.code.is_some() && !options.is_portable);
    }
    if counted.code.is_none() && counted.uses < HOT && !options.eager {
        hot.last = (Arc::as_ptr(body).addr(), HOT - 1 - counted.uses);
        counted.uses = HOT - 1;
    }
    let code = counted.code.clone().filter(|code| code.needs().is_within(&session.meter.limits))?;
    let constants = counted
        .constants
        .get_or_insert_with(|| heap.constants(&code.needs().constants, true))
        .clone();
    Some((code, constants))
}
