//! Small models, and running them.

use std::path::{Path, PathBuf};

use rasm_asmeta::{Failure, Refusal, Scenario, Translation, import_source};
use rasm_runtime::{Engine, Machine};
use rasm_syntax::Limits;

pub const ENGINES: [Engine; 2] = [Engine::Interpret, Engine::Jit];

pub fn in_models(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/asmeta/models").join(name)
}

/// A model whose signature is its second line, and whose definitions start in its third.
pub fn model(signature: &str, rest: &str) -> String {
    format!("asm m import StandardLibrary\nsignature: {signature}\ndefinitions: {rest}")
}

pub fn import(text: &str) -> Result<Translation, Refusal> {
    import_source(&in_models("m.asm"), text, &Limits::default())
}

#[track_caller]
pub fn machine(signature: &str, rest: &str) -> Machine {
    let source = import(&model(signature, rest)).unwrap().source;
    Machine::from_source(&source).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

/// Asserts on each engine that a rASM term prints as `expected` after so many steps.
#[track_caller]
pub fn assert_after(machine: &Machine, steps: u64, term: &str, expected: &str) {
    for engine in ENGINES {
        let mut machine = machine.clone();
        machine.set_engine(engine);
        machine.run(steps).unwrap();
        assert_eq!(machine.eval(term).unwrap().to_string(), expected, "{term} on {engine:?}");
    }
}

/// A scenario in the folder of the models, whose commands start in its second line.
pub fn scenario(model: &str, commands: &str) -> Result<Scenario, Refusal> {
    let text = format!("scenario s load {model}\n{commands}");
    Scenario::from_source(&in_models("s.avalla"), &text, &Limits::default())
}

pub fn run(scenario: &Scenario, engine: Engine) -> Result<Machine, Failure> {
    scenario.run(Machine::builder(), |machine| machine.set_engine(engine), 50)
}
