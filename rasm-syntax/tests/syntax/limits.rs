//! Huge texts are refused or handled, on a small stack.

use std::thread;

use rasm_syntax::{Limits, Tree, print_document};

use crate::{parse, parse_with};

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// What goes before and after the core of a machine, to nest it once more.
const NESTINGS: &[[&str; 4]] = &[
    ["const c = ", "(", "1", ",)"],
    ["const c = ", "", "1", " + 1"],
    ["const c = ", "a implies ", "b", ""],
    ["const c = ", "not ", "b", ""],
    ["const c = ", "", "t", ".0"],
    ["const c = ", "drop(", "1", ")"],
    ["const c = ", "let x = 1 in ", "x", ""],
    ["controlled c: ", "List<", "Int", ">"],
    ["controlled c: ", "", "Int", "?"],
    ["rule r = ", "par ", "skip", " endpar"],
    ["rule r = if a then skip ", "elseif a then skip ", "endif", ""],
];

fn nest([start, open, core, close]: [&str; 4], times: usize) -> String {
    format!("{start}{}{core}{}", open.repeat(times), close.repeat(times))
}

fn assert_too_deep(text: &str) {
    let errors = parse_with(text, &[], &Limits::default()).map(drop).unwrap_err();
    assert!(errors.starts_with("error: more than 20000 levels of nesting"), "{errors}");
    assert!(errors.contains("test.rasm:1:") && errors.len() < 1000, "{errors}");
}

#[test]
fn nesting_past_the_limit_is_refused() {
    on_a_small_stack(|| {
        assert_too_deep(&nest(["const c = ", "(", "1", ")"], 200_000));
        assert_too_deep(&nest(["const c = ", "", "1", "+1"], 2_000_000));
        assert_too_deep(&nest(["const c = const(", "a<", "", ">"], 30_000));
        assert_too_deep(&nest(["const c = exists x in D with ", "", "p", " and p"], 30_000));
        NESTINGS.iter().for_each(|&nesting| assert_too_deep(&nest(nesting, 30_000)));
    });
}

#[test]
fn nesting_within_the_limit_is_parsed_and_printed() {
    on_a_small_stack(|| {
        for &nesting in NESTINGS {
            let document = parse(&nest(nesting, 19_000));
            assert!(parse(&print_document(&document)).declarations == document.declarations);
        }
    });
}

#[test]
fn long_tokens_need_no_stack() {
    on_a_small_stack(|| {
        let long = "x".repeat(1 << 20);
        let comment = nest(["", "/*", "", "*/"], 200_000);
        let term = Tree::parse_term(&format!("{comment} (\"{long}\", {long}) // {long}")).unwrap();
        assert_eq!(term.children().len(), 2);
    });
}

#[test]
fn the_size_of_all_files_is_limited() {
    let mut limits = Limits::default();
    limits.source_size = 20;
    for text in ["const abcdefghijklmnop = 1", "use \"a.rasm\""] {
        let errors = parse_with(text, &[("a.rasm", "const a = 1")], &limits).unwrap_err();
        assert!(errors.starts_with("error: more than 20 bytes of source"), "{errors}");
    }
}
