//! What is refused, with its kind and its place.

use rasm_asmeta::RefusalKind::{self, *};

use crate::support::{import, model};

#[track_caller]
fn assert_refused(text: &str, kind: RefusalKind, line: u32, words: &str) {
    let refusal = import(text).err().unwrap_or_else(|| panic!("accepted: {text}"));
    assert_eq!((refusal.kind(), refusal.position().unwrap().line), (kind, line), "{refusal}");
    assert!(refusal.message().contains(words), "{refusal}");
}

#[test]
fn rules() {
    let signature = "enum domain Up = {UP} enum domain Down = {DOWN} domain Open subsetof Integer \
        controlled n: Integer controlled b: Boolean monitored input: Integer static vague: Integer";
    for (rule, kind, words) in [
        ("iterate skip enditerate", Unsupported, "`iterate`"),
        ("whilerec b do skip", Unsupported, "`whilerec`"),
        ("choose $x in Integer do skip", Unsupported, "infinite domain Integer"),
        ("extend Open with $x do skip", Unsupported, "not abstract"),
        ("forall $x in {1} do $x := 1", Unsupported, "`$x`"),
        (r#"n := toInteger("1")"#, Unsupported, "`toInteger`"),
        (r#"b := contains("ab", "a")"#, Unsupported, "on strings"),
        ("n := pre(n)", Unsupported, "`pre`"),
        ("n := a.n", Unsupported, "agent.function"),
        ("n := size({$x in {1} : $x -> 1})", Unsupported, "map comprehension"),
        ("n := size({1 : 9, n})", Unsupported, "stride"),
        ("b := ag(b)", Temporal, "`ag`"),
        ("input := 1", Type, "monitored"),
        ("vague := 1", Name, "never defined"),
        ("forall $x in Open do skip", Name, "never defined"),
        ("n := 1 / 2", Type, "Integer, found one of Real"),
        ("n := 1 + true", Type, "`plus` cannot be applied to (Integer, Boolean)"),
        ("n(1) := 1", Type, "`n` takes (), not (Integer)"),
        ("if n then skip endif", Type, "Boolean"),
        ("b := UP = DOWN", Type, "different enums"),
        ("n := inptu", Name, "did you mean `input`"),
        ("n := $x", Name, "`$x` is not bound"),
        ("r_other[]", Name, "`r_other` is not declared"),
        ("n = 1", Syntax, "expected `:=`"),
        ("n := 99999999999999999999", Syntax, "64 bits"),
        ("par skip", Syntax, "found the end"),
        ("skip /* ", Syntax, "never closed"),
    ] {
        assert_refused(&model(signature, &format!("main rule r_main =\n{rule}")), kind, 4, words);
    }
}

#[test]
fn declarations() {
    let with = |signature, rest| model(signature, &format!("main rule r_main = skip {rest}"));
    assert_refused(&with("controlled z: Complex", ""), Unsupported, 2, "`Complex`");
    assert_refused(&with("controlled z: Real controlled z: Real", ""), Name, 2, "declared twice");
    assert_refused(&with("controlled z: Real", "function z = 1.0"), Type, 3, "is dynamic");
    let circle = "default init s: function a = b function b = a";
    assert_refused(
        &with("controlled a: Real controlled b: Real", circle),
        Unsupported,
        3,
        "itself",
    );
    let endless = "default init s: function f($x in Integer) = a";
    let signature = "controlled a: Integer controlled f: Integer -> Integer";
    assert_refused(&with(signature, endless), Unsupported, 3, "unbounded domain");
    assert_refused("asm m\nimport absent signature: definitions:", Io, 2, "absent.asm");
    assert_refused("", Syntax, 1, "expected `asm`");
}
