//! Names whose accents are composed in one place and not in another.
//!
//! The snapshot and the trace of `decomposed.rasm` have its names as they were typed.

use crate::support::Folder;

const STATE: &str = "--eval '(re\u{e7}u(#f), \u{e9}cart, humeur = F\u{e2}ch\u{e9})'";

#[test]
fn either_spelling_names_the_same_thing() {
    let folder = Folder::with(
        "enum Humeur { Gai, Fa\u{302}che\u{301} }
         monitored e\u{301}tat: Humeur = Gai
         monitored cl\u{e9}: Symbol = #a
         controlled vu = false
         rule main = vu := \u{e9}tat = F\u{e2}ch\u{e9} and cle\u{301} = #e\u{301}",
    );
    for table in [
        "\u{e9}tat,cl\u{e9}\nF\u{e2}ch\u{e9},\u{e9}",
        "E\u{301}tat,cle\u{301}\nfa\u{302}che\u{301},e\u{301}",
    ] {
        assert_eq!(folder.feed("run m.rasm --inputs - --eval vu", table).quiet(), "true\n");
    }
    let set = "--set e\u{301}tat=Fa\u{302}che\u{301} --set cle\u{301}=#\u{e9}";
    assert_eq!(folder.rasm(&format!("run m.rasm {set} --steps 1 --eval vu")).quiet(), "true\n");
}

#[test]
fn what_was_stored_under_decomposed_names_opens() {
    let folder = Folder::new();
    for machine in ["", "decomposed.rasm"] {
        let line = format!(
            "run {machine} --resume decomposed-v1.json --set temp\u{e9}rature=11 --steps 1 {STATE}"
        );
        assert_eq!(folder.rasm(&line).quiet(), "(4, 1, true)\n");
    }
    let line = "run decomposed.rasm --resume decomposed-v1.json --steps 1 --eval re\u{e7}u(#\u{e9}t\u{e9})";
    assert_eq!(folder.rasm(line).quiet(), "46\n");
    for machine in ["", "--machine decomposed.rasm"] {
        let verdict = folder.rasm(&format!("replay decomposed-v1.jsonl {machine}")).quiet();
        assert!(verdict.contains("agrees with the trace: 3 steps, 1 rewrite"), "{verdict}");
    }
    folder.rasm("report decomposed-v1.jsonl").quiet();
}
