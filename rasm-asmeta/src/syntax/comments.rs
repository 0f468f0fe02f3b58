//! Gives each comment to the declaration or the rule that it stands at.

use super::Parser;
use super::ast::Comments;
use crate::error::Outcome;

impl Parser<'_> {
    /// Parses `item`, with the comments before it, within it, and in the rest of its last line.
    pub(super) fn commented<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(T, Comments)> {
        let is_spaced = self.follows_blank_line();
        let mut above = self.comments_before_token();
        let item = item(self)?;

        let end = self.previous().span.end;
        above.extend(self.comments_before(end));
        let gap = &self.text[end as usize..self.token().span.start.max(end) as usize];
        let beside = self.comments_before(end + gap.find('\n').unwrap_or(gap.len()) as u32);
        let closes_block = matches!(
            self.token().text,
            "else" | "endif" | "endpar" | "endseq" | "endswitch" | "endlet" | "case" | "otherwise"
        );
        let below = if closes_block { self.comments_before_token() } else { Vec::new() };
        Ok((item, Comments { is_spaced, above, beside, below }))
    }

    pub(super) fn comments_before_token(&mut self) -> Vec<String> {
        self.comments_before(self.token().span.start)
    }

    fn comments_before(&mut self, offset: u32) -> Vec<String> {
        let mut lines = Vec::new();
        while let Some(comment) = self.comments.pop_if(|comment| comment.span.start < offset) {
            match comment.text.strip_prefix("//") {
                Some(line) => lines.push(line.trim().to_owned()),
                None => {
                    let inside = comment.text[2..comment.text.len() - 2].trim_matches('*').trim();
                    let bare = |line: &str| line.trim().trim_start_matches('*').trim().to_owned();
                    lines.extend(inside.lines().map(bare));
                }
            }
        }
        lines
    }

    fn follows_blank_line(&self) -> bool {
        let token = self.token().span.start;
        let start = self.comments.last().map_or(token, |comment| comment.span.start.min(token));
        let space = self.text[..start as usize].chars().rev().take_while(|c| c.is_whitespace());
        space.filter(|&c| c == '\n').nth(1).is_some()
    }
}
