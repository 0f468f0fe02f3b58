//! The passes over a routine that has been lowered.

mod hoist;
mod interchange;
mod invariant;
mod loops;
mod peel;
mod prune;
mod shift;
mod stride;
mod vectorise;

use crate::ir::{Routine, Stmt};
use crate::{Note, Options, Pass};

/// Runs every pass that `options` allow, and adds what became of each loop to its note.
pub(crate) fn optimise(mut routine: Routine, options: Options, notes: &mut [Note]) -> Routine {
    prune::prune(&mut routine);
    let has_hoisted = options.runs(Pass::Hoist) && hoist::hoist_checks(&mut routine.body);
    if has_hoisted
        || routine.body.walk().any(|stmt| matches!(stmt, Stmt::For(each) if each.note.is_some()))
    {
        if options.runs(Pass::Vectorise) && options.runs(Pass::Interchange) {
            interchange::interchange(&mut routine, notes);
        }
        routine = loops::rebuild(&routine, options, notes);
        prune::prune(&mut routine);
    }
    routine
}
