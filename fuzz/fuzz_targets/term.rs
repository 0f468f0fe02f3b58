//! Any text as a term or as rules, the way that `--eval` and the prompt take them.

#![no_main]

use std::hint::black_box;

use rasm_fuzz::{exercise, host};
use rasm_syntax::Tree;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for parse in [Tree::parse_term, Tree::parse_rules, Tree::parse_declaration] {
        if let Ok(tree) = parse(text) {
            let printed = tree.to_source();
            let is_same = parse(&printed).is_ok_and(|again| again == tree);
            assert!(is_same, "misprinted:\n{printed}");
        }
    }
    let mut machine = host();
    black_box(machine.eval(text).map_or_else(|error| error.render(false), |v| v.to_string()));
    match machine.execute(text) {
        Ok(()) => exercise(&mut machine, 1),
        Err(error) => _ = black_box(error.render(false)),
    }
});
