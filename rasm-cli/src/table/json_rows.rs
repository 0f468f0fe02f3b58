//! Cuts JSON into the texts of its rows: objects that follow each other, or stand in an array.
//!
//! It only counts brackets, and leaves all else to the parser. That way each row is given as soon
//! as its last line has arrived, in whatever encoding.

use std::io::Read;

use super::lines::{Lines, is_fence, is_space, trim};
use crate::Problem;

#[derive(Default)]
pub(super) struct JsonRows {
    /// The line that is being cut, and how much of it has been.
    line: String,
    offset: usize,
    /// The line on which the array starts, while one is open.
    array: Option<u64>,
}

impl JsonRows {
    pub fn may_start_with(line: &str) -> bool {
        let line = trim(line);
        line == "[" || line == "[]" || line.trim_start_matches(['[', ' ']).starts_with('{')
    }

    /// The next row, with the line on which it starts. What is no object is given too, to be refused.
    pub fn next<R: Read>(
        &mut self,
        lines: &mut Lines<R>,
        notices: &mut Vec<Problem>,
    ) -> Result<Option<(u64, String)>, Problem> {
        loop {
            let rest = self.line[self.offset..].trim_start_matches(|c| is_space(c) || c == ',');
            self.offset = self.line.len() - rest.len();
            let next = rest.chars().next();
            match (next, self.array) {
                (None, _) if self.next_line(lines)? => {
                    if is_fence(&self.line) {
                        self.line.clear();
                        if lines.is_fenced {
                            lines.end_at_fence(lines.number, notices);
                        }
                    }
                }
                (None, None) => return Ok(None),
                (None, Some(start)) => {
                    return Err(Problem::at(
                        start,
                        "this array is never closed; is the file cut short?",
                    ));
                }
                (Some('['), None) => {
                    self.array = Some(lines.number);
                    self.offset += 1;
                }
                (Some(']'), Some(_)) => {
                    self.array = None;
                    self.offset += 1;
                }
                (Some('{'), _) => return self.object(lines).map(Some),
                (Some(_), _) => return Ok(Some((lines.number, self.take(self.line.len())))),
            }
        }
    }

    fn object<R: Read>(&mut self, lines: &mut Lines<R>) -> Result<(u64, String), Problem> {
        let start = lines.number;
        let mut text = String::new();
        let mut depth = 0;
        loop {
            let end = scan(&self.line[self.offset..], &mut depth);
            text += &self.take(end.map_or(self.line.len(), |end| self.offset + end));
            lines.admit(text.len(), start)?;
            let awaits_value = trim(&text).ends_with([':', '[']) || depth > 1;
            // An object that was cut short is followed by the next one.
            if end.is_some()
                || !self.next_line(lines)?
                || self.line.starts_with('{') && !awaits_value
            {
                return Ok((start, text));
            }
            text.push('\n');
        }
    }

    fn take(&mut self, end: usize) -> String {
        let start = std::mem::replace(&mut self.offset, end);
        self.line[start..end].to_owned()
    }

    fn next_line<R: Read>(&mut self, lines: &mut Lines<R>) -> Result<bool, Problem> {
        let line = lines.next()?;
        let has_line = line.is_some();
        self.line = line.unwrap_or_default();
        self.offset = 0;
        Ok(has_line)
    }
}

/// Follows the `depth` of brackets through a line, and gives the offset at which the object ends.
/// A string that the line leaves open ends it too, since no string goes on to the next.
fn scan(line: &str, depth: &mut usize) -> Option<usize> {
    let mut in_string = false;
    let mut bytes = line.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'\\' if in_string => _ = bytes.next(),
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' => *depth += 1,
            b'}' | b']' if *depth == 1 => return Some(offset + 1),
            b'}' | b']' => *depth -= 1,
            _ => {}
        }
    }
    in_string.then_some(line.len())
}
