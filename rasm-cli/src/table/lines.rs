//! The lines of a stream, whatever its encoding and its line ends.

use std::io::{BufReader, Bytes, Chain, Cursor, Read};
use std::mem;

use rasm_syntax::{DecodeError, decode};

use crate::Problem;

/// Gives each line as soon as it is complete.
pub(super) struct Lines<R> {
    bytes: Bytes<BufReader<Chain<Cursor<Vec<u8>>, R>>>,
    encoding: Encoding,
    longest: u64,
    after_carriage_return: bool,
    peeked: Option<String>,
    /// The number of the line that was read last, from 1.
    pub number: u64,
    /// Set when the encoding had to be assumed.
    pub notice: Option<Problem>,
}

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
        let mut start = Vec::new();
        reader.by_ref().take(3).read_to_end(&mut start)?;
        let (encoding, mark) = match start[..] {
            [0xEF, 0xBB, 0xBF] => (Encoding::Utf8, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16Le, 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16Be, 2),
            [_, 0, ..] => (Encoding::Utf16Le, 0),
            [0, ..] => (Encoding::Utf16Be, 0),
            [b'P', b'K', 3] | [0xD0, 0xCF, 0x11] => {
                return Err(Problem::whole("this is a workbook or an archive; save it as CSV"));
            }
            _ => (Encoding::Ascii, 0),
        };
        let bytes = BufReader::new(Cursor::new(start.split_off(mark)).chain(reader)).bytes();
        let (peeked, notice) = (None, None);
        Ok(Self {
            bytes,
            encoding,
            longest,
            after_carriage_return: false,
            peeked,
            number: 0,
            notice,
        })
    }

    /// The next line, without its end.
    pub fn next(&mut self) -> Result<Option<String>, Problem> {
        if let Some(line) = self.peeked.take() {
            return Ok(Some(line));
        }
        let Some(bytes) = self.next_bytes()? else { return Ok(None) };
        self.number += 1;
        self.decode(bytes).map(Some)
    }

    /// Passes over blank lines, and shows the line that comes next.
    pub fn peek_text(&mut self) -> Result<Option<&str>, Problem> {
        while let Some(line) = self.next()? {
            if !trim(&line).is_empty() {
                return Ok(Some(self.peeked.insert(line)));
            }
        }
        Ok(None)
    }

    /// Refuses a line, or a row of several, that is too long to hold.
    pub fn admit(&self, length: usize, line: u64) -> Result<(), Problem> {
        if length as u64 <= self.longest {
            return Ok(());
        }
        let cause = format!("this row has more than {} bytes", self.longest);
        Err(Problem::at(line, cause + "; pass `--max-source-size` to raise the limit"))
    }

    fn next_bytes(&mut self) -> Result<Option<Vec<u8>>, Problem> {
        let (line_feed, carriage_return): (&[u8], &[u8]) = match self.encoding {
            Encoding::Utf16Le => (b"\n\0", b"\r\0"),
            Encoding::Utf16Be => (b"\0\n", b"\0\r"),
            _ => (b"\n", b"\r"),
        };
        let (unit, mut line) = (line_feed.len(), Vec::new());
        while let Some(byte) = self.bytes.next() {
            line.push(byte?);
            if line.len() % unit != 0 {
                continue;
            }
            let follows_return =
                mem::replace(&mut self.after_carriage_return, line.ends_with(carriage_return));
            if self.after_carriage_return || line.ends_with(line_feed) {
                line.truncate(line.len() - unit);
                if self.after_carriage_return || !follows_return {
                    return Ok(Some(line));
                }
            }
            self.admit(line.len(), self.number + 1)?;
        }
        Ok((!line.is_empty()).then_some(line))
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
        Err(Problem::at(self.number, cause))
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
                self.notice = Some(Problem::at(self.number, notice));
            }
            (Encoding::Windows1252, true) => {
                let cause = "this row is UTF-8, but an earlier one is not; save all as UTF-8";
                return Err(Problem::at(self.number, cause));
            }
            _ => {}
        }
        Ok(if self.encoding == Encoding::Utf8 { b"\xEF\xBB\xBF" } else { b"" })
    }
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
