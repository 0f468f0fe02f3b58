//! Every case, on every engine.

use rasm::{Engine, Machine};

use crate::case::check_all;

fn check_all_on(engine: Engine) {
    check_all(|case| match Machine::from_file(&case.path) {
        Ok(mut machine) => {
            machine.set_engine(engine);
            case.check(Ok(&mut machine))
        }
        Err(error) => case.check(Err(&error)),
    });
}

#[test]
fn the_interpreter_passes_every_case() {
    check_all_on(Engine::Interpret);
}

#[test]
fn the_jit_passes_every_case() {
    check_all_on(Engine::Jit);
}

#[test]
fn the_quick_tier_passes_every_case() {
    check_all_on(Engine::Quick);
}

#[test]
fn the_portable_back_end_passes_every_case() {
    check_all_on(Engine::Portable);
}

#[test]
fn the_default_engine_passes_every_case() {
    check_all_on(Engine::Auto);
}
