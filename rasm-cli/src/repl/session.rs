//! What the commands of the REPL do.

use std::io::{self, Write};
use std::time::Instant;

use rasm::{Machine, Tree};
use rasm_cli::problem::quoted;

use super::command::Command;
use super::show;
use super::timeline::Timeline;
use crate::files::Protected;
use crate::progress::Progress;
use crate::term::Term;
use crate::{Failure, batch, interrupt, limits, setting, terminal};

pub struct Session {
    machine: Machine,
    timeline: Timeline,
    protected: Protected,
}

impl Session {
    pub fn new(machine: Machine, protected: Protected) -> Self {
        Self { machine, timeline: Timeline::new(), protected }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn obey(&mut self, command: Command, argument: &str) -> Result<(), Failure> {
        let _guard = interrupt::Guard::new(&self.machine);
        match self.dispatch(command, argument) {
            Err(Failure::Interrupted) => Ok(writeln!(io::stdout(), "interrupted")?),
            outcome => outcome,
        }
    }

    fn dispatch(&mut self, command: Command, argument: &str) -> Result<(), Failure> {
        let machine = &mut self.machine;
        match command {
            Command::Step => match count(argument)? {
                1 => self.advance(show::step),
                steps => self.advance(|machine| batch::run(machine, Some(steps))),
            },
            Command::Back => self.back(count(argument)?),
            Command::Run => self.advance(|machine| batch::run(machine, None)),
            Command::Until => {
                let mut term = Term::new(argument, machine)?;
                self.advance(|machine| run_until(machine, |machine| term.holds(machine)))
            }
            Command::Rewrite => {
                let pgm = machine.pgm().clone();
                self.advance(|machine| {
                    run_until(machine, |machine| Ok(*machine.pgm() != pgm))?;
                    if *machine.pgm() == pgm { Ok(()) } else { show::diff(machine) }
                })
            }
            Command::Code if is_rule(argument, machine) => self.dispatch(Command::Do, argument),
            Command::Code | Command::Eval => {
                Ok(writeln!(io::stdout(), "{}", machine.eval(argument)?)?)
            }
            Command::Do => self.edit(|machine| Ok(machine.execute(argument)?)),
            Command::Set => self.edit(|machine| setting::apply(argument, machine).map(drop)),
            Command::Updates => show::updates(machine),
            Command::State => show::state(machine, argument),
            Command::Pgm => show::source(machine, argument),
            Command::Tree => show::tree(machine, argument),
            Command::Diff => show::diff(machine),
            Command::Save => {
                self.protected.check(argument.as_ref())?;
                Ok(machine.snapshot().save(argument)?)
            }
            Command::Help => show::help(),
            Command::Quit => Ok(()),
        }
    }

    fn advance(
        &mut self,
        steps: impl FnOnce(&mut Machine) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.timeline.leave(&self.machine);
        let start = Instant::now();
        let outcome = steps(&mut self.machine);
        self.timeline.note_steps(start.elapsed());
        outcome
    }

    fn edit(
        &mut self,
        change: impl FnOnce(&mut Machine) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        change(&mut self.machine).inspect(|()| self.timeline.note_edit())
    }

    fn back(&mut self, steps: u64) -> Result<(), Failure> {
        if steps == 0 {
            return Ok(());
        }
        let target = self.machine.steps().checked_sub(steps);
        let Some((target, mut earlier)) = target.and_then(|t| Some((t, self.timeline.before(t)?)))
        else {
            let first = self.timeline.first_step().unwrap_or(self.machine.steps());
            return Err(Failure::Refused(format!("the way back ends at step {first}")));
        };
        let _guard = interrupt::Guard::new(&earlier);
        let (start, missing) = (Instant::now(), target - earlier.steps());
        batch::run(&mut earlier, Some(missing))?;
        self.timeline.rewind(target);
        self.timeline.note_steps(start.elapsed());
        self.machine = earlier;
        Ok(())
    }
}

/// Takes at least one step, so that asking again finds the next such state.
fn run_until(
    machine: &mut Machine,
    mut is_reached: impl FnMut(&mut Machine) -> Result<bool, Failure>,
) -> Result<(), Failure> {
    let mut progress = Progress::new(None);
    for steps in 1.. {
        let is_stable = machine.run_until_stable(1)?;
        if is_reached(machine)? {
            break;
        } else if is_stable {
            drop(progress);
            terminal::note(format!("stopped, since step {} changed nothing", machine.steps()));
            break;
        } else if interrupt::is_requested() {
            return Err(Failure::Interrupted);
        }
        progress.show(steps);
    }
    Ok(())
}

/// A call reads like a term, so the name decides. What is neither gets the error of the likelier.
fn is_rule(code: &str, machine: &Machine) -> bool {
    match Tree::parse_term(code) {
        Ok(_) => {
            let name = code.split('(').next().unwrap_or(code).trim();
            let program = machine.program();
            let role = program.find_spelled(name).map(|id| &program[id].role);
            matches!(role, Some(rasm_semantics::Role::Rule(_)))
        }
        Err(_) => Tree::parse_rules(code).is_ok() || code.contains(":="),
    }
}

fn count(argument: &str) -> Result<u64, Failure> {
    let refused = |_| Failure::Refused(format!("{} is no number of steps", quoted(argument)));
    if argument.is_empty() { Ok(1) } else { limits::count(argument).map_err(refused) }
}
