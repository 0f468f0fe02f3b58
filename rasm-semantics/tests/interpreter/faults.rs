//! What a fault tells.

use rasm_semantics::{Cause, FaultKind};
use rasm_syntax::{Tree, Value};

use crate::machine::Machine;

fn fault(text: &str) -> Box<Cause> {
    Machine::new(text).run(1).unwrap_err()
}

fn written<'t>(text: &'t str, tree: &Tree) -> &'t str {
    &text[tree.span().start as usize..tree.span().end as usize]
}

fn culprits<'a>(text: &'a str, cause: &'a Cause) -> Vec<(&'a str, &'a str)> {
    cause.culprits.iter().map(|culprit| (written(text, &culprit.source), &*culprit.note)).collect()
}

#[test]
fn a_clash_names_the_location_the_values_and_both_updates() {
    let text = "controlled f(Any, Any) rule main = f(1, #a) := 2  f(2, #a) := 9  f(1, #a) := 3";
    let cause = fault(text);
    assert_eq!(cause.message, "`f(1, #a)` is assigned both 2 and 3");
    assert_eq!(cause.location.as_deref(), Some("f(1, #a)"));
    assert_eq!(cause.values, [Value::Int(2), Value::Int(3)]);
    assert_eq!(
        culprits(text, &cause),
        [("f(1, #a) := 2", "assigns 2"), ("f(1, #a) := 3", "assigns 3")]
    );
}

#[test]
fn a_mix_shows_two_results() {
    let text = "controlled x = 3 rule main = x += 1  x *= 2";
    let cause = fault(text);
    assert_eq!(
        cause.message,
        "`x` is 3, and its shared updates give 8 in one order and 7 in another"
    );
    assert_eq!(culprits(text, &cause), [("x += 1", "adds 1"), ("x *= 2", "multiplies by 2")]);
}

#[test]
fn the_odd_one_of_a_large_mix_is_blamed() {
    let text = "controlled x = 3 rule main = forall i in 0..1000 do x += i enddo  x *= 2";
    let cause = fault(text);
    let expected = [("x += i", "adds 0"), ("x += i", "adds 1"), ("x *= 2", "multiplies by 2")];
    assert_eq!(culprits(text, &cause), expected);
}

#[test]
fn a_clash_of_nodes_names_the_path() {
    let cause = fault(
        "controlled doc(Int) = label_hedge(#a, [xi, leaf(#b, 1)])
         rule main = forall i in 0..2 do raise(at(children(root(doc(7))), 1)) := leaf(#b, i) enddo",
    );
    assert_eq!(cause.message, "`doc(7).1` is assigned both b(0) and b(1)");
}

#[test]
fn a_term_is_blamed_with_its_innermost_rule() {
    let text =
        "controlled x = 9223372036854775807 rule main = if true then x := 3 * (2 - 1 + x) endif";
    let cause = fault(text);
    assert_eq!(cause.message, "`1 + 9223372036854775807` does not fit in the 64 bits of an Int");
    assert!(written(text, &cause.culprits[0].source).contains("2 - 1 + x"));
    assert!(!written(text, &cause.culprits[0].source).contains('3'));
    assert_eq!(written(text, cause.rule.as_ref().unwrap()), "x := 3 * (2 - 1 + x)");
}

#[test]
fn a_stored_value_is_shown_with_the_type() {
    let text = "controlled k(Bool): 0..3 = 2 rule main = k(true) += 1";
    let cause = fault(text);
    assert_eq!(cause.message, "`k(true)` is of type 0..3, and cannot hold the Int 3");
    assert_eq!(culprits(text, &cause), [("k(true) += 1", "stores 3")]);
}

#[test]
fn long_values_are_abridged() {
    let cause = fault("controlled x = to_list(0..10000) rule main = x := x + 1");
    assert_eq!(cause.kind, FaultKind::Type);
    assert!(cause.message.starts_with("`+` cannot take the List [0, 1, 2, "), "{}", cause.message);
    assert!(cause.message.ends_with("… and the Int 1") && cause.message.len() < 200);
}
