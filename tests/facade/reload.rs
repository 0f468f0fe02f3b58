//! A file that is reloaded again and again.

use std::fs;
use std::path::Path;

use rasm::{Engine, Machine};

use crate::support::{scratch, shown};

fn reload(machine: &mut Machine, path: &Path, text: &str) {
    fs::write(path, text).unwrap();
    machine.reload(path).unwrap();
}

#[test]
fn a_function_that_the_file_drops_stops_hiding_a_background_function() {
    const PLAIN: &str = "controlled n: Int = 0  rule main = n := abs(-5)\n";
    const LATER: &str = "controlled kept(Int): Int = 0  derived helper = 3\n";
    let path = scratch("reload_shadow").join("m.rasm");
    for engine in [Engine::Interpret, Engine::Jit] {
        for hiding in ["derived abs(x) = 77\n", "controlled abs(Int): Int = 77\n"] {
            fs::write(&path, PLAIN).unwrap();
            let mut machine = Machine::from_file(&path).unwrap();
            machine.set_engine(engine);
            reload(&mut machine, &path, &[PLAIN, hiding, LATER].concat());
            machine.install("controlled own = 1").unwrap();
            machine.execute("kept(4) := 9  own := 2").unwrap();
            machine.step().unwrap();
            assert_eq!(shown(&mut machine, "n"), "77");
            let hidden = machine.history().next_back().unwrap().clone();

            reload(&mut machine, &path, &[PLAIN, "controlled new = 6"].concat());
            machine.step().unwrap();
            assert_eq!(shown(&mut machine, "(n, kept(4), helper, own, new)"), "(5, 9, 3, 2, 6)");
            #[cfg(feature = "serde")]
            assert_eq!(
                shown(&mut Machine::from_snapshot(&machine.snapshot()).unwrap(), "kept(4)"),
                "9"
            );

            machine.roll_back(&hidden).unwrap();
            machine.step().unwrap();
            assert_eq!(shown(&mut machine, "n"), "77");
        }
    }
}

#[test]
fn faults_point_to_the_lines_of_the_latest_file() {
    const TEXT: &str = "monitored x: Int = 0
        controlled n: Int = 0
        derived big: Int = x * 9223372036854775807
        invariant small: n < 1
        rule main = if x = 3 then n := x * 9223372036854775807 else n := big endif";
    let path = scratch("reload_lines").join("m.rasm");
    fs::write(&path, TEXT).unwrap();
    let mut machine = Machine::from_file(&path).unwrap();
    for added in 1..40 {
        let more =
            if added % 3 == 0 { format!("\nderived more{added} = 1") } else { String::new() };
        reload(&mut machine, &path, &["\n".repeat(added), TEXT.into(), more].concat());
        for (x, line) in [(2, 3), (1, 4), (3, 5)] {
            machine.set("x", &[], x).unwrap();
            let report = machine.step().unwrap_err().to_string();
            assert!(report.contains(&format!("m.rasm:{}:", line + added)), "{added}: {report}");
        }
    }
}
