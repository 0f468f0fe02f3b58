//! Puts the commands of a block in place of each `execblock`.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rasm_syntax::{Limits, Sources};

use super::script::{self, Command, CommandKind, Script};
use crate::RefusalKind;
use crate::error::Outcome;
use crate::model::{add_file, beside};

/// Blocks that run each other can stand for a number of commands that is exponential in theirs.
const MOST_COMMANDS: usize = 1_000_000;
const DEEPEST: usize = 100;

/// The commands of the `script` at `path`, with no `execblock` among them.
pub fn expand(
    script: Rc<Script>,
    path: &Path,
    sources: &mut Sources,
    limits: &Limits,
) -> Outcome<Vec<Command>> {
    let all = 0..script.commands.len();
    let mut running: Vec<(Rc<Script>, PathBuf, Range<usize>)> =
        vec![(script, path.to_owned(), all)];
    let (mut scripts, mut commands, mut count) = (HashMap::new(), Vec::new(), 0);
    while let Some((script, path, remaining)) = running.last_mut() {
        let Some(position) = remaining.next() else {
            running.pop();
            continue;
        };
        let (script, mut path) = (script.clone(), path.clone());
        let command = &script.commands[position];
        count += 1;
        if running.len() > DEEPEST {
            let message = format!("a block runs itself, or blocks nest more than {DEEPEST} deep");
            return Err(RefusalKind::Limit.at(command.span, message));
        }
        if count > MOST_COMMANDS {
            let message = format!("the scenario has more than {MOST_COMMANDS} commands");
            return Err(RefusalKind::Limit.at(command.span, message));
        }
        let CommandKind::ExecBlock { scenario, block } = &command.kind else {
            commands.push(command.clone());
            continue;
        };
        let mut home = script.clone();
        // `other.name` is an older spelling of `other:name`.
        let (scenario, name) = match (scenario, block.text.rsplit_once('.')) {
            (Some(scenario), _) => (Some((&*scenario.text, scenario.span)), &*block.text),
            (None, Some((scenario, name))) if !script.blocks.contains_key(&block.text) => {
                (Some((scenario, block.span)).filter(|_| scenario != script.name), name)
            }
            (None, _) => (None, &*block.text),
        };
        if let Some((scenario, span)) = scenario {
            path = beside(&path, &format!("{scenario}.avalla"));
            if !scripts.contains_key(&path) {
                let file = add_file(&path, span, sources, limits)?;
                scripts.insert(path.clone(), Rc::new(script::parse(sources, file)?));
            }
            home = scripts[&path].clone();
        }
        let Some(range) = home.blocks.get(name).cloned() else {
            let message = format!("there is no block `{name}` in `{}`", path.display());
            return Err(RefusalKind::Name.at(block.span, message));
        };
        running.push((home, path, range));
    }
    Ok(commands)
}
