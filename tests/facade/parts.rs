//! The parts that a machine takes from outside: files that it uses, and `extern` functions.

use std::fs;
use std::path::{Path, PathBuf};

use rasm::{Error, ErrorKind, Machine, Value};

/// Writes these files into a folder of their own, and gives the path of the first.
fn write(folder: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("parts").join(folder);
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder.join(files[0].0)
}

#[track_caller]
fn assert_rejected(made: Result<Machine, Error>, words: &[&str]) {
    let error = made.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Rejected);
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

#[test]
fn a_file_that_is_used_twice_is_declared_once() {
    let files = [
        ("top.rasm", r#"use "lib/left.rasm"  use "base.rasm"  rule main = n := left + base"#),
        ("lib/left.rasm", r#"use "../base.rasm"  const left = base * 10"#),
        ("base.rasm", "const base = 4  controlled n = 0"),
    ];
    let mut machine = Machine::from_file(write("diamond", &files)).unwrap();
    machine.step().unwrap();
    assert_eq!(machine.get("n", &[]).unwrap(), Value::Int(44));
}

#[test]
fn a_missing_file_is_named_with_the_place_of_its_use() {
    let path = write("missing", &[("top.rasm", "rule main = skip\nuse \"gone.rasm\"")]);
    assert_rejected(Machine::from_file(path), &["cannot read", "gone.rasm", "top.rasm:2:"]);
}

#[test]
fn a_cycle_is_named_file_by_file() {
    let files = [
        ("top.rasm", r#"use "a.rasm"  rule main = skip"#),
        ("a.rasm", r#"use "b.rasm""#),
        ("b.rasm", r#"use "a.rasm""#),
    ];
    let made = Machine::from_file(write("cycle", &files));
    assert_rejected(made, &["cycle", "a.rasm", "b.rasm:1:"]);
}

#[test]
fn each_extern_that_nobody_supplied_is_named() {
    let text =
        "extern given(Int): Int\nextern left(Int): Int\nextern right(Int): Int\nrule main = skip";
    let builder = Machine::builder().function("given", |arguments| Ok(arguments[0].clone()));
    let words = ["supplied the extern `left`", "supplied the extern `right`", ":2:", ":3:"];
    assert_rejected(builder.source(text), &words);
}
