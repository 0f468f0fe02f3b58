//! Gathers the reasons for a refusal, and holds the checker to its limits.

use std::mem;

use rasm_syntax::{Diagnostic, Label, Limit, Limits, Span, Tree};

/// Nobody reads more, and a tree that shares a mistake may hold millions.
const MAX_DIAGNOSTICS: usize = 100;

/// What is wrong with a program so far.
pub(super) struct Report {
    pub limits: Limits,
    /// The place of the innermost tree being checked that has one.
    pub near: Span,
    diagnostics: Vec<Diagnostic>,
    /// What is left for the work that can grow faster than the program. `None` once it ran out.
    effort: Option<u64>,
}

impl Report {
    pub fn new(limits: &Limits) -> Self {
        let effort = Some(limits.work.max(limits.pgm_size));
        Self { limits: *limits, near: Span::NONE, diagnostics: Vec::new(), effort }
    }

    /// Refuses the program, if anything was reported.
    pub fn verdict(&mut self) -> Result<(), Vec<Diagnostic>> {
        if self.diagnostics.is_empty() {
            return Ok(());
        }
        let mut diagnostics = mem::take(&mut self.diagnostics);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        Err(diagnostics)
    }

    /// Whether further diagnostics are dropped.
    pub fn is_full(&self) -> bool {
        self.diagnostics.len() >= MAX_DIAGNOSTICS
    }

    /// Notes that `tree` is being checked. Gives what [`near`](Self::near) was before.
    pub fn enter(&mut self, tree: &Tree) -> Span {
        match tree.span() {
            Span::NONE => self.near,
            span => mem::replace(&mut self.near, span),
        }
    }

    pub fn error(&mut self, tree: &Tree, message: impl Into<String>) {
        self.add(Diagnostic::about(tree, message));
    }

    pub fn advise(&mut self, tree: &Tree, message: impl Into<String>, help: Option<String>) {
        self.add(Diagnostic { help, ..Diagnostic::about(tree, message) });
    }

    pub fn past_limit(&mut self, tree: &Tree, message: impl Into<String>) {
        self.add(Diagnostic { is_limit: true, ..Diagnostic::about(tree, message) });
    }

    pub fn add(&mut self, mut diagnostic: Diagnostic) {
        if diagnostic.span == Span::NONE {
            diagnostic.span = self.near;
        }
        // One place may be checked twice, as the subject of a `switch` is.
        let is_same = |earlier: &Diagnostic| {
            earlier.span == diagnostic.span && earlier.message == diagnostic.message
        };
        if !self.is_full() && !self.diagnostics.iter().any(is_same) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Counts work on `tree`. Once this gives `false`, the program is refused.
    pub fn spend(&mut self, units: usize, tree: &Tree) -> bool {
        let Some(left) = self.effort else { return false };
        self.effort = left.checked_sub(units as u64);
        if self.effort.is_none() {
            self.past_limit(tree, self.limits.exceeded(Limit::Work));
        }
        self.effort.is_some()
    }

    /// What is left to [`spend`](Self::spend).
    pub fn effort_left(&self) -> u64 {
        self.effort.unwrap_or(0)
    }

    /// Refuses a tree that has more than `size` nodes, or that nests too deeply. Its diagnostic
    /// holds no tree, which would be too large to print.
    pub fn measure(&mut self, tree: &Tree, size: u64) -> Result<(), Vec<Diagnostic>> {
        let passed = if tree.extent().stored_size() > size {
            Some((Limit::PgmSize, tree.span()))
        } else {
            too_deep(tree, self.limits.nesting).map(|span| (Limit::Nesting, span))
        };
        let Some((limit, span)) = passed else { return Ok(()) };
        let message = self.limits.exceeded(limit);
        Err(vec![Diagnostic { is_limit: true, ..Diagnostic::new(span, message) }])
    }
}

/// The place of a term or rule that lies more than `nesting` levels deep.
fn too_deep(tree: &Tree, nesting: u64) -> Option<Span> {
    if u64::from(tree.extent().depth) <= nesting {
        return None;
    }
    let is_wrapper = |tree: &Tree| {
        use Label::*;
        matches!(tree.form(), Some(Rule | Term | Bool | Init | Type))
    };
    let mut waiting = vec![(tree, 0, tree.span())];
    while let Some((parent, level, near)) = waiting.pop() {
        if level > nesting {
            return Some(near);
        }
        for child in parent.children().iter().filter(|child| !child.children().is_empty()) {
            // A wrapper is no level, unless it is in another, and nor is a declaration.
            let is_free = match (parent.form(), child.form()) {
                (Some(Label::Pgm), Some(Label::Signature))
                | (Some(Label::Signature), Some(Label::Func)) => true,
                _ => is_wrapper(child) && !is_wrapper(parent),
            };
            let near = if child.span() == Span::NONE { near } else { child.span() };
            if level + u64::from(child.extent().depth) > nesting {
                waiting.push((child, level + u64::from(!is_free), near));
            }
        }
    }
    None
}
