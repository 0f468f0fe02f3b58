//! The library under another name. `.ci/run` also builds these tests as a static binary, and with
//! serde_json's `arbitrary_precision`.

#![cfg(test)]

mod macros;

use machines::{Engine, Machine, Snapshot, Value};

#[test]
fn compiled_code_finds_the_functions_that_it_calls() {
    let mut machine = Machine::from_source(
        "controlled heat(i: 0..4096): Float = float(i)
         controlled old(0..4096): Float = 0.0
         controlled whole: Int = 0
         rule main =
             forall i in 1..4095 do heat(i) := (heat(i - 1) + heat(i + 1)) / 2.0 enddo
             forall i in 0..4096 do old(i) := heat(i) enddo
             whole := floor(heat(7) / 2.0) + ceil(heat(7) / 2.0)",
    )
    .unwrap();
    machine.set_engine(Engine::Jit);
    machine.run(3).unwrap();
    assert_eq!(machine.eval("(whole, old(9))").unwrap().to_string(), "(7, 9.0)");
    assert_eq!(machine.stats().jit_steps, 3);
}

#[test]
fn numbers_are_read_from_json() {
    let read = |json| serde_json::from_str::<Value>(json).map(|value| value.to_string());
    assert_eq!(read("[1.5, -2, 3e2, 0.1]").unwrap(), "[1.5, -2, 300.0, 0.1]");
    assert_eq!(read(r#"{"tuple": [0.25, 1]}"#).unwrap(), "(0.25, 1)");
    assert!(read("18446744073709551615").is_err());

    let machine = Machine::from_source("controlled x = [0.1, 2]  rule main = skip").unwrap();
    let snapshot = Snapshot::from_bytes(&machine.snapshot().to_bytes()).unwrap();
    assert_eq!(snapshot, machine.snapshot());
}
