//! What a user might take instead of rASM.

mod datalog;
mod lua;
mod rhai;
mod tuned;

use rasm_benches::Workload;

use crate::contest::{Contest, clones_of};

/// Enters every peer that has the workload.
pub fn enter(contest: &mut Contest, workload: Workload) {
    // With only a name, LuaJIT is the only peer.
    macro_rules! enter {
        ($name:literal) => {
            contest.enter("luajit", lua::start(include_str!(concat!("lua/", $name, ".lua"))))
        };
        ($name:literal, $tuned:expr) => {{
            contest.enter("tuned", $tuned);
            enter!($name);
            let script = include_str!(concat!("rhai/", $name, ".rhai"));
            contest.enter_slow("rhai", clones_of(|| rhai::Script::new(script)));
        }};
    }
    match workload.name {
        "controller" => enter!("controller", tuned::Controller::new),
        "life" => enter!("life", tuned::Life::new),
        "heat" => enter!("heat", tuned::Heat::new),
        "histogram" => enter!("histogram", tuned::Histogram::new),
        "paths" => enter!("paths", clones_of(tuned::Paths::new)),
        "closure" => {
            contest.enter("ascent", datalog::Closure::new);
            enter!("closure", tuned::Closure::new);
        }
        "commit" => enter!("commit"),
        "limiter" => enter!("limiter"),
        "queues" => enter!("queues"),
        "search_tree" => enter!("search_tree"),
        "sorting" => enter!("sorting"),
        "statechart" => enter!("statechart"),
        _ => {}
    }
}
