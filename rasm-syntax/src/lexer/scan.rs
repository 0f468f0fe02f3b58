//! Finds the end of each token that may be of any length.

use unicode_ident::{is_xid_continue, is_xid_start};

use super::{Keyword, Kind};

type Lexer<'a> = logos::Lexer<'a, Kind>;

/// What the lexer remembers of the text behind it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context {
    /// After a `.`, `0.1` is two indices.
    pub after_dot: bool,
}

/// Whether `c` separates tokens. Text pasted from a document brings the invisible ones along.
pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}')
}

fn starts_word(c: char) -> bool {
    c == '_' || is_xid_start(c)
}

fn take_while(lexer: &mut Lexer, belongs: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
}

/// Takes `length` bytes as a `closed` token, or all that is left as an `unclosed` one.
fn finish(lexer: &mut Lexer, length: Option<usize>, closed: Kind, unclosed: Kind) -> Kind {
    lexer.bump(length.unwrap_or(lexer.remainder().len()));
    if length.is_some() { closed } else { unclosed }
}

pub(super) fn space(lexer: &mut Lexer) -> Kind {
    take_while(lexer, is_space);
    Kind::Space
}

pub(super) fn line_comment(lexer: &mut Lexer) -> Kind {
    take_while(lexer, |c| c != '\n');
    Kind::Comment
}

pub(super) fn block_comment(lexer: &mut Lexer) -> Kind {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut length) = (1_usize, 0);
    while depth > 0 && length < rest.len() {
        (depth, length) = match rest[length..] {
            [b'/', b'*', ..] => (depth + 1, length + 2),
            [b'*', b'/', ..] => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    finish(lexer, (depth == 0).then_some(length), Kind::Comment, Kind::UnclosedComment)
}

/// Anything that starts with a letter, or with a character outside ASCII.
pub(super) fn word(lexer: &mut Lexer) -> Kind {
    if lexer.slice().starts_with(is_space) {
        return space(lexer);
    }
    if !lexer.slice().starts_with(starts_word) {
        return Kind::Unknown;
    }
    if lexer.slice() == "r" {
        let after_hashes = lexer.remainder().trim_start_matches('#');
        let hashes = lexer.remainder().len() - after_hashes.len();
        if after_hashes.starts_with('"') {
            return raw_string(lexer, hashes);
        }
        if hashes == 1 && after_hashes.starts_with(starts_word) {
            lexer.bump(1);
        }
    }
    take_while(lexer, is_xid_continue);
    match lexer.slice() {
        "_" => Kind::Unknown,
        word => Keyword::from_text(word).map_or(Kind::Name, Kind::Keyword),
    }
}

fn raw_string(lexer: &mut Lexer, hashes: usize) -> Kind {
    lexer.bump(hashes + 1);
    let close = format!("\"{}", "#".repeat(hashes));
    let length = lexer.remainder().find(&close).map(|at| at + close.len());
    finish(lexer, length, Kind::String, Kind::UnclosedString)
}

pub(super) fn string(lexer: &mut Lexer) -> Kind {
    let mut escaped = false;
    let quote = lexer.remainder().bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    finish(lexer, quote.map(|at| at + 1), Kind::String, Kind::UnclosedString)
}

/// Takes what Rust takes as one number, suffix and all. [`super::literal::number`] judges it.
pub(super) fn number(lexer: &mut Lexer) -> Kind {
    let is_digit = |c: char| c.is_ascii_digit() || c == '_';
    let has_radix = lexer.slice() == "0" && lexer.remainder().starts_with(['x', 'o', 'b']);
    if !has_radix && !lexer.extras.after_dot {
        take_while(lexer, is_digit);
        if let Some(fraction) = lexer.remainder().strip_prefix('.')
            && !fraction.starts_with(|c| c == '.' || starts_word(c))
        {
            lexer.bump(1);
            take_while(lexer, is_digit);
        }
        if let [b'e' | b'E', b'+' | b'-', ..] = lexer.remainder().as_bytes() {
            lexer.bump(2);
        }
    }
    take_while(lexer, is_xid_continue);
    Kind::Number
}
