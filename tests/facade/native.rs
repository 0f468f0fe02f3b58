//! Which engine takes the steps, and that it makes no difference.

use std::thread;
use std::time::Duration;

use rasm::{Engine, FaultKind, Machine, rasm};

use crate::support::{assert_fault, fingerprint, machine, shown};

fn on(engine: Engine, source: &str) -> Machine {
    let mut machine = machine(source);
    machine.set_engine(engine);
    machine
}

rasm! {
    machine Doubler
    controlled n: Int = 0
    derived gain: Int = 1
    rule main =
        n += gain
        if n = 9 then @gain := drop(gain_before + gain_before) endif
    const gain_before: Int = 1
}

#[test]
fn the_macros_code_runs_until_a_rewrite_and_cranelifts_after_it() {
    let mut doubler = Doubler::new().unwrap();
    doubler.run(30).unwrap();
    let stats = doubler.stats();
    assert_eq!(doubler.state().n(), 10 + 2 * 20);
    assert_eq!(
        (stats.aot_steps, stats.rewrites, stats.jit_steps, stats.interpreted_steps),
        (10, 1, 20, 0)
    );
}

#[test]
fn a_program_that_changes_its_shape_in_every_step_is_soon_left_to_the_interpreter() {
    let source = "controlled n: Int = 0  derived law: Int = 1
        rule main = n += law  @law := drop($(subtree(@law)) + n mod 2)";
    let mut grower = machine(source);
    grower.run(200).unwrap();
    assert!((1..=4).contains(&grower.stats().compilations), "{}", grower.stats());
}

#[test]
fn a_tree_that_is_raised_again_and_again_is_compiled() {
    let source = "controlled formula: Tree = drop(3 * i + 1)  controlled total: Int = 0  controlled hits(0..7): Int = 0
        rule main =
            total += sum(raise(formula) for i in 0..5000)
            forall i in 0..5000 do raise(drop { hits(i mod 7) += 1 }) enddo";
    let [mut compiled, mut reference] =
        [Engine::Jit, Engine::Interpret].map(|engine| on(engine, source));
    compiled.run(2).unwrap();
    reference.run(2).unwrap();
    assert_eq!(fingerprint(&compiled), fingerprint(&reference));
    assert_eq!(compiled.stats().compilations, 3, "the program and two trees");
}

#[test]
fn in_the_background_the_interpreter_steps_on_until_the_code_is_there() {
    let mut counter = machine("controlled waited: Int = 0  rule main = waited += 3");
    counter.set_background_compilation(true);
    counter.step().unwrap();
    assert_eq!(counter.stats().interpreted_steps, 1);
    while counter.stats().jit_steps == 0 {
        thread::sleep(Duration::from_millis(1));
        counter.step().unwrap();
    }
    assert_eq!(shown(&mut counter, "waited"), (3 * counter.steps()).to_string());
}

#[test]
fn threads_keep_the_rounding_and_the_first_fault() {
    let source =
        "monitored bad: Int = -1  controlled total: Float = 0.0  controlled a(0..400): Int = 0
        rule main = forall i in 0..400 do
            total += sum(1.0 / float(i + j + 1) for j in 0..2000)
            a(i) := if i >= bad and bad >= 0 then 9223372036854775807 + i else i endif
        enddo";
    let outcome = |engine, threads| {
        let mut machine = on(engine, source);
        machine.set_threads(threads);
        machine.step().unwrap();
        machine.set("bad", &[], 300).unwrap();
        let fault = assert_fault(machine.step(), FaultKind::Overflow, "+ 300");
        (fingerprint(&machine), fault.to_string())
    };
    assert_eq!(outcome(Engine::Jit, 4), outcome(Engine::Interpret, 1));
}

#[test]
fn deep_recursion_stays_native() {
    let source = "controlled n: Int = 0  derived down(k: Int): Int = if k = 0 then 0 else 1 + down(k - 1) endif
        rule main = n := down(150000)";
    let small_stack = thread::Builder::new().stack_size(1 << 20);
    let run = move || {
        let mut machine = on(Engine::Jit, source);
        machine.step().unwrap();
        (shown(&mut machine, "n"), machine.stats().jit_steps)
    };
    assert_eq!(small_stack.spawn(run).unwrap().join().unwrap(), ("150000".into(), 1));
}
