//! The example of `docs/asmeta.md`.

use crate::support::import;

#[test]
fn shows_what_its_model_becomes() {
    let page = include_str!("../../../docs/asmeta.md");
    let block = |mark: &str| page.split_once(mark).unwrap().1.split_once("```").unwrap().0;
    assert_eq!(import(block("```asmetal\n")).unwrap().source, block("```rasm\n"));
}
