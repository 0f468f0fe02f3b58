//! No text makes the importer crash, or run without end.

use std::fs;

use rasm_asmeta::RefusalKind;
use rasm_asmeta::import_source;
use rasm_runtime::{ErrorKind, Machine};
use rasm_syntax::Limits;

use crate::support::{assert_after, import, in_models, machine, model, scenario};

const NUMBER: &str = "controlled n: Integer";

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.to_owned(), close.repeat(depth)].concat()
}

fn nestings(depth: usize) -> Vec<String> {
    let terms =
        [("(", ")"), ("-", ""), ("abs(", ")"), ("", " + 0"), ("let ($x = 0) in ", " endlet")];
    let terms = terms.map(|(open, close)| format!("n := {}", nested(open, "1", close, depth)));
    let rules =
        [("par ", " endpar"), ("if false then skip else ", " endif"), ("forall $x in {0} do ", "")];
    terms
        .into_iter()
        .chain(rules.map(|(open, close)| nested(open, "n := 1", close, depth)))
        .collect()
}

#[test]
fn deep_nesting_is_translated() {
    for rule in nestings(3000) {
        let mut machine = machine(NUMBER, &format!("main rule r_main = {rule}"));
        machine.set_engine(rasm_runtime::Engine::Interpret);
        machine.step().unwrap();
        assert_eq!(machine.eval("n").unwrap().to_string(), "1");
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let rules = nestings(21_000)
        .into_iter()
        .map(|rule| model(NUMBER, &format!("main rule r_main = {rule}")));
    let domains = [1000, 21_000].map(|depth| nested("Seq(", "Integer", ")", depth));
    for text in rules.chain(domains.map(|domain| model(&format!("controlled s: {domain}"), ""))) {
        assert_eq!(import(&text).unwrap_err().kind(), RefusalKind::Limit, "{}", &text[..150]);
    }
}

#[test]
fn what_grows_exponentially_is_refused() {
    let mut limits = Limits::default();
    limits.source_size = 1 << 20;
    let signature =
        "controlled n: Integer controlled f: Prod(Integer, Integer) -> Prod(Integer, Integer)";
    for rest in [
        "rule r_a($x in Integer) = seq skip n := $x r_a[$x + $x] endseq main rule r_main = r_a[n]".into(),
        "rule r_a($x in Integer) = seq skip r_a[$x + 1] r_a[$x + 2] endseq main rule r_main = r_a[n]".into(),
        format!("main rule r_main = n := first({})", nested("f(", "(1, 1)", ")", 100)),
        format!("main rule r_main = let ($x = 1) in {} endlet", nested("let ($x = ($x, $x)) in ", "skip", " endlet", 100)),
    ] {
        let refusal = import_source(&in_models("m.asm"), &model(signature, &rest), &limits).unwrap_err();
        assert_eq!(refusal.kind(), RefusalKind::Limit, "{refusal}");
    }
}

#[test]
fn macros_that_double_at_each_level_stay_small() {
    let level = |n| format!("rule r_{n}($x in Integer) = seq r_{0}[$x] r_{0}[$x] endseq\n", n - 1);
    let rules: String = (1..=60).map(level).collect();
    let rest = format!(
        "rule r_0($x in Integer) = $x := $x + 1 {rules} rule r_never = r_60[n]
        main rule r_main = r_3[n] default init s: function n = 0"
    );
    assert_after(&machine(NUMBER, &rest), 1, "n", "8");
}

#[test]
fn blocks_without_end_are_refused() {
    let doubling: String = (1..40)
        .map(|n| format!("begin b{n} execblock b{0}; execblock b{0}; end ", n - 1))
        .collect();
    for commands in ["begin a execblock a; end".into(), format!("begin b0 end {doubling}")] {
        assert_eq!(scenario("dice.rasm", &commands).err().unwrap().kind(), RefusalKind::Limit);
    }
}

/// Each damaged text is refused at a place, or has a translation that rASM accepts.
#[test]
fn a_model_with_a_word_missing_or_cut_short() {
    let text = fs::read_to_string(in_models("depot.asm")).unwrap();
    let gaps: Vec<usize> = text.match_indices([' ', '(', ')']).map(|(at, _)| at).collect();
    for gap in gaps.windows(2).filter(|gap| gap[1] > gap[0] + 1) {
        for damaged in [[&text[..gap[0]], &text[gap[1]..]].concat(), text[..gap[1] - 1].to_owned()]
        {
            match import(&damaged).map(|translation| Machine::from_source(&translation.source)) {
                Err(refusal) => assert!(refusal.position().is_some(), "{refusal}"),
                Ok(Err(error)) => assert_eq!(error.kind(), ErrorKind::Fault, "{error}"),
                Ok(Ok(_)) => {}
            }
        }
    }
}
