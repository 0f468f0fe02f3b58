//! Tidies source text.
//!
//! The author's tokens, comments and line breaks stay. Only the space between them changes, which
//! means nothing to the parser.

mod indentation;
mod spacing;

use crate::lexer::{Kind, Lexer, Token};
use crate::parser::{Outline, outline};
use crate::text::{SyntaxError, parse};
use indentation::Indentation;
use spacing::Spacing;

const INDENT: &str = "    ";

/// The file `name`, whose contents are `text`, evenly indented and spaced.
///
/// It parses as the same trees, and formatting it again changes nothing. Used files are not read.
pub fn format_source(name: &str, text: &str) -> Result<String, SyntaxError> {
    let outline = parse(name, text, |sources, id, limits| outline(sources, id, limits))?;
    Ok(format(text, &outline))
}

fn format(text: &str, outline: &Outline) -> String {
    let is_crlf = text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
    let line_end = if is_crlf { "\r\n" } else { "\n" };
    let (mut indentation, mut spacing) = (Indentation::new(outline), Spacing::new(text, outline));
    let (mut tidy, mut end, mut is_after_comment) = (String::new(), 0, false);
    for (token, next_code) in tokens(text) {
        let (gap, is_comment) = (&text[end..token.start], token.kind == Kind::Comment);
        let breaks = if tidy.is_empty() { 0 } else { gap.matches('\n').count().min(2) };
        indentation.close_before(token);
        if breaks > 0 {
            let is_afterword = is_comment && column(text, token) > column(text, next_code);
            tidy += &line_end.repeat(breaks);
            tidy += &INDENT.repeat(indentation.start_line(token, is_afterword));
        } else if is_comment && !tidy.is_empty() {
            // Comments at the ends of lines are often aligned.
            tidy += &" ".repeat(gap.chars().count().max(1));
        } else if is_after_comment {
            tidy += " ";
        } else if !is_comment {
            tidy += spacing.before(token);
        }
        if is_comment {
            tidy += token.text(text).trim_end();
        } else {
            tidy += spacing.pass(token);
            indentation.pass(token);
        }
        (end, is_after_comment) = (token.end, is_comment);
    }
    if tidy.is_empty() { tidy } else { tidy + line_end }
}

/// Each token that is no space, with the first from there on that is no comment either.
fn tokens(text: &str) -> Vec<(Token, Token)> {
    let mut next_code = Token { kind: Kind::End, start: 0, end: 0 };
    let tokens = Lexer::new(text).filter(|token| token.kind != Kind::Space);
    let mut tokens: Vec<_> = tokens.map(|token| (token, token)).collect();
    for (token, code) in tokens.iter_mut().rev() {
        if token.kind != Kind::Comment {
            next_code = *token;
        }
        *code = next_code;
    }
    tokens
}

/// The spaces and tabs just before `token`.
fn column(text: &str, token: Token) -> usize {
    token.start - text[..token.start].trim_end_matches([' ', '\t']).len()
}
