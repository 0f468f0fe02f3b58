//! Input tables: CSV or JSON, with a row for each step and a column for each location.
//!
//! A table is read a row at a time, so it may be endless, or come from a live source.

mod cell;
mod column;
mod delimited;
mod header;
mod json;
mod json_rows;
mod lines;
mod number;
mod record;

use std::io::Read;

use rasm::Machine;

use crate::{Assignment, Problem};
use cell::Schema;
use delimited::Delimited;
use header::Header;
use json::Json;
use lines::Lines;
pub use number::Mark;

/// The rows of a table, as values of a machine's monitored locations.
pub struct Table<R> {
    lines: Lines<R>,
    format: Format,
    schema: Schema,
    notices: Vec<Problem>,
}

enum Format {
    Delimited(Delimited),
    Json(Json),
}

/// The inputs of one step. A location that it leaves out keeps its value.
#[derive(Debug, PartialEq, Eq)]
pub struct Row {
    /// The line on which it starts.
    pub line: u64,
    pub inputs: Vec<Assignment>,
}

impl<R: Read> Table<R> {
    /// Reads as far as the header. Without a `decimal` mark, the numbers have to show theirs.
    pub fn open(reader: R, machine: &Machine, decimal: Option<Mark>) -> Result<Self, Problem> {
        let mut lines = Lines::new(reader, machine.limits().source_size)?;
        let (mut schema, mut notices) = (Schema::new(machine, decimal), Vec::new());
        let format = match Header::find(&mut lines, &schema, &mut notices)? {
            Some(header) => Format::Delimited(Delimited::under(header, &mut schema, &mut notices)?),
            None => Format::Json(Json::default()),
        };
        Ok(Self { lines, format, schema, notices })
    }

    /// The next row, or `None` after the last.
    pub fn next_row(&mut self) -> Result<Option<Row>, Problem> {
        let Self { lines, format, schema, notices } = self;
        match format {
            Format::Delimited(table) => table.next_row(lines, schema, notices),
            Format::Json(table) => table.next_row(lines, schema, notices),
        }
    }

    /// What was ignored or assumed since the last call. Each kind of thing is said once.
    pub fn take_notices(&mut self) -> impl Iterator<Item = Problem> {
        self.lines.notice.take().into_iter().chain(self.notices.drain(..))
    }
}
