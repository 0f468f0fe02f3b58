//! The paper, plainly: `raise` checks a tree and gives a [`Program`], the interpreter evaluates it to
//! an update multiset, and collapse turns that into an update set.

#![forbid(unsafe_code)]

mod background;
mod beta;
mod build;
mod collapse;
mod diff;
mod fault;
mod interpret;
mod meter;
mod program;
mod raise;
mod state;

pub use background::{Total, abridged, definition_node, definition_path, fill_template};
pub use beta::beta;
pub use diff::{Diff, Edit, NodeUpdate, diff};
pub use fault::{Cause, Culprit, FaultKind, Outcome};
pub use interpret::{
    Extern, Interpreter, Session, Supply, check_types, evaluate_static, node_location,
    panic_message,
};
pub use meter::Meter;
pub use program::*;
pub use raise::{RuleBody, is_background};
pub use state::{Action, Arguments, Change, Location, State, Update};
