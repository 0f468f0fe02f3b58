//! The rows of a CSV table.

use std::collections::{HashSet, VecDeque};
use std::io::Read;

use rasm::Value;
use rasm_semantics::Type;

use super::Row;
use super::cell::{Schema, Unreadable};
use super::column::Column;
use super::header::Header;
use super::lines::{Lines, is_fence, trim};
use super::number::{Mark, Numeral};
use super::record::{Cell, Splitter, StrayQuote};
use crate::problem::quoted;
use crate::{Assignment, Problem};

pub(super) struct Delimited {
    header: Header,
    columns: Vec<Option<Column>>,
    /// Rows that were read early, in search of the decimal mark.
    ahead: VecDeque<Record>,
    /// The number of cells in the first row, once there is one.
    width: Option<usize>,
    noticed: HashSet<Oddity>,
}

struct Record {
    line: u64,
    text: String,
    cells: Vec<Cell>,
}

#[derive(PartialEq, Eq, Hash)]
enum Oddity {
    EmptyRow,
    Markup,
    RepeatedHeader,
    ShortRow,
    NamelessColumn(usize),
}

impl Delimited {
    pub fn under(
        header: Header,
        schema: &mut Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let columns = header.columns(schema, notices)?;
        schema.customary_mark =
            if header.separator == Some(';') { Mark::Comma } else { Mark::Point };
        Ok(Self { header, columns, ahead: VecDeque::new(), width: None, noticed: HashSet::new() })
    }

    pub fn next_row<R: Read>(
        &mut self,
        lines: &mut Lines<R>,
        schema: &mut Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Option<Row>, Problem> {
        let mut empty_row = None;
        loop {
            let early = self.ahead.pop_front();
            let Some(record) = early.map_or_else(|| self.record(lines), |r| Ok(Some(r)))? else {
                return Ok(None);
            };
            let line = record.line;
            let is_blank = |index: usize| {
                trim(&record.cells[index].text).is_empty() && !self.is_text(&record, index)
            };
            if (0..record.cells.len()).all(is_blank) {
                empty_row.get_or_insert(line);
            } else if is_fence(&record.text) && lines.is_fenced {
                self.ahead.clear();
                lines.end_at_fence(line, notices);
            } else if self.is_markup(&record) {
                let notice = "a line of Markdown is no step";
                self.notice(Oddity::Markup, Problem::at(line, notice), notices);
            } else if let Some(header) = self.true_header(&record, schema) {
                notices.retain(|notice| notice.line != Some(self.header.line));
                let notice = format!("all above the header in row {line} is ignored");
                notices.push(Problem::at(self.header.line, notice));
                (*self, empty_row) = (Self::under(header, schema, notices)?, None);
            } else if self.repeats_header(&record) {
                let notice = "a row that repeats the header is no step";
                self.notice(Oddity::RepeatedHeader, Problem::at(line, notice), notices);
            } else {
                if let Some(line) = empty_row {
                    let notice = "an empty row is no step; to make it one, fill any column";
                    self.notice(Oddity::EmptyRow, Problem::at(line, notice), notices);
                }
                self.check_shape(&record, notices)?;
                let inputs = self.inputs(&record, lines, schema, notices)?;
                return Ok(Some(Row { line, inputs }));
            }
        }
    }

    fn record<R: Read>(&self, lines: &mut Lines<R>) -> Result<Option<Record>, Problem> {
        let Some(text) = lines.next()? else { return Ok(None) };
        let (line, mut length) = (lines.number, text.len());
        let mut splitter = Splitter::row(self.header.separator);
        let mut fed = splitter.feed(&text);
        loop {
            let cause = match fed {
                Ok(Some(cells)) => return Ok(Some(Record { line, text, cells })),
                Err(StrayQuote) => {
                    "a cell goes on after its closing quote; within quotes, write `\"\"`"
                }
                Ok(None) => match lines.next()? {
                    None => "a quote in this row is never closed",
                    Some(more) => {
                        length += more.len() + 1;
                        lines.admit(length, line)?;
                        fed = splitter.feed_more(lines.preceding_end, &more);
                        continue;
                    }
                },
            };
            return Err(Problem::at(line, cause));
        }
    }

    /// Where a title was taken for the header because the true one had not arrived yet: a first row
    /// that names more inputs, or is a wider header after a single name.
    fn true_header(&self, record: &Record, schema: &Schema) -> Option<Header> {
        if self.width.is_some() {
            return None;
        }
        let filled =
            |header: &Header| header.headings.iter().filter(|h| !h.text.is_empty()).count();
        Header::parse(&record.text, record.line, schema).filter(|header| {
            header.named > self.header.named || filled(&self.header) == 1 && filled(header) > 1
        })
    }

    /// A code fence, or the rule under the header of a Markdown table.
    fn is_markup(&self, record: &Record) -> bool {
        let is_rule = self.width.is_none()
            && self.header.separator == Some('|')
            && record.text.contains("--")
            && record.text.chars().all(|character| "|-: ".contains(character));
        is_rule || is_fence(&record.text) && !self.is_lone_string()
    }

    fn is_lone_string(&self) -> bool {
        matches!(&self.columns[..], [Some(only)] if *only.of.required() == Type::String)
    }

    /// Whether a cell is a string by its quotes, so that it is a value even if it is blank.
    fn is_text(&self, record: &Record, index: usize) -> bool {
        let Some(Some(column)) = self.columns.get(index) else { return false };
        // Where a program quotes every cell, `""` is also how it writes a missing number.
        let quotes_only_text =
            || record.cells.iter().any(|cell| !cell.is_quoted && !cell.text.is_empty());
        record.cells[index].is_quoted
            && match column.of.required() {
                Type::String => true,
                Type::Any => column.has_held_text || quotes_only_text(),
                _ => false,
            }
    }

    /// As where two exports were joined. A lone string may well be the name of its column.
    fn repeats_header(&self, record: &Record) -> bool {
        let Header { separator, headings, .. } = &self.header;
        let is_header = |cells| cells == *headings;
        let starts_alike = headings[0].text.starts_with(&record.cells[0].text);
        !self.is_lone_string()
            && starts_alike
            && Splitter::header(separator.unwrap_or(','))
                .feed(&record.text)
                .ok()
                .flatten()
                .is_some_and(is_header)
    }

    fn check_shape(&mut self, record: &Record, notices: &mut Vec<Problem>) -> Result<(), Problem> {
        let Record { line, cells, .. } = record;
        let (found, expected) = (cells.len(), self.columns.len());
        let counts = || format!("this row has {found} cells, and the header {expected}");
        // Some programs end every row but the header with a separator.
        let is_padded = found == *self.width.get_or_insert(found)
            && cells.iter().skip(expected).all(|cell| cell.text.is_empty());
        if found > expected && !is_padded {
            let hint = "; a cell that holds the separator, such as a decimal comma, needs quotes";
            return Err(Problem::at(*line, counts() + hint));
        }
        if self.columns.iter().skip(found).any(Option::is_some) {
            let notice = Problem::at(*line, counts() + "; the last count as empty");
            self.notice(Oddity::ShortRow, notice, notices);
        }
        for (index, cell) in cells.iter().enumerate().take(expected) {
            if !cell.text.is_empty() && trim(&self.header.headings[index].text).is_empty() {
                let notice = format!("column {} has no heading, and is ignored", index + 1);
                self.notice(Oddity::NamelessColumn(index), Problem::at(*line, notice), notices);
            }
        }
        let is_total = |cell: &Cell| {
            let label = cell.text.trim_end_matches(':');
            ["total", "totals", "grand total", "sum"]
                .iter()
                .any(|word| label.eq_ignore_ascii_case(word))
        };
        if self.columns[0].is_none() && is_total(&cells[0]) {
            let cause = format!(
                "{} looks like a summary, not a step; remove the row",
                quoted(&cells[0].text)
            );
            return Err(Problem::at(*line, cause));
        }
        Ok(())
    }

    fn inputs<R: Read>(
        &mut self,
        record: &Record,
        lines: &mut Lines<R>,
        schema: &mut Schema,
        notices: &mut Vec<Problem>,
    ) -> Result<Vec<Assignment>, Problem> {
        let mut inputs = Vec::new();
        for (index, cell) in record.cells.iter().enumerate() {
            let Some(Some(column)) = self.columns.get(index) else { continue };
            if trim(&cell.text).is_empty() && !self.is_text(record, index) {
                continue;
            }
            let of = column.of.clone();
            let mut value = schema.read(cell, &of);
            if let Err(Unreadable::Ambiguous(_)) = value {
                schema.mark = self.search_mark(record, lines)?;
                value = schema.read(cell, &of);
            }
            let Some(column) = &mut self.columns[index] else { continue };
            let value =
                value.map_err(|cause| column.problem(record.line, &cause.into_message()))?;
            if matches!(&value, Value::String(text) if text.as_str() == cell.text) {
                column.note_text(&cell.text, record.line, notices);
            }
            inputs.push(column.input(value));
        }
        Ok(inputs)
    }

    /// The decimal mark of the first number, in this row or a near one, that leaves no doubt.
    fn search_mark<R: Read>(
        &mut self,
        record: &Record,
        lines: &mut Lines<R>,
    ) -> Result<Option<Mark>, Problem> {
        const ROWS_AHEAD: usize = 1000;
        let mut mark = self.mark_in(record);
        while mark.is_none()
            && self.ahead.len() < ROWS_AHEAD
            && !self.ahead.back().is_some_and(|last| lines.is_fenced && is_fence(&last.text))
            && let Some(record) = self.record(lines)?
        {
            mark = self.mark_in(&record);
            self.ahead.push_back(record);
        }
        Ok(mark)
    }

    fn mark_in(&self, record: &Record) -> Option<Mark> {
        self.columns.iter().zip(&record.cells).find_map(|(column, cell)| {
            let of = column.as_ref()?.of.required();
            let is_numeric = matches!(of, Type::Int | Type::Range(..) | Type::Float | Type::Any);
            match Numeral::read(trim(&cell.text)) {
                Some(Numeral::Marked(mark, _)) if is_numeric => Some(mark),
                _ => None,
            }
        })
    }

    fn notice(&mut self, oddity: Oddity, notice: Problem, notices: &mut Vec<Problem>) {
        if self.noticed.insert(oddity) {
            notices.push(notice);
        }
    }
}
