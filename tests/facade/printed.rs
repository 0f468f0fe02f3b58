//! The printed program of each state that a case reaches means what that program does.

use rasm::{Engine, Machine, Tree, Value};

use crate::case::check_all;

/// The first steps of a case have its rewrites.
const MOST_STEPS: u64 = 8;

/// What a step leads to outside `pgm`. Trees and nodes may be parts of `pgm`, and are left out.
fn after_a_step(machine: &mut Machine) -> String {
    let fault = machine.step().err().map(|fault| fault.kind());
    let plain = machine.entries().filter(|e| !matches!(e.value, Value::Tree(_) | Value::Node(_)));
    format!("{fault:?} {:?}", plain.map(|entry| entry.to_string()).collect::<Vec<_>>())
}

#[test]
fn a_machine_steps_alike_with_its_printed_program() {
    check_all(|case| {
        let Ok(mut machine) = Machine::from_file(&case.path) else { return Ok(()) };
        machine.set_engine(Engine::Interpret);
        for _ in 0..case.steps.min(MOST_STEPS) {
            let source = machine.pgm().to_source();
            let parsed = Tree::parse_program(&source).map_err(|error| error.to_string())?;
            if parsed == *machine.pgm() {
                _ = machine.step();
                continue;
            }
            let mut twin = machine.clone();
            twin.install_pgm(&parsed).map_err(|error| format!("{error}\n{source}"))?;
            let (expected, found) = (after_a_step(&mut machine), after_a_step(&mut twin));
            if found != expected {
                return Err(format!("{found}, not {expected}, with\n{source}"));
            }
        }
        Ok(())
    });
}

#[test]
fn any_value_can_be_spliced_and_printed() {
    let fixed = "enum Mode { Idle }  const leaf = 0\n";
    let values =
        r#"(Idle,), {|[-1], [-1]|}, 0..9, -1e308 * 10.0, symbol("a b"), fresh, drop(1 + x)"#;
    let text = format!(
        "{fixed} controlled seen  rule main = import fresh do
            @main := drop {{ let Idle = 7 in seen := (Idle, $([{values}, root(xi)]), $(Idle), $((1, {{2}}))) }}"
    );
    let mut machine = Machine::from_source(&text).unwrap();
    machine.step().unwrap();
    let mut again = Machine::from_source(&format!("{fixed}{}", machine.pgm().to_source())).unwrap();
    machine.step().unwrap();
    again.step().unwrap();
    let seen = again.eval("seen").unwrap();
    assert_eq!(seen, machine.eval("seen").unwrap());
    assert!(seen.to_string().contains(r#"-inf, symbol("a b"), #_1, apply<"#), "{seen}");
}
