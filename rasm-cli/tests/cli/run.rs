//! `rasm run`, `rasm check` and `rasm completions`

use std::io::{BufRead, BufReader, Write};

use rasm::Limit;
use serde_json::{Value, json};

use crate::support::{COUNTER, Ended, Folder, utf16, windows_1252};

const DICE: &str = "controlled rolls: List<Int> = []
    rule init = choose x in 0..1000 do rolls := [x] endchoose
    rule main = choose x in 0..1000 do rolls <<= append(x) endchoose";

#[test]
fn the_final_state_is_printed() {
    let state = Folder::new().rasm("run heater.rasm --steps 5").quiet();
    assert_eq!(state, "temperature = 15.0\npower = 4.5\ncold_steps = 1\n");
}

#[test]
fn batches_take_exactly_the_steps_asked_for() {
    assert_eq!(Folder::with(COUNTER).rasm("run m.rasm --steps 12_345").quiet(), "n = 12345\n");
}

#[test]
fn a_run_ends_when_a_step_changes_nothing() {
    let folder = Folder::with("controlled n: Int = 0 rule main = n := min(n + 1, 777)");
    for options in ["", "--trace t.jsonl"] {
        let ending = folder.rasm(&format!("run m.rasm --json {options}")).quiet();
        assert_eq!(
            ending,
            "{\"version\":1,\"machine\":null,\"steps\":778,\"state\":{\"n\":777}}\n"
        );
    }
    let state = folder.rasm("run m.rasm --until n<0").saying(0, "ended before `n<0` was true");
    assert_eq!(state, "n = 777\n");
}

#[test]
fn until_stops_at_the_first_state_that_satisfies_it() {
    let folder = Folder::with(COUNTER);
    assert_eq!(folder.rasm("run m.rasm --until 'n * n > 50'").quiet(), "n = 8\n");
    assert_eq!(folder.rasm("run m.rasm --until n=0").quiet(), "n = 0\n");
    assert_eq!(folder.rasm("run m.rasm --until n=9 --steps 3").saying(0, "warning"), "n = 3\n");
    folder.rasm("run m.rasm --until n").saying(2, "`n` is no condition: its value is 0");
    assert_eq!(folder.rasm("run m.rasm --until m=1").saying(2, "<term>:1:1"), "");
}

#[test]
fn set_takes_locations_and_terms() {
    let folder = Folder::new();
    let line = r#"run inputs.rasm --steps 1 --eval log --set 'cell(1, Heat) = 2 + 3' --set level=20
        --set 'label="a=(b"' --set door_open=1=1 --set mode:=Heat"#;
    assert_eq!(folder.rasm(line).quiet(), "[(20.0, 0, true, Heat, \"a=(b\", 5)]\n");
    for (setting, message) in [
        ("level", "`level` is not of the form"),
        ("levle=1", "did you mean `level`?"),
        ("log=[]", "`log` is controlled"),
        ("count=1.5", "`count` is of type Int, so it cannot be 1.5"),
        ("cell(2,Heat)=1", "2 is outside the domain 0..2"),
        ("label=hello", "'label=\"hello\"'"),
    ] {
        folder.rasm(&format!("run inputs.rasm --steps 1 --set {setting}")).saying(2, message);
    }
}

#[test]
fn watched_terms_follow_a_rewrite_in_each_format() {
    let folder = Folder::new();
    let watch = |options| {
        let line = "run heater.rasm --steps 4 --watch law(1.0) --watch (cold_steps,#a)";
        folder.rasm(&format!("{line} {options}")).quiet()
    };
    let table = "\
step  law(1.0)  (cold_steps,#a)
   1       0.5          (1, #a)
   2       0.5          (2, #a)
   3       0.5          (3, #a)
   4      0.75          (0, #a)
";
    assert_eq!(watch(""), table);
    let csv = watch("--format csv");
    assert!(csv.starts_with("step,law(1.0),\"'(cold_steps,#a)\"\n1,0.5,\"(1, #a)\"\n"), "{csv}");
    let last: Value =
        serde_json::from_str(watch("--format jsonl").lines().last().unwrap()).unwrap();
    let pair = json!({"tuple": [0, {"symbol": "a"}]});
    assert_eq!(last, json!({"step": 4, "law(1.0)": 0.75, "(cold_steps,#a)": pair}));
}

#[test]
fn a_watched_step_of_the_machine_keeps_its_column() {
    let folder = Folder::with("controlled step: Int = 5 rule main = step += 1");
    let row = folder.rasm("run m.rasm --steps 1 --watch step --watch step --format jsonl").quiet();
    assert_eq!(row, "{\"step #\":1,\"step\":6}\n");
}

#[test]
fn strings_stay_text_in_a_spreadsheet() {
    let folder = Folder::with("monitored s: Any rule main = skip");
    for (value, cell) in [
        (r#""=1+1""#, "'=1+1"),
        (r#""+1""#, "'+1"),
        (r#""-1""#, "'-1"),
        (r#""@SUM(A1)""#, "'@SUM(A1)"),
        (r#""\t=1""#, "\"'\t=1\""),
        (r#""007""#, "'007"),
        (r#""TRUE""#, "'TRUE"),
        (r#""MARCH1""#, "'MARCH1"),
        (r#""a,\"b\"\nc""#, "\"a,\"\"b\"\"\nc\""),
        (r#""Marcus""#, "Marcus"),
        (r#""""#, "\"\""),
        ("-1.5", "-1.5"),
        ("-exp(1000.0)", "'-inf"),
    ] {
        let csv =
            folder.rasm(&format!("run m.rasm --steps 1 --watch s --format csv --set 's={value}'"));
        assert_eq!(csv.quiet(), format!("step,s\n1,{cell}\n"));
    }
}

#[test]
fn the_final_program_is_shown_as_source() {
    let out = Folder::new().rasm("run heater.rasm --steps 4 --eval power --show-pgm").quiet();
    assert!(out.starts_with("3.0\n\nmonitored temperature"), "{out}");
    assert!(
        out.contains("derived law(error: Float): Float = 0.5 * error + 0.25 * error\n"),
        "{out}"
    );
}

#[test]
fn json_holds_the_state_the_terms_and_the_program() {
    let folder =
        Folder::with("machine M controlled f(Int, String) rule main = f(1, \"a\") := [1.0, undef]");
    let out = folder.rasm("run m.rasm --steps 1 --json --eval 1+1 --show-pgm").quiet();
    let mut ending: Value = serde_json::from_str(&out).unwrap();
    assert!(ending["pgm"].take().as_str().unwrap().contains("rule main"));
    let state = json!({"f(1, \"a\")": [1.0, null]});
    let expected =
        json!({"version": 1, "machine": "M", "steps": 1, "state": state, "eval": [2], "pgm": null});
    assert_eq!(ending, expected);
}

#[test]
fn a_fault_still_prints_and_saves() {
    let folder = Folder::with("controlled n: 0..3 = 0 rule main = n += 1");
    let state = folder.rasm("run m.rasm --save s.json").saying(1, "fault[type]: step 3");
    assert_eq!(state, "n = 2\n");
    assert_eq!(folder.rasm("run --resume s.json --steps 0").quiet(), "n = 2\n");
}

#[test]
fn a_resumed_run_goes_on_as_the_whole_one() {
    let folder = Folder::with(DICE);
    for machine in ["m.rasm", "keeper.rasm"] {
        let whole = folder.rasm(&format!("run {machine} --seed 7 --steps 9 --show-pgm")).quiet();
        folder.rasm(&format!("run {machine} --seed 7 --steps 4 --save s.json")).quiet();
        folder.rasm("run --resume s.json --steps 2 --save s.json").quiet();
        let rest = folder.rasm(&format!("run {machine} --resume s.json --steps 3 --show-pgm"));
        assert_eq!(rest.quiet(), whole);
    }
    folder.rasm("run heater.rasm --resume s.json").saying(2, "s.json: the snapshot is of another");
    folder.rasm("run --resume heater.rasm").saying(2, "`heater.rasm` is no snapshot");
}

#[test]
fn the_seed_decides_the_choices_of_init_too() {
    let folder = Folder::with(DICE);
    let rolls = |options| folder.rasm(&format!("run m.rasm --steps 0 {options}")).quiet();
    assert_eq!(rolls(""), rolls("--seed 0 --threads 1"));
    assert_ne!(rolls(""), rolls("--seed 1"));
}

#[test]
fn a_bad_destination_is_refused_before_the_run() {
    let folder = Folder::with(COUNTER);
    folder.rasm("run m.rasm --save nowhere/s.json").saying(2, "cannot write `nowhere/s.json`");
    folder.rasm("run m.rasm --trace nowhere/t").saying(2, "cannot write `nowhere/t`");
    for options in ["--save ./m.rasm", "--trace m.rasm", "--save x --trace x"] {
        folder.rasm(&format!("run m.rasm {options}")).saying(2, "would be overwritten");
    }
    assert_eq!(folder.read("m.rasm"), COUNTER);
}

#[test]
fn each_limit_has_the_flag_that_its_message_names() {
    let folder = Folder::with("controlled n = 0 rule main = n := sum(i * i for i in 0..1000)");
    folder.rasm("run m.rasm --max-work 100").saying(1, "more than 100 units of work");
    folder.rasm("check m.rasm --max-source-size 10").saying(2, "`--max-source-size`");
    for &limit in Limit::ALL {
        let message = rasm::Limits::default().exceeded(limit);
        let flag = message.rsplit('`').nth(1).unwrap();
        assert_eq!(folder.rasm(&format!("run m.rasm {flag} 1_000_000")).quiet(), "n = 332833500\n");
    }
}

#[test]
fn machines_are_read_as_people_save_them() {
    let clean = "machine M\ncontrolled größe = \"é\"\nrule main = skip\n";
    let folder = Folder::new();
    for bytes in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace(' ', "\u{a0}").into_bytes(),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        windows_1252(&clean.replace(' ', "\u{a0}")),
    ] {
        folder.write("m.rasm", bytes);
        assert_eq!(folder.rasm("run m.rasm").quiet(), "größe = \"é\"\n");
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly_and_whole() {
    let folder = Folder::with(COUNTER);
    let mut child = folder.spawn("run m.rasm --watch n --format csv --trace t.jsonl --save s.json");
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(first, "step,n");
    Ended::from(child.wait_with_output().unwrap()).quiet();
    assert!(folder.rasm("replay t.jsonl").quiet().contains("agrees"));
    assert!(folder.rasm("run --resume s.json --steps 0").quiet().starts_with("n = "));
}

#[test]
fn no_command_panics_when_nobody_reads() {
    let folder = Folder::new();
    for (line, status) in [
        ("run heater.rasm --steps 1 --json --stats", 0),
        ("run heater.rasm --steps 1 --set temperature=-1000", 1),
        ("check nothing.rasm", 2),
        ("completions bash", 0),
        ("report keeper-v1.jsonl -o -", 0),
        ("replay keeper-v1.jsonl", 0),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = folder.command(line);
        command.stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(command.status().unwrap().code(), Some(status), "{line}");
    }
}

#[test]
fn a_live_source_gets_each_answer_before_it_gives_the_next_row() {
    let folder = Folder::new();
    let mut child = folder.spawn("run heater.rasm --inputs - --watch power --format jsonl");
    let (mut rows, answers) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut answers = BufReader::new(answers).lines();
    for (step, temperature, power) in [(1, 20, 0.5), (2, 18, 1.5)] {
        writeln!(rows, "{{\"temperature\": {temperature}}}").unwrap();
        assert_eq!(
            answers.next().unwrap().unwrap(),
            format!("{{\"step\":{step},\"power\":{power}}}")
        );
    }
    drop(rows);
    Ended::from(child.wait_with_output().unwrap()).quiet();
}

#[test]
fn completions_name_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::new().rasm(&format!("completions {shell}")).quiet();
        assert!(
            ["replay", "show-pgm", "max-work"].iter().all(|word| script.contains(word)),
            "{shell}"
        );
    }
}
