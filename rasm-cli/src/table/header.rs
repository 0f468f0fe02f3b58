//! Finds the header of a CSV table, and with it the separator.

use std::io::Read;

use super::cell::Schema;
use super::column::{self, Column};
use super::json_lines::JsonLines;
use super::lines::{Lines, trim};
use super::record::{Cell, Splitter};
use crate::Problem;
use crate::problem::quoted;

/// A row that names at least one monitored function.
pub(super) struct Header {
    pub line: u64,
    /// `None` if there is only one column.
    pub separator: Option<char>,
    pub headings: Vec<Cell>,
}

impl Header {
    /// Reads past any title to the first row that is a header. `None` if it comes to JSON first.
    pub fn find<R: Read>(
        lines: &mut Lines<R>,
        schema: &Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Option<Self>, Problem> {
        const LONGEST_TITLE: usize = 100;
        let mut first = None;
        for _ in 0..LONGEST_TITLE {
            if lines.peek_text()?.is_some_and(JsonLines::may_start_with) {
                let notice = format!("all above the JSON in row {} is ignored", lines.number);
                notices.extend(first.map(|(start, _)| Problem::at(start, notice)));
                return Ok(None);
            }
            let Some(mut text) = lines.next()? else { break };
            let line = lines.number;
            // A heading may hold a line break, and then a line has an odd number of quotes.
            while opens_quote(&text)
                && lines.number < line + LONGEST_TITLE as u64
                && let Some(more) = lines.next()?
            {
                text.extend(["\n", &more]);
            }
            if let Some(header) = Self::parse(&text, line, schema) {
                if let Some((start, _)) = first {
                    let notice = format!("all above the header in row {line} is ignored");
                    notices.push(Problem::at(start, notice));
                }
                return Ok(Some(header));
            }
            first.get_or_insert((line, text));
        }
        let Some((line, text)) = first else {
            return Err(Problem::whole("the table is empty: it has not even a header"));
        };
        let names: Vec<_> = column::monitored(schema).map(|f| f.name.name()).collect();
        let cause = match names.join("`, `") {
            none if none.is_empty() => "the machine has no monitored function to feed".to_owned(),
            all => {
                format!("no header: neither {} nor a later row names any of `{all}`", quoted(&text))
            }
        };
        Err(Problem::at(line, cause))
    }

    /// The row as a header, cut at the separator that gives most monitored names.
    pub fn parse(text: &str, line: u64, schema: &Schema) -> Option<Self> {
        let cut = |separator| {
            let headings = Splitter::header(separator).feed(text).ok()??;
            let named = headings.iter().filter(|h| Column::is_named_by(&h.text, schema)).count();
            let separator = (headings.len() > 1).then_some(separator);
            (named > 0).then_some((named, Self { line, separator, headings }))
        };
        let candidates = ['|', ',', ';', '\t'].into_iter().filter_map(cut);
        candidates.max_by_key(|(named, header)| (*named, header.headings.len())).map(|(_, h)| h)
    }

    /// What each column feeds, with a notice for those that feed nothing, and for inputs without one.
    pub fn columns(
        &self,
        schema: &Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Vec<Option<Column>>, Problem> {
        let here = |message| Problem::at(self.line, message);
        let mut columns: Vec<Option<Column>> = Vec::new();
        let mut locations = column::Fed::default();
        for heading in &self.headings {
            let column = Column::find(&heading.text, schema).map_err(here)?;
            match &column {
                Some(column) => locations.claim(column).map_err(here)?,
                None if trim(&heading.text).is_empty() => {}
                None => notices.push(here(column::ignored(&heading.text, schema))),
            }
            columns.push(column);
        }
        for function in column::monitored(schema) {
            if !columns.iter().flatten().any(|column| column.feeds(function)) {
                let name = function.name.name();
                notices.push(here(format!("`{name}` has no column, and keeps its value")));
            }
        }
        Ok(columns)
    }
}

/// Whether `text` ends within a quoted cell, under a separator that it uses.
fn opens_quote(text: &str) -> bool {
    let is_open = |separator| matches!(Splitter::header(separator).feed(text), Ok(None));
    text.matches('"').count() % 2 == 1 && [',', ';', '\t'].into_iter().any(is_open)
}
