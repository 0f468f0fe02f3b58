//! The page of `rasm report`, in headless Chromium. `.ci/run` installs that, and runs these.

use std::env;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::Folder;

/// Reports `t.jsonl`, and gives what `script` returns within the page. It has the help of
/// `files/reader.js`, and uses only what a reader can: controls, text and pixels.
fn in_page(folder: &Folder, script: &str) -> Value {
    folder.rasm("report t.jsonl -o run.html").quiet();
    let reader =
        format!("<script>{{{}\nread(() => {{{script}}});}}</script>", folder.read("reader.js"));
    // Before the page's own script, to see its errors.
    folder.write(
        "run.html",
        folder.read("run.html").replacen("<body>", &format!("<body>{reader}"), 1),
    );

    let mut chromium = Command::new(env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.args(["--window-size=1200,900", "--dump-dom"]);
    let is_root = folder.path("run.html").metadata().unwrap().uid() == 0;
    chromium.args(is_root.then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    let output = chromium
        .arg(folder.path("run.html"))
        .output()
        .expect("Chromium is on the PATH or in $CHROMIUM");
    let dom = String::from_utf8_lossy(&output.stdout);
    let result = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let (result, _) =
        result.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(result).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn each_step_has_its_state_its_program_and_its_event() {
    let folder = Folder::new();
    let line = "run heater.rasm --inputs - --keep-going --trace t.jsonl";
    folder.feed(line, "temperature\n20\n-500\n19\n18\n17\n16\n15\n").saying(1, "1 row faulted");
    let seen = in_page(
        &folder,
        r##"const look = () => [value("#step"), state(), text("#program").includes("error + 0.25")];
        const last = look();
        press("p");
        const rewrite = [text("#rewrite-title"), texts("#rewrite div"), texts("#rewrite .added mark")];
        click("#previous");
        const before = [...look(), isShown("#rewrite")];
        click("#previous-event");
        const fault = [text("#status"), text("#fault").split(":")[0], state().temperature];
        enter("#step", 0);
        const marks = ["rewrite", "fault"].map((kind) => shares("#timeline", kind, 7, kind === "fault" ? 20 : 8));
        return { summary: text("#summary"), plots: texts("#plots figcaption"), last, rewrite, before, fault, marks };"##,
    );
    let state = |t: &str, p: &str, c: &str| json!({"temperature": t, "power": p, "cold_steps": c});
    let law = "derived law(error: Float): Float = 0.5 * error";
    let difference = [format!("- {law}"), format!("+ {law} + 0.25 * error")];
    let expected = json!({
        "summary": "6 steps · 1 rewrite · 1 fault · seed 0",
        "plots": ["temperature = 15.0", "power = 0.0", "cold_steps = 0"],
        "last": ["6", state("15.0", "4.5", "1"), true],
        "rewrite": ["Rewrite 1 of 1, in step 5", difference, [" + 0.25 * error"]],
        "before": ["4", state("17.0", "2.0", "3"), false, false],
        "fault": ["step 2 faulted, and was not taken", "fault[invariant]", "-500.0"],
        "marks": [[6], [2]],
    });
    assert_eq!(seen, expected);
}

#[test]
#[ignore = "needs Chromium"]
fn two_dimensional_state_is_a_grid_from_the_step_that_adds_it() {
    let folder = Folder::with(
        "controlled n: Int = 0
        rule main = n += 1
            if n = 0 then @signature <<= right_extend(drop { controlled lit(0..2, 0..3): Bool = false })
            else raise(#lit)(n mod 2, n mod 3) := true endif",
    );
    folder.rasm("run m.rasm --steps 3 --trace t.jsonl").quiet();
    let seen = in_page(
        &folder,
        r##"const at = (step) => (enter("#step", step), isShown("#grids canvas") && cells("#grids canvas"));
        const grids = [0, 1, 2, 3].map(at);
        point("#grids canvas", "pointermove", 0.9, 0.1);
        return [grids, text("#grids figcaption")];"##,
    );
    let grids = json!([false, ["...", "..."], ["...", ".#."], ["..#", ".#."]]);
    assert_eq!(seen, json!([grids, "lit(0, 2) = true"]));
}

#[test]
#[ignore = "needs Chromium"]
fn strings_stay_text() {
    let markup = "</script><!--<img src=x onerror=fail()><b>&amp;{{script}}";
    let folder = Folder::with(&format!(
        r#"controlled s = "" controlled f(Any, Any) derived d = 0 controlled n: 0..2 = 0
        rule main = s := "{markup}"  f("{markup}", 1) := "{markup}"  @d := drop("{markup}")
            if n = 1 then n := raise(#s) else n := 1 endif"#
    ));
    folder.rasm("run m.rasm --trace t.jsonl").saying(1, "fault[type]");
    let seen = in_page(
        &folder,
        r##"const parts = ["#program", "#rewrite", "#fault"].map((part) => text(part).includes("<img"));
        return [state().s, parts, document.querySelectorAll("img, b").length];"##,
    );
    assert_eq!(seen, json!([format!("\"{markup}\""), [true, true, true], 0]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_hundred_thousand_steps_lose_no_spike_and_can_be_zoomed() {
    let folder = Folder::with(
        "controlled spike: Int = 0 controlled n: Int = 0 controlled wave: Float = 0.0
        derived gain: Float = 1.0
        rule main = n += 1  wave := gain * sin(float(n) / 900.0)
            spike := if n = 49999 then 1 else 0 endif
            if n mod 100 = 99 then @gain := drop($(float(n))) endif",
    );
    folder.rasm("run m.rasm --steps 100000 --trace t.jsonl").quiet();
    let seen = in_page(
        &folder,
        r##"enter("#step", 77777);
        const middle = [state().n, text("#rewrite-title"), text("#rewrite .added")];
        const hasSpike = () => shares("#plots canvas", "line", 1, 12).length > 0;
        const whole = hasSpike();
        point("#plots canvas", "pointerdown", 0.7);
        point("#plots canvas", "pointermove", 0.9);
        point("#plots canvas", "pointerup", 0.9);
        const zoomed = [isShown("#whole"), hasSpike()];
        click("#whole");
        point("#timeline", "pointerdown", 1);
        point("#timeline", "pointerup", 1);
        return [middle, whole, zoomed, state().n, document.querySelectorAll("*").length < 200];"##,
    );
    let middle =
        ["77777", "Rewrite 777 of 1,000, in step 77,700", "+ derived gain: Float = 77699.0"];
    assert_eq!(seen, json!([middle, true, [true, false], "100000", true]));
}
