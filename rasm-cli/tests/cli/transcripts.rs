//! The manual's sessions. Each `rasm` block is saved under its machine's name, and each command of
//! a `console` block must print what follows it.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn the_tutorial() {
    replay("tutorial");
}

#[test]
fn the_page_on_the_paper() {
    replay("paper");
}

#[test]
fn the_page_on_performance() {
    replay("performance");
}

fn replay(page: &str) {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let text = fs::read_to_string(docs.join(page).with_extension("md")).unwrap();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("transcripts").join(page);
    fs::create_dir_all(&folder).unwrap();
    let rasm = |line: &str| {
        // Every second piece is within quotes, and so is one argument.
        let pieces = line.split('\'').zip([false, true].into_iter().cycle());
        let arguments = pieces.flat_map(|(piece, is_quoted)| match is_quoted {
            true => vec![piece],
            false => piece.split_whitespace().collect(),
        });
        let mut command = Command::new(env!("CARGO_BIN_EXE_rasm"));
        let output = command.args(arguments).current_dir(&folder).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "rasm {line}");
        String::from_utf8(output.stdout).unwrap()
    };
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        if let Some(machine) = block.strip_prefix("rasm\n") {
            let file =
                format!("{}.rasm", machine.split_whitespace().nth(1).unwrap().to_lowercase());
            fs::write(folder.join(&file), machine).unwrap();
            rasm(&format!("run {file} --steps 2"));
        } else if let Some(session) = block.strip_prefix("console\n") {
            for exchange in session.split("$ rasm ").skip(1) {
                let (line, expected) = exchange.split_once('\n').unwrap();
                assert_eq!(rasm(line), expected, "rasm {line}");
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}
