//! `use`, by paths that the system resolves otherwise than their text suggests.

use crate::support::Folder;

#[test]
fn a_file_is_read_once_by_whatever_paths_it_is_used() {
    let folder = Folder::new();
    folder.sh("mkdir app lib").quiet();
    folder.write("app/base.rasm", "const limit = 1");
    folder.write("lib/util.rasm", r#"use "../app/base.rasm"  use "soft.rasm"  use "hard.rasm""#);
    folder.sh("ln -s ../app/base.rasm lib/soft.rasm && ln app/base.rasm lib/hard.rasm").quiet();
    folder.write("app/main.rasm", r#"use "base.rasm"  use "../lib/util.rasm"  rule main = skip"#);
    assert_eq!(folder.sh("$RASM run app/main.rasm --eval limit").quiet(), "1\n");
    assert_eq!(folder.sh("cd app && $RASM run main.rasm --eval limit").quiet(), "1\n");
}

#[test]
fn the_parent_of_a_linked_folder_is_that_of_its_target() {
    let folder = Folder::new();
    folder.sh("mkdir -p real/app && ln -s real/app link").quiet();
    folder.write("x.rasm", "const place = 1");
    folder.write("real/x.rasm", "const place = 2");
    folder.write("real/app/main.rasm", r#"use "../x.rasm"  rule main = skip"#);
    assert_eq!(folder.rasm("run link/main.rasm --eval place").quiet(), "2\n");
}
