//! Avalla.

use std::fs;
use std::path::Path;

use rasm_asmeta::{FailureKind, RefusalKind, Scenario};
use rasm_runtime::{Engine, Machine};
use rasm_syntax::Limits;

use crate::support::{ENGINES, in_models, run, scenario};

/// Runs the scenarios in `folder`, of which there are at least `count`.
fn assert_all_pass(folder: &Path, count: usize) {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "avalla")).collect();
    assert!(paths.len() >= count);
    for path in paths {
        let scenario = Scenario::from_file(&path, &Limits::default()).unwrap();
        for engine in ENGINES {
            let machine =
                scenario.run(Machine::builder(), |it| it.set_engine(engine), 1000).unwrap();
            assert_eq!(machine.stats().jit_steps > 0, engine == Engine::Jit, "{}", scenario.name());
        }
    }
}

#[test]
fn those_beside_the_models_pass() {
    assert_all_pass(&in_models(""), 10);
}

#[test]
fn those_of_the_examples_pass() {
    assert_all_pass(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"), 7);
}

#[test]
fn a_rust_file_without_a_machine_is_refused() {
    let refusal = scenario("../main.rs", "").err().unwrap();
    assert_eq!((refusal.kind(), refusal.position().unwrap().line), (RefusalKind::Name, 1));
}

#[test]
fn a_failure_names_its_command_and_the_values() {
    use FailureKind::*;
    for (model, commands, kind, line, words) in [
        ("depot.asm", "\ncheck level = 1 + 2;", Check, 3, "expected: 3\n  actual: 5"),
        (
            "depot.asm",
            "check level = 5 and OPEN = gate;",
            Check,
            2,
            "expected: OPEN\n  actual: SHUT",
        ),
        ("depot.asm", "check level < 2;", Check, 2, "left: 5\n   right: 2"),
        ("depot.asm", "check order > 0;", Check, 2, "left: undef"),
        ("depot.asm", "step", Fault, 2, "fault[undef]"),
        ("depot.asm", "set order := 99;", Refused, 2, "99"),
        (
            "depot.asm",
            "invariant full: level = 5;\nset order := 1; step step",
            Invariant,
            2,
            "after step 2",
        ),
        ("depot.asm", "set order := 0;\nstep until level = 9;", Unreached, 3, "after step 50"),
        ("depot.asm", "set order := 1; step\npick $t := spare; step", Pick, 3, "no binding"),
        ("dice.rasm", "pick $face := 7; step", Pick, 2, "no binding"),
        ("dice.rasm", "pick $face in main := 1; step", Pick, 2, "no `choose`"),
        (
            "dice.rasm",
            "check subtree(@score) = drop(1 + x);",
            Check,
            2,
            "expected: 1 + x\n  actual: face",
        ),
        ("dice.rasm", "check rule(pgm) = drop { roll };", Check, 2, "actual: rule<call<"),
        ("dice.rasm", "check totl = 0;", Refused, 2, "totl"),
        ("dice.rasm", "exec total := 1 total := 2;", Fault, 2, "fault[clash]"),
    ] {
        for engine in ENGINES {
            let failure = run(&scenario(model, commands).unwrap(), engine).expect_err(commands);
            assert_eq!(
                (failure.kind(), failure.position().unwrap().line),
                (kind, line),
                "{failure}"
            );
            assert!(failure.to_string().contains(words), "{failure}");
        }
    }
}

#[test]
fn a_malformed_scenario_is_refused_before_it_runs() {
    use RefusalKind::*;
    for (commands, kind, words) in [
        ("check level = 1", Syntax, "not followed by `;`"),
        ("set order = 1;", Syntax, "not followed by `:=`"),
        ("check ;", Syntax, "expected a term"),
        ("stpe", Syntax, "found `stpe`"),
        ("begin a step", Syntax, "no `end`"),
        ("end", Syntax, "found `end`"),
        ("begin a end begin a end", Name, "another block"),
        ("execblock a;", Name, "no block `a`"),
        ("execblock absent:a;", Io, "absent.avalla"),
        ("pick $x in r_ship := 1;", Name, "no `choose` in `r_ship` binds `$x`"),
        ("check levle = 1;", Name, "did you mean `level`"),
        ("check level;", Type, "Boolean"),
    ] {
        let refusal = scenario("depot.asm", commands).err().expect(commands);
        assert_eq!((refusal.kind(), refusal.position().unwrap().line), (kind, 2), "{refusal}");
        assert!(refusal.message().contains(words), "{refusal}");
    }
}

#[test]
fn a_pick_leaves_the_program_as_it_was() {
    let pgm = |commands| {
        run(&scenario("dice.rasm", commands).unwrap(), ENGINES[0]).unwrap().pgm().clone()
    };
    assert_eq!(pgm("pick $face := 1; step"), pgm(""));
}

#[test]
fn the_last_state_keeps_the_invariants_that_read_inputs() {
    let outcome = |commands| run(&scenario("inv2.asm", commands).unwrap(), Engine::Interpret);
    outcome("set m := 2; step").unwrap();
    outcome("check n = 0;").unwrap();
    let failure = outcome("set m := 2; step step").unwrap_err();
    assert_eq!(failure.kind(), FailureKind::Invariant);
    assert!(failure.to_string().contains("`inv_small` fails after step 2"), "{failure}");
}

#[test]
fn new_elements_have_the_names_that_asmeta_gives_them() {
    let commands =
        "step step set seat(ticket!2) := 3; check seat(Ticket!1) = 12 and seat(Ticket!2) = 3;";
    run(&scenario("extendedElementName.asm", commands).unwrap(), Engine::Interpret).unwrap();
    assert_eq!(
        scenario("extendedElementName.asm", "check isDef(Seat!1);").err().unwrap().kind(),
        RefusalKind::Name
    );
}

#[test]
fn a_block_of_another_scenario_may_be_named_with_a_point() {
    let commands = "execblock twoSteps.both; begin own step end execblock s.own; check n = 4;";
    let commands = format!("set m := 9; {commands}");
    run(&scenario("inv2.asm", &commands).unwrap(), Engine::Interpret).unwrap();
}
