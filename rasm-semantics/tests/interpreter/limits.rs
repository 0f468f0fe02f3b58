//! Runaway machines end in a `limit` fault that names the limit. Tests run on threads of 2 MiB.

use std::sync::atomic::Ordering;

use rasm_semantics::FaultKind;
use rasm_syntax::{Limit, Limits};

use crate::machine::Machine;

fn with_limit(limit: Limit, value: u64, text: &str) -> Machine {
    let mut limits = Limits::default();
    limits.set(limit, value);
    Machine::load("test.rasm", text, limits).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_exceeds(limit: Limit, mut machine: Machine) {
    let cause = machine.run(u64::MAX).unwrap_err();
    assert_eq!(cause.kind, FaultKind::Limit, "{}", cause.message);
    assert!(cause.message.contains(&format!("Limits::{}", limit.name())), "{}", cause.message);
}

#[test]
fn huge_ranges_are_refused_before_they_are_listed() {
    let storing = |term: &str| {
        Machine::new(&format!("const N = 1000000000000 controlled r rule main = r := {term}"))
    };
    for term in ["[i for i in 0..N]", "sum(i for i in 0..N)", "the i in 0..N with i = 1"] {
        assert_exceeds(Limit::Work, storing(term));
    }
    let listings = ["to_list(0..N)", "to_multiset(0..N)", "insert(0..N, -5)", "remove(0..N, 5)"];
    let pieces =
        ["union(0..N, 2 * N..3 * N)", "difference(0..N, 1..N - 1)", "difference(0..N, {5})"];
    for term in listings.into_iter().chain(pieces) {
        assert_exceeds(Limit::ValueSize, storing(term));
    }
}

#[test]
fn a_search_counts_as_it_goes() {
    let text = "controlled r rule main = r := exists i in 0..1000000000000 with i < 0";
    assert_exceeds(Limit::Work, with_limit(Limit::Work, 10_000, text));
}

#[test]
fn endless_recursion() {
    assert_exceeds(Limit::CallDepth, Machine::new("rule main = main"));
    let function = "derived f(n) = 1 + f(n + 1) controlled r rule main = r := f(0)";
    assert_exceeds(Limit::CallDepth, Machine::new(function));
}

#[test]
fn trees_that_raise_themselves() {
    let term = "controlled t = drop(raise(t)) rule main = t := raise(t)";
    assert_exceeds(Limit::CallDepth, Machine::new(term));
    assert_exceeds(Limit::CallDepth, Machine::new("rule main = raise(rule(pgm))"));
}

#[test]
fn the_stack_of_nested_terms_in_nested_calls_is_memory() {
    let text =
        format!("derived f(n) = f(n){} controlled r rule main = r := f(0)", " + 1".repeat(2000));
    assert_exceeds(Limit::Memory, with_limit(Limit::Memory, 50 << 20, &text));
}

#[test]
fn a_while_may_take_all_its_rounds_and_no_more() {
    let counting = |rounds: u64| {
        let text = format!("controlled n = 0 rule main = while n < {rounds} do n += 1 endwhile");
        with_limit(Limit::WhileRounds, 1000, &text)
    };
    let mut machine = counting(1000);
    machine.run(1).unwrap();
    assert_eq!(machine.eval("n").unwrap(), "1000");
    assert_exceeds(Limit::WhileRounds, counting(1001));
}

#[test]
fn a_long_while_takes_no_room() {
    let text = "controlled n = 0 controlled last rule main = while n < 20000 do n += 1  last := [n] endwhile";
    let mut machine = with_limit(Limit::Memory, 100_000, text);
    machine.run(1).unwrap();
    assert_eq!(machine.eval("(n, last)").unwrap(), "(20000, [19999])");
}

#[test]
fn the_work_of_a_seq_that_recurses_is_linear() {
    let text =
        "controlled f(Int) rule fill(n) = if n > 0 then seq f(n) := n  fill(n - 1) endseq endif
                rule main = fill(5000)";
    let mut machine = with_limit(Limit::Work, 20_000, text);
    machine.run(1).unwrap();
    assert_eq!(machine.eval("size({n for n with f(n) = f(5000) - 1})").unwrap(), "1");
}

#[test]
fn values_that_double() {
    let string = "controlled s = \"ab\" rule main = s := concat(s, s)";
    assert_exceeds(Limit::ValueSize, Machine::new(string));
    assert_exceeds(Limit::ValueSize, Machine::new("controlled v = 0 rule main = v := (v, v)"));
    let printed = "controlled s = \"ab\" rule main = s := string([s, s])";
    assert_exceeds(Limit::ValueSize, with_limit(Limit::ValueSize, 10_000, printed));
    let pgm = "rule work = skip rule main = @work := drop { $(subtree(@work)) $(subtree(@work)) }";
    assert_exceeds(Limit::PgmSize, with_limit(Limit::PgmSize, 10_000, pgm));
}

#[test]
fn a_value_that_nests_deeper_in_every_step() {
    assert_exceeds(Limit::ValueDepth, Machine::new("controlled v = 0 rule main = v := [v]"));
}

#[test]
fn pending_updates_and_choices_are_memory() {
    for rule in [
        "forall i in 0..100000 do f(i) := 1 enddo",
        "forall i in 0..100 do f(i) := to_list(0..1000) enddo",
        "choose i in 0..100000 with i >= 0 do skip endchoose",
        "while true do import x do f(x) := 1 endwhile",
    ] {
        let text = format!("controlled f(Any) rule main = {rule}");
        assert_exceeds(Limit::Memory, with_limit(Limit::Memory, 1 << 20, &text));
    }
}

#[test]
fn ropes_are_memory_before_they_are_flattened() {
    let text = r#"const twice(s, n) = if n = 0 then s else twice(concat(s, s), n - 1) endif
                  controlled s = twice("x", 17)
                  rule deep(n) = let t = concat(s, "y") in if n > 0 then deep(n - 1) endif
                  rule main = deep(20)"#;
    assert_exceeds(Limit::Memory, with_limit(Limit::Memory, 1 << 20, text));
}

#[test]
fn a_node_deep_in_a_tree_can_be_updated() {
    let mut machine = Machine::new(
        "const tower(n) = if n = 0 then xi else label_context(#a, tower(n - 1)) endif
         controlled doc = tower(20000)
         rule main = forall o in descendants(root(doc)) with label(o) = #xi do o := leaf(#b, 1) enddo",
    );
    machine.run(1).unwrap();
    assert_eq!(machine.eval("doc = subst_ct(tower(20000), leaf(#b, 1))").unwrap(), "true");
}

#[test]
fn an_interrupt_ends_the_step() {
    let mut machine = Machine::new("rule main = while true do skip endwhile");
    machine.session.meter.interrupt.store(true, Ordering::Relaxed);
    assert_eq!(machine.run(1).unwrap_err().message, "the host interrupted the step");
}
