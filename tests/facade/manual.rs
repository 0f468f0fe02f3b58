//! The machines in the manual.

use std::fs;
use std::path::Path;

use rasm::Machine;

/// The blocks of a page that are marked `rasm`.
fn machines_in(page: &str) -> impl Iterator<Item = &str> {
    page.split("```rasm\n").skip(1).filter_map(|rest| rest.split("```").next())
}

#[test]
fn each_is_a_whole_machine() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut loaded = 0;
    for page in pages.chain([root.join("README.md")]) {
        for text in machines_in(&fs::read_to_string(&page).unwrap()) {
            Machine::from_source(text)
                .unwrap_or_else(|error| panic!("{}: {error}", page.display()));
            loaded += 1;
        }
    }
    assert!(loaded > 0, "no machine was found");
}

#[test]
fn the_reference_shows_what_its_rewrite_does() {
    let text = machines_in(include_str!("../../docs/language.md")).last().unwrap();
    let mut unroll = Machine::from_source(text).unwrap();
    unroll.step().unwrap();
    assert_eq!(unroll.pgm().rule().unwrap().to_source(), "total += 3\ntotal += 1\ntotal += 4");
}
