//! Signals, and limits that the system sets.

use std::io::{BufRead, BufReader, Write};
use std::process::Child;

use crate::support::{Ended, Folder};

const ADDER: &str = "monitored x: Int = 0  controlled n: Int = 0  rule main = n += x";
const RUN: &str =
    "exec $RASM run m.rasm --inputs - --watch n --format jsonl --save s.json --trace t.jsonl";

/// Gives the running command a row, and waits for its step.
fn step(child: &mut Child) {
    child.stdin.as_mut().unwrap().write_all(b"{\"x\": 2}\n").unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert!(line.contains("step"), "{line}");
}

#[test]
fn a_signal_ends_a_run_with_its_snapshot_and_its_whole_trace() {
    for signal in ["INT", "TERM", "HUP"] {
        let folder = Folder::with(ADDER);
        // These tests may themselves run under `nohup`.
        let line = RUN.replace("exec", "exec perl -e '$SIG{HUP} = \"DEFAULT\"; exec @ARGV'");
        let mut child = folder.shell(&line).spawn().unwrap();
        step(&mut child);
        let _open = child.stdin.take();
        folder.sh(&format!("kill -{signal} {}", child.id())).quiet();
        Ended::from(child.wait_with_output().unwrap()).saying(130, "interrupted after step 1");
        assert_eq!(folder.rasm("run --resume s.json --steps 0 --eval n").quiet(), "2\n");
        assert!(folder.rasm("replay t.jsonl").quiet().contains("1 step"));
    }
}

#[test]
fn a_run_that_ignores_hang_ups_goes_on() {
    let folder = Folder::with(ADDER);
    let mut child = folder.shell(&format!("trap '' HUP; {RUN}")).spawn().unwrap();
    step(&mut child);
    folder.sh(&format!("kill -HUP {}", child.id())).quiet();
    step(&mut child);
    Ended::from(child.wait_with_output().unwrap()).quiet();
}

#[test]
#[cfg(target_os = "linux")]
fn a_stack_that_the_system_refuses_is_a_limit_fault() {
    for engine in ["interpret", "jit"] {
        for kilobytes in [200_000, 300_000, 600_000] {
            let line = format!(
                "ulimit -v {kilobytes}; $RASM run deep_recursion.rasm --steps 2 --engine {engine}"
            );
            match Folder::new().sh(&line) {
                ended if ended.status == Some(0) => assert_eq!(ended.out, "n = 150000\n"),
                ended => _ = ended.saying(1, "fault[limit]"),
            }
        }
    }
}
