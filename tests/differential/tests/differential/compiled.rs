//! Generated machines through `rasm!`. The build script writes them.

use rasm::{Builder, Error, Machine, Value};
use rasm_differential::{Census, Trial, builder};

type Make = fn(Builder) -> Result<Machine, Error>;

const MACHINES: &[(u64, Make)] = include!(concat!(env!("OUT_DIR"), "/compiled.rs"));

/// The macro wants this in scope, but the builder's own takes its place.
#[allow(dead_code, reason = "only some machines declare it")]
fn echo(value: &Value, _mood: i64) -> Value {
    value.clone()
}

#[test]
fn the_macro_agrees_with_the_interpreter() {
    let (mut census, mut failures) = (Census::default(), Vec::new());
    for &(seed, make) in MACHINES {
        match make(builder()) {
            Ok(machine) => {
                let compared = Trial::new(seed).compare(machine.clone(), machine, &mut census);
                failures.extend(compared.err().map(|failure| format!("machine {seed}: {failure}")));
            }
            Err(error) => assert!(error.fault().is_some(), "machine {seed}: {error}"),
        }
    }
    println!("{census}");
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(census.get("steps: by the macro's code") > 3 * census.get("machines"), "{census}");
}
