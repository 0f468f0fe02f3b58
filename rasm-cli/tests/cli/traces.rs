//! `--trace`, `rasm replay`, and what of `rasm report` needs no browser.

use serde_json::{Value, json};

use crate::support::{COUNTER, Folder};

const ROWS: &str = "temperature\n20\n-500\n19\n18\n17\n16\n";

/// With the trace `t.jsonl`, of a fault in step 2 and a rewrite in step 5.
fn recorded() -> Folder {
    let folder = Folder::new();
    let line =
        "run heater.rasm --inputs - --keep-going --engine interpret --seed 3 --trace t.jsonl";
    folder.feed(line, ROWS).saying(1, "1 row faulted");
    folder
}

fn edited(from: &str, to: &str) -> Folder {
    let folder = recorded();
    assert!(folder.read("t.jsonl").contains(from), "{from}");
    folder.write("t.jsonl", folder.read("t.jsonl").replacen(from, to, 1));
    folder
}

#[test]
fn a_trace_has_a_head_a_line_for_each_try_and_an_end() {
    let trace = recorded().read("t.jsonl");
    let lines: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(trace.starts_with(r#"{"format":"rasm-trace","version":1,"seed":3,"#));
    let (inputs, updates) = (json!([["temperature", [], 20.0]]), json!([["power", [], 0.5]]));
    assert_eq!(
        lines[1],
        json!({"step": 1, "inputs": inputs, "updates": updates, "engine": "interpreter"})
    );
    assert_eq!((&lines[2]["step"], &lines[2]["fault"]["kind"]), (&json!(2), &json!("invariant")));
    assert_eq!(lines[3]["step"], 2);
    let source = "derived law(error: Float): Float = 0.5 * error + 0.25 * error";
    assert_eq!(lines[6]["rewrite"]["definitions"], json!([{"name": "law", "source": source}]));
    assert_eq!(lines[7..], [json!({"end": 5})]);
}

#[test]
fn a_trace_replays_without_its_files() {
    let folder = recorded();
    std::fs::remove_file(folder.path("heater.rasm")).unwrap();
    let verdict = "The replay agrees with the trace: 5 steps, 1 rewrite, 1 fault.\n";
    assert_eq!(folder.rasm("replay t.jsonl").quiet(), verdict);
}

#[test]
fn what_one_engine_recorded_the_other_repeats() {
    let folder = Folder::new();
    for (records, name, repeats) in
        [("jit", "jit", "interpret"), ("interpret", "interpreter", "jit")]
    {
        folder
            .rasm(&format!("run keeper.rasm --steps 5 --engine {records} --trace t.jsonl"))
            .quiet();
        assert_eq!(folder.read("t.jsonl").matches(&format!("\"engine\":\"{name}\"")).count(), 5);
        let verdict = folder.rasm(&format!("replay t.jsonl --engine {repeats}")).quiet();
        assert!(verdict.ends_with("5 steps, 1 rewrite, 0 faults.\n"), "{verdict}");
    }
}

/// The file is never to be written again: traces like it are out there.
#[test]
fn a_trace_of_version_1_replays_and_reports_for_good() {
    let folder = Folder::new();
    for options in ["--engine interpret", "--engine auto", "--engine jit"] {
        let verdict = folder.rasm(&format!("replay keeper-v1.jsonl {options}")).quiet();
        assert_eq!(verdict, "The replay agrees with the trace: 4 steps, 1 rewrite, 1 fault.\n");
    }
    folder.rasm("report keeper-v1.jsonl").quiet();
    assert!(folder.read("keeper-v1.html").contains(r#""name":"board""#));
}

#[test]
fn a_resumed_run_replays_from_where_it_began() {
    let folder = Folder::new();
    folder.rasm("run keeper.rasm --seed 5 --steps 3 --save s.json").quiet();
    folder.rasm("run --resume s.json --steps 4 --set gift=1 --trace t.jsonl").quiet();
    assert!(folder.rasm("replay t.jsonl").quiet().ends_with("4 steps, 0 rewrites, 0 faults.\n"));
    folder.rasm("replay t.jsonl --machine keeper.rasm").saying(2, "starts from a saved state");
}

#[test]
fn a_replay_has_the_recorded_limits_unless_flags_set_others() {
    let folder = Folder::with("controlled n = 0 rule main = n := sum(i * i for i in 0..1000)");
    folder.rasm("run m.rasm --max-work 100 --trace t.jsonl").saying(1, "fault[limit]");
    assert!(folder.rasm("replay t.jsonl").quiet().ends_with("1 fault.\n"));
    let difference = folder.rasm("replay t.jsonl --max-work 100000").saying(1, "");
    assert!(difference.ends_with("replayed: the step is taken\n"), "{difference}");
}

#[test]
fn the_first_difference_is_reported() {
    for (from, to, report) in [
        (
            "[\"power\",[],1.0]",
            "[\"power\",[],1.25]",
            "Step 2 differs in `power`:\n  recorded: 1.25\n  replayed: 1.0\n",
        ),
        (
            ",[\"cold_steps\",[],2]",
            "",
            "Step 3 differs in `cold_steps`:\n  recorded: unchanged\n  replayed: 2\n",
        ),
        ("-500.0", "20.0", "Step 2 differs in its outcome:\n  recorded: fault[invariant]"),
        ("\"digest\":\"", "\"digest\":\"0", "Step 5 differs in `pgm`:\n  recorded: rewritten to 0"),
    ] {
        let out = edited(from, to).rasm("replay t.jsonl").saying(1, "");
        assert!(out.starts_with(report), "{out}");
    }
}

#[test]
fn a_trace_tests_a_changed_machine() {
    let folder = recorded();
    let replay = |from, to| {
        folder.write("m.rasm", folder.read("heater.rasm").replace(from, to));
        folder.rasm("replay t.jsonl --machine m.rasm")
    };
    assert!(replay("cold_steps < 3", "cold_steps <= 2").quiet().contains("agrees"));
    assert!(replay("< 20.0", "< 19.0").saying(1, "").starts_with("Step 2 differs in `cold_steps`"));
    assert!(replay("0.25", "0.3").saying(1, "").ends_with("= 0.5 * error + 0.3 * error\n"));
}

#[test]
fn a_damaged_trace_is_refused_with_its_line() {
    for (from, to, message) in [
        ("\"version\":1", "\"version\":2", "t.jsonl: the trace is of version 2"),
        ("rasm-trace", "other", "t.jsonl: this is no trace"),
        ("\"steps\":0", "\"steps\":1", "t.jsonl:1: the head is damaged: its checksum"),
        ("{\"step\":3", "{\"step\":4", "t.jsonl:5: step 4 comes after step 2"),
        ("{\"step\":3", "{step:3", "t.jsonl:5: this line is damaged"),
        (
            "[[\"temperature\",[],18",
            "[[\"pressure\",[],18",
            "t.jsonl:5: the machine has no state `pressure`",
        ),
        ("{\"end\":5}", "{\"end\":6}", "t.jsonl:8: the end at step 6 comes after step 5"),
        ("{\"end\":5}", "{\"end\":5}\n{}", "t.jsonl:9: this line comes after the end"),
    ] {
        let folder = edited(from, to);
        for command in ["replay", "report"] {
            folder.rasm(&format!("{command} t.jsonl")).saying(2, message);
        }
        assert!(!folder.path("t.html").exists());
    }
    Folder::new().rasm("replay heater.rasm").saying(2, "this is no trace");
}

#[test]
fn what_a_killed_run_left_can_be_used() {
    let folder = recorded();
    let trace = folder.read("t.jsonl");
    let fourth = trace.find("{\"step\":4").unwrap();
    for length in [fourth, fourth + 20] {
        folder.write("t.jsonl", &trace[..length]);
        let verdict = folder.rasm("replay t.jsonl").saying(0, "cut short after step 3");
        assert!(verdict.contains("3 steps"));
        folder.rasm("report t.jsonl").saying(0, "cut short after step 3");
    }
}

#[test]
fn a_value_of_any_depth_goes_through_a_trace() {
    let folder = Folder::with("controlled v = [] rule main = v := [v]");
    folder.rasm("run m.rasm --steps 200 --trace t.jsonl").quiet();
    assert!(folder.rasm("replay t.jsonl").quiet().contains("200 steps"));
}

#[test]
fn a_report_may_cover_some_of_the_steps() {
    let folder = Folder::with(COUNTER);
    folder.rasm("run m.rasm --steps 50 --trace t.jsonl").quiet();
    let page = folder.rasm("report t.jsonl --from 10 --to 12 -o -").quiet();
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!((&data["start"], &data["frames"]), (&json!(10), &json!(3)));
    let changes = data["functions"][0]["locations"][0][1].as_array().unwrap();
    let texts =
        changes.chunks(2).map(|change| &data["texts"][change[1].as_u64().unwrap() as usize]);
    assert_eq!(texts.collect::<Vec<_>>(), ["10", "11", "12"]);
    folder.rasm("report t.jsonl --from 51").saying(2, "no step between");
    folder.rasm("report t.jsonl -o t.jsonl").saying(2, "would be overwritten");
}
