//! `format_source`.

use fastrand::Rng;
use rasm_syntax::format_source;

use crate::generate::Generator;
use crate::{corpus, parse};

fn format(text: &str) -> String {
    format_source("test.rasm", text).unwrap()
}

fn assert_only_space_changes(text: &str) {
    let tidy = format(text);
    let visible = |text: &str| text.replace(char::is_whitespace, "");
    assert_eq!(visible(&tidy), visible(text));
    let (before, after) = (parse(text), parse(&tidy));
    assert_eq!((after.declarations, after.docs), (before.declarations, before.docs), "{tidy}");
    assert_eq!(format(&tidy), tidy);
}

#[test]
fn only_space_changes_in_the_corpus() {
    for text in corpus() {
        assert_only_space_changes(&text);
        assert_only_space_changes(&text.replace('\n', "\r\n"));
    }
}

#[test]
fn only_space_changes_in_random_machines() {
    let gaps = [" ", " ", " ", "\t  ", "\n", "\n\n\n ", " // c \n", "/* c */", "\n  // c\n"];
    for seed in 0..2000 {
        let (source, mut random) =
            (Generator::new(seed).declaration().to_source(), Rng::with_seed(seed));
        let words = source.split(' ').flat_map(|word| [word, random.choice(gaps).unwrap()]);
        let text: String = words.collect();
        // A gap may fall into a string, or join `/` to make a line comment.
        if rasm_syntax::Tree::parse_declaration(&text).is_ok() {
            assert_only_space_changes(&text);
        }
        assert_only_space_changes(&source);
    }
}

#[test]
fn numbers_stay_apart_from_dots() {
    assert_only_space_changes("const c = [1 .0, 1. ..2, t. 0 .1, 1 .. 2]");
}

#[test]
fn an_untidy_machine() {
    let lines = [
        "\u{feff}",
        "  // Heads the file.   ",
        "  machine   M",
        "enum Mode{Idle,Heat}",
        "",
        "",
        "controlled log ( x : 0 .. 4 ) : List < Int >= [ ]     // aligned",
        "derived d=sum({| - x*2 for x in{ 1,- 2 }",
        "with x<3|})-size( # if )",
        "rule main=",
        "IF d>0 and",
        "d<=9 THEN a:=1 b<<=or (true)",
        "/* why */ let x=t . 0 in",
        "let y=raise (x) (1) in",
        "@ main:=drop{$ f:=$ (y)}",
        "// before the end",
        "ELSE switch a",
        "case 1 :",
        "skip",
        "otherwise",
        "skip",
        "endswitch",
        "ENDIF",
        "      // b := 2",
        "/// Of `r`.",
        "rule r=skip;",
    ];
    insta::assert_snapshot!(format(&lines.join("\n")));
}

#[test]
fn line_ends_are_kept_and_errors_are_placed() {
    assert_eq!(format("use \"none.rasm\"\r\n const c=1"), "use \"none.rasm\"\r\nconst c = 1\r\n");
    assert_eq!(format(" \n"), "");
    let error = format_source("bad.rasm", "\nconst c = )").unwrap_err();
    assert!(error.to_string().contains("bad.rasm:2:11"), "{error}");
}
