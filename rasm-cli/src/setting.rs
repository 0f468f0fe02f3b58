//! `f(1) = 2`, as `--set` and the REPL take it.

use rasm::{Machine, Symbol, Value};
use rasm_cli::Assignment;
use rasm_cli::problem::quoted;
use rasm_semantics::Type;

use crate::Failure;

/// Sets a monitored location. The arguments and the value are terms.
pub fn apply(text: &str, machine: &mut Machine) -> Result<Assignment, Failure> {
    let malformed = || {
        Failure::Refused(format!(
            "{} is not of the form `f = value` or `f(1) = value`",
            quoted(text)
        ))
    };
    let (name, arguments, value) = split(text).ok_or_else(malformed)?;
    let Value::List(arguments) = machine.eval(&format!("[{arguments}]"))? else {
        return Err(malformed());
    };
    let program = machine.program().clone();
    let declared = program.find_spelled(name).map(|id| &program[id]);
    let function = declared.map_or_else(|| Symbol::new(name), |declared| declared.name.clone());
    let of = declared.map(|declared| declared.result.required());
    let value = match (machine.eval(value), of) {
        // In a table, too, `20` will do for a `Float`.
        (Ok(Value::Int(number)), Some(Type::Float)) if number.unsigned_abs() <= 1 << 53 => {
            Value::float(number as f64)
        }
        (Err(_), Some(Type::String)) if !value.contains('"') => {
            let hint = format!("a string needs quotes that the shell leaves: '{name}={value:?}'");
            return Err(Failure::Refused(hint));
        }
        (value, _) => value?,
    };
    let assignment = Assignment { function, arguments: arguments.iter().cloned().collect(), value };
    assignment.apply(machine)?;
    Ok(assignment)
}

/// The name, the arguments and the value, around the first `=` or `:=` outside brackets and strings.
fn split(text: &str) -> Option<(&str, &str, &str)> {
    let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
    let (location, value) = text.split_once(|character| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' if in_string => is_escaped = true,
            '"' => in_string = !in_string,
            '(' if !in_string => depth += 1,
            ')' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == '=' && depth == 0 && !in_string
    })?;
    let location = location.strip_suffix(':').unwrap_or(location).trim();
    let (name, arguments) = match location.split_once('(') {
        Some((name, rest)) => (name.trim_end(), rest.strip_suffix(')')?),
        None => (location, ""),
    };
    (!name.is_empty()).then_some((name, arguments, value.trim()))
}
