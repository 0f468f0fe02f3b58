//! The macro's tokens as text, each at its own line and column.
//!
//! So one parser serves macros and files, and a fault at run time shows the user's own lines.

use std::ops::Range;

use proc_macro::{Delimiter, Spacing, Span, TokenStream, TokenTree};

/// Text, with the way back to the tokens that it was made of.
pub(crate) struct Listing {
    pub text: String,
    /// The line of the user's file at which the text starts.
    pub first_line: usize,
    /// The offset and the span of each token, ascending.
    tokens: Vec<(usize, Span)>,
    /// The line and the column at the end of the text.
    end: (usize, usize),
    /// Whether the last token is the first part of an operator.
    is_joint: bool,
}

/// What is still to be written.
enum Pending {
    Token(TokenTree),
    Text(String, Span),
}

impl Pending {
    fn span(&self) -> Span {
        match self {
            Self::Token(token) => token.span(),
            Self::Text(_, span) => *span,
        }
    }
}

impl Listing {
    pub fn new(input: TokenStream) -> Self {
        let mut pending = Vec::new();
        schedule(input, &mut pending);
        let first_line = pending.last().map_or(1, |first| first.span().line().max(1));
        let (text, tokens) = (String::new(), Vec::new());
        let mut listing = Self { text, first_line, tokens, end: (first_line, 1), is_joint: false };
        while let Some(next) = pending.pop() {
            match next {
                Pending::Text(text, span) => listing.write(&text, span, false),
                Pending::Token(TokenTree::Group(group)) => {
                    let (open, close) = match group.delimiter() {
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Bracket => ("[", "]"),
                        // The argument of a `macro_rules!` stays one operand.
                        Delimiter::None if group.stream().into_iter().count() < 2 => ("", ""),
                        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    };
                    pending.push(Pending::Text(close.into(), group.span_close()));
                    schedule(group.stream(), &mut pending);
                    pending.push(Pending::Text(open.into(), group.span_open()));
                }
                Pending::Token(token) => {
                    let is_joint =
                        matches!(&token, TokenTree::Punct(p) if p.spacing() == Spacing::Joint);
                    listing.write(&token.to_string(), token.span(), is_joint);
                }
            }
        }
        listing
    }

    /// The first and the last token of these bytes.
    pub fn spans(&self, bytes: Range<usize>) -> (Span, Span) {
        let holding = |offset| {
            let after = self.tokens.partition_point(|&(start, _)| start <= offset);
            self.tokens.get(after.saturating_sub(1)).map_or_else(Span::call_site, |token| token.1)
        };
        (holding(bytes.start), holding(bytes.end.saturating_sub(1).max(bytes.start)))
    }

    /// Writes a token at its place. One that another macro moved is only kept apart from the last.
    fn write(&mut self, token: &str, span: Span, is_joint: bool) {
        if token.is_empty() {
            return;
        }
        let ((line, column), (end_line, end_column)) = (start_of(span), self.end);
        let touches = self.tokens.last().is_some_and(|&(_, last)| {
            start_of(last) < (line, column) && start_of(last.end()) == (line, column)
        });
        if self.is_joint || touches {
            // The parts of an operator belong together, wherever they are from.
        } else if line > end_line {
            self.push(&"\n".repeat(line - end_line));
            self.push(&" ".repeat(column.saturating_sub(1)));
        } else {
            let padding = if line == end_line { column.saturating_sub(end_column) } else { 0 };
            self.push(&" ".repeat(padding.max(usize::from(end_column > 1))));
        }
        self.tokens.push((self.text.len(), span));
        self.push(token);
        if token.starts_with("//") {
            self.push("\n");
        }
        self.is_joint = is_joint;
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        for character in text.chars() {
            let (line, column) = self.end;
            self.end = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
    }
}

/// Puts `tokens` on the stack `pending`, with doc comments as they were written.
fn schedule(tokens: TokenStream, pending: &mut Vec<Pending>) {
    let mut tokens: Vec<TokenTree> = tokens.into_iter().collect();
    while let Some(token) = tokens.pop() {
        let marks = match tokens.as_slice() {
            [.., hash, bang] if is_punct(hash, '#') && is_punct(bang, '!') => 2,
            [.., hash] if is_punct(hash, '#') => 1,
            _ => 0,
        };
        if marks > 0
            && let Some(attribute) = doc_attribute(&token)
        {
            tokens.truncate(tokens.len() - marks);
            let opening = if marks == 1 { "///" } else { "//!" };
            pending.extend(comment(&attribute, token.span(), opening));
        } else {
            pending.push(Pending::Token(token));
        }
    }
}

fn start_of(span: Span) -> (usize, usize) {
    (span.line(), span.column())
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if *punct == character)
}

/// The tokens within the `[doc = "…"]` that rustc makes of a doc comment, if `token` is one.
fn doc_attribute(token: &TokenTree) -> Option<Vec<TokenTree>> {
    let TokenTree::Group(group) = token else { return None };
    let tokens = ungrouped(group.stream());
    (group.delimiter() == Delimiter::Bracket && tokens.first()?.to_string() == "doc")
        .then_some(tokens)
}

/// `tokens` without the invisible groups in which a `macro_rules!` passes on its arguments.
fn ungrouped(tokens: TokenStream) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            ungrouped(group.stream())
        }
        other => vec![other],
    };
    tokens.into_iter().flat_map(open).collect()
}

/// The doc comment for an `attribute`: as it was written, or else made of the attribute's text.
fn comment(attribute: &[TokenTree], brackets: Span, opening: &str) -> Option<Pending> {
    if let Some(written) = brackets.source_text().filter(|text| text.starts_with('/')) {
        return Some(Pending::Text(written, brackets));
    }
    let [_, _, TokenTree::Literal(literal)] = attribute else { return None };
    let text = litrs::StringLit::parse(literal.to_string()).ok()?;
    let lines: Vec<_> = text.value().split('\n').map(|line| format!("{opening}{line}")).collect();
    Some(Pending::Text(lines.join("\n"), literal.span()))
}
