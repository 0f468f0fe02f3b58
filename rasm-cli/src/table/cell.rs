//! From the text of a cell to a value of the column's type.

use std::sync::Arc;

use rasm::{Limits, Machine, Symbol, Value, Variant};
use rasm_semantics::{Program, Type, evaluate_static};
use rasm_syntax::{Diagnostic, Sources, parse_term};

use super::lines::trim;
use super::number::{Mark, Numeral};
use super::record::Cell;
use crate::problem::quoted;

/// What is known of the machine and of the table when a cell is read.
#[derive(Clone)]
pub(super) struct Schema {
    pub program: Arc<Program>,
    limits: Limits,
    /// The table's one decimal mark, once it is known.
    pub mark: Option<Mark>,
    /// The mark that goes with the table's separator.
    pub customary_mark: Mark,
}

/// Why a cell has no value.
pub(super) enum Unreadable {
    /// It would have one if the decimal mark were known.
    Ambiguous(String),
    Wrong(String),
}

impl Schema {
    pub fn new(machine: &Machine, mark: Option<Mark>) -> Self {
        let (program, limits) = (machine.program().clone(), machine.limits());
        Self { program, limits, mark, customary_mark: Mark::Point }
    }

    /// The value of a cell that is not empty, or is an empty string.
    pub fn read(&mut self, cell: &Cell, of: &Type) -> Result<Value, Unreadable> {
        let text = trim(&cell.text);
        let is_undef = text.eq_ignore_ascii_case("undef");
        let value = match of.required() {
            Type::String if is_undef && !cell.is_quoted && of.admits(&Value::Undef) => {
                Some(Value::Undef)
            }
            Type::String => Some(cell.text.as_str().into()),
            Type::Enum(enumeration) => {
                variant(enumeration.variants(), text).or(is_undef.then_some(Value::Undef))
            }
            _ if is_undef => Some(Value::Undef),
            Type::Bool => truth(text).map(Value::Bool),
            Type::Int | Type::Range(..) => self.number(text, true)?.as_deref().and_then(whole),
            Type::Float => self.number(text, false)?.as_deref().and_then(finite).or(infinite(text)),
            Type::Symbol if !text.starts_with('#') && !text.starts_with("symbol(") => {
                // An identifier means what it does after `#`.
                let symbol = Symbol::new(text);
                let symbol = if symbol.is_word() { symbol.normalised() } else { symbol };
                Some(symbol).filter(|symbol| symbol.as_str().is_some()).map(Value::from)
            }
            Type::Any => self.untyped(cell)?,
            _ => Some(self.constant(text).map_err(Unreadable::Wrong)?),
        };
        let value = value.filter(|value| of.admits(value));
        value.ok_or_else(|| Unreadable::Wrong(not_of_type(text, of)))
    }

    /// Without a type, the spelling decides. What spells no other value is a string.
    fn untyped(&mut self, cell: &Cell) -> Result<Option<Value>, Unreadable> {
        const TERMS: [&str; 8] = ["(", "[", "{", "#", "\"", "symbol(", "drop(", "drop {"];
        let text = trim(&cell.text);
        if let Some(number) = self.number(text, false)? {
            return Ok(as_spelled(&number));
        }
        if TERMS.iter().any(|start| text.starts_with(start)) {
            return self.constant(text).map(Some).map_err(Unreadable::Wrong);
        }
        let truth = text.to_ascii_lowercase().parse().ok().map(Value::Bool);
        let named = self.program.statics.enum_name(&Symbol::new(text)).map(|(value, _)| value);
        let variant = named.filter(|value| matches!(value, Value::Variant(_))).cloned();
        Ok(variant.or(truth).or_else(|| Some(cell.text.as_str().into())))
    }

    /// The number that `text` spells, in Rust's notation. The first with a mark sets the table's.
    fn number(&mut self, text: &str, is_whole: bool) -> Result<Option<String>, Unreadable> {
        let (mark, number) = match Numeral::read(text) {
            None => return Ok(None),
            Some(Numeral::Neutral(number)) => return Ok(Some(number)),
            Some(Numeral::Marked(mark, number)) => (mark, number),
            Some(Numeral::Ambiguous { point, comma }) => {
                let is_customary = !is_whole && text.contains(self.customary_mark.character());
                match self.mark.or(is_customary.then_some(self.customary_mark)) {
                    Some(Mark::Point) => (Mark::Point, point),
                    Some(Mark::Comma) => (Mark::Comma, comma),
                    None => {
                        return Err(Unreadable::Ambiguous(format!(
                            "{} is {point} with `--decimal point` and {comma} with `--decimal comma`; \
                             pass one of them",
                            quoted(text)
                        )));
                    }
                }
            }
        };
        match *self.mark.get_or_insert(mark) {
            settled if settled == mark => Ok(Some(number)),
            settled => Err(Unreadable::Wrong(format!(
                "{} needs a decimal {}, but this table is read with a decimal {}",
                quoted(text),
                mark.name(),
                settled.name()
            ))),
        }
    }

    /// The value of a term that reads no state.
    pub fn constant(&self, text: &str) -> Result<Value, String> {
        let mut sources = Sources::default();
        let id = sources.add("<cell>", text);
        let failed = |cause: &str| format!("{} is no value: {cause}", quoted(text));
        let refused = |all: Vec<Diagnostic>| failed(all.first().map_or("", |first| &first.message));
        let tree = parse_term(&sources, id, &self.limits).map_err(refused)?;
        let body = self.program.raise_term(&tree, &[], false, &self.limits).map_err(refused)?;
        evaluate_static(&self.program, &body, &self.limits).map_err(|cause| failed(&cause.message))
    }
}

pub(super) fn not_of_type(text: &str, of: &Type) -> String {
    let hint = match of.required() {
        Type::Bool => ": write `true` or `false`".to_owned(),
        Type::Enum(enumeration) => {
            let names: Vec<&str> = enumeration.variants().iter().map(Variant::name).collect();
            format!(": write one of {}", names.join(", "))
        }
        Type::Any => return format!("{} is too large a number", quoted(text)),
        _ => String::new(),
    };
    format!("{} is not of type {of}{hint}", quoted(text))
}

fn variant(variants: &[Variant], text: &str) -> Option<Value> {
    let exact = variants.iter().find(|variant| variant.name() == text);
    let loose = || {
        let folded = |name: &str| Symbol::of_identifier(&name.to_lowercase());
        let text = folded(text);
        let mut alike = variants.iter().filter(|variant| folded(variant.name()) == text);
        alike.next().filter(|_| alike.next().is_none())
    };
    let equivalent = || {
        let text = Symbol::of_identifier(text);
        variants.iter().find(|variant| Symbol::of_identifier(variant.name()) == text)
    };
    exact.or_else(equivalent).or_else(loose).cloned().map(Value::from)
}

/// Spreadsheets save truth values in the language of their menus.
fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "t" | "1" | "1.0" | "yes" | "y" | "on" => Some(true),
        "false" | "f" | "0" | "0.0" | "no" | "n" | "off" => Some(false),
        "wahr" | "vrai" | "verdadero" | "verdadeiro" | "vero" | "waar" => Some(true),
        "falsch" | "faux" | "falso" | "onwaar" => Some(false),
        _ => None,
    }
}

/// An `Int` if the number has neither a fraction nor an exponent, and else a `Float`.
pub(super) fn as_spelled(number: &str) -> Option<Value> {
    if number.contains(['.', 'e', 'E']) { finite(number) } else { whole(number) }
}

/// `5.0` is whole. `1.23457e11` is not: that is how a spreadsheet saves a number that it rounded.
pub(super) fn whole(number: &str) -> Option<Value> {
    let (digits, fraction) = number.split_once('.').unwrap_or((number, ""));
    digits.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0')).map(Value::Int)
}

pub(super) fn finite(number: &str) -> Option<Value> {
    number.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::float)
}

/// `inf`, `-inf`, and `NaN`, which is `undef`.
fn infinite(text: &str) -> Option<Value> {
    text.parse().ok().filter(|_| text.ends_with(char::is_alphabetic)).map(Value::float)
}

impl Unreadable {
    pub fn into_message(self) -> String {
        let (Self::Ambiguous(message) | Self::Wrong(message)) = self;
        message
    }
}
