//! The code of recent programs, shared by all machines of the process.
//!
//! A machine holds its own code too, so evicting that frees it only once no machine can run it.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use rasm_plan::Options;
use rasm_semantics::Program;
use rasm_syntax::Tree;

use super::Compiled;
use crate::native::process::ProcessWide;
use crate::store::Store;

const MOST_PROGRAMS: usize = 256;
/// The most nodes of all their `pgm`s together, which their code is in proportion to.
const MOST_NODES: u64 = 1 << 20;

/// The declarations of the first program, the present `pgm`, and the options.
type Key = (Tree, Tree, Options);

#[derive(Default)]
struct Cache {
    /// Each with the time of its last use.
    programs: IndexMap<Key, (Arc<Compiled>, u64), RandomState>,
    nodes: u64,
    time: u64,
}

static CACHE: ProcessWide<Option<Cache>> = ProcessWide::new(None);

fn key(program: &Program, options: Options) -> Key {
    (program.statics.source.clone(), program.pgm.clone(), options)
}

pub(super) fn find(program: &Program, store: &Store, options: Options) -> Option<Arc<Compiled>> {
    let mut cache = CACHE.lock_briefly()?;
    let Cache { programs, time, .. } = cache.as_mut()?;
    let (code, used) = programs.get_mut(&key(program, options))?;
    *time += 1;
    *used = *time;
    code.is_for(program, store, options).then(|| code.clone())
}

pub(super) fn keep(code: &Arc<Compiled>) {
    // Declared first, so that it is freed after the lock is.
    let mut evicted = Vec::new();
    let Some(mut cache) = CACHE.lock() else { return };
    let Cache { programs, nodes, time } = cache.get_or_insert_default();
    *time += 1;
    match programs.insert(key(&code.program, code.options), (code.clone(), *time)) {
        Some((replaced, _)) => evicted.push(replaced),
        None => *nodes += code.program.pgm.extent().stored_size(),
    }
    while programs.len() > MOST_PROGRAMS || *nodes > MOST_NODES && programs.len() > 1 {
        let oldest = programs
            .values()
            .enumerate()
            .min_by_key(|(_, (_, used))| *used)
            .map(|(position, _)| position);
        let Some(((_, pgm, _), (code, _))) =
            oldest.and_then(|oldest| programs.swap_remove_index(oldest))
        else {
            break;
        };
        *nodes -= pgm.extent().stored_size();
        evicted.push(code);
    }
}
