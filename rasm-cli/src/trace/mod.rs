//! Traces: JSON Lines with a head, a line for each step that was tried, and an end.
//!
//! `docs/cli.md` gives the format. A change that an older reader would misread needs a new
//! [`VERSION`], and every earlier one stays readable.

mod compare;
mod read;
mod step;
mod write;

use std::collections::BTreeMap;

use rasm::Snapshot;
use serde::{Deserialize, Serialize};

use crate::Assignment;

pub use compare::{Difference, Rewrites, first_difference};
pub use read::{Origin, Trace};
pub use step::{Definition, Engine, Faulted, Rewrite, StateFunction, Step};
pub use write::Recorder;

const FORMAT: &str = "rasm-trace";
const VERSION: u64 = 1;

/// The first line.
#[derive(Serialize, Deserialize)]
struct Head {
    format: String,
    version: u64,
    /// The seed that the machine was made with. `None` if it was resumed.
    seed: Option<u64>,
    limits: BTreeMap<String, u64>,
    /// What `--set` set. The snapshot has it already.
    inputs: Vec<Assignment>,
    snapshot: Snapshot,
}

/// The last line, without which a trace has been cut short.
#[derive(Serialize, Deserialize)]
struct End {
    /// The machine's count of steps.
    end: u64,
}
