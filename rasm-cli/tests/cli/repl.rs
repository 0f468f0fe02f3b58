//! The commands of `rasm repl`, given through a pipe. `terminal.rs` types them.

use crate::support::{COUNTER, Folder};

fn heater(script: &str) -> String {
    Folder::new().feed("repl heater.rasm", script).quiet()
}

#[test]
fn a_step_shows_what_it_changed() {
    let out =
        heater(":step\n:set temperature = 20\n:step\n:step\nlaw(2.0) + \\\n1.0\n:state power");
    assert_eq!(
        out,
        "power = 3.0\ncold_steps = 1\npower = 0.5\nnothing changed\n2.0\npower = 0.5\n"
    );
}

#[test]
fn a_rewrite_is_shown_before_and_after_it_happens() {
    let change = "\n-derived law(error: Float): Float = 0.5 * error\n\
                  +derived law(error: Float): Float = 0.5 * error + 0.25 * error\n";
    assert_eq!(heater(":diff"), "no rewrite yet\n");
    let pending = heater(":step 3\n:updates\n:eval cold_steps");
    assert!(pending.starts_with("power := 3.0\ncold_steps := 0\npgm := pgm, with\n"), "{pending}");
    assert!(pending.contains(change) && pending.ends_with("\n3\n"), "{pending}");
    let found = heater(":rewrite");
    assert!(found.starts_with("rewritten at step 4\n") && found.contains(change), "{found}");
    assert_eq!(heater(":step 6\n:diff"), found);
}

#[test]
fn the_program_is_shown_as_source_and_as_a_tree() {
    assert_eq!(heater(":pgm law"), "derived law(error: Float): Float = 0.5 * error\n");
    assert!(heater(":pgm").ends_with("\n    adapt\n"));
    let squeezed = |text: String| text.replace(['\n', ' '], "");
    let tree = heater(":tree");
    assert!(tree.starts_with("pgm<\n  signature<\n    func<name(#pgm) arity(0)>\n"), "{tree}");
    assert_eq!(squeezed(tree), squeezed(heater(":eval pgm")));
}

#[test]
fn going_back_restores_the_state_the_program_and_the_inputs() {
    let look = "\n:state\n:pgm law\n:diff\n";
    let way = ":step 2\n:set temperature = 10\n:step 3";
    let detour = "\n:set temperature = 0\ncold_steps := 3\n:step 2\n:set temperature = 5\n:step 20";
    assert_eq!(heater(&format!("{way}\n:step 9\n:back 9{look}")), heater(&format!("{way}{look}")));
    let before = heater(&format!(":step 2\n:set temperature = 10{look}"));
    assert_eq!(heater(&format!("{way}{detour}\n:back 24\n:back{look}")), before);
    let too_far = Folder::with(COUNTER).feed("repl m.rasm", ":step 2\n:back 3\nn");
    assert_eq!(too_far.saying(1, "the way back ends at step 0"), "2\n");
}

#[test]
fn going_back_repeats_the_same_choices() {
    let run = |script| Folder::new().feed("repl keeper.rasm --seed 9", script).quiet();
    assert_eq!(run(":step 9\n:back 5\n:step 3\n:state"), run(":step 7\n:state"));
}

#[test]
fn runs_end_at_a_term_or_when_nothing_changes() {
    let folder = Folder::with("controlled n: Int = 0 rule main = n := min(n + 1, 20)");
    let script = ":until n mod 7 = 0\nn\n:until n mod 7 = 0\nn\n:run\nn";
    assert_eq!(folder.feed("repl m.rasm", script).quiet(), "7\n14\n20\n");
    folder.feed("repl m.rasm", ":rewrite").saying(0, "stopped, since step 21 changed nothing");
}

#[test]
fn rules_run_without_a_step() {
    let script =
        "adapt\n:do adapt\nif true then power := 7.0 endif\n(cold_steps, power)\n:save s.json";
    let folder = Folder::new();
    assert_eq!(folder.feed("repl heater.rasm", script).quiet(), "(2, 7.0)\n");
    assert!(folder.rasm("run --resume s.json --steps 0 --json").quiet().contains("\"steps\":0,"));
    assert_eq!(folder.feed("repl --resume s.json", "power").quiet(), "7.0\n");
}

#[test]
fn a_clash_shows_the_updates_that_do_not_collapse() {
    let folder = Folder::with("controlled n = 0 rule main = n := 1  n := 2");
    assert_eq!(
        folder.feed("repl m.rasm", ":updates").saying(1, "fault[clash]"),
        "n := 1\nn := 2\n"
    );
}

#[test]
fn the_colon_may_be_left_out_unless_the_machine_has_the_name() {
    let folder = Folder::with("controlled state: Int = 0 rule main = state += 1");
    assert_eq!(
        folder.feed("repl m.rasm", "step 2\nstate\n:state\nquit\nstate").quiet(),
        "2\nstate = 2\n"
    );
}

#[test]
fn an_error_does_not_end_the_session() {
    let folder = Folder::with(COUNTER);
    for (line, message) in [
        (":stpe", "did you mean `:step`?"),
        (":step many", "`many` is no number of steps"),
        (":until", "write `:until TERM`"),
        (":diff 2", "`:diff` takes no argument"),
        (":pgm law", "the machine has no function or rule `law`"),
        (":state main", "`main` is not state"),
        ("n +", "<term>:1:"),
        ("n := 1.5", "<rule>:1:"),
    ] {
        assert_eq!(folder.feed("repl m.rasm", format!("{line}\nn")).saying(1, message), "0\n");
    }
}
