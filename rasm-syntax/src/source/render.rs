//! Shows diagnostics and faults at their places, in the manner of rustc.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Position, Source, Sources};
use crate::printer::print_start;
use crate::{Diagnostic, Label, Span, Tree};

/// The most lines of a span that are shown.
const MOST_LINES: usize = 6;
/// The most bytes of a line that is shown.
const LONGEST_LINE: usize = 2000;
/// What is quoted of a longer line, from the span's start.
const WINDOW: usize = 50;
/// The most bytes of a message or of a printed tree that are shown.
const LONGEST_TEXT: usize = 2000;

impl Sources {
    /// The diagnostics as text, without a final line break.
    pub fn render(&self, diagnostics: &[Diagnostic], colour: bool) -> String {
        let render = |diagnostic: &Diagnostic| {
            let Diagnostic { message, span, tree, help, .. } = diagnostic;
            let group = Group::with_title(Level::ERROR.primary_title(shorten(message)))
                .elements(self.show(*span, tree.as_ref(), ""))
                .elements(help.as_deref().map(|help| Level::HELP.message(shorten(help))));
            renderer(colour).render(&[group])
        };
        diagnostics.iter().map(render).collect::<Vec<_>>().join("\n\n")
    }

    /// A report whose first line is `title`, without a final line break.
    ///
    /// Each tree of `notes` is shown with its note, in its source or else printed. `context` has the
    /// rules or the definitions around them.
    pub fn render_report<'t>(
        &self,
        title: &str,
        notes: &[(Tree, String)],
        context: impl IntoIterator<Item = &'t Tree>,
        help: Option<&str>,
        colour: bool,
    ) -> String {
        let shown = notes.iter().map(|(tree, note)| self.show(tree.span(), Some(tree), note));
        let mut groups: Vec<Vec<Element>> = shown.collect();
        let context = context.into_iter().map(|tree| match tree.form() {
            Some(Label::Func) => format!("in this definition, as it is now:\n{}", printed(tree)),
            _ => format!("in this rule:\n{}", printed(tree)),
        });
        let closing = (context.map(|context| Level::NOTE.message(context)))
            .chain(help.map(|help| Level::HELP.message(help)))
            .map(Element::from);
        match groups.last_mut() {
            Some(last) => last.extend(closing),
            None => groups.push(closing.collect()),
        }
        let groups = groups.into_iter().filter(|elements| !elements.is_empty()).map(|elements| {
            renderer(colour).render(&[Group::with_level(Level::ERROR).elements(elements)])
        });
        [title.to_owned()].into_iter().chain(groups).collect::<Vec<_>>().join("\n")
    }

    /// The place of `span` with `note` at it, or else `tree` as printed source.
    fn show<'a>(&'a self, span: Span, tree: Option<&Tree>, note: &'a str) -> Vec<Element<'a>> {
        let label = (!note.is_empty()).then(|| shorten(note));
        let marked = |text: String, range| {
            Snippet::source(text).annotation(AnnotationKind::Primary.span(range).label(label))
        };
        let Some((source, span)) = self.holding(span) else {
            let Some(text) = tree.map(printed) else { return Vec::new() };
            let whole = 0..text.len();
            return vec![marked(text, whole).line_numbering(false).fold(false).into()];
        };
        let (start, end) = (span.start as usize, span.end as usize);
        let Position { line, column, .. } = source.position(start);
        if let Some((text, range)) = source.excerpt(start..end) {
            return vec![marked(text, range).path(&source.name).line_start(line as usize).into()];
        }
        let origin = Origin::path(&source.name).line(line as usize).char_column(column as usize);
        let rest = &source.text[start..source.text.floor_char_boundary(start + WINDOW)];
        let quoted = format!("at `{}…` {note}", rest.lines().next().unwrap_or_default());
        vec![origin.into(), Level::NOTE.message(quoted.trim_end().to_owned()).into()]
    }
}

impl Source {
    /// The lines around `span`, or else the first of them, and its place there. `None` if even that
    /// line is too long to show.
    fn excerpt(&self, span: Range<usize>) -> Option<(String, Range<usize>)> {
        let text = self.text.as_str();
        let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |at| from + at);
        let start = self.line_of(span.start).1;
        let is_brief = |end: usize| {
            let mut lines = text[start..end].lines().enumerate();
            lines.all(|(index, line)| index < MOST_LINES && line.len() <= LONGEST_LINE)
        };
        let end = [span.end, span.start].map(line_end).into_iter().find(|&end| is_brief(end))?;
        let shown = text[start..end].trim_end_matches('\r');
        let place = |offset: usize| (offset - start).min(shown.len());
        Some((shown.to_owned(), place(span.start)..place(span.end)))
    }
}

fn renderer(colour: bool) -> Renderer {
    if colour { Renderer::styled() } else { Renderer::plain() }
}

fn printed(tree: &Tree) -> String {
    shorten(&print_start(tree, LONGEST_TEXT)).into_owned()
}

fn shorten(text: &str) -> Cow<'_, str> {
    if text.len() <= LONGEST_TEXT {
        return text.into();
    }
    format!("{}…", &text[..text.floor_char_boundary(LONGEST_TEXT)]).into()
}
