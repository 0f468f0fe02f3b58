//! Cuts a row of CSV into cells.
//!
//! The `csv` crate takes a quote that is never closed for a cell that runs to the end of the file,
//! and a quote after a space for text. Both would be misread in silence.

use std::mem;

use super::lines::{is_space, trim};

/// The text between two separators, without the spaces around it, or without its quotes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell {
    pub text: String,
    pub is_quoted: bool,
}

/// Takes the lines of one row, which are several if a quoted cell holds a line break.
pub(super) struct Splitter {
    /// `None` in a table of one column, where a comma is text or a decimal mark.
    separator: Option<char>,
    /// Whether a separator within parentheses is text, as in the heading `f(1, 2)`.
    nests: bool,
    depth: usize,
    state: State,
    text: String,
    cells: Vec<Cell>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Before,
    Bare,
    Quoted,
    /// Just after a quote, which closes the cell unless another follows.
    Closing,
    Closed,
}

/// A cell goes on after its closing quote.
pub(super) struct StrayQuote;

impl Splitter {
    pub fn row(separator: Option<char>) -> Self {
        let (text, cells) = Default::default();
        Self { separator, nests: false, depth: 0, state: State::Before, text, cells }
    }

    pub fn header(separator: char) -> Self {
        Self { nests: true, ..Self::row(Some(separator)) }
    }

    /// Takes a line, and gives the cells if the row ends with it.
    pub fn feed(&mut self, line: &str) -> Result<Option<Vec<Cell>>, StrayQuote> {
        for character in line.chars() {
            self.state = match (self.state, character) {
                (State::Quoted, '"') => State::Closing,
                (State::Quoted, _) | (State::Closing, '"') => self.keep(character, State::Quoted),
                _ if Some(character) == self.separator && self.depth == 0 => self.end_cell(),
                (State::Before, '"') => State::Quoted,
                (State::Before, _) if is_space(character) => State::Before,
                (State::Before | State::Bare, _) => self.keep(character, State::Bare),
                _ if is_space(character) => State::Closed,
                _ => return Err(StrayQuote),
            };
        }
        if self.state == State::Quoted {
            return Ok(None);
        }
        self.end_cell();
        Ok(Some(mem::take(&mut self.cells)))
    }

    /// Takes a further line of a quoted cell, with the line end before it, which is part of the cell.
    pub fn feed_more(
        &mut self,
        line_end: &str,
        line: &str,
    ) -> Result<Option<Vec<Cell>>, StrayQuote> {
        self.text.push_str(line_end);
        self.feed(line)
    }

    fn keep(&mut self, character: char, state: State) -> State {
        match character {
            '(' if self.nests && state == State::Bare => self.depth += 1,
            ')' if state == State::Bare => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.text.push(character);
        state
    }

    fn end_cell(&mut self) -> State {
        let is_quoted = matches!(self.state, State::Closing | State::Closed);
        let text = mem::take(&mut self.text);
        let text = if is_quoted { text } else { trim(&text).to_owned() };
        self.cells.push(Cell { text, is_quoted });
        State::Before
    }
}
