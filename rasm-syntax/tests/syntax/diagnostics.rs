//! How errors are shown.

use insta::assert_snapshot;
use rasm_syntax::{Limits, Tree, suggest};

use crate::parse_with;

fn errors(lines: &[&str]) -> String {
    parse_with(&lines.join("\n"), &[], &Limits::default()).unwrap_err()
}

#[test]
fn operators_of_other_languages() {
    assert_snapshot!(errors(&[
        "derived a = x == 1 && y % 2 <> 0",
        "derived b = p AND !q || 1 < x < 3",
        "rule main = x = 1",
    ]));
}

#[test]
fn a_rule_that_fails_at_its_first_token_is_passed() {
    let report = errors(&["rule main =", "  ~ n := 1", "  n := )"]);
    assert!(report.contains("found `~`") && report.contains("found `)`"), "{report}");
}

#[test]
fn what_only_a_type_can_say_is_refused_elsewhere() {
    for (ty, expected) in [
        ("Vec<Int?>", "expected `List`, `Set` or `Multiset` before `<`"),
        ("(N?)..9", "expected a term, found a type"),
        ("Set<List<Int?> + 1..3>", "expected a term, found a type"),
    ] {
        let report = errors(&[&format!("controlled x: {ty}  rule main = skip")]);
        assert!(report.contains(expected), "{report}");
    }
}

#[test]
fn missing_ends() {
    assert_snapshot!(errors(&[
        "rule a =",
        "    if p then",
        "        if q then",
        "            x := 1",
        "    endif",
        "rule b = if p then skip else if q then skip endif",
        "rule c = forall x in D do skip endif",
        "derived d = f(1, 2",
        "rule main = if p then x := 1",
    ]));
}

#[test]
fn each_faulty_rule_and_declaration_is_reported() {
    assert_snapshot!(errors(&[
        "controled x = 1",
        "controlled rule: Int",
        "rule main =",
        "    x := 1 +* 2",
        "    if x > 0 Then skip endif",
        "    y := $z",
        "    z := list[0]",
    ]));
}

#[test]
fn faulty_literals() {
    assert_snapshot!(errors(&[
        "const a = 9223372036854775808 + 1u8 + 1e999",
        r#"const b = "C:\data""#,
        "const c = 'x'",
        "const d = const(@(a<>, [0]))",
        "const e = \"open",
    ]));
}

#[test]
fn faulty_uses() {
    let files = [("a.rasm", "use \"b.rasm\""), ("b.rasm", "use \"a.rasm\"\nconst c =")];
    let text = "use \"missing.rasm\"\nuse \"a.rasm\"";
    assert_snapshot!(parse_with(text, &files, &Limits::default()).unwrap_err());
}

#[test]
fn a_syntax_error_tells_its_place() {
    let error = Tree::parse_rules("x := 1\né := )").unwrap_err();
    assert_eq!(
        (error.message(), error.line(), error.column()),
        ("expected a term, found `)`", 2, 6)
    );
    assert!(error.to_string().contains("--> <rules>:2:6"), "{error}");
}

#[test]
fn only_a_near_name_is_suggested() {
    assert_eq!(suggest("temprature", ["power", "temperature"]), Some("temperature"));
    assert_eq!(suggest("x", ["y", "power"]), None);
}
