//! The work of a step follows what it changes or finds, and the short cuts change no result.

use rasm_semantics::FaultKind;

use crate::machine::Machine;

/// How `term` prints, which must take little work among the `declarations`.
#[track_caller]
fn cheaply(declarations: &str, term: &str) -> String {
    let mut machine = Machine::new(&format!("{declarations} rule main = skip"));
    let value = machine.eval(term).unwrap();
    let work = machine.session.meter.work_done();
    assert!(work < 50, "{term} takes {work} units of work");
    value
}

#[test]
fn a_long_string_grows_and_is_measured_cheaply() {
    let long = r#"const twice(s, n) = if n = 0 then s else twice(concat(s, s), n - 1) endif
                  controlled s = twice("é", 20)"#;
    assert_eq!(cheaply(long, r#"size(concat("<", concat(s, ">")))"#), "1048578");
    assert_eq!(cheaply(long, r#"(s = "é", s > "éé", s < "ê")"#), "(false, true, true)");
}

#[test]
fn a_large_collection_is_used_at_its_ends_cheaply() {
    let large = "controlled l = to_list(0..5000) controlled s = to_set(to_list(0..5000))
                 controlled m = to_multiset(0..5000)";
    assert_eq!(cheaply(large, "at(concat([7, 8], l), 1)"), "8");
    assert_eq!(cheaply(large, "(at(s, 1), at(s, 4998), at(m, 4997))"), "(1, 4998, 4997)");
    assert_eq!(cheaply(large, "difference({|-1, 3, 3|}, m)"), "{|-1, 3|}");
}

#[test]
fn a_bound_prefix_is_a_range_query() {
    let large = "controlled s = {(a, b, a + b) for a in 0..1000, b in 0..3}
                 controlled m = {|((a, b), 0) for a in 0..1000, b in [0, 1, 1]|}";
    assert_eq!(cheaply(large, "[c for b, c with (500, b, c) in s]"), "[500, 501, 502]");
    assert_eq!(cheaply(large, "[c for c with (500, 2, c) in s]"), "[502]");
    assert_eq!(cheaply(large, "[c for b, c with (-1, b, c) in s]"), "[]");
    assert_eq!(cheaply(large, "[b for b, c with ((500, b), c) in m]"), "[0, 1, 1]");
    assert_eq!(cheaply(large, "the c with ((500, 1), c) in m"), "0");
}

/// The first draws of `choose` among `bindings` of `x` and `y`, and the generator's state after.
fn draws(bindings: &str) -> (String, u64) {
    let mut machine = Machine::new(&format!(
        "controlled log = [] controlled nothing
         rule main = choose {bindings} do log <<= append((x, y)) ifnone log <<= append(0) endchoose"
    ));
    machine.run(30).unwrap();
    (machine.eval("log").unwrap(), machine.session.supply.random)
}

#[test]
fn a_product_gives_the_draws_of_its_listing() {
    for bindings in [
        "x in -3..40, y in 5..=11",
        "x in {9, 2, 4, 7}, y in Bool",
        "x in [3, 1, 3, 2], y in {|5, 5, 6|}",
        "x in 0..5, y in nothing",
        "x in 0..0, y in 0..9223372036854775807 + size(log) + 1",
        "x in 0..9, y in 0..x",
        "x in 0..9, y in raise(drop(0..x))",
    ] {
        // A test makes `choose` list the bindings.
        assert_eq!(draws(bindings), draws(&format!("{bindings} with x = x")), "{bindings}");
    }
    assert_eq!(
        draws("x, y with y in 0..7 and x in 0..9"),
        draws("y in 0..7, x in 0..9 with x = x")
    );
}

#[test]
fn a_choice_from_huge_ranges_is_cheap() {
    let choosing = |bindings: &str| {
        Machine::new(&format!("controlled r rule main = choose {bindings} do r := x endchoose"))
    };
    // The first output of SplitMix64 from 0 is 0xe220a8397b1dcdaf, which is 0.883310808… of 2^64.
    for bindings in ["x in 0..1000000000", "x in 0..1000000000, y in 0..1000"] {
        let mut machine = choosing(bindings);
        machine.run(1).unwrap();
        assert_eq!(machine.eval("r").unwrap(), "883310808");
    }
    let all_integers = "x in -9223372036854775807 - 1..=9223372036854775807";
    for bindings in [all_integers, "x in 0..10000000000, y in 0..10000000000"] {
        assert_eq!(choosing(bindings).run(1).unwrap_err().kind, FaultKind::Limit);
    }
}
