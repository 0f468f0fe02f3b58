//! The workloads in Rhai, with its default features.
//!
//! Each script defines `start()`, which gives the state, and its methods `step()` and `checksum()`.
//! A map's keys are strings in Rhai, so sparse state pays for converting its integers.

use std::rc::Rc;

use rhai::{AST, CallFnOptions, Dynamic, Engine, FuncArgs, Scope};

use crate::contender::Contender;

const RUN: &str = "fn run(steps) { for i in 0..steps { this.step(); } }";

#[derive(Clone)]
pub struct Script {
    engine: Rc<Engine>,
    functions: AST,
    state: Dynamic,
}

impl Script {
    pub fn new(source: &str) -> Self {
        let mut engine = Engine::new();
        // The defaults are lower in a debug build.
        engine.set_max_expr_depths(0, 0);
        let functions = engine.compile(format!("{source}{RUN}")).expect("the script compiles");
        let mut script = Self { engine: Rc::new(engine), functions, state: Dynamic::UNIT };
        script.state = script.call("start", ());
        script
    }

    fn call(&mut self, name: &str, arguments: impl FuncArgs) -> Dynamic {
        let options = CallFnOptions::new().bind_this_ptr(&mut self.state);
        self.engine
            .call_fn_with_options(options, &mut Scope::new(), &self.functions, name, arguments)
            .unwrap_or_else(|error| panic!("`{name}` failed: {error}"))
    }
}

impl Contender for Script {
    fn run(&mut self, steps: u64) {
        drop(self.call("run", (steps as i64,)));
    }

    fn checksum(&mut self) -> i64 {
        self.call("checksum", ()).cast()
    }
}
