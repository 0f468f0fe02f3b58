//! From a heading to the monitored location that it names.

use std::collections::HashMap;

use rasm::{Symbol, Value};
use rasm_semantics::{Function, Role, Type};
use rasm_syntax::suggest;

use super::cell::Schema;
use super::lines::{is_space, trim};
use crate::problem::quoted;
use crate::{Assignment, Problem};

/// A column that feeds a location.
#[derive(Clone)]
pub(super) struct Column {
    pub heading: String,
    pub of: Type,
    function: Symbol,
    arguments: Vec<Value>,
    pub has_held_text: bool,
}

impl Column {
    /// `None` if the heading names no monitored function. One that does must fit it.
    pub fn find(heading: &str, schema: &Schema) -> Result<Option<Self>, String> {
        let (name, arguments) = split(heading);
        let Some(function) = monitored_function(name, schema)? else { return Ok(None) };
        let (heading, name) = (quoted(trim(heading)), function.name.name());
        let arguments: Vec<Value> = match (arguments, function.parameters.len()) {
            (None, 0) => Vec::new(),
            // Such as `level (raw)`, which is no more `level` than `raw level` is.
            (Some(_), 0) => return Ok(None),
            (Some(arguments), _) => match schema.constant(&format!("[{arguments}]")) {
                Ok(Value::List(list)) => list.iter().cloned().collect(),
                _ => return Err(format!("the arguments in the heading {heading} are no values")),
            },
            (None, _) => Vec::new(),
        };
        if arguments.len() != function.parameters.len() {
            let domains: Vec<String> = function.parameters.iter().map(Type::to_string).collect();
            let domains = domains.join(", ");
            return Err(format!(
                "the heading {heading} needs the arguments of `{name}({domains})`"
            ));
        }
        let mut pairs = arguments.iter().zip(&function.parameters);
        if let Some((argument, domain)) = pairs.find(|(a, d)| a.is_undef() || !d.admits(a)) {
            return Err(format!("in the heading {heading}, {argument} is outside {domain}"));
        }
        let (of, function) = (function.result.clone(), function.name.clone());
        Ok(Some(Self { heading, of, function, arguments, has_held_text: false }))
    }

    /// Whether the heading has the name of a monitored function, whatever its arguments.
    pub fn is_named_by(heading: &str, schema: &Schema) -> bool {
        !matches!(Self::find(heading, schema), Ok(None))
    }

    pub fn feeds(&self, function: &Function) -> bool {
        self.function == function.name
    }

    pub fn input(&self, value: Value) -> Assignment {
        Assignment { function: self.function.clone(), arguments: self.arguments.clone(), value }
    }

    /// Says so the first time that a cell of an untyped column is taken for a string.
    pub fn note_text(&mut self, text: &str, line: u64, notices: &mut Vec<Problem>) {
        if self.of == Type::Any && !self.has_held_text {
            self.has_held_text = true;
            let (heading, text) = (&self.heading, quoted(text));
            notices.push(Problem::at(
                line,
                format!("{heading} has no type; {text} is read as a string"),
            ));
        }
    }

    pub fn problem(&self, line: u64, cause: &str) -> Problem {
        Problem::at(line, format!("in the column {}, {cause}", self.heading))
    }
}

/// The locations that a header, or a row of JSON, has named so far, with the heading of each.
#[derive(Default)]
pub(super) struct Fed(HashMap<(Symbol, Vec<Value>), String>);

impl Fed {
    /// Refuses a second column for one location.
    pub fn claim(&mut self, column: &Column) -> Result<(), String> {
        let Column { heading, function, arguments, .. } = column;
        match self.0.insert((function.clone(), arguments.clone()), heading.clone()) {
            Some(earlier) => Err(format!("the columns {earlier} and {heading} name one location")),
            None => Ok(()),
        }
    }
}

/// The notice for a heading that names no monitored location.
pub(super) fn ignored(heading: &str, schema: &Schema) -> String {
    let name = loosely(split(heading).0);
    let names = || monitored(schema).filter_map(|function| function.name.as_str());
    let similar = names().find(|other| loosely(other) == name).or_else(|| suggest(&name, names()));
    let hint = similar.map(|other| format!("; did you mean `{other}`?")).unwrap_or_default();
    format!("the column {} is no monitored location, and is ignored{hint}", quoted(trim(heading)))
}

pub(super) fn monitored(schema: &Schema) -> impl Iterator<Item = &Function> {
    let functions = schema.program.iter().map(|(_, function)| function);
    functions.filter(|function| matches!(function.role, Role::Monitored(_)))
}

/// The name and the arguments of `f(1, 2)`.
fn split(heading: &str) -> (&str, Option<&str>) {
    let heading = trim(heading);
    match heading.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((name, arguments)) => (trim(name), Some(arguments)),
        None => (heading, None),
    }
}

fn monitored_function<'a>(name: &str, schema: &'a Schema) -> Result<Option<&'a Function>, String> {
    if let Some(exact) = schema.program.find_spelled(name).map(|id| &schema.program[id]) {
        // The column `T` of a controlled `T` must not feed a monitored `t`.
        if exact.initial().is_some() {
            return Ok(matches!(exact.role, Role::Monitored(_)).then_some(exact));
        }
    }
    let wanted = loosely(name);
    let mut alike = monitored(schema).filter(|f| loosely(&f.name.name()) == wanted);
    match (alike.next(), alike.next()) {
        (Some(one), Some(other)) => {
            let (name, one, other) = (quoted(name), one.name.name(), other.name.name());
            Err(format!("the heading {name} could be `{one}` or `{other}`; spell it exactly"))
        }
        (found, _) => Ok(found),
    }
}

/// What `Door Open`, `door-open`, `DoorOpen` and `door_open` have in common.
fn loosely(name: &str) -> String {
    let name = Symbol::of_identifier(name).name().into_owned();
    let letters = name.chars().filter(|&c| !is_space(c) && c != '_' && c != '-');
    letters.flat_map(char::to_lowercase).collect()
}
