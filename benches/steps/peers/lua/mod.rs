//! The workloads in LuaJIT, on tables: mlua offers the FFI only to `unsafe` code.
//!
//! Each script defines `new()`, `step(state)` and `checksum(state)`. It is loaded after
//! `noise.lua`, and may use the generator there.

use std::cell::LazyCell;

use mlua::{FromLuaMulti, Function, IntoLuaMulti, Lua, Table};

use crate::contender::Contender;

const NOISE: &str = include_str!("noise.lua");
const RUN: &str = "
    assert(jit.status(), 'the compiler is off')
    function run(state, steps) for _ = 1, steps do step(state) end end
";

pub struct Script {
    lua: Lua,
    state: Table,
}

/// All runs share one Lua, so that they find their traces compiled.
pub fn start(source: &'static str) -> impl Fn() -> Script {
    let lua = LazyCell::new(move || {
        let lua = Lua::new();
        lua.load(format!("{NOISE}{source}{RUN}")).exec().expect("the script loads");
        lua
    });
    move || {
        let state = call(&lua, "new", ());
        lua.gc_collect().expect("the last run's state is freed");
        Script { lua: Lua::clone(&lua), state }
    }
}

impl Contender for Script {
    fn run(&mut self, steps: u64) {
        call(&self.lua, "run", (&self.state, steps))
    }

    fn checksum(&mut self) -> i64 {
        call(&self.lua, "checksum", &self.state)
    }
}

fn call<T: FromLuaMulti>(lua: &Lua, name: &str, arguments: impl IntoLuaMulti) -> T {
    let result = lua.globals().get(name).and_then(|function: Function| function.call(arguments));
    result.unwrap_or_else(|error| panic!("`{name}` failed: {error}"))
}
