//! Splits AsmetaL into tokens.

use rasm_syntax::Span;

use crate::RefusalKind;
use crate::error::Outcome;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Variable,
    Number,
    /// A string or a character, with its quotes.
    Quoted,
    /// What follows `import`.
    Path,
    Sign,
    Comment,
    End,
}

/// `<<`, `>>` and `<-` are two tokens each, since `x<-1` is a comparison.
const LONG_SIGNS: [&str; 6] = [":=", "..", "->", "!=", "<=", ">="];

/// The tokens and the comments in the part `span` of `text`. The last token is [`Kind::End`].
pub fn tokenise(text: &str, span: Span) -> Outcome<(Vec<Token<'_>>, Vec<Token<'_>>)> {
    let (mut tokens, mut comments) = (Vec::<Token>::new(), Vec::new());
    let mut rest = &text[span.start as usize..span.end as usize];
    loop {
        rest = rest.trim_start();
        let start = span.end - rest.len() as u32;
        let spanning = |length: usize| Span { start, end: start + length as u32, ..span };
        let follows_import = tokens.last().is_some_and(|token| token.text == "import");
        let (kind, length) = measure(rest, follows_import)
            .map_err(|complaint| RefusalKind::Syntax.at(spanning(1), complaint))?;
        let token = Token { kind, text: &rest[..length], span: spanning(length) };
        rest = &rest[length..];
        if kind == Kind::Comment { &mut comments } else { &mut tokens }.push(token);
        if kind == Kind::End {
            return Ok((tokens, comments));
        }
    }
}

/// The kind and the length of the token that `text` starts with.
fn measure(text: &str, follows_import: bool) -> Result<(Kind, usize), &'static str> {
    let run = |from: usize, takes: fn(char) -> bool| {
        text[from..].find(|c| !takes(c)).map_or(text.len(), |length| from + length)
    };
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let Some(first) = text.chars().next() else { return Ok((Kind::End, 0)) };
    Ok(match first {
        '/' if text.starts_with("//") => (Kind::Comment, run(0, |c| !matches!(c, '\n' | '\r'))),
        '/' if text.starts_with("/*") => {
            (Kind::Comment, text[2..].find("*/").ok_or("this comment is never closed")? + 4)
        }
        '"' | '\'' => (Kind::Quoted, quoted_length(text).ok_or("this quote is never closed")?),
        _ if follows_import && first != '(' => {
            let length = run(0, |c| !c.is_whitespace() && c != '(');
            let comment = ["//", "/*"].iter().filter_map(|start| text[..length].find(start)).min();
            (Kind::Path, comment.unwrap_or(length))
        }
        '$' => (Kind::Variable, run(1, in_word)),
        '0'..='9' => {
            let whole = run(0, in_word);
            let has_fraction = matches!(text.as_bytes()[whole..], [b'.', b'0'..=b'9', ..]);
            (Kind::Number, if has_fraction { run(whole + 1, in_word) } else { whole })
        }
        _ if in_word(first) => {
            let word = run(0, in_word);
            // `Ticket!1` is the name of an element that an `extend` has made.
            let is_numbered = matches!(text.as_bytes()[word..], [b'!', b'0'..=b'9', ..]);
            (Kind::Word, if is_numbered { run(word + 1, in_word) } else { word })
        }
        _ if LONG_SIGNS.iter().any(|sign| text.starts_with(sign)) => (Kind::Sign, 2),
        _ => (Kind::Sign, first.len_utf8()),
    })
}

/// The length of the literal that `text` starts with, if its quote is closed in the same line.
pub fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, quote) = characters.next()?;
    loop {
        match characters.next()? {
            (at, c) if c == quote => return Some(at + 1),
            (_, '\n') => return None,
            (_, '\\') => _ = characters.next(),
            _ => {}
        }
    }
}

/// What a [`Kind::Quoted`] token stands for, if its escapes are known ones.
pub fn unquoted(literal: &str) -> Option<String> {
    let mut characters = literal[1..literal.len() - 1].chars();
    let mut text = String::new();
    while let Some(next) = characters.next() {
        text.push(match next {
            '\\' => match characters.next()? {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                'b' => '\u{8}',
                'f' => '\u{c}',
                itself @ ('\\' | '\'' | '"') => itself,
                _ => return None,
            },
            plain => plain,
        });
    }
    Some(text)
}
