//! Carries out the actions of a scenario.

use rasm_runtime::{Builder, Machine};
use rasm_semantics::Role;
use rasm_syntax::{Label, Span, Symbol, Value, print_term};

use super::explain::{explain, parsed};
use super::failure::Stop;
use super::pick::{self, Pick};
use super::plan::{Action, Plan, Subject};
use super::{FailureKind, clock};
use crate::translation_name;

pub fn run(
    plan: &Plan,
    builder: Builder,
    configure: impl FnOnce(&mut Machine),
    patience: u64,
) -> Result<Machine, Stop> {
    let made = match &plan.subject {
        Subject::Imported(translation) => {
            builder.named_source(&translation_name(&plan.model), &translation.source)
        }
        Subject::Embedded(text) => builder.named_source(&plan.model.to_string_lossy(), text),
        Subject::File => builder.file(&plan.model),
    };
    let message = format!("`{}` cannot be loaded", plan.model.display());
    let mut machine = made.map_err(|error| Stop { message, ..error.into() })?;
    configure(&mut machine);

    let sets_time = |(_, action): &(Span, Action)| matches!(action, Action::Set { location, .. } if clock::unit(location).is_some());
    let time = match plan.subject {
        Subject::File | Subject::Embedded(_) => Time::Unknown,
        Subject::Imported(_) if plan.actions.iter().any(sets_time) => Time::Set,
        Subject::Imported(_) => Time::Ticking,
    };
    let mut run = Run {
        machine,
        time,
        patience,
        start: plan.start.as_deref(),
        invariants: vec![],
        picks: vec![],
    };
    run.tick()?;
    for (span, action) in &plan.actions {
        run.act(*span, action).map_err(|stop| stop.at(*span))?;
    }
    run.check_invariants()?;
    if let Some((span, _)) = plan.actions.last() {
        run.check_last_state(&plan.input_invariants).map_err(|stop| stop.at(*span))?;
    }
    Ok(run.machine)
}

struct Run<'a> {
    machine: Machine,
    time: Time,
    patience: u64,
    /// The rule that has yet to complete the initial state.
    start: Option<&'a str>,
    invariants: Vec<(Span, &'a str)>,
    /// Those for the next step.
    picks: Vec<Pick<'a>>,
}

/// What moves the clock of Asmeta's time libraries.
#[derive(PartialEq, Eq)]
enum Time {
    /// A rASM machine has none.
    Unknown,
    Set,
    Ticking,
}

impl<'a> Run<'a> {
    fn act(&mut self, span: Span, action: &'a Action) -> Result<(), Stop> {
        if !matches!(action, Action::Set { .. } | Action::Invariant(_) | Action::Pick { .. })
            && let Some(start) = self.start.take()
        {
            self.machine.execute(start)?;
        }
        match action {
            Action::Invariant(claim) => self.invariants.push((span, claim)),
            Action::Set { location, value } => self.set(location, value)?,
            Action::Step => self.step()?,
            Action::StepUntil(goal) => self.step_until(goal)?,
            Action::Check(claim) => self.check(claim, FailureKind::Check, "this check fails")?,
            Action::Exec(rules) => self.machine.execute(rules)?,
            Action::Pick { places, value } => {
                self.picks.push(Pick { span, places, value: self.machine.eval(value)? });
                return Ok(());
            }
        }
        if matches!(action, Action::Step | Action::StepUntil(_)) {
            self.picks.clear();
        }
        Ok(())
    }

    fn set(&mut self, location: &str, value: &str) -> Result<(), Stop> {
        let tree = parsed(&self.machine, location);
        let parts = tree.as_ref().and_then(|tree| match tree.value() {
            Value::Symbol(name) if tree.form() == Some(Label::Name) => {
                Some((name.as_str()?, &[][..]))
            }
            _ => tree.application(),
        });
        let Some((function, arguments)) = parts.filter(|(name, _)| is_input(&self.machine, name))
        else {
            return Ok(self.machine.execute(&format!("{location} := {value}"))?);
        };
        let arguments = arguments.iter().map(|argument| self.machine.eval(&print_term(argument)));
        let arguments: Vec<Value> = arguments.collect::<Result<_, _>>()?;
        let value = self.machine.eval(value)?;
        Ok(match (clock::unit(function).filter(|_| self.time == Time::Set), value) {
            (Some(unit), Value::Int(time)) => {
                clock::show(&mut self.machine, i128::from(time) * unit)
            }
            (_, value) => self.machine.set(function, &arguments, value),
        }?)
    }

    /// A state is complete with the inputs for its step, so that is when its invariants are due.
    fn step(&mut self) -> Result<(), Stop> {
        self.check_invariants()?;
        pick::step(&mut self.machine, &self.picks)?;
        self.tick()
    }

    fn tick(&mut self) -> Result<(), Stop> {
        if self.time == Time::Ticking {
            clock::tick(&mut self.machine)?;
        }
        Ok(())
    }

    fn step_until(&mut self, goal: &str) -> Result<(), Stop> {
        for _ in 0..self.patience {
            if self.machine.eval(goal)? == Value::Bool(true) {
                return Ok(());
            }
            self.step()?;
        }
        self.check(goal, FailureKind::Unreached, "this goal is still not reached")
    }

    fn check_invariants(&mut self) -> Result<(), Stop> {
        for (span, claim) in self.invariants.clone() {
            self.check(claim, FailureKind::Invariant, "this invariant fails")
                .map_err(|stop| stop.at(span))?;
        }
        Ok(())
    }

    /// A step checks the model's `invariants` in the state that it starts from, which leaves the last.
    /// One whose inputs have no values is not known to fail.
    fn check_last_state(&mut self, invariants: &[(String, String)]) -> Result<(), Stop> {
        if self.start.is_some() {
            return Ok(());
        }
        for (name, claim) in invariants {
            if self.machine.eval(claim).is_ok_and(|truth| truth == Value::Bool(false)) {
                self.check(
                    claim,
                    FailureKind::Invariant,
                    &format!("the invariant `{name}` fails"),
                )?;
            }
        }
        Ok(())
    }

    fn check(&mut self, claim: &str, kind: FailureKind, complaint: &str) -> Result<(), Stop> {
        let value = self.machine.eval(claim)?;
        if value == Value::Bool(true) {
            return Ok(());
        }
        let message = match self.machine.steps() {
            0 => format!("{complaint} in the initial state"),
            steps => format!("{complaint} after step {steps}"),
        };
        Err(Stop { values: explain(&mut self.machine, claim, &value), ..Stop::new(kind, message) })
    }
}

pub fn is_input(machine: &Machine, name: &str) -> bool {
    let program = machine.program();
    program
        .find(&Symbol::new(name))
        .is_some_and(|id| matches!(program[id].role, Role::Monitored(_)))
}
