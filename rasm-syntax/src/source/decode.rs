//! Turns files, as people save them, into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Limit, Limits};

/// Why bytes are no text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file is plainly meant to be in one encoding, and breaks its rules.
    #[error("line {line} is not valid {encoding}, which the file is in")]
    Damaged {
        /// The name of the encoding.
        encoding: &'static str,
        /// The first line that cannot be read, from 1.
        line: usize,
    },
    /// The file holds a character that no text does.
    #[error("line {line} holds a zero byte: this is no text in UTF-8, UTF-16 or Windows-1252")]
    Binary {
        /// The line of the first such character, from 1.
        line: usize,
    },
}

/// Reads and [`decode`]s a file.
///
/// It reads no further than [`Limits::source_size`]: more is an error of the kind
/// [`io::ErrorKind::FileTooLarge`].
pub fn read_source(path: &Path, limits: &Limits) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limits.source_size.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits.source_size {
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            limits.exceeded(Limit::SourceSize),
        ));
    }
    decode(&bytes).map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))
}

/// The text of UTF-8 or UTF-16, with or without a byte-order mark, or else of Windows-1252.
///
/// The mark is removed. Line ends stay, unless all are a lone CR, which becomes LF.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest)?,
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        _ if bytes.contains(&0) => unmarked_utf16(bytes)?,
        // Windows-1252 all but never spells a UTF-8 sequence, so a file with one is damaged UTF-8.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => utf8(bytes)?,
        _ => bytes.iter().copied().map(windows_1252).collect(),
    };
    match text.find('\0') {
        Some(zero) => Err(DecodeError::Binary { line: line_after(&text.as_bytes()[..zero]) }),
        None if text.contains('\n') => Ok(text),
        None => Ok(text.replace('\r', "\n")),
    }
}

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| DecodeError::Damaged {
        encoding: "UTF-8",
        line: line_after(&bytes[..error.valid_up_to()]),
    })
}

/// The high byte of every ASCII character is zero, which shows both UTF-16 and its byte order.
fn unmarked_utf16(bytes: &[u8]) -> Result<String, DecodeError> {
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 16 < bytes.len() {
        let before = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        return Err(DecodeError::Binary { line: line_after(before) });
    }
    utf16(bytes, if odd > even { u16::from_le_bytes } else { u16::from_be_bytes })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let damaged =
        |read: &str| DecodeError::Damaged { encoding: "UTF-16", line: line_after(read.as_bytes()) };
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| damaged(&text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(damaged(&text)) }
}

fn windows_1252(byte: u8) -> char {
    /// Where it differs from Latin-1.
    const FROM_0X80: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž',
        '\u{8f}', '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}',
        'ž', 'Ÿ',
    ];
    FROM_0X80.get(usize::from(byte.wrapping_sub(0x80))).copied().unwrap_or(byte.into())
}

fn line_after(text: &[u8]) -> usize {
    1 + text.iter().filter(|&&byte| byte == b'\n').count()
}
