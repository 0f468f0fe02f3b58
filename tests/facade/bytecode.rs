//! The quick tier and the portable back end: when they run, and what they leave to the interpreter.

use rasm::{Engine, FaultKind, Machine};

use crate::support::{assert_fault, machine, shown};

fn on(engine: Engine, source: &str) -> Machine {
    let mut machine = machine(source);
    machine.set_engine(engine);
    machine
}

#[test]
fn steps_of_bytecode_count_as_interpreted_and_compile_nothing() {
    for (engine, expected) in [(Engine::Quick, (10, 0)), (Engine::Portable, (0, 10))] {
        let mut counter = on(engine, "controlled n: Int = 0  rule main = n += 3");
        counter.run(10).unwrap();
        let stats = counter.stats();
        assert_eq!((stats.quick_steps, stats.portable_steps), expected);
        assert_eq!((stats.interpreted_steps, stats.jit_steps, stats.compilations), (10, 0, 0));
        assert_eq!(shown(&mut counter, "n"), "30");
    }
}

#[test]
fn young_programs_run_on_the_quick_tier_and_one_that_lasts_is_compiled() {
    let mut machine = machine(
        "controlled t: Int = 0
         controlled y: Int = 0
         derived law(x: Int): Int = x
         rule main =
             t += 1
             y := law(t)
             if t < 50 then @law := drop($(subtree(@law)) + 1) endif",
    );
    machine.run(50).unwrap();
    assert!(machine.stats().quick_steps >= 45, "{}", machine.stats());
    machine.run(20_000).unwrap();
    let stats = machine.stats();
    let compiled = if cfg!(feature = "jit") { stats.jit_steps } else { stats.portable_steps };
    assert!(compiled > 10_000, "{stats}");
    assert_eq!(stats.interpreted_steps, stats.quick_steps + stats.portable_steps);
    assert_eq!(shown(&mut machine, "y"), "20099");
}

#[test]
fn updates_of_a_scalar_that_meet_collapse_as_in_the_interpreter() {
    for (rules, expected, is_quick) in [
        ("n := 4  n := 4", "4", true),
        ("n += 5  n -= 2  n += 1", "5", true),
        ("forall i in 0..5 do n <<= max(i) enddo", "4", true),
        ("n := 3  n += 2", "3", false),
        ("n += 9223372036854775807  n -= 9223372036854775807", "1", false),
        ("n += 1  raise(#n) += 1", "3", false),
    ] {
        let mut machine = on(Engine::Quick, &format!("controlled n: Int = 1  rule main = {rules}"));
        machine.step().unwrap();
        assert_eq!(shown(&mut machine, "n"), expected, "{rules}");
        assert_eq!(machine.stats().quick_steps == 1, is_quick, "{rules}");
    }
}

#[test]
fn a_wide_tuple_is_read_whole() {
    let source = "controlled p: (Int, Int, Int) = (1, 2, 3)  rule main = p := (p.2, p.0, p.1 + 1)";
    let mut machine = on(Engine::Quick, source);
    machine.run(2).unwrap();
    assert_eq!(shown(&mut machine, "p"), "(3, 3, 2)");
}

#[test]
fn a_refused_rewrite_takes_back_the_scalars_of_its_step() {
    for engine in [Engine::Quick, Engine::Portable] {
        let source = "controlled n: Int = 0  derived law = 0  rule main = n += 1  @law := drop($n)";
        let mut machine = on(engine, source);
        machine
            .on_rewrite(|rewrite| if rewrite.step() < Some(4) { Ok(()) } else { Err("no".into()) });
        assert_fault(machine.run(9), FaultKind::Rewrite, "vetoed");
        assert_eq!(shown(&mut machine, "(n, law)"), "(3, 2)");
    }
}

#[test]
fn deep_recursion_stays_in_bytecode() {
    for engine in [Engine::Quick, Engine::Portable] {
        let mut machine = on(
            engine,
            "controlled total: Int = 0
             derived below(n: Int): Int = if n = 0 then 0 else 1 + below(n - 1) endif
             rule main = total += below(10000)",
        );
        machine.run(2).unwrap();
        let stats = machine.stats();
        assert_eq!(stats.quick_steps + stats.portable_steps, 2, "{engine:?}");
        assert_eq!(shown(&mut machine, "total"), "20000");
    }
}

#[test]
fn many_scalars_keep_their_values_through_a_rewrite_and_a_fault() {
    let declarations: String = (0..150).map(|i| format!("controlled x{i}: Int = {i}\n")).collect();
    let updates: String = (0..150).map(|i| format!("x{i} := x{}\n", (i + 1) % 150)).collect();
    let source = format!(
        "{declarations} derived law = 0  invariant early: x0 < 7
         rule main = {updates} if x0 = 2 then @law := drop(1) endif"
    );
    for engine in [Engine::Auto, Engine::Portable] {
        let mut machine = on(engine, &source);
        assert_fault(machine.run(9), FaultKind::Invariant, "early");
        assert_eq!(shown(&mut machine, "(x0, x70, x149, law)"), "(6, 76, 5, 1)");
        assert_eq!(machine.stats().interpreted_steps, machine.stats().portable_steps);
    }
}
