//! The examples of `docs/cli.md`.

use crate::support::Folder;

const MANUAL: &str = include_str!("../../../docs/cli.md");

/// Runs each `console` block in one folder, where `cat FILE` makes the file that it shows. In the
/// REPL, the lines with a prompt are typed. A line `…` stands for the rest of the output.
#[test]
fn each_example_prints_what_the_manual_shows() {
    let folder = Folder::new();
    let blocks = MANUAL.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let examples: Vec<&str> =
        blocks.flat_map(|block| block.trim_end().split("\n$ ").skip(1)).collect();
    assert!(examples.len() > 5);
    for example in examples {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        if let Some(name) = command.strip_prefix("cat ") {
            folder.write(name, format!("{shown}\n"));
            continue;
        }
        let (typed, printed): (Vec<_>, Vec<_>) =
            shown.lines().partition(|line| line.starts_with("Heater "));
        let typed: Vec<_> = typed.iter().map(|line| line.split_once("> ").unwrap().1).collect();
        let ended = folder.feed(command.strip_prefix("rasm ").unwrap(), typed.join("\n"));
        let actual = ended.err + &ended.out;
        let shown = printed.iter().position(|line| *line == "…").unwrap_or(usize::MAX);
        let actual: Vec<_> = actual.lines().map(str::trim_end).take(shown).collect();
        assert_eq!(actual, printed[..shown.min(printed.len())], "{command}");
    }
}

#[test]
fn each_command_and_flag_is_in_the_manual() {
    let folder = Folder::new();
    let help = folder.rasm("--help").quiet();
    let commands = help.split_once("Commands:\n").unwrap().1.lines().take_while(|l| !l.is_empty());
    for command in
        commands.filter_map(|line| line.split_whitespace().next()).filter(|c| *c != "help")
    {
        assert!(MANUAL.contains(&format!("`rasm {command}")), "{command}");
    }
    for command in ["run", "repl", "replay", "report", "fmt"] {
        let help = folder.rasm(&format!("{command} --help")).quiet();
        let flags = help.lines().filter_map(|line| line.split_whitespace().next());
        for flag in flags.filter(|flag| flag.starts_with("--")) {
            assert!(MANUAL.contains(&format!("`{flag}")), "{command} {flag}");
        }
    }
}
