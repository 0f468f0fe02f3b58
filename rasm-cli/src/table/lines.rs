//! The lines of a stream, whatever its encoding and its line ends.

use std::collections::VecDeque;
use std::io::{BufReader, Chain, Cursor, ErrorKind, Read};
use std::mem;

use rasm_syntax::{DecodeError, decode};

use crate::Problem;

/// Gives each line as soon as it is complete.
pub(super) struct Lines<R> {
    bytes: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    encoding: Encoding,
    longest: u64,
    after_carriage_return: bool,
    /// What ended the line before the one that is read next, as far as is known.
    line_end: &'static str,
    /// Lines that have been looked at but not taken. An error waits here for its turn.
    ahead: VecDeque<Result<Line, Problem>>,
    lines_read: u64,
    is_ended: bool,
    /// The number of the line that was taken last, from 1.
    pub number: u64,
    /// The characters between that line and the one before it.
    pub preceding_end: &'static str,
    /// Whether a Markdown code fence is open.
    pub is_fenced: bool,
    /// Set when the encoding had to be assumed.
    pub notice: Option<Problem>,
}

struct Line {
    text: String,
    preceding_end: &'static str,
}

const BUFFER_SIZE: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    /// Nothing has told the next two apart yet.
    Ascii,
    Utf8,
    Windows1252,
    Utf16Le,
    Utf16Be,
}

impl<R: Read> Lines<R> {
    /// Lines of at most `longest` bytes.
    pub fn new(mut reader: R, longest: u64) -> Result<Self, Problem> {
        let mut start = first_bytes(&mut reader)?;
        let (encoding, mark) = match start[..] {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16Le, 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16Be, 2),
            [_, 0, ..] => (Encoding::Utf16Le, 0),
            [0, ..] => (Encoding::Utf16Be, 0),
            [b'P', b'K', 3, ..] | [0xD0, 0xCF, 0x11, ..] => {
                return Err(Problem::whole("this is a workbook or an archive; save it as CSV"));
            }
            _ => (Encoding::Ascii, 0),
        };
        let bytes = Cursor::new(start.split_off(mark)).chain(reader);
        Ok(Self {
            bytes: BufReader::with_capacity(BUFFER_SIZE, bytes),
            encoding,
            longest,
            after_carriage_return: false,
            line_end: "",
            ahead: VecDeque::new(),
            lines_read: 0,
            is_ended: false,
            number: 0,
            preceding_end: "",
            is_fenced: false,
            notice: None,
        })
    }

    /// The next line, without its end.
    pub fn next(&mut self) -> Result<Option<String>, Problem> {
        if self.is_ended {
            return Ok(None);
        }
        let Some(line) = self.ahead.pop_front().or_else(|| self.read()).transpose()? else {
            return Ok(None);
        };
        self.number += 1;
        self.preceding_end = line.preceding_end;
        Ok(Some(line.text))
    }

    /// Passes over blank lines, and shows the line that comes next.
    pub fn peek_text(&mut self) -> Result<Option<&str>, Problem> {
        while let Some(text) = self.next()? {
            if !trim(&text).is_empty() {
                self.number -= 1;
                self.ahead.push_front(Ok(Line { text, preceding_end: self.preceding_end }));
                return Ok(self.upcoming().next());
            }
        }
        Ok(None)
    }

    /// Shows the lines that come next, as far as they have arrived, and stops after about `most`.
    /// It does not wait, since a live source may be waiting for the output of a step.
    pub fn look_ahead(&mut self, most: usize) -> impl Iterator<Item = &str> {
        while self.ahead.len() < most
            && self.ahead.back().is_none_or(Result::is_ok)
            && self.has_whole_line()
            && let Some(line) = self.read()
        {
            self.ahead.push_back(line);
        }
        self.upcoming()
    }

    fn upcoming(&self) -> impl Iterator<Item = &str> {
        self.ahead.iter().map_while(|line| Some(line.as_ref().ok()?.text.as_str()))
    }

    fn has_whole_line(&self) -> bool {
        let (line_feed, carriage_return) = self.line_ends();
        let units = self.bytes.buffer().chunks_exact(line_feed.len());
        let mut units = units.enumerate().filter(|&(index, unit)| {
            !(index == 0 && self.after_carriage_return && unit == line_feed)
        });
        units.any(|(_, unit)| unit == line_feed || unit == carriage_return)
    }

    fn read(&mut self) -> Option<Result<Line, Problem>> {
        let read = self.next_bytes().transpose()?;
        self.lines_read += 1;
        Some(read.and_then(|(bytes, preceding_end)| {
            Ok(Line { text: self.decode(bytes)?, preceding_end })
        }))
    }

    /// Ends the table at the code fence on this `line`.
    pub fn end_at_fence(&mut self, line: u64, notices: &mut Vec<Problem>) {
        notices.push(Problem::at(line, "the table ends with this code fence"));
        self.is_ended = true;
    }

    /// Refuses a line, or a row of several, that is too long to hold.
    pub fn admit(&self, length: usize, line: u64) -> Result<(), Problem> {
        if length as u64 <= self.longest {
            return Ok(());
        }
        let cause = format!("this row has more than {} bytes", self.longest);
        Err(Problem::at(line, cause + "; pass `--max-source-size` to raise the limit"))
    }

    fn line_ends(&self) -> (&'static [u8], &'static [u8]) {
        match self.encoding {
            Encoding::Utf16Le => (b"\n\0", b"\r\0"),
            Encoding::Utf16Be => (b"\0\n", b"\0\r"),
            _ => (b"\n", b"\r"),
        }
    }

    /// The bytes of a line, and what ended the one before. A line is given at its CR, so only the
    /// next one shows whether an LF belongs to that.
    fn next_bytes(&mut self) -> Result<Option<(Vec<u8>, &'static str)>, Problem> {
        let (line_feed, carriage_return) = self.line_ends();
        let unit = line_feed.len();
        let mut line = Vec::new();
        while let Some(byte) = self.next_byte()? {
            line.push(byte);
            if line.len() % unit != 0 {
                continue;
            }
            let follows_return =
                mem::replace(&mut self.after_carriage_return, line.ends_with(carriage_return));
            if self.after_carriage_return || line.ends_with(line_feed) {
                line.truncate(line.len() - unit);
                if self.after_carriage_return || !follows_return {
                    let own_end = if self.after_carriage_return { "\r" } else { "\n" };
                    return Ok(Some((line, mem::replace(&mut self.line_end, own_end))));
                }
                self.line_end = "\r\n";
            }
            self.admit(line.len(), self.lines_read + 1)?;
        }
        Ok((!line.is_empty()).then_some((line, self.line_end)))
    }

    fn next_byte(&mut self) -> Result<Option<u8>, Problem> {
        Ok(self.bytes.by_ref().bytes().next().transpose()?)
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Result<String, Problem> {
        let mark: &[u8] = match self.encoding {
            Encoding::Utf16Le => b"\xFF\xFE",
            Encoding::Utf16Be => b"\xFE\xFF",
            _ if bytes.is_ascii() || bytes.contains(&0) => b"\xEF\xBB\xBF",
            _ => self.settle(&bytes)?,
        };
        let cause = match decode(&[mark, &bytes].concat()) {
            Ok(line) => return Ok(line),
            Err(DecodeError::Damaged { encoding, .. }) => {
                format!("this row is not valid {encoding}, which the table is in")
            }
            Err(_) => "this row holds a zero byte, so it is no text".to_owned(),
        };
        Err(Problem::at(self.lines_read, cause))
    }

    /// The first line beyond ASCII decides between UTF-8 and Windows-1252. Gives the mark by which
    /// [`decode`] will agree.
    fn settle(&mut self, bytes: &[u8]) -> Result<&'static [u8], Problem> {
        let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        match (self.encoding, has_utf8) {
            (Encoding::Ascii, true) => self.encoding = Encoding::Utf8,
            (Encoding::Ascii, false) => {
                self.encoding = Encoding::Windows1252;
                let notice = "the table is not UTF-8, and is read as Windows-1252";
                self.notice = Some(Problem::at(self.lines_read, notice));
            }
            (Encoding::Windows1252, true) => {
                let cause = "this row is UTF-8, but an earlier one is not; save all as UTF-8";
                return Err(Problem::at(self.lines_read, cause));
            }
            _ => {}
        }
        Ok(if self.encoding == Encoding::Utf8 { b"\xEF\xBB\xBF" } else { b"" })
    }
}

/// All that has arrived, and at least the three bytes of a byte-order mark if there are so many.
fn first_bytes(reader: &mut impl Read) -> Result<Vec<u8>, Problem> {
    let mut bytes = vec![0; BUFFER_SIZE];
    let mut filled = 0;
    while filled < 3 {
        match reader.read(&mut bytes[filled..]) {
            Ok(0) => break,
            Ok(length) => filled += length,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// Whether the line opens or closes a block of code in Markdown.
pub(super) fn is_fence(line: &str) -> bool {
    let line = trim(line);
    let is_language = |rest: &str| rest.chars().all(|c| c.is_ascii_alphanumeric() || c == ' ');
    ["```", "~~~"].iter().any(|fence| line.starts_with(fence))
        && is_language(line.trim_start_matches(['`', '~']))
}

/// `text` without the spaces around it, of which pasting leaves invisible kinds.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// Also the end-of-file mark of DOS, and the byte-order mark of a second file joined on.
pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{1a}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}
