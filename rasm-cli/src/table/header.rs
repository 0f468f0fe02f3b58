//! Finds the header of a CSV table, and with it the separator.
//!
//! A title or a comment may name an input too. So the first row that names one is only a candidate,
//! and a later row takes its place if it names more inputs, or is no data under the candidate. The
//! search ends at a row that can only be data: one with a value for a column that takes no text.

use std::io::Read;

use rasm::Value;

use super::cell::{Schema, Unreadable};
use super::column::{self, Column};
use super::json_rows::JsonRows;
use super::lines::{Lines, is_fence, trim};
use super::record::{Cell, Splitter};
use crate::Problem;
use crate::problem::quoted;

/// A row that names at least one monitored function.
pub(super) struct Header {
    pub line: u64,
    /// `None` if there is only one column.
    pub separator: Option<char>,
    pub headings: Vec<Cell>,
    /// How many of them name an input.
    pub named: usize,
}

/// The most lines above a header.
const LONGEST_TITLE: usize = 100;

/// How a line reads as a row of data.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Misfit,
    /// It gives no input a value.
    Empty,
    /// It has values only for columns that take any text.
    Text,
    Data,
}

impl Header {
    /// Reads past any title to the first row that is a header. `None` if it comes to JSON first.
    pub fn find<R: Read>(
        lines: &mut Lines<R>,
        schema: &Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Option<Self>, Problem> {
        let mut first = None;
        for _ in 0..LONGEST_TITLE {
            if lines.peek_text()?.is_some_and(JsonRows::may_start_with) {
                let notice = format!("all above the JSON in row {} is ignored", lines.number + 1);
                notices.extend(first.map(|(start, _)| Problem::at(start, notice)));
                return Ok(None);
            }
            let Some(mut text) = lines.next()? else { break };
            let line = lines.number;
            lines.is_fenced ^= is_fence(&text);
            // A heading may hold a line break, and then a line has an odd number of quotes.
            while opens_quote(&text)
                && lines.number < line + LONGEST_TITLE as u64
                && let Some(more) = lines.next()?
            {
                text.extend(["\n", &more]);
            }
            if let Some(candidate) = Self::parse(&text, line, schema) {
                let header = candidate.or_later(lines, schema)?;
                let start = first.map_or(line, |(start, _)| start);
                if start < header.line {
                    let notice = format!("all above the header in row {} is ignored", header.line);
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

    /// The best header among this one and the lines that have arrived after it. Reads past it.
    fn or_later<R: Read>(self, lines: &mut Lines<R>, schema: &Schema) -> Result<Self, Problem> {
        let first_line = self.line;
        let mut best = self;
        let mut has_rows = false;
        let mut is_fenced = lines.is_fenced;
        for (line, text) in (lines.number + 1..).zip(lines.look_ahead(LONGEST_TITLE)) {
            if is_fence(text) {
                if is_fenced {
                    break;
                }
                is_fenced = true;
                continue;
            }
            let fit = best.fit(text, schema);
            let is_better = |later: &Self| {
                // A row of several names under another separator would be one cell of text.
                let is_no_data =
                    fit == Fit::Misfit || later.named > 1 && later.separator != best.separator;
                later.named > best.named
                    || is_no_data && !has_rows && later.headings != best.headings
            };
            if fit == Fit::Data {
                break;
            } else if let Some(later) = Self::parse(text, line, schema).filter(is_better) {
                best = later;
                has_rows = false;
            } else {
                has_rows |= fit == Fit::Text;
            }
        }
        while best.line > first_line && lines.number < best.line {
            let Some(text) = lines.next()? else { break };
            lines.is_fenced ^= is_fence(&text);
        }
        Ok(best)
    }

    fn fit(&self, text: &str, schema: &Schema) -> Fit {
        let Ok(Some(cells)) = Splitter::row(self.separator).feed(text) else { return Fit::Misfit };
        // A title must not settle the decimal mark.
        let mut schema = schema.clone();
        let mut fit = Fit::Empty;
        for (index, cell) in
            cells.iter().enumerate().filter(|(_, cell)| !trim(&cell.text).is_empty())
        {
            let column =
                self.headings.get(index).map(|heading| Column::find(&heading.text, &schema));
            let Some(Ok(column)) = column else { return Fit::Misfit };
            match column.map(|column| schema.read(cell, &column.of)) {
                Some(Err(Unreadable::Wrong(_))) => return Fit::Misfit,
                Some(Ok(Value::String(_) | Value::Symbol(_))) if fit != Fit::Data => {
                    fit = Fit::Text
                }
                Some(_) => fit = Fit::Data,
                None => {}
            }
        }
        fit
    }

    /// The row as a header, cut at the separator that gives most monitored names.
    pub fn parse(text: &str, line: u64, schema: &Schema) -> Option<Self> {
        let cut = |separator| {
            let headings = Splitter::header(separator).feed(text).ok()??;
            let named = headings.iter().filter(|h| Column::is_named_by(&h.text, schema)).count();
            let separator = (headings.len() > 1).then_some(separator);
            (named > 0).then_some(Self { line, separator, headings, named })
        };
        let candidates = ['|', ',', ';', '\t'].into_iter().filter_map(cut);
        candidates.max_by_key(|header| (header.named, header.headings.len()))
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
