//! `rasm check`, and what it shows of the compiler.

use crate::support::{COUNTER, Folder};

#[test]
fn each_stage_of_the_code_can_be_shown() {
    let folder = Folder::with(COUNTER);
    for (form, addition) in [("ir", "CheckedAdd"), ("rust", "checked_add"), ("clif", "iadd")] {
        let code = folder.rasm(&format!("check m.rasm --emit {form}")).quiet();
        assert!(code.contains(addition), "{form}: {code}");
    }
}

#[test]
fn each_fallback_is_explained_with_its_place_and_counted() {
    let folder = Folder::with(
        "controlled x: Int = 4\ncontrolled law: Tree = drop(x)\ncontrolled y: Int = 0\n\
         derived halve(old: Int): Int = old div 2\n\
         rule main =\n    x <<= halve()  x <<= halve()\n    y := raise(law)\n",
    );
    let plan = folder.rasm("check m.rasm --explain").quiet();
    assert!(plan.contains("through the update multiset:\n  m.rasm:1:1: `x`, since "), "{plan}");
    assert!(plan.contains("interpreted:\n  m.rasm:7:10: what this `raise` is given"), "{plan}");
    let ended = folder.rasm("run m.rasm --steps 3 --engine jit --stats");
    assert!(ended.err.contains("partly_interpreted_steps=3"), "{ended:?}");
}
