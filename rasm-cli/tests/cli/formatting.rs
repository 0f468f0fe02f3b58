//! `rasm fmt`

use std::fs;

use crate::support::{Folder, utf16};

const UNTIDY: &str = "// Counts.\ncontrolled n:Int=0 /* kept */\nrule main=\nn+=1 // too\n";
const TIDY: &str = "// Counts.\ncontrolled n: Int = 0 /* kept */\nrule main =\n    n += 1 // too\n";

#[test]
fn formatting_keeps_comments_and_is_idempotent() {
    let folder = Folder::with(UNTIDY);
    for _ in 0..2 {
        assert_eq!(folder.rasm("fmt m.rasm").quiet(), "");
        assert_eq!(folder.read("m.rasm"), TIDY);
    }
    assert_eq!(folder.rasm("fmt --check m.rasm").quiet(), "");
    assert_eq!(folder.feed("fmt -", UNTIDY).quiet(), TIDY);
}

#[test]
fn check_shows_the_difference_and_changes_nothing() {
    let folder = Folder::with(UNTIDY);
    let difference = folder.rasm("fmt --check m.rasm").saying(1, "");
    assert!(difference.starts_with("m.rasm is not formatted:\n@@"), "{difference}");
    assert!(
        difference.contains("\n-n+=1 // too\n") && difference.contains("\n+    n += 1 // too\n")
    );
    assert_eq!(folder.read("m.rasm"), UNTIDY);
}

#[test]
fn a_file_becomes_utf8_and_keeps_its_line_ends() {
    let (folder, tidy) = (Folder::new(), TIDY.replace('\n', "\r\n"));
    folder.write("m.rasm", utf16(&format!("\u{feff}{tidy}"), u16::to_le_bytes));
    assert!(folder.rasm("fmt --check m.rasm").saying(1, "").contains("differs in its encoding"));
    folder.rasm("fmt m.rasm").quiet();
    assert_eq!(folder.read("m.rasm"), tidy);
}

#[test]
fn a_folder_is_searched_and_a_broken_file_is_left_alone() {
    let folder = Folder::new();
    let files = ["specs/a.rasm", "specs/deep/b.rasm", "specs/notes.txt", "specs/target/c.rasm"];
    for name in files {
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, UNTIDY);
    }
    folder.write("specs/broken.rasm", "rule main = if");
    folder.rasm("fmt specs").saying(2, "broken.rasm:1:");
    assert_eq!(files.map(|name| folder.read(name)), [TIDY, TIDY, UNTIDY, UNTIDY]);
    assert_eq!(folder.read("specs/broken.rasm"), "rule main = if");
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(UNTIDY);
    fs::set_permissions(folder.path("m.rasm"), fs::Permissions::from_mode(0o664)).unwrap();
    symlink("m.rasm", folder.path("link.rasm")).unwrap();
    folder.rasm("fmt link.rasm").quiet();
    assert_eq!(folder.read("m.rasm"), TIDY);
    assert_eq!(fs::metadata(folder.path("m.rasm")).unwrap().permissions().mode() & 0o777, 0o664);
}
