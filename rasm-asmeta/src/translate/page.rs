//! Lines of rASM, with their indentation and comments.

use super::code::WIDTH;
use crate::syntax::ast::Comments;

#[derive(Default)]
pub struct Page {
    text: String,
    depth: usize,
    /// Whether the last line is the first of a block, after which a blank line would look odd.
    is_opening: bool,
}

/// Deeper nesting is not indented further, so that the text grows with the model and no faster.
const DEEPEST: usize = 40;

impl Page {
    /// Adds the lines of `text`.
    pub fn line(&mut self, text: &str) {
        for line in text.split('\n') {
            self.text += &"    ".repeat(self.depth.min(DEEPEST));
            self.text += line;
            self.text.push('\n');
        }
        self.is_opening = false;
    }

    /// Adds `head` and `term`, in one line if they fit.
    pub fn equation(&mut self, head: &str, term: &str) {
        if head.len() + term.len() <= WIDTH + 16 && !term.contains('\n') {
            return self.line(&format!("{head} {term}"));
        }
        self.open(head);
        self.line(term);
        self.close("");
    }

    /// Adds a line, and indents those that follow.
    pub fn open(&mut self, line: &str) {
        self.line(line);
        self.depth += 1;
        self.is_opening = true;
    }

    /// Ends the indentation, with `line` unless that is empty.
    pub fn close(&mut self, line: &str) {
        self.depth -= 1;
        if !line.is_empty() {
            self.line(line);
        }
    }

    /// Ends one indented block and begins the next.
    pub fn reopen(&mut self, line: &str) {
        self.depth -= 1;
        self.open(line);
    }

    /// Leaves one blank line.
    pub fn space(&mut self) {
        if !(self.is_opening || self.text.is_empty() || self.text.ends_with("\n\n")) {
            self.text.push('\n');
        }
    }

    pub fn comment(&mut self, text: &str) {
        // A carriage return would end the comment for some editors, though not for rASM.
        self.line(format!("// {}", text.replace('\r', " ")).trim_end());
    }

    pub fn comments_above(&mut self, comments: &Comments) {
        if comments.is_spaced {
            self.space();
        }
        comments.above.iter().for_each(|line| self.comment(line));
    }

    pub fn comments_after(&mut self, comments: &Comments) {
        let mut lines = comments.beside.iter();
        if let Some(first) = lines.next() {
            self.text.pop();
            self.text += format!(" // {}", first.replace('\r', " ")).trim_end();
            self.text.push('\n');
        }
        lines.chain(&comments.below).for_each(|line| self.comment(line));
    }

    /// Adds `other`, after a blank line.
    pub fn append(&mut self, other: &Page) {
        if !other.text.is_empty() {
            self.space();
            self.text += &other.text;
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}
