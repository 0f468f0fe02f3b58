//! What a fault says: its kind, the step, the location, the values and the source of each update.

use insta::assert_snapshot;
use rasm::{Engine, Fault, FaultKind, Limits, Machine, Value};

fn fault_on(engine: Engine, source: &str) -> Fault {
    let mut limits = Limits::default();
    limits.call_depth = 100;
    let builder = Machine::builder().limits(limits);
    let mut plant = builder.named_source("plant.rasm", source).unwrap();
    plant.set_engine(engine);
    plant.run(10).unwrap_err()
}

/// The fault that the machine ends in, which must not depend on the engine.
fn fault_of(source: &str) -> Fault {
    let fault = fault_on(Engine::Interpret, source);
    if cfg!(feature = "jit") && fault.kind() != FaultKind::Limit {
        assert_eq!(fault_on(Engine::Jit, source).to_string(), fault.to_string());
    }
    fault
}

macro_rules! reports {
    ($($name:ident: $source:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_snapshot!(fault_of($source));
        }
    )*};
}

reports! {
    assignments_clash: "controlled n = 0
controlled valve(Int) = 0
rule open = valve(n) := 1
rule main =
    n += 1
    open
    if n = 2 then valve(2) := 0 endif";

    one_assignment_clashes_with_itself: "controlled winner
rule main = forall x in 1..4 do winner := x enddo";

    shared_updates_clash: "controlled n = 1
rule main =
    n += 2
    n *= 3";

    nodes_clash: "derived law = 1 + 2
rule main =
    @law := drop(3 + 4)
    raise(at(children(@law), 1)) := drop(5)";

    value_outside_its_type: "controlled level(0..2): 0..3 = 0
rule main = level(1) += 1";

    wrong_operand: "controlled x = 1
controlled y(Int) = 0.5
rule main = y(0) := y(0) + x";

    undef_guard: "monitored door: Bool
rule main = if door then skip endif";

    overflow_in_a_term: "controlled n: Int = 4000000000
rule main = n := n * n";

    overflow_of_shared_updates: "controlled n: Int = 9223372036854775806
rule main =
    n += 1
    n += 1";

    broken_invariant: "controlled power = 0
controlled other = 0
invariant safe: power <= 100
rule main =
    power += 60
    other += 1";

    broken_invariant_of_an_array: "controlled tank(i: 0..5): Int = 0
invariant within: forall i in 0..5 holds tank(i) < 3
rule main = forall i in 0..5 do tank(i) += i enddo";

    broken_invariant_beside_boxed_state: "controlled power: Int = 0
controlled log = []
invariant safe: power <= 100
rule main =
    power := power + 60
    log <<= append(power)";

    refused_rewrite: "controlled n = 0
rule main = @main := drop { n := speed + 1 }";

    clash_in_rewritten_code: "controlled n = 0
rule main = @main := drop { if n = 0 then n := $(n + 1)  n := $(n + 2) endif }";

    term_in_rewritten_code: "controlled n: Int = 4000000000
rule main = @main := drop { if n > 0 then n := n * $(n) + 1 endif }";

    term_in_a_rewritten_law: "controlled n: Int = 4000000000
derived law(x: Int): Int = x
rule main =
    n := law(n)
    @law := drop($(subtree(@law)) * $(n) + 1)";

    endless_recursion: "derived down(n) = down(n - 1)
rule main = let x = down(0) in skip";
}

#[test]
fn a_fault_has_its_parts_as_data() {
    let fault = fault_of("controlled f(Int)  rule main = f(7) := 1  f(7) := 2");
    assert_eq!((fault.kind(), fault.step()), (FaultKind::Clash, Some(1)));
    assert_eq!(fault.location(), Some("f(7)"));
    assert_eq!(fault.values(), [Value::Int(1), Value::Int(2)]);
    assert_eq!(fault.culprits().count(), 2);
}
