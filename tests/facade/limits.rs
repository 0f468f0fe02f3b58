//! Runaway machines end in a refusal or a `limit` fault, on a small stack.

use std::thread;

use rasm::{Engine, ErrorKind, FaultKind, Limit, Limits, Machine, Value};

use crate::support::{assert_error, assert_fault, fingerprint, machine, shown};

fn with(limit: Limit, value: u64) -> Limits {
    let mut limits = Limits::default();
    limits.set(limit, value);
    limits
}

fn advice(limit: Limit) -> String {
    let name = limit.name();
    format!("raise `Limits::{name}`, or pass `--max-{}`", name.replace('_', "-"))
}

fn on_a_small_stack(test: impl FnOnce() + Send) {
    thread::scope(|scope| _ = thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, test));
}

fn assert_refused(source: &str, limit: Limit, value: u64) {
    let builder = Machine::builder().limits(with(limit, value));
    on_a_small_stack(|| assert_error(builder.source(source), ErrorKind::Rejected, &advice(limit)));
}

/// The machine faults on `limit`, changes nothing in that step, and can be printed and dropped.
fn assert_stopped(source: &str, limit: Limit, value: u64) {
    for engine in [Engine::Interpret, Engine::Quick, Engine::Portable, Engine::Jit] {
        on_a_small_stack(|| {
            let mut runaway = Machine::builder().limits(with(limit, value)).source(source).unwrap();
            runaway.set_engine(engine);
            let fault = assert_fault(runaway.run(10_000), FaultKind::Limit, &advice(limit));
            assert!(fault.to_string().len() < 10_000, "the report is too long");
            let before = fingerprint(&runaway);
            assert_fault(runaway.step(), FaultKind::Limit, &advice(limit));
            assert!(fingerprint(&runaway) == before);
            assert!(runaway.entries().all(|entry| entry.to_string().contains(" = ")));
        });
    }
}

#[test]
fn too_much_source_or_nesting_is_refused() {
    let assigning = |term: String| format!("controlled n  rule main = n := {term}");
    let nesting = Limits::default().nesting;
    assert_refused(&assigning("1".into()), Limit::SourceSize, 20);
    assert_refused(
        &assigning("(".repeat(200_000) + "1" + &")".repeat(200_000)),
        Limit::Nesting,
        nesting,
    );
    assert_refused(&assigning("n + ".repeat(2_000_000) + "1"), Limit::Nesting, nesting);
    assert_refused(&assigning("n + ".repeat(100) + "1"), Limit::PgmSize, 100);
    assert_refused("controlled a(i: 0..1001) = i  rule main = skip", Limit::DenseSize, 1000);
}

#[test]
fn too_much_initial_state_is_a_fault() {
    for limit in [Limit::DenseSize, Limit::Memory] {
        let builder = Machine::builder().limits(with(limit, 1000));
        let made = builder.source("controlled a(0..1001): Int = 0  rule main = skip");
        assert_fault(made, FaultKind::Limit, &advice(limit));
    }
}

#[test]
fn source_that_nests_nearly_too_deeply_runs() {
    let levels = 19_000;
    let source = format!(
        "controlled n = 1  controlled m = 0  rule main = n := {}0  {} m := 1 {}",
        "n + ".repeat(levels),
        "if n = 1 then ".repeat(levels),
        "endif ".repeat(levels),
    );
    on_a_small_stack(|| {
        let mut deep = machine(&source);
        deep.set_engine(Engine::Interpret);
        deep.step().unwrap();
        assert_eq!(shown(&mut deep, "(n, m)"), "(19000, 1)");
        assert!(deep.pgm().to_string().len() > levels);
    });
}

#[test]
fn a_run_until_stable_keeps_up_with_a_value_that_nests_deeper() {
    on_a_small_stack(|| {
        let mut nester = machine("controlled v = 0  rule main = v := [v]");
        assert_fault(
            nester.run_until_stable(u64::MAX),
            FaultKind::Limit,
            &advice(Limit::ValueDepth),
        );
        assert_eq!(nester.steps(), Limits::default().value_depth - 1);
    });
}

macro_rules! runaways {
    ($($name:ident: $limit:ident = $value:expr, $source:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_stopped($source, Limit::$limit, $value);
        }
    )*};
}

const MEGABYTE: u64 = 1 << 20;

runaways! {
    a_forall_over_a_quintillion_values: Work = 100_000,
        "controlled n = 0  rule main = forall i in 0..1000000000000000000 do n += 1 enddo";
    loops_that_are_paid_for_together: Work = 100_000,
        "controlled n: Int = 0  rule main = forall x in 0..100, y in 0..100, z in 0..100 do n += x * y * z enddo";
    a_search_without_end: Work = 100_000,
        "controlled b  rule main = b := exists i in 0..1000000000000000000 with i * i = 2";
    a_list_of_a_trillion: Work = 100_000,
        "controlled l  rule main = l := [i for i in 0..1000000000000]";
    a_range_of_a_trillion_as_a_list: ValueSize = 100_000,
        "controlled l  controlled n = 1000000000000  rule main = l := to_list(0..n)";
    endless_recursion_of_a_function: CallDepth = 20_000,
        "controlled n  derived down(i) = 1 + down(i - 1)  rule main = n := down(0)";
    endless_recursion_of_a_rule: CallDepth = 20_000,
        "controlled n  rule down(i) = down(i - 1)  rule main = down(0)";
    an_endless_while: WhileRounds = 1000,
        "controlled n = 0  rule main = while true do n += 1 endwhile";
    a_string_that_doubles: ValueSize = 100_000,
        "controlled s = \"ab\"  rule main = s := concat(s, s)";
    a_shared_tree_that_doubles: ValueSize = 10_000,
        "controlled t = xi  rule main = t := label_hedge(#a, [t, t])";
    a_pgm_that_doubles: PgmSize = 5000,
        "rule main = @main := drop { $(subtree(@main)) $(subtree(@main)) }";
    a_pgm_that_nests_deeper: Nesting = 50,
        "derived law = 1  rule main = @law := drop(-$(subtree(@law)))";
    a_value_that_nests_deeper: ValueDepth = 20_000,
        "controlled v = 0  rule main = v := [({leaf(#a, {|v|})}, 1)]";
    a_term_that_raises_itself: CallDepth = 20_000,
        "controlled t = drop(raise(t))  controlled n  rule main = n := raise(t)";
    a_rule_that_raises_itself: CallDepth = 20_000,
        "controlled t = drop { raise(t) }  rule main = raise(t)";

    state_that_grows: Memory = MEGABYTE,
        "controlled f(Symbol)  rule main = forall i in 0..100 do import x do f(x) := {i} enddo";
    too_many_updates: Memory = MEGABYTE,
        "controlled f(Int)  rule main = forall i in 0..100000 do f(i) := {i} enddo";
    variables_that_hold_large_values: Memory = MEGABYTE,
        "controlled n  rule main = n := deep(20)
         derived deep(n) = let l = [{i + n} for i in 0..500] in
             if n = 0 then 0 else deep(n - 1) + size(l) endif";
    operands_that_hold_large_values: Memory = MEGABYTE,
        "controlled b  rule main = b := deep(20)
         derived deep(n) = n = 0 or [{i + n} for i in 0..500] != deep(n - 1)";
    a_while_that_hoards: Memory = MEGABYTE,
        "controlled f(Int)  controlled n = 0
         rule main = seq
             while n < 20 do n += 1  f(n) := [{i + n} for i in 0..500] endwhile
             forall i in 0..=20 do f(i) := undef enddo
         endseq";
    copies_of_a_wide_tree: Memory = 4 * MEGABYTE,
        "controlled t = label_hedge(#a, label_hedge(#b, [xi for i in 0..5000]))
         rule deep(n) = let u = subst_tt(t, at(children(at(children(root(t)), 0)), 0), xi) in
             if n > 0 then deep(n - 1) endif
         rule main = deep(100)";
}

#[test]
fn the_interpreter_counts_the_values_that_it_chooses_among() {
    let mut chooser = machine(
        "rule main = choose n in 0..20, l with l = [{i + n} for i in 0..500] do skip endchoose",
    );
    chooser.set_limits(with(Limit::Memory, MEGABYTE));
    chooser.set_engine(Engine::Interpret);
    assert_fault(chooser.step(), FaultKind::Limit, &advice(Limit::Memory));
}

#[test]
fn values_that_are_gone_or_shared_take_no_memory() {
    let source = "
        controlled n = 0
        controlled table = [{i} for i in 0..500]
        derived gone(n) =
            if n = 0 then 0 else (let l = [{i + n} for i in 0..500] in size(l)) + gone(n - 1) endif
        derived shared(l, n) = if n = 0 then size(l) else shared(append(table, n), n - 1) endif
        rule main =
            n += gone(20) + shared([], 20)
            forall k in 0..20 do let l = [{i + k} for i in 0..500] in n += size(l) enddo";
    let mut thrifty =
        Machine::builder().limits(with(Limit::Memory, MEGABYTE)).source(source).unwrap();
    thrifty.run(3).unwrap();
    assert_eq!(shown(&mut thrifty, "n"), "61503");
}

#[test]
fn the_inputs_of_the_host_are_held_to_the_limits() {
    let mut sink = machine("monitored text(Int): String  monitored any  rule main = skip");
    sink.set_limits(with(Limit::ValueDepth, 2));
    assert_fault(sink.set("any", &[], [[1]]), FaultKind::Limit, &advice(Limit::ValueDepth));
    sink.set_limits(with(Limit::Memory, MEGABYTE));
    let mut write = |at: i64| sink.set("text", &[Value::Int(at)], "x".repeat(600_000));
    write(0).unwrap();
    write(0).unwrap();
    assert_fault(write(1), FaultKind::Limit, &advice(Limit::Memory));
    sink.step().unwrap();
}

#[test]
fn a_machine_goes_on_once_its_limit_is_raised() {
    let mut counter = machine("controlled n = 0  rule main = while n < 100 do n += 1 endwhile");
    counter.set_limits(with(Limit::WhileRounds, 99));
    assert_fault(counter.step(), FaultKind::Limit, "more than 99 rounds");
    counter.set_limits(with(Limit::WhileRounds, 100));
    counter.step().unwrap();
    assert_eq!(shown(&mut counter, "n"), "100");
}

#[test]
fn the_work_of_an_invariant_does_not_count_against_later_steps() {
    let mut checked = machine(
        "controlled n: Int = 0
        invariant large: forall i in 0..100000 holds i + n >= 0
        rule main = n := n + 1",
    );
    checked.set_engine(Engine::Jit);
    checked.set_limits(with(Limit::Work, 1_000_000));
    checked.run(100).unwrap();
    assert_eq!(shown(&mut checked, "n"), "100");
}

#[test]
fn single_steps_give_back_the_rows_that_they_empty() {
    let mut window = machine(
        "controlled n: Int = 0  controlled name(Int): String?
        rule main = name(n) := string(n)  name(n - 1) := undef  n += 1",
    );
    window.set_engine(Engine::Jit);
    window.set_limits(with(Limit::Memory, MEGABYTE));
    (0..50_000).try_for_each(|_| window.step()).unwrap();
    assert_eq!(shown(&mut window, "size([k for k with name(k) != undef])"), "1");
    // The interpreter would have swept them too, once native code had run out of memory.
    assert_eq!(window.stats().interpreted_steps, 0);
}
