//! The parser of Avalla. Terms and rules stay spans, since the model decides their language.

use std::collections::HashMap;
use std::ops::Range;

use rasm_syntax::{Sources, Span};

use crate::RefusalKind;
use crate::error::{Outcome, Problem};
use crate::syntax::ast::Name;

/// One `.avalla` file.
pub struct Script {
    pub name: String,
    pub model: Name,
    pub commands: Vec<Command>,
    /// The commands between each `begin` and its `end`.
    pub blocks: HashMap<String, Range<usize>>,
}

#[derive(Clone)]
pub struct Command {
    pub kind: CommandKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum CommandKind {
    Invariant(Span),
    Set { location: Span, value: Span },
    Step,
    StepUntil(Span),
    Check(Span),
    Exec(Span),
    Pick { variable: String, rule: Option<String>, value: Span },
    ExecBlock { scenario: Option<Name>, block: Name },
}

pub fn parse(sources: &Sources, file: Span) -> Outcome<Script> {
    let text = sources.text(file.source).unwrap_or_default();
    Scanner { text, file, offset: 0 }.script()
}

/// What is between the `{` before `offset` and its `}`.
pub fn braced(sources: &Sources, file: Span, offset: usize) -> Outcome<Span> {
    let text = sources.text(file.source).unwrap_or_default();
    Scanner { text, file, offset }.phrase("}")
}

struct Scanner<'a> {
    text: &'a str,
    file: Span,
    offset: usize,
}

impl<'a> Scanner<'a> {
    fn script(&mut self) -> Outcome<Script> {
        self.expect("scenario")?;
        let name = self.word("the name of the scenario")?.text;
        self.expect("load")?;
        let model = self.path()?;
        let (mut commands, mut blocks, mut open) = (Vec::new(), HashMap::new(), Vec::new());
        loop {
            // Neither `step` nor `load` takes a `;`, but one does no harm.
            while self.eat(";")? {}
            let start = self.offset;
            if self.rest().is_empty() {
                break;
            } else if self.eat("begin")? {
                open.push((self.word("the name of the block")?, commands.len()));
            } else if !open.is_empty() && self.eat("end")? {
                let (Name { text, span }, first) = open.remove(open.len() - 1);
                if blocks.insert(text, first..commands.len()).is_some() {
                    return Err(RefusalKind::Name.at(span, "there is another block of this name"));
                }
            } else {
                let (kind, end) = self.command()?;
                commands.push(Command { kind, span: self.span(start..end) });
            }
        }
        match open.pop() {
            Some((name, _)) => Err(RefusalKind::Syntax.at(name.span, "this block has no `end`")),
            None => Ok(Script { name, model, commands, blocks }),
        }
    }

    /// A command, and the offset of its end.
    fn command(&mut self) -> Outcome<(CommandKind, usize)> {
        let keyword = self.word("a command")?;
        let kind = match &*keyword.text {
            "step" if self.eat("until")? => CommandKind::StepUntil(self.phrase(";")?),
            "step" => return Ok((CommandKind::Step, keyword.span.end as usize)),
            "check" => CommandKind::Check(self.phrase(";")?),
            "exec" => CommandKind::Exec(self.phrase(";")?),
            "set" => CommandKind::Set { location: self.phrase(":=")?, value: self.phrase(";")? },
            "invariant" => {
                self.word("the name of the invariant")?;
                self.expect(":")?;
                CommandKind::Invariant(self.phrase(";")?)
            }
            "pick" => {
                let variable = self.word("a variable")?.text;
                let rule = if self.eat("in")? { Some(self.rule_name()?) } else { None };
                self.expect(":=")?;
                CommandKind::Pick { variable, rule, value: self.phrase(";")? }
            }
            "execblock" => {
                let first = self.word("the name of a block")?;
                let (scenario, block) = match self.eat(":")? {
                    true => (Some(first), self.word("the name of a block")?),
                    false => (None, first),
                };
                self.expect(";")?;
                CommandKind::ExecBlock { scenario, block }
            }
            other => {
                let message = format!("expected a command, found `{other}`");
                return Err(RefusalKind::Syntax.at(keyword.span, message));
            }
        };
        Ok((kind, self.offset))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32, ..self.file }
    }

    fn complaint(&self, message: String) -> Problem {
        let length = self.rest().chars().next().map_or(0, char::len_utf8);
        RefusalKind::Syntax.at(self.span(self.offset..self.offset + length), message)
    }

    /// Passes over spaces and comments.
    fn skip(&mut self) -> Outcome<()> {
        loop {
            self.offset = self.text.len() - self.rest().trim_start().len();
            let rest = self.rest();
            self.offset += match rest.get(..2) {
                Some("//") => rest.find('\n').unwrap_or(rest.len()),
                Some("/*") => match rest[2..].find("*/") {
                    Some(length) => length + 4,
                    None => return Err(self.complaint("this comment is never closed".into())),
                },
                _ => return Ok(()),
            };
        }
    }

    fn eat(&mut self, token: &str) -> Outcome<bool> {
        self.skip()?;
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        let after = self.rest().strip_prefix(token);
        let found =
            after.is_some_and(|after| !(token.starts_with(in_word) && after.starts_with(in_word)));
        self.offset += if found { token.len() } else { 0 };
        Ok(found)
    }

    fn expect(&mut self, token: &str) -> Outcome<()> {
        if self.eat(token)? { Ok(()) } else { Err(self.complaint(format!("expected `{token}`"))) }
    }

    fn word(&mut self, what: &str) -> Outcome<Name> {
        self.take(what, |c| c.is_whitespace() || c == ':' || c == ';')
    }

    /// `r_name` or `r_name(A, B)`, without spaces.
    fn rule_name(&mut self) -> Outcome<String> {
        Ok(self.take("a rule", |c| c == ':' || c == ';')?.text.split_whitespace().collect())
    }

    fn path(&mut self) -> Outcome<Name> {
        if !self.eat("\"")? {
            return self.take("a path", |c| c.is_whitespace() || c == ';');
        }
        let path = self.take("a path", |c| c == '"' || c == '\n')?;
        self.expect("\"")?;
        Ok(path)
    }

    /// The text as far as a comment, or a character that `ends` it.
    fn take(&mut self, what: &str, ends: fn(char) -> bool) -> Outcome<Name> {
        self.skip()?;
        let (start, rest) = (self.offset, self.rest());
        let is_end =
            |&(at, c): &(usize, char)| ends(c) || matches!(rest.get(at..at + 2), Some("//" | "/*"));
        let length = rest.char_indices().find(is_end).map_or(rest.len(), |(at, _)| at);
        if length == 0 {
            return Err(self.complaint(format!("expected {what}")));
        }
        self.offset += length;
        Ok(Name { text: rest[..length].to_owned(), span: self.span(start..self.offset) })
    }

    /// The text before the next `end` that is in no braces, string or comment.
    fn phrase(&mut self, end: &str) -> Outcome<Span> {
        self.skip()?;
        let (start, mut last, mut braces) = (self.offset, self.offset, 0_usize);
        while !(braces == 0 && self.rest().starts_with(end)) {
            let rest = self.rest();
            let Some(next) = rest.chars().next().filter(|&c| c != ';' || braces > 0 || end != ":=")
            else {
                self.offset = start;
                return Err(self.complaint(format!("this is not followed by `{end}`")));
            };
            match next {
                '{' => braces += 1,
                '}' => braces = braces.saturating_sub(1),
                _ => {}
            }
            self.offset += match next {
                '"' | '\'' => crate::syntax::quoted_length(rest).unwrap_or(rest.len()),
                _ => next.len_utf8(),
            };
            last = self.offset;
            self.skip()?;
        }
        self.offset += end.len();
        Ok(self.span(start..last))
    }
}
