//! What the commands write, and what they must not write over.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

use crate::support::{COUNTER, Folder};

#[test]
fn no_output_replaces_a_machine_or_a_file_that_was_read() {
    let folder = Folder::with(r#"use "lib.txt"  monitored x: Int = 0  rule main = n += x"#);
    folder.write("lib.txt", "controlled n: Int = 0");
    folder.write("other.rasm", COUNTER);
    folder.write("t.csv", "x\n1\n");
    folder.write(
        "part.asm",
        "module part export * signature: static one: Integer definitions: function one = 1",
    );
    folder.write(
        "whole.asm",
        "asm whole import part signature: definitions: main rule r_main = skip",
    );
    folder
        .sh("ln -s lib.txt soft && ln lib.txt hard && ln part.asm module && ln -s other.rasm alias")
        .quiet();
    folder.rasm("run m.rasm --steps 1 --save s.json --trace t.jsonl").quiet();
    let contents = || {
        ["m.rasm", "lib.txt", "other.rasm", "t.csv", "part.asm", "s.json", "t.jsonl"]
            .map(|name| folder.read(name))
    };
    let before = contents();
    for line in [
        "run m.rasm --steps 1 --trace lib.txt",
        "run m.rasm --steps 1 --trace soft",
        "run m.rasm --steps 1 --save hard",
        "run m.rasm --steps 1 --save other.rasm",
        "run m.rasm --steps 1 --trace alias",
        "run m.rasm --inputs - --trace t.csv < t.csv",
        "run m.rasm --inputs t.csv --save ./t.csv",
        "run m.rasm --steps 1 --save new --trace ./new",
        "run --resume s.json --steps 1 --trace s.json",
        "run whole.asm --steps 1 --save module",
        "report t.jsonl -o m.rasm",
        "report t.jsonl -o t.jsonl",
    ] {
        folder.sh(&format!("$RASM {line}")).saying(2, "would be overwritten");
    }
    folder.feed("repl m.rasm", ":save hard\n").saying(1, "would be overwritten");
    assert_eq!(contents(), before);
    folder.rasm("run --resume s.json --steps 1 --save s.json").quiet();
}

#[test]
fn a_redirected_stream_is_added_to() {
    let folder = Folder::with(COUNTER);
    for output in ["--save /dev/stdout >>", "--trace /dev/stderr 2>>", "--save /dev/fd/3 3>>"] {
        folder.write("log", "earlier\n");
        folder.sh(&format!("$RASM run m.rasm --steps 1 {output} log")).quiet();
        assert!(folder.read("log").starts_with("earlier\n{\"format\":\"rasm-"), "{output}");
    }
}

#[test]
fn a_replaced_file_keeps_its_owner_its_mode_and_its_links() {
    for (command, start) in [("fmt", "controlled n = 0"), ("run m.rasm --steps 1 --save", "{")] {
        for link in ["ln", "ln -s"] {
            let folder = Folder::with(COUNTER);
            folder.write("file", "controlled   n = 0");
            folder.sh(&format!("chmod 640 file && {link} file link")).quiet();
            // Only root may give a file away.
            _ = chown(folder.path("file"), Some(1234), Some(5678));
            let describe = |name| {
                let file = fs::symlink_metadata(folder.path(name)).unwrap();
                (file.uid(), file.gid(), file.mode(), file.nlink())
            };
            let before = ["file", "link"].map(describe);
            folder.rasm(&format!("{command} link")).quiet();
            assert_eq!(["file", "link"].map(describe), before);
            assert!(folder.read("file").starts_with(start), "{command}, {link}");
        }
    }
    let folder = Folder::with(COUNTER);
    folder.sh("ln -s later link && $RASM run m.rasm --steps 1 --save link").quiet();
    assert!(folder.path("link").is_symlink() && folder.read("later").starts_with('{'));
}
