//! Operators and the standard library.

use crate::support::{assert_after, machine};

/// Evaluates each term of a table, whose lines are `AsmetaL => value`, in one step.
fn assert_values(table: &str) {
    let rows: Vec<_> = table.trim().lines().map(|row| row.split_once("=>").unwrap()).collect();
    let updates: String =
        (0..).zip(&rows).map(|(n, (term, _))| format!("v({n}) := {term}\n")).collect();
    let signature = "enum domain Hue = {RED, BLUE} controlled v: Integer -> Any \
        controlled none: Integer controlled nothing: Seq(Integer)";
    let machine = machine(signature, &format!("main rule r_main = par {updates} endpar"));
    for (n, (term, value)) in rows.iter().enumerate() {
        assert_after(&machine, 1, &format!("v({n}) /* {term} */"), value.trim());
    }
}

#[test]
fn division_truncates_and_is_real() {
    assert_values(
        "[idiv(7, 2), idiv(-7, 2), idiv(7, -2), idiv(-7, -2), idiv(0, -2), idiv(-6, 2)] => [3, -3, -3, 3, 0, -3]
         [7 mod 3, -7 mod 3, 7 mod -3, -7 mod -3, 0 mod -3, -6 mod 3] => [1, -1, 1, -1, 0, 0]
         [idiv(1, 0), 1 mod 0, idiv(none, 2), none mod 2, -1 mod none] => [undef, undef, undef, undef, undef]
         7 / 2 => 3.5
         1 / 2 * 4 => 2.0
         4 / 2 = 2 => true
         [rtoi(2.7), rtoi(-2.7), rton(2.7), floor(-2.5), round(-2.5), round(2.5)] => [2, -2, 2, -3, -2, 3]
         (itor(3), ntor(3n), ntoi(3n), iton(3), sqrt(9.0), 2.0 ^ 3.0) => (3.0, 3.0, 3, 3, 3.0, 8.0)
         (abs(-2), abs(-2.5), min(1, 2), max(1.0, 2)) => (2, 2.5, 1, 2.0)",
    );
}

#[test]
fn operators_bind_as_in_asmetal() {
    assert_values(
        "not true = undef => false
         not (true = undef) => true
         false implies false implies false => false
         true or true and false => true
         (true or true) and false => false
         true xor true or true => true
         false iff false and true => true
         1 < 2 = true => true
         10 - (4 - 3) - 2 => 7
         -2.0 ^ 2.0 => 4.0
         2 * -(3 + 1) => -8
         1<-1 => false
         and(true, or(false, not(false))) => true",
    );
}

#[test]
fn sequences() {
    assert_values(
        "(length([4, 5]), isEmpty([]), first([4, 5]), last([4, 5]), tail([4, 5])) => (2, true, 4, 5, [5])
         (append([1], 2), prepend(0, [1]), union([1], [1, 2])) => ([1, 2], [0, 1], [1, 1, 2])
         (at([4, 5], 1n), indexOf([4, 5, 5], 5), indexOf([4], 6), count([5, 5], 5)) => (5, 1, -1, 2)
         (insertAt([4, 5], 2n, 6), replaceAt([4, 5], 0n, 6)) => ([4, 5, 6], [6, 5])
         (subSequence([4, 5, 6], 1n, 2n), excluding([4, 5, 4], 4), excluding([4], 5)) => ([5], [5, 4], [4])
         [replaceAt([4], 1n, 6), subSequence([4], 0n, 2n), tail([])] => [undef, undef, undef]
         (contains([4], 4), contains(nothing, 4), asSet([5, 4, 5])) => (true, false, {4, 5})
         ([1..3], [1 : 6, 2], [0.0 : 1.0, 0.5]) => ([1, 2, 3], [1, 3, 5], [0.0, 0.5, 1.0])
         [$x in [3, 1, 3] | $x > 1 : $x * 2] => [6, 6]",
    );
}

#[test]
fn sets_bags_maps_and_tuples() {
    assert_values(
        "(union({1}, {2}), intersection({1, 2}, {2}), difference({1, 2}, {2, 3})) => ({1, 2}, {2}, {1})
         (symmetricDifference({1, 2}, {2, 3}), including({}, 1), excluding({1}, 1)) => ({1, 3}, {1}, {})
         (allin({1, 2}, {1}), notallin({1}, {1, 2}), notin({1}, 2), notEmpty({1})) => (true, true, true, true)
         (sum({1 : 4}), size(Hue), chooseone({7}), asSequence({2, 1}), range(1n, 3n)) => (10, 2, 7, [1, 2], {1, 2})
         (including(<1, 2>, 1), union({1}, <1>), sum(asBag([2, 2]))) => ({|1, 1, 2|}, {|1, 1|}, 4)
         {$s in Powerset(Hue) : size($s)} => {0, 1, 2}
         size({$p in Prod(Hue, Boolean) | second($p) : $p}) => 2
         (at({1 -> RED, 2 -> BLUE}, 2), at({(1, 2) -> 3}, (2, 1))) => (BLUE, undef)
         let ($a = 1, $b = 1) in at({$a -> 5, $b -> 6}, 1) endlet => 6
         let ($m = assign({1 -> 2, 3 -> 4}, 1, 9)) in (at($m, 1), at($m, 3), at($m, 5)) endlet => (9, 4, undef)
         (first((1, RED)), third((1, 2, 3)), first(second((0, (8, 9))))) => (1, 3, 8)",
    );
}

#[test]
fn quantifiers_branches_and_text() {
    assert_values(
        r#"(forall $h in Hue with $h = RED) or (exists $h in Hue) => true
           (exists unique $x in {1 : 3}, $y in {$x : 3} with $x + $y = 6) => true
           (exists unique $x in {1 : 3} with $x > 1) => false
           let ($b = contains({1}, 1)) in $b and true endlet => true
           if false then 1 endif => undef
           if true then 1 else 2.5 endif => 1.0
           switch 1 + 1 case 1 : RED case 2 : BLUE otherwise RED endswitch => BLUE
           (isDef(none), isUndef(none)) => (false, true)
           "a\"" + toString(1) + toString(RED) + toString(none) => "a\"1REDundef"
           (size("abc"), 'a' < 'b', concat("a", "b")) => (3, true, "ab")"#,
    );
}
