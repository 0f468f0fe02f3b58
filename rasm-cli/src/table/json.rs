//! The rows of a table in JSON: an object for each step, with a key for each location.

use std::collections::HashMap;
use std::fmt;
use std::io::Read;

use rasm::Value;
use rasm_semantics::Type;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Row;
use super::cell::{self, Schema, Unreadable};
use super::column::{self, Column, Fed};
use super::json_rows::JsonRows;
use super::lines::{Lines, trim};
use super::record::Cell;
use crate::Problem;
use crate::problem::{json_message, quoted};

#[derive(Default)]
pub(super) struct Json {
    rows: JsonRows,
    /// What each key so far feeds.
    columns: HashMap<String, Option<Column>>,
}

impl Json {
    pub fn next_row<R: Read>(
        &mut self,
        lines: &mut Lines<R>,
        schema: &mut Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Option<Row>, Problem> {
        /// Keys that come and go must not fill the memory.
        const MOST_KEYS: usize = 1 << 20;
        let Some((line, text)) = self.rows.next(lines, notices)? else { return Ok(None) };
        let here = |message| Problem::at(line, message);
        let Members(members) = serde_json::from_str(&text).map_err(|error| {
            let lines_before = error.line().saturating_sub(1);
            let rest = text
                .lines()
                .nth(lines_before)
                .and_then(|own| own.get(error.column().saturating_sub(1)..));
            let cause =
                format!("{}, near {}", json_message(&error), quoted(rest.unwrap_or_default()));
            Problem::at(
                line + lines_before as u64,
                format!("each row must be a JSON object: {cause}"),
            )
        })?;
        if self.columns.len() > MOST_KEYS {
            self.columns.clear();
        }
        let (mut inputs, mut fed) = (Vec::new(), Fed::default());
        for (key, json) in members {
            if !self.columns.contains_key(&key) {
                let column = Column::find(&key, schema).map_err(here)?;
                notices.extend(column.is_none().then(|| here(column::ignored(&key, schema))));
                self.columns.insert(key.clone(), column);
            }
            let Some(Some(column)) = self.columns.get(&key) else { continue };
            fed.claim(column).map_err(here)?;
            let value =
                read(json, &column.of, schema).map_err(|cause| column.problem(line, &cause))?;
            inputs.extend(value.map(|value| column.input(value)));
        }
        Ok(Some(Row { line, inputs }))
    }
}

/// The column's type says what plain JSON means. `None` keeps the last value.
fn read(json: &RawValue, of: &Type, schema: &mut Schema) -> Result<Option<Value>, String> {
    let text = json.get();
    let malformed = |error| format!("{} is no value: {}", quoted(text), json_message(&error));
    let value = match (text.as_bytes().first(), of.required()) {
        (Some(b'"'), required) => {
            let text: String = serde_json::from_str(text).map_err(malformed)?;
            if matches!(required, Type::String | Type::Any) {
                Some(text.into())
            } else if trim(&text).is_empty() {
                return Ok(None);
            } else {
                let value = schema.read(&Cell { text, is_quoted: true }, of);
                Some(value.map_err(Unreadable::into_message)?)
            }
        }
        (Some(b'-' | b'0'..=b'9'), Type::Float) => cell::finite(text),
        (Some(b'-' | b'0'..=b'9'), Type::Int | Type::Range(..)) => cell::whole(text),
        (Some(b'0' | b'1'), Type::Bool) if text.len() == 1 => Some(Value::Bool(text == "1")),
        (Some(b'-' | b'0'..=b'9'), _) => cell::as_spelled(text),
        (Some(b'['), Type::List(_) | Type::Set(_) | Type::Multiset(_) | Type::Tuple(_)) => {
            let items = serde_json::from_str(text).map_err(malformed)?;
            rasm_syntax::deeper(|| collection(items, of.required(), schema))?
        }
        _ => Some(serde_json::from_str(text).map_err(malformed)?),
    };
    let value = value.filter(|value| of.admits(value));
    value.map(Some).ok_or_else(|| cell::not_of_type(text, of))
}

fn collection(
    items: Vec<&RawValue>,
    of: &Type,
    schema: &mut Schema,
) -> Result<Option<Value>, String> {
    let mut parts = Vec::with_capacity(items.len());
    for (index, item) in items.into_iter().enumerate() {
        let part = match of {
            Type::List(element) | Type::Set(element) | Type::Multiset(element) => element,
            Type::Tuple(types) if index < types.len() => &types[index],
            _ => return Ok(None),
        };
        let Some(value) = read(item, part, schema)? else { return Ok(None) };
        parts.push(value);
    }
    Ok(Some(match of {
        Type::Set(_) => Value::Set(parts.into_iter().collect()),
        Type::Multiset(_) => Value::Multiset(parts.into_iter().collect()),
        Type::Tuple(_) => Value::Tuple(parts.into_iter().collect()),
        _ => Value::List(parts.into_iter().collect()),
    }))
}

/// The members of an object, of which a map would lose one whose key comes twice.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
