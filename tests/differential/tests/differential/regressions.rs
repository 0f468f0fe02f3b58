//! What the engines once disagreed on, where a case in `tests/cases/regressions` cannot say it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use rasm::{Engine, FaultKind, Machine};

#[test]
fn a_broken_invariant_blames_native_updates_and_asks_the_hook_once() {
    let source = "
        controlled ok: Bool = true
        controlled f(0..3): Bool
        derived gain: Int = 1
        invariant fine: ok
        rule main = ok := false  f(1) := true  @gain := drop(2)";
    for engine in [Engine::Interpret, Engine::Jit] {
        let (mut machine, asked) =
            (Machine::from_source(source).unwrap(), Arc::new(AtomicU32::new(0)));
        let counter = asked.clone();
        machine.set_engine(engine);
        machine.on_rewrite(move |_| Ok(_ = counter.fetch_add(1, Ordering::Relaxed)));
        for times in 1..=2 {
            let fault = machine.step().unwrap_err();
            assert_eq!((fault.kind(), fault.location()), (FaultKind::Invariant, Some("ok")));
            assert_eq!(asked.load(Ordering::Relaxed), times);
        }
    }
}

#[test]
fn a_union_of_multisets_is_charged_for_their_distinct_elements() {
    let source = "
        controlled bags(0..25): Multiset<Int> = {|0|}
        rule main = forall i in 0..25 do bags(i) <<= union(bags(0)) enddo";
    for engine in [Engine::Interpret, Engine::Portable, Engine::Jit] {
        let mut machine = Machine::from_source(source).unwrap();
        let mut limits = machine.limits();
        limits.work = 1000;
        machine.set_limits(limits);
        machine.set_engine(engine);
        machine.run(16).unwrap();
        assert_eq!(machine.eval("count(bags(24), 0)").unwrap(), 65536.into(), "{engine:?}");
    }
}

#[test]
fn doubles_at_any_address_are_compared_on_a_processor_without_extensions() {
    let mut options = rasm_plan::Options::default();
    options.is_baseline = true;
    let mut machine = Machine::from_source(
        "controlled a(i: 0..=16): Float = float(i mod 4 - 2)
         rule main = forall i in 0..=16 do
             a(i) := if -a(i) <= a((i + 1) mod 17) then 7.0 else abs(a(i)) endif
         enddo",
    )
    .unwrap();
    machine.set_engine(Engine::Jit);
    machine.set_plan_options(options);
    machine.step().unwrap();
    let expected = "[2.0, 1.0, 7.0, 1.0, 2.0]";
    assert_eq!(machine.eval("[a(i) for i in 0..5]").unwrap().to_string(), expected);
}
