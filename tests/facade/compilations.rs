//! What is compiled, and how often. The code cache belongs to the process, so that each test has a
//! program of its own.

use rasm::{Engine, Machine, rasm};

fn on_jit(source: &str) -> Machine {
    let mut machine = Machine::from_source(source).unwrap();
    machine.set_engine(Engine::Jit);
    machine
}

#[test]
fn going_back_to_an_earlier_program_compiles_nothing() {
    let mut machine = on_jit(
        "controlled swing: Int = 1
        rule out = swing := swing * 3 mod 7919  @main := drop { back }
        rule back = swing := swing + 4001  @main := drop { out }
        rule main = out",
    );
    machine.run(2).unwrap();
    assert_eq!(machine.stats().compilations, 2);
    machine.run(20).unwrap();
    let stats = machine.stats();
    assert_eq!((stats.jit_steps, stats.rewrites, stats.compilations), (22, 22, 2));
    let expected = (0..11).fold(1, |swing: i64, _| swing * 3 % 7919 + 4001);
    assert_eq!(machine.eval("swing").unwrap(), expected.into());
}

#[test]
fn going_back_to_the_first_program_runs_the_macros_code_again() {
    rasm! {
        machine Excursion
        controlled trips: Int = 0
        rule leave = @main := drop { come_home }
        rule come_home = trips += 1  @main := drop { leave }
        rule main = leave
    }
    let mut machine = Excursion::new().unwrap();
    machine.run(10).unwrap();
    assert_eq!((machine.stats().aot_steps, machine.state().trips()), (5, 5));
}

#[test]
fn a_rule_whose_constants_alone_change_stops_being_recompiled() {
    let mut machine = on_jit(
        "controlled turn: Int = 0
        controlled total: Int = 0
        derived tuned(x: Int): Int = 0 * x + 0
        rule main =
            turn += 1
            total += tuned(turn)
            @tuned := drop($(turn + 1) * x + $(7 * (turn + 1)))",
    );
    machine.run(50).unwrap();
    let settled = machine.stats().compilations;
    machine.run(200).unwrap();
    let stats = machine.stats();
    assert_eq!((stats.jit_steps, stats.rewrites, stats.compilations), (250, 250, settled));
    let expected: i64 = (0..250).map(|turn| turn * turn + 7 * turn).sum();
    assert_eq!(machine.eval("total").unwrap(), expected.into());
}

#[test]
fn ten_thousand_machines_of_one_program_compile_once() {
    let start = |_| {
        let mut machine = on_jit("controlled crowd: Int = 0  rule main = crowd += 10007");
        machine.step().unwrap();
        machine
    };
    let machines: Vec<Machine> = (0..10_000).map(start).collect();
    assert!(machines.iter().all(|machine| machine.stats().jit_steps == 1));
    assert_eq!(machines.iter().map(|machine| machine.stats().compilations).sum::<u64>(), 1);
}

#[test]
fn a_huge_program_is_not_compiled_for_a_single_step() {
    let mut machine = on_jit(
        "controlled bulk: Int = 0
        const doubled(n: Int): Tree =
            if n = 0 then drop { bulk += 1 } else let t = doubled(n - 1) in drop { $t $t } endif
        rule main = @main := doubled(17)",
    );
    machine.run(2).unwrap();
    let stats = machine.stats();
    assert_eq!((stats.jit_steps, stats.interpreted_steps, stats.compilations), (1, 1, 1));
    assert_eq!(machine.eval("bulk").unwrap(), (1 << 17).into());
}
