//! The extraction function, by the values of the terms that it gives.

use rasm_semantics::FaultKind;

use crate::machine::Machine;

const DECLARATIONS: &str = "
    controlled x: Int = 4  controlled y: Int = 7  controlled f(Any) = 10  controlled on(Int) = false
    controlled doc = label_hedge(#a, [xi])  controlled code = drop { y := 1 }
    derived twice = 2 * x
    rule put(k, v) = f(k) := v + y
    rule again = if x > 0 then again endif
    rule init = on(1) := true  on(5) := true";

fn with_main(rules: &str) -> Machine {
    Machine::new(&format!("{DECLARATIONS} rule main = {rules}"))
}

#[track_caller]
fn assert_witness(rules: &str, expected: &str) {
    assert_eq!(with_main(rules).eval("[raise(w) for w in beta(pgm)]").unwrap(), expected);
}

#[test]
fn the_clauses_of_the_paper() {
    assert_witness("skip", "[]");
    assert_witness("x := 1  f(2) := x  y *= 2", "[{|1|}, {|(4, 2)|}, {|14|}]");
    assert_witness("if x > 0 then y := 1 else y := 2 endif", "[{|true|}, {|1|}, {||}]");
    assert_witness("forall i in 0..3 with i > 0 do y := x enddo", "[{|4, 4|}, {|4|}]");
    assert_witness("let z = x + 1 in y := z * z", "[{|5|}, {|25|}]");
    assert_witness("import a do import b do y := if a = b then 0 else f(a) endif", "[{|10|}]");
}

#[test]
fn the_negation_keeps_each_kind_of_generator() {
    let rule = "forall i, j, k with k > 2 and on(i) and j = i + 1 and k in {j} do f(i) := k enddo";
    assert_witness(rule, "[{|(6, 5)|}, {|(2, 1)|}]");
}

#[test]
fn a_binding_counts_once() {
    assert_witness("forall i in [1, 1, 2] do y += i enddo", "[{|8, 9|}, {||}]");
}

#[test]
fn no_variable_hides_another_or_a_function() {
    assert_witness("let z = 1 in let z = z + 1 in y := z", "[{|1|}, {|2|}, {|2|}]");
    assert_witness("if x > 0 then let x = 0 in y := x endif", "[{|true|}, {|0|}, {|0|}]");
    assert_witness("let y = 1 in put(y, 2)", "[{|1|}, {|1|}, {|2|}, {|(9, 1)|}]");
    assert_witness("let x = 1 in y := sum(x for x in 0..3) + x", "[{|1|}, {|4|}]");
    assert_witness("let x = 1 in y := raise(drop(x + $x))", "[{|1|}, {|2|}]");
}

#[test]
fn names_are_resolved_where_a_term_is_raised() {
    let term = "let z = 5 in [raise(w) for w in beta(drop { let z = z + 1 in y := z })]";
    assert_eq!(with_main("skip").eval(term).unwrap(), "[{|6|}, {|6|}]");
}

#[test]
fn choose_says_whose_updates_are_whose() {
    let rule = "choose i in 0..2 do y := i + x ifnone y := 0 endchoose";
    assert_witness(rule, "[{|0, 1|}, {|(0, 4), (1, 5)|}, {||}]");
    assert_witness("choose i in 0..0 do y := i ifnone y := 0 endchoose", "[{||}, {||}, {|0|}]");
}

#[test]
fn a_part_of_a_seq_that_depends_on_another_gives_all_it_reads() {
    assert_witness("seq x := 1  f(1) := y endseq", "[{|1|}, {|(7, 1)|}]");
    let rule = "seq x := 1  if on(twice) then y := 0 endif endseq";
    assert_witness(rule, "[{|1|}, {|(4, {(1, true), (5, true)})|}]");
}

#[test]
fn computed_targets_are_arguments() {
    assert_witness("raise(#f)(1) += 1  raise(#y) := 2", "[{|(#f, 1, 11)|}, {|(2, #y)|}]");
    let mut machine = with_main("let o = root(doc) in o <<= right_extend(xi)  raise(code)");
    let value = |index| format!("at(raise(at(beta(pgm), {index})), 0)");
    assert_eq!(machine.eval(&format!("{}.1", value(1))).unwrap(), "a<xi<> xi<>>");
    assert_eq!(machine.eval(&format!("{}.0 = code", value(2))).unwrap(), "true");
}

#[test]
fn what_has_no_witness() {
    let fault = |argument: &str| {
        let cause = with_main(&format!("f(0) := beta({argument})")).run(1).unwrap_err();
        (cause.kind, cause.message)
    };
    let limit = |message: &str| (FaultKind::Limit, format!("{message} has no finite witness"));
    assert_eq!(fault("drop { again }"), limit("the recursive rule `again`"));
    assert_eq!(fault("drop { while x > 0 do x -= 1 endwhile }"), limit("a `while`"));
    let message = "`beta` takes a rule, and const(1) is no part of one".into();
    assert_eq!(fault("drop(1)"), (FaultKind::Type, message));
}

#[test]
fn a_witness_that_doubles_with_each_forall_meets_a_limit() {
    let rule = format!("{} y := 1 {}", "forall i in 0..1 do ".repeat(64), "enddo ".repeat(64));
    let mut machine = with_main(&rule);
    machine.session.meter.limits.value_size = 100_000;
    assert!(machine.eval("beta(pgm)").unwrap_err().contains("Limits::value_size"));
}
