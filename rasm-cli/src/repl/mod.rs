//! `rasm repl`

mod command;
mod complete;
mod session;
mod show;
mod timeline;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::failure::NEGATIVE;
use crate::files::Protected;
use crate::{Failure, interrupt, start, terminal};
use command::Command;
use complete::Names;
use session::Session;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    start: start::Options,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    interrupt::end_on_termination();
    let mut protected = Protected::default();
    protected.add_standard_input();
    let (machine, _) = options.start.start(&mut protected)?;
    let mut session = Session::new(machine, protected);
    let mut prompt = Prompt::new()?;
    let mut has_failed = false;
    while let Some(line) = prompt.read(&session)? {
        let outcome = match Command::parse(&line, session.machine()) {
            Ok((Command::Quit, _)) => break,
            Ok((command, argument)) => session.obey(command, argument),
            Err(refusal) => Err(Failure::Refused(refusal)),
        };
        match outcome {
            Ok(()) => {}
            Err(Failure::Output(error)) => return Err(error.into()),
            Err(failure) => has_failed |= failure.report() != 0,
        }
    }
    // A person has seen each error. A script needs to be told.
    if has_failed && !prompt.is_interactive { Err(Failure::Reported(NEGATIVE)) } else { Ok(()) }
}

struct Prompt {
    editor: Editor<Names, FileHistory>,
    is_interactive: bool,
    history: Option<PathBuf>,
}

impl Prompt {
    fn new() -> Result<Self, Failure> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(1000).map_err(unreadable)?.build();
        let mut editor = Editor::with_config(config).map_err(unreadable)?;
        let is_interactive = io::stdin().is_terminal();
        let history = is_interactive.then(history_file).flatten();
        // The REPL works as well where no history can be kept.
        if let Some(path) = &history {
            _ = path.parent().map(fs::create_dir_all);
            _ = editor.load_history(path);
        }
        if is_interactive {
            terminal::say("Enter a term or a rule, or `:help` for the commands.");
        }
        Ok(Self { editor, is_interactive, history })
    }

    /// The next line that is not empty, or `None` at the end of the input.
    fn read(&mut self, session: &Session) -> Result<Option<String>, Failure> {
        let machine = session.machine();
        let prompt = match self.is_interactive {
            true => format!("{} {}> ", machine.name().unwrap_or("step"), machine.steps()),
            false => String::new(),
        };
        self.editor.set_helper(Some(Names::of(machine)));
        loop {
            let line = match self.editor.readline(&prompt) {
                Ok(line) if line.trim().is_empty() || line.starts_with("//") => continue,
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(unreadable(error)),
            };
            _ = self.editor.add_history_entry(&line);
            _ = self.history.as_ref().map(|path| self.editor.append_history(path));
            return Ok(Some(line.replace("\\\n", "\n")));
        }
    }
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::Refused(format!("cannot read a line: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from);
    let Some(chosen) = variable("RASM_HISTORY") else {
        let folder = variable("XDG_STATE_HOME").or_else(|| variable("LOCALAPPDATA"));
        let folder = folder.filter(|folder| folder.is_absolute());
        return Some(
            folder.or(env::home_dir().map(|home| home.join(".local/state")))?.join("rasm/history"),
        );
    };
    (!chosen.as_os_str().is_empty()).then_some(chosen)
}
