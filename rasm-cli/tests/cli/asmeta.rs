//! `rasm import`, `rasm test`, and AsmetaL in the other commands.

use crate::support::{COUNTER, Folder};

const MANUAL: &str = include_str!("../../../docs/asmeta.md");

/// The `nth` block of the manual that has this mark.
fn block(mark: &str, nth: usize) -> &'static str {
    MANUAL.split(&format!("```{mark}\n")).nth(nth + 1).unwrap().split_once("```").unwrap().0
}

fn with_tank() -> Folder {
    let folder = Folder::with(COUNTER);
    folder.write("tank.asm", block("asmetal", 0));
    folder
}

#[test]
fn a_model_runs_as_it_is_and_as_imported() {
    let folder = with_tank();
    folder.write("tank.rasm", folder.rasm("import tank.asm").quiet());
    for file in ["tank.asm", "tank.rasm"] {
        assert_eq!(folder.rasm(&format!("check {file}")).quiet(), "");
        let run = format!("run {file} --set tap=true --steps 3 --eval level");
        assert_eq!(folder.rasm(&run).quiet(), "15\n");
    }
    folder.rasm("run tank.asm --set tap=true").saying(1, "tank.asm (imported):");
    folder.rasm("fmt tank.asm").saying(2, "is AsmetaL");
}

#[test]
fn notes_and_refusals_name_their_lines() {
    let folder = Folder::new();
    let model = |rest| format!("asm m signature: controlled b: Boolean definitions:\n{rest}");
    folder.write("m.asm", model("CTLSPEC ag(b) main rule r_main = skip"));
    assert!(folder.rasm("import m.asm").saying(0, "note: m.asm:2:1: ").contains("rule main"));
    folder.write("m.asm", model("main rule r_main = iterate skip enditerate"));
    for command in ["import", "check", "run"] {
        assert_eq!(folder.rasm(&format!("{command} m.asm")).saying(2, "m.asm:2:20"), "");
    }
}

#[test]
fn scenarios_are_reported_as_tests() {
    let folder = with_tank();
    folder.rasm("test .").saying(2, "no `.avalla` file");
    folder.write("counting.avalla", "scenario counting load m.rasm step until n = 3;");
    let out = folder.rasm("test . --engine jit").quiet();
    assert!(out.starts_with("running 1 test\n") && out.contains("ok. 1 passed; 0 failed"), "{out}");
    assert!(folder.rasm("test . --max-until 2").saying(1, "").contains("`--max-until`"));

    folder.write("filling.avalla", block("text", 0));
    let out = folder.rasm("test counting.avalla filling.avalla").saying(1, "");
    assert!(out.contains("test counting.avalla ... ok\ntest filling.avalla ... FAILED\n"), "{out}");
    assert!(out.contains(block("text", 1)) && out.contains("FAILED. 1 passed; 1 failed"), "{out}");

    folder.write("broken.avalla", "scenario broken load absent.rasm");
    assert!(folder.rasm("test .").saying(2, "").contains("1 passed; 2 failed"));
}
