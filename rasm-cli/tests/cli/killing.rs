//! A process that is killed while it saves.

use std::fs;

use crate::support::Folder;

const LARGE: &str =
    "controlled n: Int = 0 controlled cell(x: 0..30000): Int = x * x rule main = n += 1";

#[test]
fn a_kill_during_save_leaves_the_old_snapshot_or_the_new_one() {
    let folder = Folder::with(LARGE);
    let save =
        |steps| format!("run m.rasm --engine interpret --steps {steps} --eval n --save s.json");
    let [old, new] = [1, 2].map(|steps| {
        folder.rasm(&save(steps)).quiet();
        folder.read("s.json")
    });
    let drafts = || {
        let files = fs::read_dir(folder.path("")).unwrap().flatten();
        files.filter(|file| file.path().extension().is_some_and(|extension| extension == "tmp"))
    };
    // Whether a kill comes in time is up to the scheduler, so each is tried until one has.
    for written in [0, new.len() as u64 / 3, new.len() as u64 * 2 / 3] {
        let came_in_time = (0..200).any(|_| {
            folder.write("s.json", &old);
            let mut child = folder.spawn(&save(2));
            let is_due =
                || drafts().any(|draft| draft.metadata().is_ok_and(|it| it.len() >= written));
            while !is_due() && child.try_wait().unwrap().is_none() {}
            child.kill().unwrap();
            child.wait().unwrap();
            let left = folder.read("s.json");
            assert!(left == old || left == new, "{} bytes of {} are left", left.len(), new.len());
            drafts().map(|draft| fs::remove_file(draft.path()).unwrap()).count() > 0
        });
        assert!(came_in_time, "no kill came after {written} bytes and before the end");
    }
}
