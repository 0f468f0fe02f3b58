//! What the REPL shows of a machine.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use rasm::{Entry, FaultKind, Machine, Tree};
use rasm_cli::Assignment;
use rasm_cli::problem::quoted;
use rasm_semantics::Function;

use super::command::COMMANDS;
use crate::{Failure, terminal};

/// Takes a step, and shows what it changed.
pub fn step(machine: &mut Machine) -> Result<(), Failure> {
    const MOST_SHOWN: usize = 40;
    let before = machine.pgm().clone();
    let changes = machine.step_with_changes()?;
    if changes.is_empty() {
        return lines(["nothing changed"]);
    }
    let mut changes = changes.into_iter().filter(|entry| !is_pgm(entry));
    lines(changes.by_ref().take(MOST_SHOWN))?;
    match changes.count() {
        0 => {}
        more => lines([format!("and {more} more")])?,
    }
    difference(&before, machine.pgm())
}

/// The update set, or where there is none, the multiset that does not collapse.
pub fn updates(machine: &mut Machine) -> Result<(), Failure> {
    let set = match machine.update_set() {
        Ok(set) if set.is_empty() => return lines(["no updates"]),
        Ok(set) => set,
        Err(fault) if fault.kind() == FaultKind::Clash => {
            lines(machine.update_multiset().unwrap_or_default())?;
            return Err(fault.into());
        }
        Err(fault) => return Err(fault.into()),
    };
    let (pgm, rest): (Vec<_>, Vec<_>) = set.into_iter().partition(is_pgm);
    let update = |entry: Assignment| format!("{} := {}", entry.location(), entry.value);
    lines(rest.into_iter().map(Assignment::from).map(update))?;
    if let Some(Entry { value: rasm::Value::Tree(next), .. }) = pgm.first() {
        lines([if next == machine.pgm() { "pgm := pgm" } else { "pgm := pgm, with" }])?;
        difference(machine.pgm(), next)?;
    }
    Ok(())
}

pub fn state(machine: &Machine, name: &str) -> Result<(), Failure> {
    if !name.is_empty() && function(machine, name)?.initial().is_none() {
        return Err(Failure::Refused(format!("`{name}` is not state")));
    }
    lines(machine.entries().filter(|entry| name.is_empty() || entry.function.name() == name))
}

pub fn source(machine: &Machine, name: &str) -> Result<(), Failure> {
    lines([definition(machine, name)?.to_source().trim_end()])
}

/// Prints a subtree on one line if it is small, and else its children one below the other.
pub fn tree(machine: &Machine, name: &str) -> Result<(), Failure> {
    const SMALL: u64 = 12;
    const DEEPEST_INDENT: usize = 40;
    let mut out = BufWriter::new(io::stdout().lock());
    // With each tree, its depth and the number of brackets that close after it.
    let mut pending = vec![(definition(machine, name)?, 0, 0)];
    while let Some((tree, depth, closing)) = pending.pop() {
        write!(out, "{:1$}", "", 2 * depth.min(DEEPEST_INDENT))?;
        if tree.children().is_empty() || tree.extent().size <= SMALL {
            writeln!(out, "{tree}{}", ">".repeat(closing))?;
            continue;
        }
        writeln!(out, "{}<", tree.label().name())?;
        let last_first = tree.children().iter().rev().enumerate();
        pending.extend(
            last_first.map(|(i, child)| (child, depth + 1, if i == 0 { closing + 1 } else { 0 })),
        );
    }
    Ok(out.flush()?)
}

/// The last rewrite.
pub fn diff(machine: &Machine) -> Result<(), Failure> {
    let mut revisions = machine.history().rev();
    let (Some(after), Some(before)) = (revisions.next(), revisions.next()) else {
        return lines(["no rewrite yet"]);
    };
    lines([format!("rewritten at step {}", after.step())])?;
    difference(before.pgm(), after.pgm())
}

pub fn help() -> Result<(), Failure> {
    let usage = |name, argument| format!(":{name} {argument}");
    lines(
        COMMANDS
            .iter()
            .map(|(_, name, argument, help)| format!("{:16}{help}", usage(name, argument))),
    )?;
    lines([
        "",
        "Any other line is a term to evaluate or a rule to run. One that ends in `\\` goes on.",
        "Tab completes names. Ctrl-C stops a run.",
    ])
}

fn difference(before: &Tree, after: &Tree) -> Result<(), Failure> {
    if before != after {
        terminal::print_diff(&before.to_source(), &after.to_source())?;
    }
    Ok(())
}

fn definition<'a>(machine: &'a Machine, name: &str) -> Result<&'a Tree, Failure> {
    if name.is_empty() { Ok(machine.pgm()) } else { Ok(&function(machine, name)?.declaration) }
}

fn function<'a>(machine: &'a Machine, name: &str) -> Result<&'a Function, Failure> {
    let program = machine.program();
    let found = program.find_spelled(name.trim_start_matches('@')).map(|id| &program[id]);
    found.ok_or_else(|| {
        Failure::Refused(format!("the machine has no function or rule {}", quoted(name)))
    })
}

fn is_pgm(entry: &Entry) -> bool {
    entry.function.as_str() == Some("pgm")
}

fn lines(lines: impl IntoIterator<Item = impl Display>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    lines.into_iter().try_for_each(|line| writeln!(out, "{line}"))?;
    Ok(out.flush()?)
}
