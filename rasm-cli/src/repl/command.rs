//! The commands of the REPL.

use rasm::Machine;
use rasm_cli::problem::quoted;
use rasm_syntax::suggest;

macro_rules! commands {
    ($($variant:ident $name:literal $argument:literal $help:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Command {
            $($variant,)*
            /// A line that is no command is a term or a rule.
            Code,
        }

        /// Each command, with its name, its argument and what it does.
        pub const COMMANDS: &[(Command, &str, &str, &str)] =
            &[$((Command::$variant, $name, $argument, $help),)*];
    };
}

commands! {
    Step "step" "[N]" "take a step and show what it changed, or take N",
    Back "back" "[N]" "go back a step, or N",
    Run "run" "" "run until a step changes nothing",
    Until "until" "TERM" "run until the term is true",
    Rewrite "rewrite" "" "run until a step rewrites the program",
    Eval "eval" "TERM" "print the value of a term",
    Do "do" "RULES" "run rules once, without counting a step",
    Set "set" "f(1) = 2" "set an input",
    Updates "updates" "" "show the update set of the next step",
    State "state" "[NAME]" "show the state, or one function of it",
    Pgm "pgm" "[NAME]" "show the program, or one definition, as source",
    Tree "tree" "[NAME]" "show the program, or one definition, as a tree",
    Diff "diff" "" "show what the last rewrite changed",
    Save "save" "FILE" "save the machine, for --resume",
    Help "help" "" "show this",
    Quit "quit" "" "leave, as Ctrl-D does",
}

impl Command {
    /// The command of a line, and its argument.
    pub fn parse<'a>(line: &'a str, machine: &Machine) -> Result<(Self, &'a str), String> {
        let line = line.trim();
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let name = word.strip_prefix(':').unwrap_or(word);
        let found = COMMANDS.iter().find(|(_, own, ..)| *own == name);
        let argument = argument.trim();
        // The colon may be left out, unless the word is one of the machine's.
        if name == word && (found.is_none() || machine.program().find_spelled(name).is_some()) {
            return Ok((Self::Code, line));
        }
        let Some(&(command, _, expected, _)) = found else {
            let hint = match suggest(name, COMMANDS.iter().map(|(_, name, ..)| *name)) {
                Some(similar) => format!("did you mean `:{similar}`?"),
                None => "`:help` lists them".to_owned(),
            };
            return Err(format!("there is no command {}; {hint}", quoted(word)));
        };
        match (expected, argument) {
            ("", "") => Ok((command, argument)),
            ("", _) => Err(format!("`:{name}` takes no argument")),
            (_, "") if !expected.starts_with('[') => Err(format!("write `:{name} {expected}`")),
            _ => Ok((command, argument)),
        }
    }
}
