//! The values of numbers and strings, and the text of doc comments.

use std::num::IntErrorKind;
use std::ops::Range;
use std::str::Chars;

use crate::Value;

/// The value of a number token, negated if it follows a `-`.
pub(crate) fn number(token: &str, negative: bool) -> Result<Value, &'static str> {
    const MALFORMED: &str = "malformed number: the only suffixes are `i64` and `f64`";
    let text = token.replace('_', "");
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text.as_str()),
    };
    let sign = if negative { "-" } else { "" };
    if radix == 10 && digits.contains(['.', 'e', 'E', 'f']) {
        let digits = digits.strip_suffix("f64").unwrap_or(digits);
        return match format!("{sign}{digits}").parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Value::float(number)),
            Ok(_) => Err("this number is too large for a `Float`"),
            Err(_) => Err(MALFORMED),
        };
    }
    let digits = digits.strip_suffix("i64").unwrap_or(digits);
    match i64::from_str_radix(&format!("{sign}{digits}"), radix) {
        Ok(number) => Ok(Value::Int(number)),
        Err(error) => Err(match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                "this number does not fit the 64 bits of an `Int`"
            }
            _ => MALFORMED,
        }),
    }
}

/// The value of a string token, or the place in it of an escape that is none.
pub(crate) fn string(token: &str) -> Result<String, Range<usize>> {
    if let Some(raw) = token.strip_prefix('r') {
        let quoted = raw.trim_matches('#');
        return Ok(quoted[1..quoted.len() - 1].replace("\r\n", "\n"));
    }
    let end = token.len() - 1;
    let mut rest = token[1..end].chars();
    let mut value = String::new();
    while let Some(c) = rest.next() {
        let after = rest.as_str();
        match c {
            '\r' if after.starts_with('\n') => {}
            '\\' if after.starts_with(['\n', '\r']) => {
                rest = after.trim_start_matches([' ', '\t', '\n', '\r']).chars();
            }
            '\\' => match escape(&mut rest) {
                Some(escaped) => value.push(escaped),
                None => return Err(end - after.len() - 1..end - rest.as_str().len()),
            },
            _ => value.push(c),
        }
    }
    Ok(value)
}

fn escape(rest: &mut Chars) -> Option<char> {
    let (digits, after, largest) = match rest.next()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        '0' => return Some('\0'),
        c @ ('\\' | '\'' | '"') => return Some(c),
        'x' => rest.as_str().split_at_checked(2).map(|(digits, after)| (digits, after, '\x7f'))?,
        'u' => {
            let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
            (digits, after, char::MAX)
        }
        _ => return None,
    };
    let code = u32::from_str_radix(&digits.replace('_', ""), 16).ok()?;
    *rest = after.chars();
    char::from_u32(code).filter(|&c| c <= largest && !digits.starts_with(['+', '_']))
}

/// What a doc comment says: an outer one (`///`, `/** */`), or else an inner one (`//!`, `/*! */`).
pub(crate) fn documentation(comment: &str, outer: bool) -> Option<String> {
    let marked = match (comment.split_at_checked(3)?, outer) {
        (("///", line), true) if !line.starts_with('/') => line,
        (("//!", line), false) => line,
        (("/**", block), true) if !block.starts_with('*') => block.strip_suffix("*/")?.trim(),
        (("/*!", block), false) => block.strip_suffix("*/")?.trim(),
        _ => return None,
    };
    let is_block = comment.starts_with("/*");
    let lines = marked.lines().map(|line| {
        let line = if is_block { line.trim_start().trim_start_matches('*') } else { line };
        line.strip_prefix(' ').unwrap_or(line).trim_end()
    });
    Some(lines.collect::<Vec<_>>().join("\n"))
}
