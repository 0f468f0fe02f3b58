//! `--watch`: a row for each step.

use std::io::{self, BufWriter, Stdout, Write};
use std::{iter, mem};

use rasm::{Machine, Value};
use unicode_width::UnicodeWidthStr;

use super::csv;
use crate::Failure;
use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned columns, for people
    Table,
    /// CSV, for a spreadsheet
    Csv,
    /// JSON Lines, an object for each step
    Jsonl,
}

pub struct Watch {
    terms: Vec<Term>,
    /// `step`, and the terms.
    headings: Vec<String>,
    format: Format,
    /// Rows of a table or of CSV that are not written yet. The first decide the widths of a table.
    pending: Vec<Vec<String>>,
    widths: Vec<usize>,
    out: BufWriter<Stdout>,
}

impl Watch {
    pub fn new(texts: &[String], format: Format, machine: &Machine) -> Result<Self, Failure> {
        let mut terms: Vec<Term> = Vec::new();
        for text in texts {
            if terms.iter().all(|term| term.text() != text.trim()) {
                terms.push(Term::new(text, machine)?);
            }
        }
        // A machine may have a `step` of its own.
        let counter =
            if terms.iter().any(|term| term.text() == "step") { "step #" } else { "step" };
        let texts = iter::once(counter).chain(terms.iter().map(Term::text));
        let headings: Vec<String> = texts.map(str::to_owned).collect();
        let pending = match format {
            Format::Table => vec![headings.iter().map(|text| text.replace('\n', " ")).collect()],
            Format::Csv => vec![headings.iter().map(|text| csv::text(text)).collect()],
            Format::Jsonl => Vec::new(),
        };
        let (widths, out) = (vec![0; headings.len()], BufWriter::new(io::stdout()));
        Ok(Self { terms, headings, format, pending, widths, out })
    }

    pub fn print_row(&mut self, machine: &mut Machine) -> Result<(), Failure> {
        const ROWS_MEASURED: usize = 100;
        let step = machine.steps().to_string();
        let values = self.terms.iter_mut().map(|term| term.value(machine));
        let values = values.collect::<Result<Vec<Value>, _>>()?;
        let cell = match self.format {
            Format::Table => Value::to_string,
            Format::Csv => csv::value,
            Format::Jsonl => return Ok(self.write_object(&step, &values)?),
        };
        self.pending.push(iter::once(step).chain(values.iter().map(cell)).collect());
        if self.pending.len() > ROWS_MEASURED {
            self.write_pending()?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.write_pending()?;
        self.out.flush()
    }

    fn write_object(&mut self, step: &str, values: &[Value]) -> io::Result<()> {
        write!(self.out, "{{\"{}\":{step}", self.headings[0])?;
        for (heading, value) in self.headings[1..].iter().zip(values) {
            self.out.write_all(b",")?;
            serde_json::to_writer(&mut self.out, heading)?;
            self.out.write_all(b":")?;
            serde_json::to_writer(&mut self.out, value)?;
        }
        self.out.write_all(b"}\n")
    }

    fn write_pending(&mut self) -> io::Result<()> {
        /// A longer value sticks out, and does not widen all the rows after it.
        const WIDEST: usize = 40;
        let rows = mem::take(&mut self.pending);
        if self.format == Format::Csv {
            return rows.iter().try_for_each(|row| writeln!(self.out, "{}", row.join(",")));
        }
        for row in &rows {
            for (width, cell) in self.widths.iter_mut().zip(row) {
                *width = cell.width().min(WIDEST).max(*width);
            }
        }
        for row in &rows {
            for (index, (cell, width)) in row.iter().zip(&self.widths).enumerate() {
                let padding = width.saturating_sub(cell.width()) + if index == 0 { 0 } else { 2 };
                write!(self.out, "{:padding$}{cell}", "")?;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }
}
