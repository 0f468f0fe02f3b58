//! What may be stored, and where.

use rasm_syntax::Value;

use super::wrong_kind;
use crate::background::{abridged, applied, described};
use crate::{Arguments, Cause, Change, FaultKind, Location, Outcome, Program, Role, State};

/// Fails unless each change is of a location in its function's domain, to a value of its type.
pub fn check_types(program: &Program, changes: &[Change]) -> Outcome<()> {
    let is_ill_typed = |change: &&Change| {
        let function = &program[change.location.function];
        !function.has_location(&change.location.arguments) || !function.result.admits(&change.value)
    };
    changes.iter().find(is_ill_typed).map_or(Ok(()), |change| Err(ill_typed(program, change)))
}

#[cold]
fn ill_typed(program: &Program, Change { location, value, source }: &Change) -> Box<Cause> {
    let (function, name) = (&program[location.function], location_name(program, location, &[]));
    let mut arguments = location.arguments.iter().zip(&function.parameters);
    let (message, misfit) =
        match arguments.find(|(value, of)| value.is_undef() || !of.admits(value)) {
            Some((Value::Undef, _)) => {
                (format!("there is no location `{name}`: an argument is undef"), &Value::Undef)
            }
            Some((argument, of)) => {
                let shown = described(argument);
                (format!("there is no location `{name}`: {shown} is not of type {of}"), argument)
            }
            None => {
                let (of, shown) = (&function.result, described(value));
                (format!("`{name}` is of type {of}, and cannot hold {shown}"), value)
            }
        };
    let mut cause = Cause::new(FaultKind::Type, message);
    (cause.location, cause.values) = (Some(name), vec![misfit.clone()]);
    cause.blaming(source, format!("stores {}", abridged(value)))
}

/// The location of which `value` is a sublocation, and the path to it. Anything but a node of a
/// tree that controlled state holds now is a `type` fault.
pub fn node_location(
    program: &Program,
    state: &dyn State,
    value: &Value,
) -> Outcome<(Location, Box<[usize]>)> {
    let Value::Node(node) = value else {
        return Err(wrong_kind("what is updated must be a location or a Node", value));
    };
    let refused = |reason: &str| {
        let message = format!("{} cannot be updated: {reason}", abridged(value));
        let mut cause = Cause::new(FaultKind::Type, message);
        cause.values.push(value.clone());
        cause
    };
    let home = node.home().ok_or_else(|| refused("its root was not taken from a location"))?;
    let arguments: Arguments = home.arguments.iter().cloned().collect();
    let function = program.find(&home.function).filter(|&function| {
        let declared = &program[function];
        matches!(declared.role, Role::Controlled(_)) && declared.has_location(&arguments)
    });
    let function = function.ok_or_else(|| refused("its tree is not in controlled state"))?;
    match state.read(function, &arguments) {
        Value::Tree(tree) if tree == *node.tree() => {
            Ok((Location { function, arguments }, node.path().into()))
        }
        _ => Err(refused("its location has changed since its root was taken")),
    }
}

/// A location as it is written, followed by the path to a node: `doc(1).0.2`.
pub(crate) fn location_name(program: &Program, location: &Location, path: &[usize]) -> String {
    let path: String = path.iter().map(|index| format!(".{index}")).collect();
    applied(&program[location.function].name.name(), &location.arguments) + &abridged(&path)
}
