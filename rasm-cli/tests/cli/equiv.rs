//! `rasm equiv`, on machines whose enums differ.

use crate::support::Folder;

#[test]
fn variants_are_compared_by_name() {
    let machine = |of: &str, variants: &str, next: &str| {
        format!(
            "enum {of} {{ {variants} }}
             controlled mode: {of} = Idle
             controlled seen: Set<({of}, Int)> = {{}}
             controlled visits({of}): Int
             controlled last(Int): {of} = Idle
             rule main = mode := {next}  seen <<= insert((mode, 1))  visits(mode) := 1"
        )
    };
    let folder = Folder::with(&machine("Mode", "Idle, Heat", "Heat"));
    for (of, variants) in [("Mode", "Off, Idle, Heat"), ("Phase", "Heat, Idle")] {
        folder.write("other.rasm", machine(of, variants, "Heat"));
        assert!(folder.rasm("equiv m.rasm other.rasm").quiet().starts_with("The states agree"));
    }
    folder.write("other.rasm", machine("Mode", "Idle, Cool", "Cool"));
    let verdict = folder.rasm("equiv m.rasm other.rasm").saying(1, "");
    assert!(verdict.starts_with("The runs differ at step 1, in `mode`"), "{verdict}");
}
