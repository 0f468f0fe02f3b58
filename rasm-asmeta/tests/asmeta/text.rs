//! The text of a translation, and its notices.

use rasm_asmeta::import_file;
use rasm_syntax::Limits;

use crate::support::{import, in_models, model};

#[test]
fn names_and_comments_are_kept() {
    let translation = import_file(&in_models("depot.asm"), &Limits::default()).unwrap();
    assert_eq!(translation.source, include_str!("models/depot.rasm"));
}

#[test]
fn what_is_left_out_has_a_notice() {
    let text = model(
        "controlled on: Boolean derived live: Boolean static vague: Integer",
        "function live = af(on)
         rule r_unused($x in Boolean) = $x := true
         invariant inv_live over on: live
         CTLSPEC ctlSpec_some: ef(on)
         LTLSPEC g(on) JUSTICE on
         main rule r_main = result := print(self)
         init other: function on = true",
    );
    let notices = import(&text).unwrap().notices;
    let notices: Vec<_> = notices.iter().map(|it| (it.position.line, &*it.message)).collect();
    let expected = [
        (2, "`vague` is left out: it is never defined"),
        (3, "`live` is left out: it uses a temporal operator"),
        (4, "`r_unused` is left out: it updates a parameter, and is never called"),
        (5, "`inv_live` is left out: it uses a temporal operator"),
        (6, "this `CTLSPEC` is left out: it is for a model checker"),
        (7, "this `LTLSPEC` is left out: it is for a model checker"),
        (7, "this `JUSTICE` is left out: it is for a model checker"),
        (8, "no agent runs here, so `self` is `undef`"),
        (8, "`print` prints nothing; it gives the number of its arguments"),
        (9, "the initial state `other` is left out: it is not the default"),
    ];
    let mut notices = notices;
    notices.sort_unstable();
    let mut expected = expected.to_vec();
    expected.sort_unstable();
    assert_eq!(notices, expected);
}

#[test]
fn of_two_imported_functions_of_one_name_the_first_counts() {
    let text = "asm m import lib/stock import \"lib\\twin\" signature: definitions:
        main rule r_main = par level := 1 r_twin[] endpar";
    let translation = import(text).unwrap();
    assert!(translation.notices.iter().any(|notice| notice.message.contains("`level` too")));
    let machine = rasm_runtime::Machine::from_source(&translation.source).unwrap();
    crate::support::assert_after(&machine, 1, "(level, level_)", "(1, 2)");
}
