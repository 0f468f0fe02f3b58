//! `rasm witness` and `rasm equiv`

use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs `command` beside the files `a.rasm` and `b.rasm`. Gives the exit code and all that it prints.
fn rasm(test: &str, machines: &[&str], command: &str) -> (i32, String) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("paper").join(test);
    fs::create_dir_all(&folder).unwrap();
    for (name, text) in ["a.rasm", "b.rasm"].iter().zip(machines) {
        fs::write(folder.join(name), text).unwrap();
    }
    let mut rasm = Command::new(env!("CARGO_BIN_EXE_rasm"));
    let output = rasm.args(command.split(' ')).current_dir(folder).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

/// The exit code of a comparison for 10 steps, and its report without the caveat.
fn equiv(test: &str, a: &str, b: &str) -> (i32, String) {
    let (code, text) = rasm(test, &[a, b], "equiv a.rasm b.rasm --steps 10");
    let caveat =
        "\nThis checks these runs only. It is no proof that the machines are equivalent.\n";
    (code, text.strip_suffix(caveat).unwrap_or_else(|| panic!("{text}")).into())
}

#[test]
fn the_witness_is_that_of_the_current_rule() {
    let machine = "controlled f(Int)
        rule main = @main := drop { forall i in 0..9 with i > 2 do f(i) := 0 enddo }";
    let expected = "{|(0, i) for i in 0..9 with i > 2|}\n{|(0, i) for i in 0..9 with not i > 2|}\n";
    assert_eq!(rasm("witness", &[machine], "witness a.rasm --steps 1"), (0, expected.into()));
}

#[test]
fn a_recursive_rule_has_no_witness() {
    let (code, text) = rasm("recursive", &["rule r = r  rule main = r"], "witness a.rasm");
    assert_eq!(code, 1);
    assert!(
        text.starts_with("fault[limit]: the recursive rule `r` has no finite witness"),
        "{text}"
    );
}

#[test]
fn a_machine_that_rewrites_itself_agrees_with_one_that_does_not() {
    let a = "controlled n = 0  derived next = 1  rule main = n := next  @next := drop($(next + 1))";
    let b = "controlled n: Int = 0  controlled unused(Int)  rule main = n += 1";
    assert_eq!(equiv("agree", a, b), (0, "The states agree outside `pgm` for 10 steps.".into()));
}

#[test]
fn the_first_step_and_location_that_differ() {
    let squares =
        |term| format!("controlled n = 0 controlled f(Int) rule main = n += 1  f(n) := {term}");
    let expected = "The runs differ at step 4, in `f(3)`:\n  a.rasm: 9\n  b.rasm: 4";
    assert_eq!(equiv("differ", &squares("n * n"), &squares("min(n * n, 4)")), (1, expected.into()));
}

#[test]
fn locations_that_were_never_written_count() {
    let first_line = |a: &str, b: &str| {
        let [a, b] = [a, b].map(|state| format!("controlled {state} rule main = skip"));
        equiv("initial", &a, &b).1.lines().next().unwrap().to_owned()
    };
    let differ = |location: &str| format!("The runs differ at step 0, in `{location}`:");
    assert_eq!(first_line("f(0..3) = 0", "f(0..4) = 0"), differ("f(3)"));
    assert_eq!(first_line("f(Int) = 0", "f(Int) = 1"), differ("f(_)"));
    assert_eq!(first_line("f(Int) = 0", "f(Any) = 0"), differ("f(_)"));
    assert_eq!(first_line("f", "f(Bool) = 1"), differ("f(false)"));
    assert_eq!(first_line("f", "g = 1"), differ("g"));
    let agree = "The states agree outside `pgm` for 10 steps.";
    assert_eq!(first_line("f(i: 0..3) = 0 * i", "f(0..3): Int = 0"), agree);
    assert_eq!(first_line("f(Int)", "f(Any)"), agree);
}

#[test]
fn faults_are_compared_by_kind() {
    let counter = |bound| format!("controlled n: 0..{bound} = 0  rule main = n += 1");
    let fault = "fault[type]: `n` is of type 0..3, and cannot hold the Int 3";
    let one = format!("The runs differ at step 3:\n  a.rasm: {fault}\n  b.rasm: takes the step");
    assert_eq!(equiv("faults", &counter(3), &counter(9)), (1, one));
    let (code, both) = equiv("faults", &counter(3), &counter(3));
    assert_eq!(code, 0);
    assert!(
        both.starts_with("The states agree outside `pgm` for 2 steps, and both fault at step 3")
    );
}
